// fuzz_tool targets              lists the targets
// fuzz_tool seeds FOLDER         writes FOLDER/TARGET/N for each seed, and FOLDER/TARGET.dict
// fuzz_tool try TARGET FILE...   gives those inputs to a target
// fuzz_tool check                gives each target some of its seeds

#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <vector>

#include "tests/fuzz/tool/seeds.h"

namespace plectrum::fuzz {
namespace {

void write_whole_file(const std::string& path, std::string_view bytes) {
  std::ofstream file(path, std::ios::binary);
  if (!(file << bytes << std::flush)) throw std::runtime_error("cannot write " + path);
}

void write_seeds(const std::string& folder) {
  for (const auto& [name, inputs] : make_seeds()) {
    const std::string path = fmt::format("{}/{}", folder, name);
    std::filesystem::create_directories(path);
    write_whole_file(path + ".dict", make_dictionary(*find_target(name)));
    int number = 0;
    for (const std::string& input : inputs) {
      write_whole_file(fmt::format("{}/{}", path, ++number), input);
    }
  }
}

void check_targets() {
  constexpr size_t kSeedsTried = 40;
  Seeds seeds = make_seeds();
  for (const Target& target : targets()) {
    const std::vector<std::string> inputs(seeds[target.name].begin(), seeds[target.name].end());
    fmt::print(stderr, "{} has {} seeds\n", target.name, inputs.size());
    require(!inputs.empty() && !make_dictionary(target).empty(), "each has seeds and words");
    for (size_t i = 0; i < inputs.size(); i += 1 + inputs.size() / kSeedsTried) {
      target.run(inputs[i]);
    }
  }
}

bool run_tool(const std::vector<std::string>& words) {
  if (words.size() == 1 && words[0] == "targets") {
    for (const Target& target : targets()) fmt::print("{}\n", target.name);
  } else if (words.size() == 2 && words[0] == "seeds") {
    write_seeds(words[1]);
  } else if (words.size() == 1 && words[0] == "check") {
    check_targets();
  } else if (words.size() > 2 && words[0] == "try" && find_target(words[1]) != nullptr) {
    for (const std::string& path : std::span(words).subspan(2)) {
      find_target(words[1])->run(read_whole_file(path));
    }
  } else {
    return false;
  }
  return true;
}

}  // namespace

std::string read_whole_file(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  return {std::istreambuf_iterator<char>(file), {}};
}

}  // namespace plectrum::fuzz

int main(int argc, char** argv) {
  try {
    if (plectrum::fuzz::run_tool({argv + 1, argv + argc})) return 0;
    std::fputs("usage: fuzz_tool targets | seeds FOLDER | try TARGET FILE... | check\n", stderr);
    return 2;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "fuzz_tool: %s\n", error.what());
    return 1;
  }
}
