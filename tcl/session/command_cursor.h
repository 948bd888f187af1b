#pragma once

#include <optional>
#include <string_view>

#include "engine/support/ascii.h"
#include "engine/support/take_text.h"

namespace plectrum::tcl {

// Reads one of the terse commands of PROC or ED, such as A"2 or RU3/a/b/, from left to right.
class CommandCursor {
 public:
  explicit CommandCursor(std::string_view text) : rest_(text) {}

  std::string_view rest() const { return rest_; }
  bool at_end() const { return trim_blanks(rest_).empty(); }
  char peek() const { return rest_.empty() ? '\0' : rest_.front(); }

  std::string_view take(size_t count) { return take_bytes(rest_, count); }

  // Up to `delimiter`, which is left, or else to the end.
  std::string_view take_until(char delimiter) { return take(rest_.find(delimiter)); }

  void skip_blanks() { rest_ = trim_leading_blanks(rest_); }

  // Passes `text` if it comes next, in any letter case.
  bool accept(std::string_view text) { return take_prefix(rest_, text); }

  // Digits that spell too big a number are left where they are.
  std::optional<size_t> number() {
    const std::string_view digits = rest_.substr(0, rest_.find_first_not_of("0123456789"));
    const std::optional<size_t> number = parse_count(digits);
    if (number) take(digits.size());
    return number;
  }

 private:
  std::string_view rest_;
};

}  // namespace plectrum::tcl
