#include "basic/syntax/expression_parser.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <memory>
#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/syntax/vendor_interfaces.h"

namespace plectrum::basic {
namespace {

using ExpressionKind = Expression::Kind;
using Level = ExpressionParser::Level;

struct OperatorSpelling {
  std::string_view text;
  ExpressionKind kind;
  Level level;
};

// A pair of signs comes before the sign that it starts with.
constexpr OperatorSpelling kSignOperators[] = {
    {"<=", ExpressionKind::LessOrEqual, Level::Relation},
    {"=<", ExpressionKind::LessOrEqual, Level::Relation},
    {">=", ExpressionKind::GreaterOrEqual, Level::Relation},
    {"=>", ExpressionKind::GreaterOrEqual, Level::Relation},
    {"<>", ExpressionKind::NotEqual, Level::Relation},
    {"><", ExpressionKind::NotEqual, Level::Relation},
    {"!=", ExpressionKind::NotEqual, Level::Relation},
    {"**", ExpressionKind::Power, Level::Power},
    {"=", ExpressionKind::Equal, Level::Relation},
    {"#", ExpressionKind::NotEqual, Level::Relation},
    {"<", ExpressionKind::Less, Level::Relation},
    {">", ExpressionKind::Greater, Level::Relation},
    {"&", ExpressionKind::And, Level::Logic},
    {"!", ExpressionKind::Or, Level::Logic},
    {":", ExpressionKind::Concatenate, Level::Concatenation},
    {"+", ExpressionKind::Add, Level::Sum},
    {"-", ExpressionKind::Subtract, Level::Sum},
    {"*", ExpressionKind::Multiply, Level::Product},
    {"/", ExpressionKind::Divide, Level::Product},
    {"^", ExpressionKind::Power, Level::Power},
};

// For each byte, a bit for each of those that starts with it.
constexpr auto kOperatorsBySign = [] {
  std::array<uint32_t, 256> table{};
  for (size_t i = 0; i < std::size(kSignOperators); ++i)
    table[kSignOperators[i].text[0]] |= 1U << i;
  return table;
}();

constexpr OperatorSpelling kWordOperators[] = {
    {"AND", ExpressionKind::And, Level::Logic},
    {"OR", ExpressionKind::Or, Level::Logic},
    {"EQ", ExpressionKind::Equal, Level::Relation},
    {"NE", ExpressionKind::NotEqual, Level::Relation},
    {"LT", ExpressionKind::Less, Level::Relation},
    {"LE", ExpressionKind::LessOrEqual, Level::Relation},
    {"GT", ExpressionKind::Greater, Level::Relation},
    {"GE", ExpressionKind::GreaterOrEqual, Level::Relation},
    {"MATCH", ExpressionKind::Matches, Level::Relation},
    {"MATCHES", ExpressionKind::Matches, Level::Relation},
    {"CAT", ExpressionKind::Concatenate, Level::Concatenation},
};

constexpr Level tighter_than(Level level) {
  return static_cast<Level>(static_cast<int>(level) + 1);
}

// Otherwise 1E6 would be 1 in the format that the variable E6 holds.
void refuse_exponent(const Token& number, const Token& next) {
  if (next.kind == Token::Kind::Name && number.touches(next) &&
      to_upper(next.text.front()) == 'E' &&
      std::all_of(next.text.begin() + 1, next.text.end(), is_digit)) {
    throw Fault{number.where, "B140",
                "a number has no exponent; for FADD and the like, put it in quotes"};
  }
}

}  // namespace

NestingGuard::NestingGuard(int& depth, Location where) : depth_(depth) {
  if (depth_ >= kMaxNesting) {
    throw Fault{where, "B107", fmt::format("this is nested over {} deep", kMaxNesting)};
  }
  ++depth_;
}

Expression ExpressionParser::combine(ExpressionKind kind, Location where, const Expression& first) {
  Expression parent{kind, where};
  add_operand(parent, first);
  return parent;
}

void ExpressionParser::add_operand(Expression& parent, const Expression& operand) {
  if (operand.height >= kMaxExpressionHeight) {
    throw Fault{
        parent.where, "B140",
        fmt::format("this expression has over {} operators in a row", kMaxExpressionHeight)};
  }
  parent.height = std::max<uint16_t>(parent.height, operand.height + 1);

  // There is room for two operands at first, and it doubles whenever it is full.
  const size_t count = parent.operands.size();
  auto* room = const_cast<Expression*>(parent.operands.data());
  if (count == 0 || (count > 1 && std::has_single_bit(count))) {
    const size_t bytes = std::max<size_t>(2 * count, 2) * sizeof(Expression);
    room = reinterpret_cast<Expression*>(lexer_.arena().allocate(bytes, alignof(Expression)));
    std::uninitialized_copy_n(parent.operands.data(), count, room);
  }
  std::construct_at(room + count, operand);
  parent.operands = {room, count + 1};
}

std::optional<ExpressionParser::Operator> ExpressionParser::find_operator() const {
  const Token& token = lexer_.token();
  if (token.ends_line() || token.is(',') || token.is(')')) return std::nullopt;
  if (token.kind == Token::Kind::Reserved) {
    for (const auto& [text, kind, level] : kWordOperators) {
      if (token.is(text)) return Operator{kind, level, 1};
    }
    return std::nullopt;
  }
  if (starts_format(token)) return Operator{ExpressionKind::Format, Level::Format, 0};
  if (token.kind != Token::Kind::Sign) return std::nullopt;

  const Token next = lexer_.peek();
  // A last colon holds a PRINT's line, and // divides an EXECUTE's clauses.
  if ((token.is(':') && !starts_operand(next)) || (token.is('/') && next.is('/'))) {
    return std::nullopt;
  }
  const auto sign = static_cast<unsigned char>(token.text.front());
  for (uint32_t rows = kOperatorsBySign[sign]; rows != 0; rows &= rows - 1) {
    const auto& [text, kind, level] = kSignOperators[std::countr_zero(rows)];
    if (text.size() == 1 || next.is(text[1])) {
      return Operator{kind, level, static_cast<int>(text.size())};
    }
  }
  return std::nullopt;
}

bool ExpressionParser::starts_operand(const Token& token) const {
  if (token.kind == Token::Kind::Sign) {
    return token.is('(') || token.is('-') || token.is('+') || token.is('@');
  }
  if (token.kind != Token::Kind::Reserved) return !token.ends_line();
  return lexer_.may_be_name(token) && (!token.joins_clauses() || is_variable(token.text));
}

bool ExpressionParser::at_expression() const { return starts_operand(lexer_.token()); }

bool ExpressionParser::starts_format(const Token& token) const {
  if (token.kind == Token::Kind::String || token.is('(')) return true;
  if (token.is('@')) return lexer_.after(token).is('(');
  return token.kind == Token::Kind::Name &&
         std::none_of(clause_words_.begin(), clause_words_.end(),
                      [&](std::string_view word) { return token.is(word); });
}

Expression ExpressionParser::parse(Level level) {
  const NestingGuard nesting(depth_, lexer_.token().where);
  Expression left = parse_signed(level);
  bool extends_chain = false;
  for (auto op = find_operator(); op && op->level >= level; op = find_operator()) {
    const Location where = lexer_.token().where;
    if (op->kind == ExpressionKind::Format && lexer_.token().is_word() && !named_format_) {
      named_format_ = lexer_.token();
    }
    for (int i = 0; i < op->tokens; ++i) lexer_.advance();
    const bool concatenates = op->kind == ExpressionKind::Concatenate;
    if (!(concatenates && extends_chain)) left = combine(op->kind, where, left);
    extends_chain = concatenates;
    add_operand(left, parse(tighter_than(op->level)));
  }
  return left;
}

// In most dialects a sign binds less tightly than ^, so -2^2 is -4.
Expression ExpressionParser::parse_signed(Level level) {
  if (!lexer_.token().is('-') && !lexer_.token().is('+')) return parse_operand();
  const Token sign = lexer_.advance();
  const Expression operand =
      parse(lexer_.dialect().has(kTightSign) ? Level::Operand : std::max(level, Level::Power));
  if (sign.is('-')) return combine(ExpressionKind::Negate, sign.where, operand);
  Expression sum = combine(ExpressionKind::Add, sign.where, operand);
  add_operand(sum, {ExpressionKind::Number, sign.where, "0"});
  return sum;
}

Expression ExpressionParser::parse_operand() {
  const bool is_literal =
      lexer_.token().kind == Token::Kind::Number || lexer_.token().kind == Token::Kind::String;
  Expression operand = parse_primary();
  for (;;) {
    if (lexer_.token().is('[')) {
      operand = combine(ExpressionKind::Substring, lexer_.advance().where, operand);
      parse_list(operand, ']');
    } else if (is_literal || !lexer_.token().is('<') || !try_extraction(operand)) {
      refuse_member();
      break;
    }
  }
  if (!is_literal) add_any_step(operand);
  return operand;
}

// X++ gives X, and then adds 1 to it. Before another operand, the signs are a sum and a sign.
void ExpressionParser::add_any_step(Expression& variable) {
  if (!lexer_.token().is('+') && !lexer_.token().is('-')) return;
  const Token sign = lexer_.token();
  const Token second = lexer_.peek();
  if (!second.is(sign.text.front()) || starts_operand(lexer_.after(second))) return;
  lexer_.rewind(lexer_.after(second));
  variable = combine(ExpressionKind::Step, sign.where, stepped(variable, sign));
}

Expression ExpressionParser::stepped(const Expression& variable, const Token& sign) {
  Expression change =
      combine(sign.is('+') ? ExpressionKind::Add : ExpressionKind::Subtract, sign.where, variable);
  add_operand(change, {ExpressionKind::Number, sign.where, "1"});
  return change;
}

void ExpressionParser::refuse_member() const {
  const Token& token = lexer_.token();
  if (token.is('-') && lexer_.line().substr(token.end).starts_with('>')) {
    throw vendor_fault("->", "objects", token.where);
  }
}

Expression ExpressionParser::parse_primary() {
  const Token token = lexer_.token();
  switch (token.kind) {
    case Token::Kind::Number: return parse_number();
    case Token::Kind::String: return leaf_of(ExpressionKind::String, lexer_.advance());
    case Token::Kind::AtName: return leaf_of(ExpressionKind::AtName, lexer_.advance());
    case Token::Kind::Name: return token.is("IF") ? parse_conditional() : parse_name();
    case Token::Kind::Reserved:
      if (starts_operand(token)) return parse_name();
      break;
    default: break;
  }
  if (token.is('@')) {
    return lexer_.peek().is('(') ? parse_name() : leaf_of(ExpressionKind::AtName, lexer_.advance());
  }
  if (token.is('%') && lexer_.peek().is_word()) {
    throw vendor_fault(fmt::format("%{}", lexer_.peek().text), "calls to other languages",
                       token.where);
  }
  if (token.is('{')) throw vendor_fault("{field}", "compiled dictionary items", token.where);
  if (token.is('.') && lexer_.peek().is('.')) throw vendor_fault("...", "objects", token.where);
  if (!lexer_.accept('(')) lexer_.fail_expecting("B140", "a value");
  const auto outer_words = std::exchange(clause_words_, {});
  Expression inner = parse();
  clause_words_ = outer_words;
  if (!lexer_.accept(')')) lexer_.fail_expecting("B140", "')'");
  // In parentheses a variable is only a value, which CALL cannot change.
  inner.use = Expression::Use::Value;
  return inner;
}

Expression ExpressionParser::parse_number() {
  refuse_exponent(lexer_.token(), lexer_.peek());
  const Token token = lexer_.advance();
  if (token.text.size() < 2 || to_upper(token.text[1]) != 'X') {
    return leaf_of(ExpressionKind::Number, token);
  }
  uint64_t value = 0;
  if (std::from_chars(token.text.begin() + 2, token.text.end(), value, 16).ec != std::errc()) {
    throw Fault{token.where, "B140", "a hexadecimal number has at most 16 digits"};
  }
  return {ExpressionKind::Number, token.where, lexer_.arena().keep(std::to_string(value))};
}

// Whether the parenthesis here is empty or has a comma of its own, and so is no format.
bool ExpressionParser::lists_arguments() const {
  if (lexer_.peek().is(')')) return true;
  int open = 1;
  for (Token token = lexer_.peek(); open > 0 && !token.ends_line(); token = lexer_.after(token)) {
    if (token.is('<')) return false;  // It may open subscripts
    open += token.is('(') || token.is('[') ? 1 : token.is(')') || token.is(']') ? -1 : 0;
    if (open == 1 && token.is(',')) return true;
  }
  return false;
}

// After a blank, a parenthesis may instead hold a format for a variable: STATUS ("L#":N).
bool ExpressionParser::opens_arguments(const Token& name) const {
  if (!lexer_.token().is('(')) return false;
  if (name.touches(lexer_.token()) || is_array(name.text) || functions_.contains(name.text))
    return true;
  const Function* function = find_function(upper_case(name.text));
  if (function == nullptr) return !is_variable(name.text) && lists_arguments();
  const Token first = lexer_.peek();
  const bool may_be_format =
      function->max_arguments == 0 ? !first.is(')') : first.kind == Token::Kind::String;
  return !may_be_format || !is_variable(name.text);
}

Expression ExpressionParser::parse_name() {
  const Token name = lexer_.advance();
  if (!opens_arguments(name)) return leaf_of(ExpressionKind::Name, name);
  lexer_.advance();
  Expression application = leaf_of(ExpressionKind::Apply, name);
  if (name.is("EOF") && (lexer_.token().is("ARG.") || lexer_.token().is("MSG."))) {
    add_operand(application, leaf_of(ExpressionKind::String, lexer_.advance()));
    lexer_.expect(')');
  } else if (!lexer_.accept(')')) {
    parse_list(application, ')');
  }
  return application;
}

// IF is not reserved: it starts an expression only if a condition follows.
Expression ExpressionParser::parse_conditional() {
  const Token next = lexer_.peek();
  if (!starts_operand(next) || is_array(lexer_.token().text)) return parse_name();
  const Location where = lexer_.advance().where;
  Expression choice = combine(ExpressionKind::Conditional, where, parse());
  lexer_.expect("THEN");
  add_operand(choice, parse());
  lexer_.expect("ELSE");
  add_operand(choice, parse());
  return choice;
}

void ExpressionParser::parse_list(Expression& parent, char close) {
  const auto outer_words = std::exchange(clause_words_, {});
  const NestingGuard in_list(open_lists_, parent.where);
  do {
    add_operand(parent, close == ')' ? parse_argument() : parse());
  } while (lexer_.accept_list_comma());

  // INSERT(X, 2; Y) is short for INSERT(X, 2, 0, 0, Y), and so for REPLACE.
  const bool edits =
      equal_ignoring_case(parent.text, "INSERT") || equal_ignoring_case(parent.text, "REPLACE");
  if (edits && parent.operands.size() > 1 && lexer_.accept(';')) {
    while (parent.operands.size() < 4)
      add_operand(parent, {ExpressionKind::Number, parent.where, "0"});
    add_operand(parent, parse());
  }
  clause_words_ = outer_words;
  if (!lexer_.accept(close)) lexer_.fail_expecting("B140", fmt::format("'{}'", close));
  if (close == ']' && parent.operands.size() > 4) {
    throw Fault{parent.where, "B140", "a substring has at most three subscripts"};
  }
}

Expression ExpressionParser::parse_argument() {
  // Nothing else can stand here, so even TO is a name.
  if (lexer_.token().joins_clauses() && lexer_.may_be_name(lexer_.token()))
    variables_.insert(lexer_.token().text);
  if (!lexer_.token().is("MAT") || lexer_.peek().kind != Token::Kind::Name) return parse();
  lexer_.advance();
  note_array(lexer_.token().text);
  return leaf_of(ExpressionKind::WholeArray, lexer_.advance());
}

}  // namespace plectrum::basic
