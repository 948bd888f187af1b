#pragma once

#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "basic/syntax/form_matcher.h"
#include "engine/support/function_ref.h"

namespace plectrum::basic {

struct ParsedProgram {
  std::vector<Block> units;  // The program, then its local subroutines and functions
  Dialect dialect;           // As its directives left it
  bool states_dialect = false;
  std::optional<std::string> catalog_name;  // Of $CATALOG; empty for the program's own
};

// Parses a whole program. After a fault it picks up at the next line, keeping its place among the
// blocks, so that one run reports every mistake once. It must outlive the tree that it makes.
class Parser {
 public:
  // A statement that steers control or declares something. The others are in builtin.h's table.
  struct Keyword {
    std::string_view name;
    std::string_view syntax;  // For HELP
    void (Parser::*parse)(Block& block);
  };
  static std::span<const Keyword> keywords();

  Parser(const Source& source, const Dialect& dialect, std::vector<Fault>& faults)
      : lexer_(source, dialect, &faults),
        expressions_(lexer_),
        forms_(lexer_, expressions_),
        faults_(faults) {}

  ParsedProgram parse_program();

 private:
  // What an open block is waiting for.
  enum class Closer { End, Next, Repeat, Case, Transaction };

  // parser.cpp: lines, blocks and recovery.
  Block parse_unit(size_t expected_statements);
  bool at_local_heading() const;
  Block parse_block(Closer closer, Location opened);
  Block parse_clause();
  Block parse_rest_of_line();
  bool skip_to_statement(Block& block);
  void parse_labels(Block& block);
  std::optional<Closer> closer_here() const;
  void parse_statement_or_recover(Block& block);
  void note(Fault fault);
  void recover(const Token& start);
  void parse_statement(Block& block);
  [[noreturn]] void fail_unknown_statement() const;
  void expect_end_of_statement() const;

  // assignments.cpp
  bool at_assignment() const;
  bool assigns_reserved_word() const;
  bool assigns_after_subscripts(Token token) const;
  void parse_assignment(Block& block);
  bool at_step(const Token& sign) const;

  // builtin_statements.cpp
  void parse_builtin(Block& block, std::span<const Statement* const> forms);
  bool parse_builtin_test(Block& block);
  void parse_clauses(Node& node);
  bool at_clause(std::string_view word, bool may_be_on_later_line);
  void parse_setting(Block& block, Node& node);
  void adapt_to_dialect(Node& node) const;
  void parse_execute(Block& block);
  bool parse_execute_clause(Node& node, bool separated, FunctionRef<Expression()> parse_value);

  // control_statements.cpp: each starts after its keyword.
  Node& add(Block& block, Node::Kind kind) const;
  Expression parse_label_reference();
  void parse_header(FunctionRef<void()> parse);
  void parse_if(Block& block);
  void parse_case(Block& block);
  void parse_for(Block& block);
  void parse_loop(Block& block);
  void parse_loop_test(Block& block);
  void parse_exit(Block& block);
  bool parse_lone_break(Block& block);
  void parse_continue(Block& block);
  void parse_goto(Block& block);
  void parse_gosub(Block& block);
  void parse_on(Block& block);
  void parse_return(Block& block);
  void parse_call(Block& block);
  void parse_insert(Block& block);
  void parse_delete(Block& block);
  void parse_nothing(Block& block);

  // declarations.cpp
  void parse_arguments(Node& node);
  Expression parse_declared(bool needs_dimensions);
  void parse_program_name(Block& block);
  void parse_subroutine(Block& block);
  void parse_deffun(Block& block);
  void parse_dimension(Block& block);
  void parse_common(Block& block);
  void parse_equate(Block& block);
  void parse_precision(Block& block);

  // directives.cpp
  void note_dialect(Block& block);
  void parse_options(Block& block);
  void parse_basic_type(Block& block);
  void parse_ignore_case(Block& block);
  void parse_catalog(Block& block);
  void parse_define(Block& block);
  void parse_undefine(Block& block);
  void parse_compatibility(Block& block);
  void parse_no_debug(Block& block);
  void parse_include(Block& block);

  // transaction_statements.cpp
  void parse_begin(Block& block);
  void parse_transaction_block(Block& block);
  void parse_commit_or_rollback(Block& block);
  void parse_transaction_clauses(Node& node);

  Lexer lexer_;
  ExpressionParser expressions_;
  FormMatcher forms_;
  std::vector<Fault>& faults_;
  std::vector<Closer> open_blocks_;
  Token keyword_;  // Of the statement being parsed, until it parses a block
  bool at_line_start_ = true;
  bool resumes_clauses_ = false;  // The statement before was faulty, and may have more clauses
  bool gave_up_ = false;
  bool in_function_ = false;
  bool states_dialect_ = false;
  std::optional<std::string> catalog_name_;
  int depth_ = 0;
  Token line_clause_;  // The THEN or the like whose one-line clause is being parsed, if any
  int transaction_blocks_ = 0;  // So far
  int transaction_block_ = 0;   // The number of the innermost that is open
};

}  // namespace plectrum::basic
