// The part of ExpressionCompiler that calls subroutines, and the functions that DEFFUN declares.

#include <fmt/core.h>

#include <map>

#include "basic/compiler/expression_compiler.h"
#include "engine/support/plural.h"

namespace plectrum::basic {

using Passing = Program::Argument::Passing;

void ExpressionCompiler::call_program(Program::CallSite site, std::span<const Expression> arguments,
                                      Location where) {
  Returns returns;
  for (const Expression& argument : arguments) {
    if (argument.kind == Expression::Kind::WholeArray) {
      site.arguments.push_back({whole_array(argument, true).home, Passing::Array});
    } else if (is_variable(argument)) {
      simple_variable(argument);  // The subroutine may give it its first value
      site.arguments.push_back({borrow(argument, Loan::Copy, returns), Passing::MoveAndReturn});
    } else {
      const Register copy = value(argument);
      site.arguments.push_back(
          {copy, assembler_.is_temporary(copy) ? Passing::MoveAndReturn : Passing::Copy});
    }
  }
  // A variable that is passed twice must still be there the second time.
  std::map<Register, int> uses;
  for (const Program::Argument& argument : site.arguments) ++uses[argument.home];
  for (Program::Argument& argument : site.arguments) {
    if (argument.passing == Passing::MoveAndReturn && uses[argument.home] > 1) {
      argument.passing = Passing::CopyAndReturn;
    }
  }
  site.live_temporaries = assembler_.live_temporaries();

  std::vector<Program::CallSite>& calls = assembler_.program().calls;
  assembler_.locate(where);
  assembler_.emit({Opcode::Call, 0, 0, static_cast<int32_t>(calls.size())});
  calls.push_back(std::move(site));
  give_back(returns);
}

const DeclaredFunction* ExpressionCompiler::declared_function(const Expression& expression) {
  if (expression.kind != Expression::Kind::Apply) return nullptr;
  const DeclaredFunction* function = symbols_.find_function(expression.text);
  return function != nullptr && array_named(expression) == nullptr ? function : nullptr;
}

void ExpressionCompiler::call_declared(const DeclaredFunction& function,
                                       const Expression& application, Register target) {
  // jBASE programs often declare a function with no arguments, whatever it takes.
  if (function.arguments != 0 && function.arguments != application.operands.size()) {
    throw Fault{application.where, "B140",
                fmt::format("{} takes {}, not {}", application.text,
                            count_of(function.arguments, "argument"), application.operands.size())};
  }
  const Register result = assembler_.temporary();
  emit_at(application, {Opcode::Move, 0, result, assembler_.constant("", false)});
  Program::CallSite site{function.calls};
  site.arguments.push_back({result, Passing::MoveAndReturn});
  call_program(std::move(site), application.operands, application.where);
  assembler_.emit({Opcode::Pass, 0, target, result});
}

}  // namespace plectrum::basic
