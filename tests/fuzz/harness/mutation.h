#pragma once

#include <string>
#include <string_view>

// Changes to a text that are likely to leave it well formed, so that it gets past the parser.
// libFuzzer's own changes, which know only bytes, seldom do.
namespace plectrum::fuzz {

// Puts awkward values in place of some numbers and strings, or repeats or moves a word or a line.
std::string mutated(std::string text, unsigned seed);

// Puts a line of `other` among those of `text`.
std::string crossed(std::string text, std::string_view other, unsigned seed);

}  // namespace plectrum::fuzz
