#include "basic/classic/syntax/scanner.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/classic/items.h"
#include "basic/classic/numbers.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

constexpr int64_t kLargestDigits = 1'000'000'000'000;
constexpr char kUnprintable = '\x7F';
constexpr std::string_view kPunctuation = "+-*/()$=:',.\"^<>?;#&!";

}  // namespace

size_t Scanner::next_position() const {
  return std::min(text_.find_first_not_of(" \t\r", position_), text_.size());
}

bool Scanner::ends_statement(char c) const {
  return (c == '\'' && rules_->lines.has_comments) || (c == '\\' && rules_->lines.has_backslash);
}

char Scanner::peek() const {
  const size_t next = next_position();
  if (next == text_.size() || ends_statement(text_[next])) return kEnd;
  return text_[next] == kEnd ? kUnprintable : to_upper(text_[next]);
}

char Scanner::take() {
  const char c = peek();
  if (c != kEnd) position_ = next_position() + 1;
  return c;
}

bool Scanner::accept(std::string_view word) {
  const size_t start = position_;
  if (std::all_of(word.begin(), word.end(), [this](char c) { return take() == c; })) {
    return !word.empty();
  }
  position_ = start;
  return false;
}

void Scanner::expect(std::string_view word) {
  if (!accept(word))
    fail_expecting(is_letter(word.front()) ? std::string(word) : fmt::format("'{}'", word));
}

std::optional<double> Scanner::number() {
  if (!is_digit(peek()) && peek() != '.') return std::nullopt;
  const Scanner start = *this;
  std::string text;
  while (is_digit(peek()) || peek() == '.') text += take();
  // The E may be that of ELSE.
  if (Scanner ahead = *this; ahead.accept("E")) {
    const bool is_negative = !ahead.accept("+") && ahead.accept("-");
    if (const std::optional<int64_t> exponent = ahead.digits()) {
      text += fmt::format("E{}{}", is_negative ? "-" : "", *exponent);
      *this = ahead;
    }
  }
  const std::optional<double> value = parse_number(text);
  if (!value) start.fail(fmt::format("ILLEGAL NUMBER: {} is malformed or too large", text));
  return value;
}

std::optional<std::string> Scanner::quoted() {
  if (peek() != '"') return std::nullopt;
  std::string_view rest = text_.substr(next_position());
  std::optional<std::string> text = take_quoted(rest, rules_->syntax.doubles_quotes);
  if (!text) fail("ILLEGAL STRING: it has no closing quote");
  position_ = text_.size() - rest.size();
  return text;
}

std::optional<int64_t> Scanner::digits() {
  if (!is_digit(peek())) return std::nullopt;
  int64_t value = 0;
  while (is_digit(peek())) value = std::min(value * 10 + (take() - '0'), kLargestDigits);
  return value;
}

std::optional<int> Scanner::character() {
  const size_t start = next_position();
  const bool is_blank = start > position_ && Scanner(*this).accept(")") && !sees("))");
  const size_t close = is_blank ? start : text_.find(')', start + 1);
  if (close == std::string_view::npos) return std::nullopt;
  std::string name = is_blank ? " " : without_blanks(text_.substr(start, close - start));

  if (rules_->lines.folds_to_lower)
    std::transform(name.begin(), name.end(), name.begin(), to_lower);
  const std::optional<int> code = character_code(name);
  if (code) position_ = close + 1;
  return code;
}

std::string_view Scanner::rest_of_statement() {
  const size_t start = position_;
  for (bool in_quotes = false; position_ < text_.size(); ++position_) {
    if (text_[position_] == '"') in_quotes = !in_quotes;
    if (!in_quotes && ends_statement(text_[position_])) break;
  }
  return text_.substr(start, position_ - start);
}

std::string_view Scanner::rest_of_line() {
  const std::string_view rest = text_.substr(position_);
  position_ = text_.size();
  return rest.substr(0, rest.find_last_not_of(" \t\r") + 1);
}

void Scanner::skip_remark() {
  const size_t end = rules_->lines.has_backslash ? text_.find('\\', position_) : text_.size();
  position_ = std::min(end, text_.size());
}

bool Scanner::next_statement() {
  rest_of_statement();
  skip_remark();
  if (position_ == text_.size()) return false;
  ++position_;
  return true;
}

void Scanner::fail(std::string message) const { throw Fault{where(), "", std::move(message)}; }

void Scanner::fail_expecting(std::string_view wanted) const {
  const char c = peek();
  const bool is_known =
      c == kEnd || is_letter_or_digit(c) || kPunctuation.find(c) != std::string_view::npos;
  fail(fmt::format("ILLEGAL {}: expected {}", is_known ? "STATEMENT" : "CHARACTER", wanted));
}

}  // namespace plectrum::basic::classic
