// The part of ExpressionCompiler that calls functions.

#include <fmt/core.h>

#include <algorithm>

#include "basic/builtins/builtin.h"
#include "basic/compiler/expression_compiler.h"
#include "basic/syntax/vendor_interfaces.h"
#include "engine/conversion/conversion.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/plural.h"
#include "engine/support/spelling.h"

namespace plectrum::basic {
namespace {

void check_argument_count(const Function& function, const Expression& application) {
  const auto count = static_cast<int>(application.operands.size());
  if (count >= function.min_arguments && count <= function.max_arguments) return;
  const bool too_few = count < function.min_arguments;
  const int bound = too_few ? function.min_arguments : function.max_arguments;
  const bool is_exact = function.min_arguments == function.max_arguments;
  throw Fault{application.where, "B140",
              fmt::format("{} takes {}{}, not {}", function.name,
                          is_exact  ? ""
                          : too_few ? "at least "
                                    : "at most ",
                          count_of(bound, "argument"), count)};
}

std::string suggest_function(std::string_view typed) {
  std::vector<std::string> names;
  for (const BuiltinGroup& group : builtin_groups()) {
    for (const Function& function : group.functions) names.emplace_back(function.name);
  }
  return suggestion(typed, names);
}

Fault unknown_function(const Expression& application) {
  const std::string_view name = application.text;
  if (auto fault = vendor_fault(name, application.where)) return *std::move(fault);
  if (application.kind == Expression::Kind::AtName) {
    return {application.where,
            "B152",
            fmt::format("there is no system variable {}", name),
            true,
            {Lack::Kind::Feature, "the variable " + upper_case(name)}};
  }
  return {application.where,
          "B105",
          fmt::format("{} is neither a function nor a dimensioned array{}", name,
                      suggest_function(name)),
          true,
          {Lack::Kind::Feature, "the function " + upper_case(name)}};
}

bool code_may_translate(const std::optional<Literal>& code) {
  try {
    return !code || Conversion::parse(code->text)->translates();
  } catch (const Error&) {
    return true;  // Perhaps a user exit
  }
}

}  // namespace

const Function* ExpressionCompiler::function_of(const Expression& expression) {
  const Switches switches = dialect_.switches;
  switch (expression.kind) {
    case Expression::Kind::Format: return find_function("FMT", switches);
    case Expression::Kind::Matches: return find_function("MATCHES", switches);
    case Expression::Kind::AtName:
      return expression.text == "@" ? nullptr
                                    : find_function(upper_case(expression.text), switches);
    case Expression::Kind::Apply:
      if (array_named(expression) != nullptr || declared_function(expression) != nullptr)
        return nullptr;
      return find_function(upper_case(expression.text), switches);
    default: return nullptr;
  }
}

void ExpressionCompiler::apply(const Expression& application, Register target) {
  if (apply_external(application, target)) return;
  if (const DeclaredFunction* declared = declared_function(application)) {
    return call_declared(*declared, application, target);
  }
  const Function* function = function_of(application);
  if (function == nullptr) throw unknown_function(application);
  check_argument_count(*function, application);
  if (function->run == nullptr) {
    apply_instruction(*function, application, target);
  } else {
    call(*function, application, target);
  }
}

bool ExpressionCompiler::apply_external(const Expression& application, Register target) {
  if (formula_ == nullptr || application.kind != Expression::Kind::Apply) return false;
  const auto external = formula_->find_external(application);
  if (!external) return false;
  std::vector<Register> arguments;
  for (const Expression& argument : application.operands) {
    const bool is_bare = argument.kind == Expression::Kind::Name && arguments.size() < 32 &&
                         (external->bare_words >> arguments.size() & 1) != 0;
    arguments.push_back(is_bare ? assembler_.constant(argument.text, false) : value(argument));
  }
  assembler_.locate(application.where);
  assembler_.emit_with_list({Opcode::External, 0, target, 0, external->number}, arguments);
  return true;
}

void ExpressionCompiler::apply_instruction(const Function& function, const Expression& application,
                                           Register target) {
  const Opcode opcode = function.instruction;
  const std::span<const Expression> arguments = application.operands;
  if (opcode >= Opcode::Add && opcode <= Opcode::Quotient)
    return arithmetic(opcode, application, target);
  if (opcode == Opcode::Truncate) {
    const Expression& argument = symbols_.expand(arguments.front());
    if (argument.kind == Expression::Kind::Divide)
      return arithmetic(Opcode::Quotient, argument, target);
  }
  if (arguments.size() == 1) {
    return emit_at(application,
                   {opcode, opcode == Opcode::Truth, target, value(arguments.front())});
  }

  const bool has_element = opcode == Opcode::Replace || opcode == Opcode::Insert;
  const Register array = value(arguments.front());
  const auto [c, d, e] = subscripts(arguments.subspan(1, arguments.size() - (has_element ? 2 : 1)));
  if (opcode == Opcode::Extract) return emit_at(application, {opcode, 0, target, array, c, d, e});
  const Register element = has_element ? value(arguments.back()) : 0;
  const Register copy = steady(array, true);
  emit_at(application, {opcode, change_flags(opcode), copy, element, c, d, e});
  assembler_.emit({Opcode::Pass, 0, target, copy});
}

void ExpressionCompiler::call(const Function& function, const Expression& application,
                              Register target) {
  std::vector<Register> arguments;
  uint16_t reused = 0;
  Returns returns;
  for (const Expression& argument : application.operands) {
    const bool is_last = std::ssize(arguments) + 1 == function.max_arguments;
    if ((function.flags & kReuses) != 0) {
      arguments.push_back(reusable(argument, 1 << arguments.size(), reused));
    } else if (arguments.empty() && (function.flags & kChangesFirst) != 0) {
      arguments.push_back(0);
    } else if (is_last && (function.flags & kAssignsLast) != 0) {
      simple_variable(argument);
      arguments.push_back(borrow(argument, Loan::Copy, returns));
    } else if ((function.flags & kTakesUnassigned) != 0 && formula_ == nullptr) {
      arguments.push_back(even_if_unassigned(argument));
    } else {
      const auto exact = direct(argument, application.kind == Expression::Kind::Apply);
      arguments.push_back(exact ? *exact : value(argument));
    }
  }
  // Last, since nothing may read a variable while it is taken.
  if ((function.flags & kChangesFirst) != 0)
    arguments.front() = borrow(application.operands.front(), Loan::Take, returns);
  if ((function.flags & kReuses) != 0) arguments.push_back(assembler_.number(reused));
  Program& program = assembler_.program();
  if (formula_ != nullptr && (function.flags & kConverts) != 0) {
    program.may_translate =
        program.may_translate || code_may_translate(symbols_.literal(application.operands[1]));
  }
  const Register result = returns.empty() ? target : assembler_.temporary();
  emit_at(application, function_instruction(function, arguments, result));
  give_back(returns);
  if (result != target) assembler_.emit({Opcode::Pass, 0, target, result});
}

Instruction ExpressionCompiler::function_instruction(const Function& function,
                                                     std::span<const Register> arguments,
                                                     Register target) {
  Program& program = assembler_.program();
  program.needs_host = program.needs_host || (function.flags & kPure) == 0;
  program.functions.push_back(function.run);
  return assembler_.with_list(
      {Opcode::Function, 0, target, 0, static_cast<int32_t>(program.functions.size() - 1)},
      arguments, (function.flags & kCaches) != 0);
}

Register ExpressionCompiler::call_hidden(const Function& function,
                                         std::initializer_list<Register> arguments) {
  const Register result = assembler_.temporary();
  assembler_.emit(function_instruction(function, arguments, result));
  return result;
}

Register ExpressionCompiler::even_if_unassigned(const Expression& written) {
  if (!is_variable(written)) return value(written);
  if (const auto own = simple_variable(written)) return *own;
  Returns unchanged;
  return borrow(written, Loan::Copy, unchanged);
}

const Function* ExpressionCompiler::assignable_function(const Expression& variable) {
  const Function* function =
      variable.kind == Expression::Kind::AtName ? function_of(variable) : nullptr;
  return function != nullptr && (function->flags & kAssignable) != 0 ? function : nullptr;
}

bool ExpressionCompiler::has_effects(const Expression& written) {
  const Depth depth(*this, written);
  const Expression& expression = symbols_.expand(written);
  const Function* function = function_of(expression);
  if (function != nullptr && (function->flags & (kPure | kSetsColumns)) != kPure) return true;
  if (declared_function(expression) != nullptr || expression.kind == Expression::Kind::Step)
    return true;
  if (function == nullptr && expression.kind == Expression::Kind::Apply && formula_ != nullptr)
    return true;
  return std::any_of(expression.operands.begin(), expression.operands.end(),
                     [&](const Expression& operand) { return has_effects(operand); });
}

}  // namespace plectrum::basic
