#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace plectrum::fuzz {

// An input for a target that has a session. It is any bytes at all: a text, which the target gives
// its own meaning, and then sections in the manner of a .cases file.
struct Script {
  struct Section {
    std::vector<std::string> header;  // The words after "--- "
    std::string_view body;
  };

  explicit Script(std::string_view input);  // Keeps views of it

  std::string_view text;
  std::vector<Section> sections;
};

// Takes what comes before the first `delimiter`, or else all, off the front of `text`.
std::string_view take_until(std::string_view& text, std::string_view delimiter);

inline std::string_view take_line(std::string_view& text) { return take_until(text, "\n"); }

}  // namespace plectrum::fuzz
