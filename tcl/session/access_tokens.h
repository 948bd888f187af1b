#pragma once

#include <string>
#include <string_view>

// The secrets that HTTP clients present. The database keeps only their hashes.
namespace plectrum::tcl {

// A secret of 256 random bits, in letters, digits and an underscore. Throws Error.
std::string make_access_token();

// In 64 hexadecimal digits. A token is too long to guess, so its hash needs no salt or stretching.
std::string sha256(std::string_view bytes);

}  // namespace plectrum::tcl
