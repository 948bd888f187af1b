// The part of ExpressionParser that reads <subscripts>, and what can be assigned to.

#include "basic/syntax/expression_parser.h"

namespace plectrum::basic {

void ExpressionParser::parse_subscripts(Expression& extraction) {
  do {
    add_operand(extraction, parse(Level::Concatenation));
  } while (extraction.operands.size() < 4 && lexer_.accept(','));
}

// `<` opens an extraction only if a `>` closes it and what follows can go on from a value.
bool ExpressionParser::try_extraction(Expression& array) {
  const Token open = lexer_.token();
  if (!starts_operand(lexer_.peek()) || less_thans_.contains(open.where) ||
      lexer_.line().find('>', open.end) == std::string_view::npos) {
    return false;
  }
  const auto outer_words = clause_words_;
  Expression extraction = combine(Expression::Kind::Extract, open.where, array);
  lexer_.advance();
  try {
    parse_subscripts(extraction);
    if (lexer_.token().is('>') &&
        follows_extraction(lexer_.token(), extraction.operands.size() - 1)) {
      lexer_.advance();
      array = extraction;
      return true;
    }
  } catch (const Fault& fault) {
    // Any other fault is met again when the text is read as a comparison.
    if (fault.code == "B107") throw;
    clause_words_ = outer_words;
  }
  less_thans_.insert(open.where);
  lexer_.rewind(open);
  return false;
}

bool ExpressionParser::follows_extraction(const Token& close, size_t subscripts) const {
  const Token next = lexer_.after(close);
  if (next.kind == Token::Kind::Number || next.kind == Token::Kind::AtName) return false;
  if (subscripts == 1 || !starts_format(next)) return true;

  // Only the blanks tell `A < B, C > D` and `F(A<B, C>D)` from `A<B,C> MASK`.
  if (lexer_.line()[close.where.column - 1] == ' ') return false;
  return open_lists_ == 0 || next.kind != Token::Kind::Name || !close.touches(next);
}

Expression ExpressionParser::parse_variable() {
  Expression variable;
  if (lexer_.token().kind == Token::Kind::AtName) {
    variable = leaf_of(Expression::Kind::AtName, lexer_.advance());
  } else {
    const Token name = lexer_.expect_name();
    const bool applies =
        lexer_.token().is('(') && (name.touches(lexer_.token()) || is_array(name.text));
    variable = leaf_of(applies ? Expression::Kind::Apply : Expression::Kind::Name, name);
    if (applies) {
      lexer_.advance();
      parse_list(variable, ')');
    } else {
      variables_.insert(name.text);
    }
  }
  refuse_member();
  if (lexer_.token().is('<')) {
    variable = combine(Expression::Kind::Extract, lexer_.advance().where, variable);
    parse_subscripts(variable);
    lexer_.expect('>');
  }
  if (lexer_.token().is('[')) {
    variable = combine(Expression::Kind::Substring, lexer_.advance().where, variable);
    parse_list(variable, ']');
  }
  return variable;
}

Expression ExpressionParser::parse_element() {
  Expression element = parse_variable();
  if (element.kind != Expression::Kind::Extract)
    lexer_.fail_expecting("B142", "a position such as <1>");
  return element;
}

}  // namespace plectrum::basic
