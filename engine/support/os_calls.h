#pragma once

#include <cerrno>
#include <map>
#include <string>
#include <string_view>

#include "engine/support/os_access.h"

// The parts of the local OsAccess that call the system.
namespace plectrum {

// "cannot `act` `path`", and why.
[[noreturn]] void fail_on_path(std::string_view act, std::string_view path, int code = errno);

// Throws Error at a zero byte. The system would stop there, and so act on something that the user
// did not name.
const char* whole_c_string(const std::string& text);

std::string read_to_end(OsFile& file, const std::string& name);

// How a session's surroundings differ from those of the process.
struct OsOverrides {
  std::string folder;  // Empty for the process's own
  std::map<std::string, std::string> environment;
};

OsCommandResult run_in_shell(const OsCommand& command, const OsOverrides& overrides);

}  // namespace plectrum
