#pragma once

#include <absl/container/inlined_vector.h>

#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "basic/compiler/assembler.h"
#include "basic/compiler/compile.h"
#include "basic/syntax/tree.h"
#include "engine/support/arena.h"
#include "engine/value/text_map.h"

namespace plectrum::basic {

struct Symbol {
  using Kind = SymbolInfo::Kind;

  std::string name;
  Kind kind;
  Location declared;  // Or first mentioned
  std::string detail;
  absl::InlinedVector<std::pair<Location, bool>, 4> mentions;  // And whether each defines it

  Register home = 0;                    // Variable; Common: of its block
  bool gets_value = false;              // Variable: something may give it its first one
  uint32_t element = 0;                 // Common: its place in the block, from 1
  uint32_t array = 0;                   // Array: an index into Program::arrays
  int dim_statements = 0;               // Array
  const Expression* meaning = nullptr;  // Equate
  Label label{};                        // Label
  bool is_defined = false;              // Label
};

// What DEFFUN says of a name.
struct DeclaredFunction {
  std::string calls;
  size_t arguments;
};

struct Literal {
  std::string_view text;  // It lasts as long as the table
  bool is_number = false;
};

// What a program's names and labels mean. The syntax tree must outlive it.
class SymbolTable {
 public:
  explicit SymbolTable(Assembler& assembler) : assembler_(assembler) {}

  Symbol* find(std::string_view name) const;
  Symbol& declare(const Expression& name, Symbol::Kind kind);  // It hides any other of that name

  // Functions have names of their own, which a variable may share.
  const DeclaredFunction* find_function(std::string_view name) const;
  void declare_function(std::string_view name, DeclaredFunction function);

  // Notes a mention. A name that is new becomes a simple variable.
  Symbol& mention(const Expression& name, bool defines);
  Symbol& mention_label(std::string_view name, Location where, bool defines);

  // Follows equates to what an expression stands for.
  const Expression& expand(const Expression& expression) {
    return expression.kind == Expression::Kind::Name ? expand_name(expression) : expression;
  }

  // The expression's value, if it can be known now.
  std::optional<Literal> literal(const Expression& expression);
  std::optional<int64_t> integer_literal(const Expression& expression);
  bool is_computed(std::span<const Expression> sizes);  // Some are not known until it runs

  // An equate may name something that is declared after it, so order is not checked inside one.
  void set_statement(Location where) { statement_ = where; }

  void report_missing_labels(std::vector<Fault>& faults) const;
  std::vector<const Symbol*> in_order() const;
  std::vector<Program::Variable> variables() const;
  std::vector<SymbolInfo> describe(const Source& source) const;

 private:
  const Expression& expand_name(const Expression& expression);
  Symbol& note(Symbol& symbol, Location where, bool defines);
  std::optional<Literal> fold(const Expression& written, int depth);

  Assembler& assembler_;
  std::deque<Symbol> symbols_;
  TextMap<Symbol*> names_;
  TextMap<Symbol*> labels_;
  TextMap<DeclaredFunction> functions_;
  mutable Symbol* last_found_ = nullptr;  // Each use of a name asks several things about it
  Location statement_;
  Arena folded_;
};

}  // namespace plectrum::basic
