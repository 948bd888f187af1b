#pragma once

#include <map>
#include <string>
#include <string_view>

#include "engine/support/os_access.h"

// Commands for /bin/sh.
namespace plectrum {

// As one word of a command.
std::string quote_for_shell(std::string_view word);

// How a session's surroundings differ from those of the process.
struct OsOverrides {
  std::string folder;  // Empty for the process's own
  std::map<std::string, std::string> environment;
};

// As OsAccess::run(), with this process's own rights.
OsCommandResult run_in_shell(const OsCommand& command, const OsOverrides& overrides);

}  // namespace plectrum
