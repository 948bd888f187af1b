// The part of Parser that tells assignments from other statements, and reads them.

#include <utility>

#include "basic/syntax/parser.h"

namespace plectrum::basic {
namespace {

struct CompoundAssignment {
  char sign;
  Expression::Kind kind;
};

constexpr CompoundAssignment kCompoundAssignments[] = {{'+', Expression::Kind::Add},
                                                       {'-', Expression::Kind::Subtract},
                                                       {'*', Expression::Kind::Multiply},
                                                       {'/', Expression::Kind::Divide},
                                                       {':', Expression::Kind::Concatenate}};

const CompoundAssignment* find_compound_assignment(const Token& sign, const Token& next) {
  for (const CompoundAssignment& assignment : kCompoundAssignments) {
    if (sign.is(assignment.sign) && next.is('=')) return &assignment;
  }
  return nullptr;
}

}  // namespace

// Few words are reserved, so PAGE = 1 and DATA<2> = 3 are assignments.
bool Parser::at_assignment() const {
  const Token& first = lexer_.token();
  if (first.kind == Token::Kind::AtName) return true;
  if (!first.is_word()) return at_step(first);
  const Token next = lexer_.peek();
  if (next.is('(')) return expressions_.is_array(first.text) && assigns_after_subscripts(next);
  if (at_step(next)) {
    const Token after = lexer_.after(lexer_.after(next));
    return after.kind != Token::Kind::Name && after.kind != Token::Kind::Number && !after.is('(');
  }
  return next.is('=') || next.is('<') || next.is('[') ||
         find_compound_assignment(next, lexer_.after(next)) != nullptr;
}

bool Parser::assigns_reserved_word() const {
  return lexer_.token().kind == Token::Kind::Reserved && lexer_.may_be_name(lexer_.token()) &&
         at_assignment();
}

bool Parser::assigns_after_subscripts(Token token) const {
  for (int open = 1; open > 0 && !token.ends_line();) {
    token = lexer_.after(token);
    open += token.is('(') ? 1 : token.is(')') ? -1 : 0;
  }
  token = lexer_.after(token);
  return token.is('=') || token.is('<') || token.is('[') || at_step(token) ||
         find_compound_assignment(token, lexer_.after(token)) != nullptr;
}

// At a ++ or a --.
bool Parser::at_step(const Token& sign) const {
  return (sign.is('+') || sign.is('-')) && lexer_.after(sign).is(sign.text.front());
}

void Parser::parse_assignment(Block& block) {
  Node node{Node::Kind::Assign, keyword_.where};
  std::optional<Token> step;
  const auto accept_step = [&] {
    if (step || !at_step(lexer_.token())) return;
    step = lexer_.advance();
    lexer_.advance();
  };
  accept_step();
  Expression target = expressions_.parse_variable();
  accept_step();
  if (step) {
    node.kind = Node::Kind::Modify;
    node.operands.push_back(expressions_.stepped(target, *step));
  } else if (const auto* compound = find_compound_assignment(lexer_.token(), lexer_.peek())) {
    node.kind = Node::Kind::Modify;
    node.operands.push_back(expressions_.combine(compound->kind, lexer_.advance().where, target));
    lexer_.advance();
    expressions_.add_operand(node.operands.front(), expressions_.parse());
  } else {
    if (!lexer_.accept('=')) lexer_.fail_expecting("B136", "'='");
    node.operands.reserve(2);
    node.operands.push_back(target);
    node.operands.push_back(expressions_.parse());
  }
  if (lexer_.dialect().has(kLooseSyntax)) lexer_.accept(':');
  expect_end_of_statement();
  block.push_back(std::move(node));
}

}  // namespace plectrum::basic
