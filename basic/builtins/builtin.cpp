#include "basic/builtins/builtin.h"
#include "engine/value/text_map.h"

#include <vector>

namespace plectrum::basic {

BuiltinGroup string_builtins();
BuiltinGroup dynamic_array_builtins();
BuiltinGroup matrix_builtins();
BuiltinGroup math_builtins();
BuiltinGroup extended_math_builtins();
BuiltinGroup conversion_builtins();
BuiltinGroup file_builtins();
BuiltinGroup transaction_builtins();
BuiltinGroup select_builtins();
BuiltinGroup job_builtins();
BuiltinGroup system_builtins();
BuiltinGroup print_builtins();
BuiltinGroup input_builtins();
BuiltinGroup sequential_builtins();
BuiltinGroup os_builtins();
BuiltinGroup file_fact_builtins();
BuiltinGroup text_builtins();
BuiltinGroup integer_builtins();
BuiltinGroup elementwise_builtins();
BuiltinGroup json_builtins();
BuiltinGroup variable_builtins();
BuiltinGroup cursor_builtins();
BuiltinGroup tape_builtins();
BuiltinGroup language_builtins();
BuiltinGroup variant_builtins();
BuiltinGroup rare_builtins();

namespace {

struct BuiltinIndex {
  BuiltinIndex() {
    for (const bool variants : {false, true}) {
      for (const BuiltinGroup& group : builtin_groups()) add(group, variants);
    }
  }

  void add(const BuiltinGroup& group, bool variants) {
    for (const Function& function : group.functions) {
      if ((function.when != 0) == variants) functions[function.name].push_back(&function);
    }
    for (const Statement& statement : group.statements) {
      if ((statement.when != 0) != variants) continue;
      statements[statement.syntax.substr(0, statement.syntax.find(' '))].push_back(&statement);
    }
  }

  TextMap<std::vector<const Function*>> functions;
  TextMap<std::vector<const Statement*>> statements;
};

const BuiltinIndex& builtin_index() {
  static const BuiltinIndex kIndex;
  return kIndex;
}

}  // namespace

std::span<const BuiltinGroup> builtin_groups() {
  static const BuiltinGroup kGroups[] = {
      string_builtins(),        dynamic_array_builtins(),
      matrix_builtins(),        math_builtins(),
      extended_math_builtins(), conversion_builtins(),
      file_builtins(),          select_builtins(),
      job_builtins(),           system_builtins(),
      print_builtins(),         input_builtins(),
      sequential_builtins(),    os_builtins(),
      file_fact_builtins(),     text_builtins(),
      integer_builtins(),       elementwise_builtins(),
      json_builtins(),          variable_builtins(),
      cursor_builtins(),        tape_builtins(),
      transaction_builtins(),   language_builtins(),
      variant_builtins(),       rare_builtins(),
  };
  return kGroups;
}

const Function* find_function(std::string_view name, Switches switches) {
  const auto found = builtin_index().functions.find(name);
  if (found == builtin_index().functions.end()) return nullptr;
  const Function* chosen = nullptr;
  for (const Function* function : found->second) {
    if ((function->when & ~switches) == 0) chosen = function;
  }
  return chosen;
}

std::span<const Statement* const> find_statement(std::string_view name) {
  const auto found = builtin_index().statements.find(name);
  if (found == builtin_index().statements.end()) return {};
  return found->second;
}

}  // namespace plectrum::basic
