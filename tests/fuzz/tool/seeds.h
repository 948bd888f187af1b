#pragma once

#include <map>
#include <set>
#include <string>

#include "tests/fuzz/targets/targets.h"

// What fuzzing starts from.
namespace plectrum::fuzz {

// Inputs for each target, by its name. Most are made from the project's cases and manual.
using Seeds = std::map<std::string_view, std::set<std::string>>;
Seeds make_seeds();

// The words that the tables of keywords and the manual have for a target, in libFuzzer's format.
std::string make_dictionary(const Target& target);

std::string read_whole_file(const std::string& path);

}  // namespace plectrum::fuzz
