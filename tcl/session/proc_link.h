#pragma once

#include <set>
#include <string>
#include <vector>

namespace plectrum::tcl {

// What a PROC shares with the commands that it runs.
struct ProcLink {
  std::vector<std::string> parameters;             // The input buffer, for PROCREAD and PROCWRITE
  std::set<std::string, std::less<>> message_ids;  // Given since the last P began, for IF E
};

}  // namespace plectrum::tcl
