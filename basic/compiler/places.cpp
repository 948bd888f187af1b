// The part of ExpressionCompiler that finds and changes variables.

#include <fmt/core.h>

#include <algorithm>

#include "basic/builtins/builtin.h"
#include "basic/compiler/expression_compiler.h"

namespace plectrum::basic {
namespace {

bool is_part(const Expression& expression) {
  return expression.kind == Expression::Kind::Extract ||
         expression.kind == Expression::Kind::Substring;
}

Opcode opcode_that_changes(Opcode reading) {
  return reading == Opcode::Extract     ? Opcode::Replace
         : reading == Opcode::Substring ? Opcode::Overlay
                                        : Opcode::StoreFields;
}

Opcode opcode_of_compound(Expression::Kind kind) {
  switch (kind) {
    case Expression::Kind::Add: return Opcode::Add;
    case Expression::Kind::Subtract: return Opcode::Subtract;
    case Expression::Kind::Multiply: return Opcode::Multiply;
    default: return Opcode::Divide;
  }
}

}  // namespace

const Symbol* ExpressionCompiler::array_named(const Expression& expression) {
  const Symbol* symbol = symbols_.find(expression.text);
  if (symbol != nullptr && symbol->kind == Symbol::Kind::Equate) {
    const Expression& meaning = symbols_.expand(*symbol->meaning);
    symbol = meaning.kind == Expression::Kind::Name ? symbols_.find(meaning.text) : nullptr;
  }
  return symbol != nullptr && symbol->kind == Symbol::Kind::Array ? symbol : nullptr;
}

const Program::ArrayInfo& ExpressionCompiler::whole_array(const Expression& name, bool defines) {
  const Symbol* symbol = array_named(name);
  if (symbol == nullptr) {
    throw Fault{name.where, "B105", fmt::format("{} has not been dimensioned", name.text)};
  }
  symbols_.mention(name, defines);
  return assembler_.program().arrays[symbol->array];
}

// An array's element, or a COMMON variable, which is an element of its block.
std::optional<ExpressionCompiler::Element> ExpressionCompiler::element_of(
    const Expression& expression, bool defines) {
  if (expression.kind == Expression::Kind::Name) {
    const Symbol& symbol = symbols_.mention(expression, defines);
    if (symbol.kind != Symbol::Kind::Common) return std::nullopt;
    return Element{symbol.home, assembler_.number(symbol.element)};
  }
  if (expression.kind != Expression::Kind::Apply || array_named(expression) == nullptr)
    return std::nullopt;

  const Program::ArrayInfo& array = whole_array(expression, defines);
  const std::span<const Expression> subscripts = expression.operands;
  if (subscripts.size() != (array.is_matrix ? 2 : 1)) {
    throw Fault{expression.where, "B117",
                fmt::format("{} needs {}", array.name,
                            array.is_matrix ? "two subscripts" : "one subscript")};
  }
  for (size_t i = 0; i < subscripts.size() && array.is_fixed(); ++i) {
    const int64_t limit = i == 0 ? array.rows : array.columns;
    const int64_t subscript = symbols_.integer_literal(subscripts[i]).value_or(1);
    if (subscript < (dialect_.has(kZeroElement) ? 0 : 1) || subscript > limit) {
      throw Fault{subscripts[i].where, "B124",
                  fmt::format("this subscript of {} must be from 1 to {}", array.name, limit)};
    }
  }
  if (!array.is_matrix) return Element{array.home, value(subscripts.front())};
  const Register index = assembler_.temporary();
  emit_at(expression, {Opcode::Index, 0, index, array.home, value(subscripts[0]),
                       value(subscripts[1]), static_cast<int32_t>(array.columns)});
  return Element{array.home, index};
}

bool ExpressionCompiler::is_variable(const Expression& written) {
  const Expression& expression = symbols_.expand(written);
  return written.use != Expression::Use::Value &&
         (expression.kind == Expression::Kind::Name ||
          (expression.kind == Expression::Kind::Apply && array_named(expression) != nullptr));
}

std::optional<Register> ExpressionCompiler::simple_variable(const Expression& assigned) {
  const Expression& variable = symbols_.expand(assigned);
  if (variable.kind != Expression::Kind::Name) return std::nullopt;
  Symbol& symbol = symbols_.mention(variable, true);
  if (symbol.kind != Symbol::Kind::Variable) return std::nullopt;
  symbol.gets_value = true;
  return symbol.home;
}

// The register of something that is neither an element nor a part, and so must be a simple
// variable.
Register ExpressionCompiler::own_register(const Expression& written) {
  const Expression& variable = symbols_.expand(written);
  if (variable.kind == Expression::Kind::Apply && &variable == &written)
    whole_array(variable, true);
  const std::optional<Register> r = direct(written);
  if (!r && variable.kind == Expression::Kind::AtName) value(variable);  // It may be unknown
  if (!r || Assembler::is_constant(*r)) {
    throw Fault{written.where, "B121",
                fmt::format("{} is not a variable, and cannot be changed", written.text)};
  }
  return *r;
}

// A copy, if the register is a variable that may change before the value is needed.
Register ExpressionCompiler::steady(Register r, bool even_if_constant) {
  if (assembler_.is_temporary(r) || (Assembler::is_constant(r) && !even_if_constant)) return r;
  const Register copy = assembler_.temporary();
  assembler_.emit({Opcode::Move, 0, copy, r});
  return copy;
}

Register ExpressionCompiler::borrow(const Expression& written, Loan loan, Returns& returns) {
  const Depth depth(*this, written);
  const Expression& variable = symbols_.expand(written);
  if (is_part(variable)) {
    Instruction part = part_of(variable, false);
    if (loan == Loan::Copy) {
      for (Register* subscript : {&part.c, &part.d, &part.e}) *subscript = steady(*subscript);
    }
    part.b = borrow(variable.operands.front(), loan, returns);
    part.a = assembler_.temporary();
    emit_at(variable, part);
    const Opcode change = opcode_that_changes(part.opcode);
    returns.push_back({change, change_flags(change), part.b, part.a, part.c, part.d, part.e});
    return part.a;
  }
  if (const Function* function = assignable_function(variable)) {
    const Register borrowed = call_hidden(*function, {});
    returns.push_back(function_instruction(*function, std::array{borrowed}, borrowed));
    return borrowed;
  }

  const std::optional<Element> element = element_of(variable, true);
  if (!element) return own_register(written);
  const Register index = loan == Loan::Copy ? steady(element->index) : element->index;
  const Register borrowed = assembler_.temporary();
  const auto live = static_cast<int32_t>(assembler_.live_temporaries() - 1);
  emit_at(written, loan == Loan::Take
                       ? Instruction{Opcode::TakeElement, 0, borrowed, element->array, index, live}
                       : Instruction{Opcode::GetElement, 1, borrowed, element->array, index});
  returns.push_back({Opcode::PutElement, 0, borrowed, element->array, index});
  return borrowed;
}

void ExpressionCompiler::give_back(const Returns& returns) {
  for (size_t i = returns.size(); i-- > 0;) assembler_.emit(returns[i]);
}

void ExpressionCompiler::store(const Expression& written, Register source) {
  const Assembler::Scope scope(assembler_);
  const Expression& variable = symbols_.expand(written);
  const bool may_move = assembler_.is_temporary(source);
  if (is_part(variable)) {
    Instruction change = part_of(variable, true);
    Returns returns;
    change.a = borrow(variable.operands.front(), Loan::Take, returns);
    change.b = source;
    emit_at(variable, change);
    give_back(returns);
  } else if (const Function* function = assignable_function(variable)) {
    call_hidden(*function, {source});
  } else if (const auto element = element_of(variable, true)) {
    emit_at(written, {may_move ? Opcode::PutElement : Opcode::SetElement, 0, source, element->array,
                      element->index});
  } else {
    emit_at(written, {may_move ? Opcode::Pass : Opcode::Move, 0, own_register(written), source});
  }
}

void ExpressionCompiler::assign(const Expression& written, const Expression& expression) {
  const Assembler::Scope scope(assembler_);
  if (assign_in_place(written, symbols_.expand(expression))) return;
  if (const auto own = simple_variable(written)) {
    value_into(expression, *own);
  } else {
    store(written, value(expression));
  }
}

// X = X : Y and X = INSERT(X, ...) change X where it lies, and so do not take time for all of it.
bool ExpressionCompiler::assign_in_place(const Expression& variable, const Expression& expression) {
  const std::span<const Expression> operands = expression.operands;
  const Function* function = function_of(expression);
  const Opcode opcode = function != nullptr ? function->instruction : Opcode::Function;
  const bool has_element = opcode == Opcode::Replace || opcode == Opcode::Insert;
  const bool edits = (has_element || opcode == Opcode::Erase) &&
                     std::ssize(operands) >= function->min_arguments &&
                     std::ssize(operands) <= function->max_arguments;
  const bool appends = expression.kind == Expression::Kind::Concatenate;
  if (!(edits || appends) || !is_variable(variable) || !same_variable(variable, operands.front())) {
    return false;
  }
  if (appends) {
    append(variable, operands.subspan(1));
    return true;
  }
  const auto [c, d, e] = subscripts(operands.subspan(1, operands.size() - (has_element ? 2 : 1)));
  const Register element = has_element ? value(operands.back()) : 0;
  Returns returns;
  emit_at(expression,
          {opcode, change_flags(opcode), borrow(variable, Loan::Take, returns), element, c, d, e});
  give_back(returns);
  return true;
}

bool ExpressionCompiler::same_variable(const Expression& written_a, const Expression& written_b) {
  const Depth depth(*this, written_a);
  const Expression& a = symbols_.expand(written_a);
  const Expression& b = symbols_.expand(written_b);
  return a.kind == b.kind && a.text == b.text && function_of(a) == nullptr &&
         declared_function(a) == nullptr &&
         std::equal(a.operands.begin(), a.operands.end(), b.operands.begin(), b.operands.end(),
                    [&](const Expression& x, const Expression& y) { return same_variable(x, y); });
}

void ExpressionCompiler::append(const Expression& variable, std::span<const Expression> parts) {
  std::vector<Register> registers;
  for (const Expression& part : parts) {
    const bool changes_first = !registers.empty() && same_variable(variable, part);
    registers.push_back(changes_first ? steady(value(part)) : value(part));
  }
  Returns returns;
  const Register target = borrow(variable, Loan::Take, returns);
  for (size_t i = 0; i < parts.size(); ++i)
    emit_at(parts[i], {Opcode::Append, 0, target, registers[i]});
  give_back(returns);
}

void ExpressionCompiler::modify(const Expression& operation) {
  const Assembler::Scope scope(assembler_);
  const Expression& variable = operation.operands.front();
  if (operation.kind == Expression::Kind::Concatenate) {
    const Expression& suffix = operation.operands.back();
    return append(variable, suffix.kind == Expression::Kind::Concatenate ? suffix.operands
                                                                         : std::span(&suffix, 1));
  }
  uint16_t reuse = arithmetic_flags();
  const Register operand = reusable(operation.operands.back(), kReuseRight, reuse);
  Returns returns;
  const Register target = borrow(variable, Loan::Take, returns);
  emit_at(operation, {opcode_of_compound(operation.kind), reuse, target, target, operand});
  give_back(returns);
}

void ExpressionCompiler::edit(Opcode opcode, const Expression& extraction, Register element) {
  const auto [c, d, e] = subscripts(extraction.operands.subspan(1));
  Returns returns;
  emit_at(extraction, {opcode, change_flags(opcode),
                       borrow(extraction.operands.front(), Loan::Take, returns), element, c, d, e});
  give_back(returns);
}

}  // namespace plectrum::basic
