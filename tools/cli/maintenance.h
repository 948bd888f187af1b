#pragma once

#include <string>

namespace plectrum {
struct Verification;
}

namespace plectrum::tcl {
class Session;
}

// The commands backup, verify and restore. Each reports what it did, or throws Error.
namespace plectrum::tools {

// For backup, verify and copy, which must not make a database as other commands do at first use.
void check_database_exists(const std::string& folder);

std::string describe_contents(const Verification& found);  // "1 file, 3 items and 0 indexes"

void run_backup(tcl::Session& session, const std::string& destination);
void run_verify(tcl::Session& session);

// It needs no session, since it makes a database that nobody is using.
void run_restore(const std::string& source, const std::string& place);

}  // namespace plectrum::tools
