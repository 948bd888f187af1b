#pragma once

#include <algorithm>
#include <cstdint>
#include <optional>
#include <string_view>

#include "engine/support/ascii.h"

// Taking things off the front of a text. Each function leaves the text alone if it finds nothing.
namespace plectrum {

// A letter matches in either case, and must be given in upper case.
inline bool take_char(std::string_view& text, char wanted) {
  if (text.empty() || to_upper(text.front()) != wanted) return false;
  text.remove_prefix(1);
  return true;
}

inline bool take_prefix(std::string_view& text, std::string_view wanted) {
  if (!equal_ignoring_case(text.substr(0, wanted.size()), wanted)) return false;
  text.remove_prefix(wanted.size());
  return true;
}

// As many as there are, up to `count`.
inline std::string_view take_bytes(std::string_view& text, size_t count) {
  const std::string_view taken = text.substr(0, count);
  text.remove_prefix(taken.size());
  return taken;
}

template <typename Test>
std::string_view take_while(std::string_view& text, Test test) {
  size_t count = 0;
  while (count < text.size() && test(text[count])) ++count;
  const std::string_view taken(text.data(), count);
  text.remove_prefix(count);
  return taken;
}

inline std::optional<int> take_digit(std::string_view& text) {
  if (text.empty() || !is_digit(text.front())) return std::nullopt;
  const int digit = text.front() - '0';
  text.remove_prefix(1);
  return digit;
}

// A run of digits. Counts stop growing at a size that no string reaches.
inline std::optional<size_t> take_count(std::string_view& text) {
  constexpr size_t kLargest = INT32_MAX;
  const std::string_view digits = take_while(text, [](char c) { return is_digit(c); });
  if (digits.empty()) return std::nullopt;
  size_t count = 0;
  for (const char digit : digits) count = std::min(count * 10 + (digit - '0'), kLargest);
  return count;
}

// The number that a text of digits alone spells, if it fits in 32 bits.
inline std::optional<size_t> parse_count(std::string_view digits) {
  if (digits.empty()) return std::nullopt;
  size_t count = 0;
  for (const char digit : digits) {
    if (!is_digit(digit)) return std::nullopt;
    count = count * 10 + (digit - '0');
    if (count > UINT32_MAX) return std::nullopt;
  }
  return count;
}

}  // namespace plectrum
