#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

namespace plectrum::dict {

// Reads the parts of a code from left to right. Each take() consumes nothing unless it succeeds.
class CodeReader {
 public:
  explicit CodeReader(std::string_view text) : rest_(text) {}

  bool at_end() const { return rest_.empty(); }
  void skip_blanks();

  bool take(std::string_view word);  // In any letter case
  std::optional<int64_t> take_number();
  std::optional<std::string_view> take_quoted();
  std::optional<std::string_view> take_parenthesised();  // Which may hold pairs of its own
  std::string_view take_until(char end);
  char take_byte();

  void expect(std::string_view word);
  [[noreturn]] void fail(std::string_view wanted) const;

 private:
  std::string_view rest_;
};

}  // namespace plectrum::dict
