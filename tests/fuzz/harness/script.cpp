#include "tests/fuzz/harness/script.h"

#include <algorithm>

namespace plectrum::fuzz {

Script::Script(std::string_view input) {
  constexpr std::string_view kSectionStart = "\n--- ";
  text = take_until(input, kSectionStart);
  while (!input.empty()) {
    Section& section = sections.emplace_back();
    section.body = take_until(input, kSectionStart);
    for (std::string_view header = take_line(section.body); !header.empty();) {
      section.header.emplace_back(take_until(header, " "));
    }
  }
}

std::string_view take_until(std::string_view& text, std::string_view delimiter) {
  const std::string_view taken = text.substr(0, text.find(delimiter));
  text.remove_prefix(std::min(text.size(), taken.size() + delimiter.size()));
  return taken;
}

}  // namespace plectrum::fuzz
