#pragma once

#include <string>
#include <vector>

#include "tests/runner/case_file.h"

namespace plectrum::test {

// Runs a case in a new folder with the executable at the absolute path `plectrum`, and `database`
// as $PLECTRUM_DB. Returns what did not hold. It goes on after a failure, so that one run finds
// every stale example on a page.
std::vector<CaseFailure> run_case(const Case& test, const std::string& plectrum,
                                  const std::string& database);

}  // namespace plectrum::test
