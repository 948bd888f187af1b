#pragma once

#include <set>
#include <span>
#include <string_view>
#include <utility>

#include "basic/syntax/lexer.h"
#include "basic/syntax/tree.h"
#include "engine/value/text_map.h"

namespace plectrum::basic {

// How deep blocks, or parentheses, may be nested.
inline constexpr int kMaxNesting = 500;
inline constexpr int kMaxExpressionHeight = 2000;

// Counts one level of nesting while it lives. Throws a Fault past kMaxNesting.
class NestingGuard {
 public:
  NestingGuard(int& depth, Location where);
  ~NestingGuard() { --depth_; }
  NestingGuard(const NestingGuard&) = delete;
  NestingGuard& operator=(const NestingGuard&) = delete;

 private:
  int& depth_;
};

// Parses expressions at a lexer's position. Throws Fault.
class ExpressionParser {
 public:
  // Operators, from the loosest. An expression "at" a level has none looser outside parentheses.
  enum class Level { Logic, Relation, Concatenation, Format, Sum, Product, Power, Operand };

  explicit ExpressionParser(Lexer& lexer) : lexer_(lexer) {}

  Expression parse(Level level = Level::Logic);

  // Something to assign to: a name with any subscripts, element and substring.
  Expression parse_variable();

  // The same, but it must end in <...>.
  Expression parse_element();

  // A CALL's argument or a SUBROUTINE's parameter, which may be MAT name.
  Expression parse_argument();

  bool at_expression() const;

  // From here on `name (` is a subscript, and not a format string in parentheses.
  void note_array(std::string_view name) { arrays_.insert(name); }
  bool is_array(std::string_view name) const { return arrays_.contains(name); }

  void note_function(std::string_view name) { functions_.insert(name); }  // Likewise an argument

  // Whether the program has been seen to assign to that name.
  bool is_variable(std::string_view name) const { return variables_.contains(name); }

  // Throws if the lexer is at the -> of an object's member.
  void refuse_member() const;

  // Two operands in a row are a value and its format, unless the second is one of these words of
  // the statement around them.
  void set_clause_words(std::span<const std::string_view> words) { clause_words_ = words; }

  // The first name since the last call that was read as a format, as a misspelt keyword is.
  std::optional<Token> take_named_format() { return std::exchange(named_format_, std::nullopt); }

  static Expression leaf_of(Expression::Kind kind, const Token& token) {
    return {kind, token.where, token.text};
  }
  Expression combine(Expression::Kind kind, Location where, const Expression& first);
  Expression stepped(const Expression& variable, const Token& sign);  // variable + 1, or - 1
  void add_operand(Expression& parent, const Expression& operand);    // Not to a copy

 private:
  struct Operator {
    Expression::Kind kind;
    Level level;
    int tokens;
  };

  std::optional<Operator> find_operator() const;
  bool starts_operand(const Token& token) const;
  bool starts_format(const Token& token) const;
  Expression parse_signed(Level level);
  Expression parse_operand();
  void add_any_step(Expression& variable);
  Expression parse_primary();
  Expression parse_number();
  bool lists_arguments() const;
  bool opens_arguments(const Token& name) const;
  Expression parse_name();
  Expression parse_conditional();
  void parse_list(Expression& parent, char close);
  bool try_extraction(Expression& array);
  void parse_subscripts(Expression& extraction);
  bool follows_extraction(const Token& close, size_t subscripts) const;

  Lexer& lexer_;
  TextSet arrays_;
  TextSet variables_;
  TextSet functions_;
  std::span<const std::string_view> clause_words_;
  std::set<Location> less_thans_;  // So that backing up never repeats a failed attempt
  std::optional<Token> named_format_;
  int depth_ = 0;
  int open_lists_ = 0;
};

}  // namespace plectrum::basic
