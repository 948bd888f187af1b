#include "basic/syntax/parser.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/syntax/vendor_interfaces.h"
#include "engine/support/spelling.h"

namespace plectrum::basic {
namespace {

// Past this many, the text is hardly BASIC at all.
constexpr size_t kMaxFaults = 1000;

bool is_clause_word(const Token& token) {
  return token.is("THEN") || token.is("ELSE") || token.is("LOCKED");
}

// They are about the listing, or the object code.
bool is_idle_directive(std::string_view name) {
  constexpr std::string_view kIdle[] = {"$COPYRIGHT", "$DEBUG", "$EJECT",        "$LIST",
                                        "$MAP",       "$PAGE",  "$NO.CATALOGUE", "$NO.CATALOG"};
  return std::find(std::begin(kIdle), std::end(kIdle), name) != std::end(kIdle);
}

bool prints_a_list(std::string_view name) {
  const auto forms = find_statement(upper_case(name));
  return !forms.empty() && forms.front()->syntax.ends_with("print.list");
}

}  // namespace

ParsedProgram Parser::parse_program() {
  std::vector<Block> units;
  do {
    units.push_back(parse_unit(units.empty() ? lexer_.line_count() / 2 : 0));
  } while (at_local_heading());
  return {std::move(units), lexer_.dialect(), states_dialect_, catalog_name_};
}

// Stops at the end of the source, or before the heading of a local subroutine or function.
Block Parser::parse_unit(size_t expected_statements) {
  Block unit;
  unit.reserve(expected_statements);
  while (skip_to_statement(unit)) {
    if (!unit.empty() && unit.back().never_goes_on() && at_local_heading()) break;
    if (closer_here() == Closer::End && !is_clause_word(lexer_.peek())) {
      lexer_.advance();
      Block ignored;
      if (skip_to_statement(ignored) && faults_.empty() && !at_local_heading()) {
        faults_.push_back({lexer_.token().where, "B101",
                           "this and what follows come after the program's END, and are ignored",
                           false});
      }
      break;
    }
    parse_statement_or_recover(unit);
  }
  return unit;
}

bool Parser::at_local_heading() const {
  const Token& word = lexer_.token();
  return lexer_.dialect().has(kLooseSyntax) && !gave_up_ &&
         (word.is("SUBROUTINE") || word.is("FUNCTION")) && lexer_.peek().kind == Token::Kind::Name;
}

// Stops before its closer or, having noted that this is missing, before that of an outer block.
Block Parser::parse_block(Closer closer, Location opened) {
  const NestingGuard nesting(depth_, opened);
  open_blocks_.push_back(closer);
  Block block;
  while (skip_to_statement(block)) {
    const std::optional<Closer> found = closer_here();
    if (found &&
        std::find(open_blocks_.begin(), open_blocks_.end(), *found) != open_blocks_.end()) {
      break;
    }
    parse_statement_or_recover(block);
  }
  open_blocks_.pop_back();

  if (closer_here() != closer && !gave_up_) {
    switch (closer) {
      case Closer::End: faults_.push_back({opened, "B141", "this block has no END"}); break;
      case Closer::Next: faults_.push_back({opened, "B108", "this FOR has no NEXT"}); break;
      case Closer::Repeat: faults_.push_back({opened, "B147", "this LOOP has no REPEAT"}); break;
      case Closer::Case:
        faults_.push_back({opened, "B137", "this BEGIN CASE has no END CASE"});
        break;
      case Closer::Transaction:
        faults_.push_back({opened, "B141", "this BEGIN TRANSACTION has no END TRANSACTION"});
        break;
    }
  }
  return block;
}

// What follows THEN, ELSE, LOCKED or ON ERROR: the rest of the line, or else lines up to an END.
Block Parser::parse_clause() {
  const Location opened = keyword_.where;
  while (lexer_.accept(';')) {
  }
  if (lexer_.at_remark()) lexer_.skip_rest_of_line();
  const bool is_one_line = !lexer_.token().ends_line();
  const Token outer_clause = std::exchange(line_clause_, is_one_line ? keyword_ : Token());
  const absl::Cleanup restore = [&] { line_clause_ = outer_clause; };
  Block block = is_one_line ? parse_rest_of_line() : parse_block(Closer::End, opened);
  if (closer_here() == Closer::End) {
    lexer_.advance();
    at_line_start_ = false;
  }
  return block;
}

Block Parser::parse_rest_of_line() {
  const NestingGuard nesting(depth_, lexer_.token().where);
  Block block;
  for (;;) {
    if (lexer_.at_remark()) lexer_.skip_rest_of_line();
    if (lexer_.accept(';')) continue;
    if ((lexer_.at_end_of_statement() && !assigns_reserved_word()) || gave_up_) return block;
    parse_statement(block);
  }
}

// Passes separators, remarks and labels. False at the end of the source.
bool Parser::skip_to_statement(Block& block) {
  for (;;) {
    gave_up_ = gave_up_ || faults_.size() >= kMaxFaults;
    if (gave_up_) return false;
    if (std::exchange(at_line_start_, false)) parse_labels(block);
    if (lexer_.at_remark()) lexer_.skip_rest_of_line();
    if (lexer_.token().kind == Token::Kind::EndOfSource) return false;
    if (!lexer_.token().ends_line() && !lexer_.token().is(';')) return true;
    at_line_start_ = lexer_.advance().ends_line();
  }
}

void Parser::parse_labels(Block& block) {
  const Token label = lexer_.token();
  if (label.kind == Token::Kind::Number) {
    lexer_.advance();
    lexer_.accept(':');
  } else if (lexer_.may_be_name(label) && !lexer_.at_remark()) {
    const Token colon = lexer_.peek();
    if (!colon.is(':') || lexer_.after(colon).is('=')) return;
    // `PRINT :` holds the line; `PRINT:` is a label.
    if (!label.touches(colon) && prints_a_list(label.text)) return;
    lexer_.rewind(lexer_.after(colon));
  } else {
    return;
  }
  block.push_back({Node::Kind::Label, label.where, label.text});
}

std::optional<Parser::Closer> Parser::closer_here() const {
  const Token& token = lexer_.token();
  if (token.kind != Token::Kind::Reserved || assigns_reserved_word()) return std::nullopt;
  if (token.is("END")) {
    const Token next = lexer_.peek();
    if (next.is("TRANSACTION") || next.is("WORK")) return Closer::Transaction;
    return next.is("CASE") ? Closer::Case : Closer::End;
  }
  if (token.is("CASE")) return Closer::Case;
  if (token.is("NEXT")) return Closer::Next;
  if (token.is("REPEAT")) return Closer::Repeat;
  return std::nullopt;
}

void Parser::parse_statement_or_recover(Block& block) {
  const Token start = lexer_.token();
  const size_t statements = block.size();
  try {
    parse_statement(block);
  } catch (Fault& fault) {
    // Going on past a block that is nested too deep would only repeat the complaint.
    const bool too_deep = fault.code == "B107";
    note(std::move(fault));
    block.erase(block.begin() + static_cast<ptrdiff_t>(statements), block.end());
    if (too_deep) {
      gave_up_ = true;
    } else {
      recover(lexer_.token().where.line == start.where.line ? start : lexer_.token());
    }
  }
}

void Parser::note(Fault fault) {
  const std::optional<Token> format = expressions_.take_named_format();
  const bool wants_word = fault.code == "B139" || fault.code == "B144" || fault.code == "B145";
  if (wants_word && format && format->where.line == fault.where.line &&
      format->where < fault.where) {
    fault.message +=
        fmt::format("; {} was read as a format for the value before it", format->describe());
  }
  faults_.push_back(std::move(fault));
}

// Skips the line. If it opened a block, the block is still parsed, so that its END is no surprise.
void Parser::recover(const Token& start) {
  expressions_.set_clause_words({});
  lexer_.rewind(start);
  Token last = start;
  while (!lexer_.token().ends_line()) {
    const Token token = lexer_.advance();
    if (!token.is(';')) {
      last = token;
    } else if (lexer_.at_remark()) {
      lexer_.skip_rest_of_line();
    }
  }
  if (!is_clause_word(last) || depth_ >= kMaxNesting) return;
  parse_block(Closer::End, last.where);
  if (closer_here() != Closer::End) return;
  lexer_.advance();
  resumes_clauses_ = true;
}

void Parser::parse_statement(Block& block) {
  keyword_ = lexer_.token();
  expressions_.take_named_format();
  if (std::exchange(resumes_clauses_, false) && is_clause_word(keyword_)) {
    lexer_.advance();
    parse_clause();
    resumes_clauses_ = true;
    return;
  }
  if (at_assignment()) return parse_assignment(block);
  if (keyword_.is('%') && lexer_.peek().is_word()) expressions_.parse();  // Which names the fault
  // jBASE also takes # for the $ of a directive.
  const bool is_directive = keyword_.is('#') && lexer_.peek().is_word();
  if (is_directive) lexer_.advance();
  if (!lexer_.token().is_word()) lexer_.fail_expecting("B142", "a statement");

  const std::string name = (is_directive ? "$" : "") + upper_case(lexer_.token().text);
  if (name == "BREAK" && parse_lone_break(block)) return;
  if (is_idle_directive(name)) return lexer_.skip_rest_of_line();
  for (const Keyword& keyword : keywords()) {
    if (keyword.name != name || (name == "EXIT" && lexer_.peek().is('('))) continue;
    lexer_.advance();
    (this->*keyword.parse)(block);
    // A statement may follow DO at once.
    if (keyword.parse != &Parser::parse_loop_test) expect_end_of_statement();
    return;
  }
  if (is_directive) {
    keyword_ = lexer_.token();
    fail_unknown_statement();
  }
  if (const auto forms = find_statement(name); !forms.empty()) return parse_builtin(block, forms);
  if (name == "ELSE" && !open_blocks_.empty() && open_blocks_.back() == Closer::End &&
      lexer_.peek().ends_line()) {
    faults_.push_back({lexer_.advance().where, "B141", "to divide a block, write END ELSE"});
    return;
  }
  if (closer_here() || is_clause_word(keyword_)) {
    throw Fault{keyword_.where, "B142",
                fmt::format("this {} has no block or statement to belong to",
                            name == "END" && closer_here() != Closer::End
                                ? "END " + upper_case(lexer_.peek().text)
                                : name)};
  }
  const Token next = lexer_.peek();
  if (keyword_.kind == Token::Kind::Name && !(next.is('(') && assigns_after_subscripts(next))) {
    fail_unknown_statement();
  }
  parse_assignment(block);
}

void Parser::fail_unknown_statement() const {
  const Token next = lexer_.peek();
  if (next.is('-') && lexer_.after(next).is('>')) throw vendor_fault("->", "objects", next.where);
  if (const auto fault = vendor_fault(keyword_.text, keyword_.where)) throw Fault(*fault);
  std::vector<std::string> names = {"END", "NEXT", "REPEAT", "CASE"};
  for (const Keyword& keyword : keywords()) names.emplace_back(keyword.name);
  for (const BuiltinGroup& group : builtin_groups()) {
    for (const Statement& statement : group.statements) {
      names.emplace_back(statement.syntax.substr(0, statement.syntax.find(' ')));
    }
  }
  throw Fault{keyword_.where,
              "B136",
              fmt::format("{} is not a statement, and no '=' follows it{}", keyword_.describe(),
                          suggestion(keyword_.text, names)),
              true,
              {Lack::Kind::Feature, "the statement " + upper_case(keyword_.text)}};
}

void Parser::expect_end_of_statement() const {
  if (lexer_.at_end_of_statement() || closer_here() || gave_up_) return;
  lexer_.fail_expecting("B144", "the end of the statement");
}

}  // namespace plectrum::basic
