#include "dict/codes/code_reader.h"

#include <fmt/core.h>

#include "engine/support/error.h"
#include "engine/support/take_text.h"

namespace plectrum::dict {

void CodeReader::skip_blanks() { rest_ = trim_leading_blanks(rest_); }

bool CodeReader::take(std::string_view word) { return take_prefix(rest_, word); }

std::optional<int64_t> CodeReader::take_number() { return take_count(rest_); }

std::optional<std::string_view> CodeReader::take_quoted() {
  if (rest_.find_first_of("\"'\\") != 0) return std::nullopt;
  const size_t close = rest_.find(rest_.front(), 1);
  if (close == std::string_view::npos) throw Error(fmt::format("{} has no closing quote", rest_));
  return take_bytes(rest_, close + 1).substr(1, close - 1);
}

std::optional<std::string_view> CodeReader::take_parenthesised() {
  if (!rest_.starts_with('(')) return std::nullopt;
  int depth = 0;
  for (size_t i = 0; i < rest_.size(); ++i) {
    if (rest_[i] == '(') ++depth;
    if (rest_[i] == ')' && --depth == 0) return take_bytes(rest_, i + 1).substr(1, i - 1);
  }
  throw Error(fmt::format("{} has no closing parenthesis", rest_));
}

std::string_view CodeReader::take_until(char end) { return take_bytes(rest_, rest_.find(end)); }

char CodeReader::take_byte() {
  if (at_end()) fail("more");
  return take_bytes(rest_, 1).front();
}

void CodeReader::expect(std::string_view word) {
  if (!take(word)) fail(word);
}

void CodeReader::fail(std::string_view wanted) const {
  if (at_end()) throw Error(fmt::format("expected {} at the end", wanted));
  throw Error(fmt::format("expected {} at \"{}\"", wanted, rest_));
}

}  // namespace plectrum::dict
