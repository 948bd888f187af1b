#include "basic/syntax/parser.h"

namespace plectrum::basic {

void Parser::parse_arguments(Node& node) {
  if (!lexer_.accept('(') || lexer_.accept(')')) return;
  do {
    node.operands.push_back(expressions_.parse_argument());
  } while (lexer_.accept_list_comma());
  lexer_.expect(')');
}

Expression Parser::parse_declared(bool needs_dimensions) {
  const Token name = lexer_.expect_name();
  Expression declared{Expression::Kind::Name, name.where, name.text};
  if (!needs_dimensions && !lexer_.token().is('(')) return declared;

  declared.kind = Expression::Kind::Apply;
  expressions_.note_array(name.text);
  lexer_.expect('(');
  expressions_.add_operand(declared, expressions_.parse());
  if (lexer_.accept(',')) expressions_.add_operand(declared, expressions_.parse());
  lexer_.expect(')');
  return declared;
}

// The name is only a remark.
void Parser::parse_program_name(Block& /*block*/) {
  while (!lexer_.token().ends_line() && !lexer_.token().is(';')) lexer_.advance();
}

void Parser::parse_subroutine(Block& block) {
  in_function_ = keyword_.is("FUNCTION");
  Node& node = add(block, in_function_ ? Node::Kind::Function : Node::Kind::Subroutine);
  const Token name = lexer_.token();
  node.spellings.emplace_back(lexer_.accept_item_name(";("));
  if (name.is_word() && name.text.size() == node.spellings.front().size()) node.name = name.text;
  parse_arguments(node);
}

void Parser::parse_deffun(Block& block) {
  Node& node = add(block, Node::Kind::DeclareFunction);
  const Token name = lexer_.expect_name();
  node.name = name.text;
  expressions_.note_function(name.text);
  lexer_.rewind(name);
  node.operands.emplace_back(Expression::Kind::String, name.where, lexer_.accept_item_name(";("));
  parse_arguments(node);
  if (!lexer_.accept("CALLING")) return;
  node.operands.front().text = lexer_.accept_item_name(";");
  if (node.operands.front().text.empty()) lexer_.fail_expecting("B138", "a function's name");
}

void Parser::parse_dimension(Block& block) {
  Node& node = add(block, Node::Kind::Dimension);
  do {
    node.operands.push_back(parse_declared(true));
  } while (lexer_.accept_list_comma());
}

void Parser::parse_common(Block& block) {
  Node& node = add(block, Node::Kind::Common);
  if (lexer_.accept('/')) {
    std::string name;
    while (!lexer_.token().is('/') && !lexer_.token().ends_line()) name += lexer_.advance().text;
    lexer_.expect('/');
    node.name = lexer_.arena().keep(lexer_.dialect().has(kCaselessNames) ? upper_case(name) : name);
  }
  do {
    node.operands.push_back(parse_declared(false));
  } while (lexer_.accept_list_comma());
}

void Parser::parse_equate(Block& block) {
  Node& node = add(block, Node::Kind::Equate);
  do {
    const Token name = lexer_.expect_name();
    if (lexer_.accept("LIT") || lexer_.accept("LITERALLY")) {
      if (lexer_.token().kind != Token::Kind::String) lexer_.fail_expecting("B140", "a string");
      lexer_.define(name, std::string(lexer_.advance().text));
      continue;
    }
    lexer_.expect("TO");
    node.operands.emplace_back(Expression::Kind::Name, name.where, name.text);
    const Token start = lexer_.token();
    node.operands.push_back(expressions_.parse());
    node.spellings.emplace_back(trim_blanks(lexer_.text_since(start)));
    const Expression& meaning = node.operands.back();
    if (meaning.kind == Expression::Kind::Name && expressions_.is_array(meaning.text)) {
      expressions_.note_array(name.text);
    }
  } while (lexer_.accept_list_comma());
}

void Parser::parse_precision(Block& block) {
  add(block, Node::Kind::Precision).operands.push_back(expressions_.parse());
}

}  // namespace plectrum::basic
