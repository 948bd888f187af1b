#include "basic/syntax/lexer.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>

#include "engine/support/display_width.h"

namespace plectrum::basic {
namespace {

// Words in any letter case. Most others are told from them by their first letter and length alone.
template <size_t kSize>
class WordSet {
 public:
  constexpr explicit WordSet(const char* const (&words)[kSize]) {
    std::copy(words, words + kSize, words_.begin());
    for (size_t i = 0; i < kSize; ++i) {
      by_letter_[letter_of(words_[i])] |= uint64_t{1} << i;
      by_length_[words_[i].size()] |= uint64_t{1} << i;
    }
  }

  bool contains(std::string_view word) const {
    if (word.size() >= by_length_.size()) return false;
    uint64_t likely = by_letter_[letter_of(word)] & by_length_[word.size()];
    for (; likely != 0; likely &= likely - 1) {
      if (equal_ignoring_case(word, words_[std::countr_zero(likely)])) return true;
    }
    return false;
  }

 private:
  static constexpr size_t letter_of(std::string_view word) { return word.front() & 31; }

  std::array<std::string_view, kSize> words_;
  std::array<uint64_t, 32> by_letter_{};  // A bit for each word
  std::array<uint64_t, 16> by_length_{};
};

constexpr WordSet kReservedWords(
    {"AND",      "ARG.", "CAPTURING", "CASE",     "CAT",    "DO",        "ELSE",    "END",
     "EQ",       "FROM", "GE",        "GLE",      "GO",     "GOSUB",     "GOTO",    "GT",
     "IN.",      "LE",   "LOCKED",    "LT",       "MATCH",  "MATCHES",   "NE",      "NEXT",
     "ON",       "OR",   "OUT.",      "PASSLIST", "REPEAT", "RETURNING", "RTNLIST", "SELECT.",
     "STACKING", "STEP", "THEN",      "TO",       "UNTIL",  "WHILE"});

constexpr WordSet kBlockWords({"THEN", "ELSE", "LOCKED", "END", "NEXT", "REPEAT", "UNTIL",
                               "WHILE"});

// Those that a statement may go on with after a colon, or in place of an optional value.
constexpr WordSet kJoiningWords({"AND", "OR", "DO", "FROM", "ON", "TO", "THEN", "ELSE", "LOCKED",
                                 "END", "NEXT", "REPEAT", "UNTIL", "WHILE"});

enum CharacterClass : uint8_t {
  kBlank = 1,
  kMayStartWhiteSpace = 2,
  kLetter = 4,
  kInName = 8,
  kOnlyASign = 16,
};

constexpr auto kCharacterClasses = [] {
  std::array<uint8_t, 256> table{};
  for (size_t i = 0; i < table.size(); ++i) {
    const auto c = static_cast<char>(i);
    table[i] = (is_letter(c) ? kLetter : 0) | (is_name_character(c) ? kInName : 0);
  }
  for (const char c : std::string_view(" \t\r\f")) table[c] = kBlank;
  for (const char c : std::string_view("/\\~|")) table[c] = kMayStartWhiteSpace;
  for (const char c : std::string_view("()[]<>=,:;+-*#")) table[c] = kOnlyASign;
  return table;
}();

constexpr bool is_a(char c, CharacterClass kind) {
  return (kCharacterClasses[static_cast<unsigned char>(c)] & kind) != 0;
}
constexpr bool is_blank(char c) { return is_a(c, kBlank); }

size_t end_of_name(std::string_view line, size_t at) {
  while (at < line.size() && is_a(line[at], kInName)) ++at;
  // The underscore of `INPUT X_` is an option.
  return line[at - 1] == '_' ? at - 1 : at;
}

constexpr bool is_hex_digit(char c) {
  return is_digit(c) || (to_upper(c) >= 'A' && to_upper(c) <= 'F');
}

size_t end_of_number(std::string_view line, size_t at) {
  if (line[at] == '0' && at + 2 < line.size() && to_upper(line[at + 1]) == 'X') {
    const size_t end = end_of_name(line, at);
    if (end > at + 2 && std::all_of(&line[at + 2], line.data() + end, is_hex_digit)) return end;
  }
  bool has_point = false;
  for (; at < line.size() && (is_digit(line[at]) || (line[at] == '.' && !has_point)); ++at) {
    has_point = has_point || line[at] == '.';
  }
  return at;
}

// The kind of the token that starts there, and where it ends.
std::pair<Token::Kind, size_t> measure_token(std::string_view line, size_t start) {
  using Kind = Token::Kind;
  if (start == line.size()) return {Kind::EndOfLine, start};
  const char first = line[start];
  if (is_a(first, kOnlyASign)) return {Kind::Sign, start + 1};
  const char second = start + 1 < line.size() ? line[start + 1] : '\0';
  if (is_a(first, kLetter) || (first == '$' && is_letter(second))) {
    const size_t end = end_of_name(line, start);
    return {kReservedWords.contains({&line[start], end - start}) ? Kind::Reserved : Kind::Name,
            end};
  }
  if (is_digit(first) || (first == '.' && is_digit(second))) {
    return {Kind::Number, end_of_number(line, start)};
  }
  if (first == '@' && is_letter_or_digit(second)) {
    return {Kind::AtName, end_of_name(line, start + 1)};
  }
  if (is_quote(first)) {
    const size_t close = line.find(first, start + 1);
    if (close == std::string_view::npos) return {Kind::UnclosedString, line.size()};
    return {Kind::String, close + 1};
  }
  const bool is_ascii = static_cast<unsigned char>(first) < 0x80;
  return {Kind::Sign, start + (is_ascii ? 1 : first_character(line.substr(start)).size())};
}

}  // namespace

std::string Token::describe() const {
  if (ends_line()) return "the end of the line";
  if (kind == Kind::String || kind == Kind::UnclosedString) return "a string";
  const auto first = static_cast<unsigned char>(text.front());
  if (first < ' ' || (first > '~' && text.size() == 1)) return fmt::format("byte {}", first);
  return fmt::format("'{}'", text);
}

Lexer::Lexer(const Source& source, const Dialect& dialect, std::vector<Fault>* faults)
    : dialect_(dialect),
      ignores_case_(dialect.has(kCaselessNames)),
      text_(source, dialect, faults),
      token_(scan({})) {}

void Lexer::define(const Token& word, std::string text) {
  text_.define(word.text, std::move(text), word.where.line, ignores_case_);
}

// Passes blanks, /* remarks */, and a last sign that joins the next line to this one.
[[gnu::noinline]] Location Lexer::skip_white_space(Location from) const {
  for (;;) {
    const std::string_view line = text_.line(from.line);
    while (from.column < line.size() && is_blank(line[from.column])) ++from.column;
    const std::string_view rest = line.substr(from.column);
    if (rest.empty()) return from;
    if (rest.starts_with("/*")) {
      const std::optional<Location> end = text_.end_of_remark(from);
      if (!end) return from;
      from = *end;
    } else if ((rest[0] == '\\' || rest[0] == '~' || rest[0] == '|') &&
               std::all_of(rest.begin() + 1, rest.end(), is_blank) &&
               from.line + 1 < text_.size()) {
      from = {from.line + 1, 0};
    } else {
      return from;
    }
  }
}

[[gnu::noinline]] std::string_view Lexer::usual_spelling(std::string_view name) const {
  return spellings_.try_emplace(upper_case(name), name).first->second;
}

Token Lexer::scan(Location from) const {
  using Kind = Token::Kind;
  if (from.line >= text_.size()) return {{}, from, 0, Kind::EndOfSource};
  std::string_view line = text_.line(from.line);
  while (from.column < line.size() && is_blank(line[from.column])) ++from.column;
  if (from.column < line.size() && is_a(line[from.column], kMayStartWhiteSpace)) {
    from = skip_white_space(from);
    line = text_.line(from.line);
  }
  const size_t start = from.column;
  const auto [kind, end] = measure_token(line, start);
  std::string_view text(line.data() + start, end - start);
  if (kind == Kind::String) text = {text.data() + 1, text.size() - 2};
  if (ignores_case_ && kind <= Kind::Reserved) text = usual_spelling(text);
  return {text, from, static_cast<uint32_t>(end), kind};
}

[[gnu::flatten]] void Lexer::rescan(Scanned& recent, Location from) const {
  recent = {from, scan(from)};
}

std::string_view Lexer::text_since(const Token& start) const {
  std::string_view text = text_.line(start.where.line);
  if (token_.where.line == start.where.line) text = text.substr(0, token_.where.column);
  return text.substr(start.where.column);
}

void Lexer::skip_rest_of_line() {
  if (!token_.ends_line()) token_ = scan({token_.where.line, static_cast<uint32_t>(line().size())});
}

void Lexer::expect(char sign) {
  if (!accept(sign)) fail_expecting("B142", fmt::format("'{}'", sign));
}

void Lexer::expect(std::string_view word) {
  if (!accept(word)) fail_expecting("B139", word);
}

// The manual reserves its words in upper case, which is all that its compiler read.
bool Lexer::may_be_name(const Token& token) const {
  if (token.kind != Token::Kind::Reserved) return token.kind == Token::Kind::Name;
  return dialect_.has(kLooseSyntax) || std::any_of(token.text.begin(), token.text.end(), is_lower);
}

bool Token::joins_clauses() const { return kind == Kind::Reserved && kJoiningWords.contains(text); }

bool Lexer::reach_on_later_line(std::string_view word) {
  const Token start = token_;
  for (bool may_be_remark = false;; may_be_remark = true) {
    if (may_be_remark && at_remark()) skip_rest_of_line();
    if (token_.kind != Token::Kind::EndOfLine && !token_.is(';')) break;
    advance();
  }
  if (token_.where.line > start.where.line && token_.is(word)) return true;
  rewind(start);
  return false;
}

Token Lexer::expect_name() {
  if (may_be_name(token_)) return advance();
  if (token_.kind == Token::Kind::Reserved) {
    throw Fault{token_.where, "B135",
                fmt::format("{} is a reserved word, so it cannot be a name", token_.describe())};
  }
  fail_expecting("B138", "a name");
}

void Lexer::fail_expecting(std::string_view code, std::string_view what) const {
  if (token_.kind == Token::Kind::UnclosedString) {
    throw Fault{token_.where, "B142",
                fmt::format("this string has no closing {}", token_.text.front())};
  }
  throw Fault{token_.where, std::string(code),
              fmt::format("expected {}, but found {}", what, token_.describe())};
}

std::string_view Lexer::accept_item_name(std::string_view stops) {
  if (token_.kind == Token::Kind::String) return advance().text;
  std::string name;
  for (bool touches = true; touches && !token_.ends_line();) {
    if (token_.kind == Token::Kind::Sign && stops.find(token_.text) != std::string_view::npos)
      break;
    const Token piece = advance();
    name += piece.is_word()
                ? text_.line(piece.where.line).substr(piece.where.column, piece.text.size())
                : piece.text;
    touches = piece.touches(token_);
  }
  return arena_.keep(name);
}

bool Lexer::accept_list_comma(bool slashes_divide) {
  if (!accept(',')) return false;
  const Token next = token_;
  const auto at_slashed_remark = [&] { return !slashes_divide && at_slashes(); };
  if (at_slashed_remark() || (accept(';') && at_remark())) {
    skip_rest_of_line();
  } else {
    rewind(next);
  }
  while (token_.kind == Token::Kind::EndOfLine) {
    advance();
    if (token_.is(';') && peek().is('*')) advance();
    if (token_.is('*') || token_.is('!') || at_slashed_remark()) skip_rest_of_line();
  }
  return true;
}

bool Lexer::at_remark() const {
  return token_.is('*') || token_.is('!') || token_.is("REM") || at_slashes() ||
         (token_.is('$') && peek().is('*'));
}

bool Lexer::at_slashes() const {
  return token_.is('/') && line().substr(token_.end).starts_with('/');
}

bool Lexer::at_end_of_statement() const {
  return token_.ends_line() || token_.is(';') || at_slashes() ||
         (token_.kind == Token::Kind::Reserved && kBlockWords.contains(token_.text));
}

}  // namespace plectrum::basic
