#pragma once

#include <array>
#include <string>
#include <string_view>
#include <unordered_map>
#include <utility>

#include "basic/syntax/program_text.h"
#include "engine/support/arena.h"
#include "engine/support/ascii.h"

namespace plectrum::basic {

constexpr bool is_quote(char c) { return c == '"' || c == '\'' || c == '\\'; }
constexpr bool is_name_character(char c) {
  return is_letter_or_digit(c) || c == '.' || c == '$' || c == '_';
}

struct Token {
  enum class Kind {
    Name,      // Keywords too, unless they are reserved
    Reserved,  // One of the few words that can never be a name
    AtName,    // @FM
    Number,
    String,          // `text` is without the quotes
    UnclosedString,  // An error, unless it turns out to be in a remark
    Sign,            // One character. Only the parser can tell `>=` from the `>` `=` of A<1>=2.
    EndOfLine,
    EndOfSource,
  };

  std::string_view text;
  Location where;
  uint32_t end = 0;  // The column after it
  Kind kind = Kind::EndOfSource;

  bool is_word() const { return kind == Kind::Name || kind == Kind::Reserved; }
  bool is(char sign) const { return kind == Kind::Sign && text.front() == sign; }
  bool is(std::string_view word) const {
    return is_word() && text.size() == word.size() && equal_ignoring_case(text, word);
  }
  bool joins_clauses() const;  // THEN, TO and the like, which can end an expression anywhere
  bool ends_line() const { return kind >= Kind::EndOfLine; }
  bool touches(const Token& next) const { return end == next.where.column; }

  // For messages: "'THEN'", "the end of the line".
  std::string describe() const;
};

// Reads tokens on demand, since what text means in BASIC depends on where it stands. To back up,
// keep a token and rewind() to it.
class Lexer {
 public:
  // Faults in the source's conditions are added to `faults`, if it is not null.
  explicit Lexer(const Source& source, const Dialect& dialect = {},
                 std::vector<Fault>* faults = nullptr);

  Arena& arena() { return arena_; }  // For what must last as long as the text of tokens

  // As the directives so far have left it.
  Dialect& dialect() { return dialect_; }
  const Dialect& dialect() const { return dialect_; }

  // From the next line on, `text` takes the place of the word; or no longer does.
  void define(const Token& word, std::string text);
  void undefine(const Token& word) { text_.undefine(word.text); }

  const Token& token() const { return token_; }
  Token peek() const { return after(token_); }
  Token after(const Token& token) const {
    if (token.kind == Token::Kind::EndOfSource) return token;
    const Location from = token.kind == Token::Kind::EndOfLine
                              ? Location{token.where.line + 1, 0}
                              : Location{token.where.line, token.end};
    Scanned& recent = recent_[from.column % recent_.size()];
    if (recent.from != from) rescan(recent, from);
    return recent.token;
  }
  size_t line_count() const { return text_.size(); }
  std::string_view line() const { return text_.line(token_.where.line); }
  // From the start of an earlier token to here, or to the end of its line.
  std::string_view text_since(const Token& start) const;

  Token advance() { return std::exchange(token_, peek()); }  // Returns the token that it passed
  void rewind(const Token& token) { token_ = token; }
  void skip_rest_of_line();

  template <typename SignOrWord>
  bool accept(SignOrWord expected) {
    if (!token_.is(expected)) return false;
    advance();
    return true;
  }

  // Moves to the word, if it starts the next line that is not empty or a remark.
  bool reach_on_later_line(std::string_view word);

  // A name; or a reserved word, if its dialect or its letter case lets it be one.
  bool may_be_name(const Token& token) const;

  // These throw a Fault if the token is something else.
  void expect(char sign);
  void expect(std::string_view word);
  Token expect_name();
  [[noreturn]] void fail_expecting(std::string_view code, std::string_view what) const;

  // A string, or tokens that touch, up to one of the signs in `stops`. A program's name is an item
  // id, such as 100-POST, and so need not be a BASIC name. Empty if there is none here.
  std::string_view accept_item_name(std::string_view stops);

  // Accepts a comma and, if the line ends there, moves on to the line that continues it.
  bool accept_list_comma(bool slashes_divide = false);

  bool at_remark() const;
  bool at_slashes() const;  // At a //, which starts a remark unless it divides EXECUTE's clauses

  // At the end of the line, a `;`, or a word that closes or divides a block.
  bool at_end_of_statement() const;

 private:
  struct Scanned {
    Location from{UINT32_MAX, 0};
    Token token;
  };

  Token scan(Location from) const;
  void rescan(Scanned& recent, Location from) const;

  Location skip_white_space(Location from) const;
  std::string_view usual_spelling(std::string_view name) const;

  Dialect dialect_;
  bool ignores_case_;  // Of names. Each is then given as it was first spelt.
  mutable ProgramText text_;
  mutable std::unordered_map<std::string, std::string_view> spellings_;
  mutable std::array<Scanned, 32> recent_;  // The parser often looks ahead, and backs up
  Token token_;
  Arena arena_;
};

}  // namespace plectrum::basic
