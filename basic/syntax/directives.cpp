// The part of Parser that reads the directives that choose a dialect or define a word.

#include <fmt/core.h>

#include "basic/syntax/parser.h"

namespace plectrum::basic {

void Parser::note_dialect(Block& block) {
  states_dialect_ = true;
  add(block, Node::Kind::SetSwitches).switches = lexer_.dialect().switches;
}

void Parser::parse_options(Block& block) {
  Dialect& dialect = lexer_.dialect();
  if (keyword_.is("$MODE")) dialect.imply("qm");
  do {
    const Location where = lexer_.token().where;
    const std::string word(lexer_.accept_item_name(";,"));
    if (word.empty()) lexer_.fail_expecting("B138", "a dialect or a switch");
    if (dialect.apply_option(word)) continue;
    faults_.push_back(
        {where, "", fmt::format("there is no option {}, so it is ignored", word), false});
  } while (lexer_.accept(',') || !(lexer_.token().ends_line() || lexer_.token().is(';')));
  note_dialect(block);
}

void Parser::parse_basic_type(Block& block) {
  const Token type = lexer_.token();
  const std::string letter = upper_case(lexer_.accept_item_name(";"));
  if (letter.size() != 1 || letter.find_first_of("UPRM") != 0) {
    throw Fault{type.where, "B142", R"($BASICTYPE takes "U", "P", "R" or "M")"};
  }
  lexer_.dialect() = Dialect::named("unidata");
  if (letter != "U") lexer_.dialect().apply_option("PICK");
  note_dialect(block);
}

void Parser::parse_ignore_case(Block& block) {
  lexer_.dialect().switches |= kCaselessData;
  add(block, Node::Kind::SetSwitches).switches = lexer_.dialect().switches;
}

void Parser::parse_compatibility(Block& block) {
  lexer_.expect("R83PC");
  add(block, Node::Kind::Option).name = "R83PC";
}

void Parser::parse_no_debug(Block& block) { add(block, Node::Kind::Option).name = "NODEBUG"; }

void Parser::parse_catalog(Block& /*block*/) {
  catalog_name_ = "";
  while (!lexer_.token().ends_line() && !lexer_.token().is(';')) {
    const bool is_scope = lexer_.token().is("GLOBAL") || lexer_.token().is("LOCAL");
    std::string word(lexer_.accept_item_name(";"));
    if (!is_scope) catalog_name_ = std::move(word);
  }
}

// The conditions have already taken note of the name. A value is put in its place from here on.
void Parser::parse_define(Block& /*block*/) {
  if (!lexer_.token().is_word()) lexer_.fail_expecting("B138", "a name");
  const Token name = lexer_.advance();
  const Token start = lexer_.token();
  if (start.ends_line() || start.is(';')) return;

  bool needs_parentheses = false;
  try {
    needs_parentheses = expressions_.parse().kind > Expression::Kind::Negate &&
                        (lexer_.token().ends_line() || lexer_.token().is(';'));
  } catch (const Fault&) {
    lexer_.rewind(start);  // Then it is just text
  }
  while (!lexer_.token().ends_line() && !lexer_.token().is(';') && !lexer_.at_slashes()) {
    lexer_.advance();
  }
  const std::string text(lexer_.text_since(start));
  lexer_.define(name, needs_parentheses ? '(' + text + ')' : text);
}

void Parser::parse_undefine(Block& /*block*/) { lexer_.undefine(lexer_.expect_name()); }

// Source::expand() has already put the included lines after this one.
void Parser::parse_include(Block& /*block*/) {
  const auto directive = IncludeDirective::parse(lexer_.line());
  if (!directive || directive->column != keyword_.where.column) {
    throw Fault{keyword_.where, "B142",
                fmt::format("{} must start its line, and name an item or a file and an item",
                            upper_case(keyword_.text))};
  }
  lexer_.skip_rest_of_line();
}

}  // namespace plectrum::basic
