#pragma once

#include <cerrno>
#include <string>
#include <string_view>

#include "engine/support/os_access.h"

// What the parts of the local OsAccess share.
namespace plectrum {

// "cannot `act` `path`", and why.
[[noreturn]] void fail_on_path(std::string_view act, std::string_view path, int code = errno);

// Throws Error at a zero byte. The system would stop there, and so act on something that the user
// did not name.
const char* whole_c_string(const std::string& text);

// Throws Error if there is more than a string can hold. `name` is for that error.
std::string read_to_end(OsFile& file, const std::string& name);

}  // namespace plectrum
