#include "basic/compiler/expression_compiler.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/builtins/language.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

using ExprKind = Expression::Kind;

constexpr int kMaxExpandedDepth = 2500;
constexpr size_t kMaxExpandedExpression = 100'000;
constexpr size_t kMaxExpandedSize = 10'000'000;

// Every relation is an equality or a less-than, perhaps turned round or negated.
struct Relation {
  bool is_equality;
  bool swaps;
  bool negates;
};

std::optional<Relation> relation_of(ExprKind kind) {
  switch (kind) {
    case ExprKind::Equal: return Relation{true, false, false};
    case ExprKind::NotEqual: return Relation{true, false, true};
    case ExprKind::Less: return Relation{false, false, false};
    case ExprKind::GreaterOrEqual: return Relation{false, false, true};
    case ExprKind::Greater: return Relation{false, true, false};
    case ExprKind::LessOrEqual: return Relation{false, true, true};
    default: return std::nullopt;
  }
}

}  // namespace

ExpressionCompiler::Depth::Depth(ExpressionCompiler& compiler, const Expression& expression)
    : compiler_(compiler) {
  if (compiler.depth_ >= kMaxExpandedDepth) {
    throw Fault{expression.where, "B122",
                fmt::format("this is equated to something that contains it, or has over {} "
                            "operators in a row with its equates",
                            kMaxExpandedDepth)};
  }
  if (compiler.depth_ == 0) compiler.work_before_ = compiler.work_;
  if (compiler.work_ - compiler.work_before_ > kMaxExpandedExpression) {
    throw Fault{expression.where, "B102",
                fmt::format("this expression has over {} operations", kMaxExpandedExpression)};
  }
  if (++compiler.work_ > kMaxExpandedSize) {
    throw Fault{expression.where, "B102",
                fmt::format("the program has over {} operations", kMaxExpandedSize)};
  }
  ++compiler.depth_;
}

void ExpressionCompiler::emit_at(const Expression& expression, Instruction instruction) {
  assembler_.locate(expression.where);
  assembler_.emit(instruction);
}

std::optional<Register> ExpressionCompiler::direct(const Expression& expression) {
  return direct(expression, false);
}

// A function is given a literal with all its decimals, since some ignore the precision.
std::optional<Register> ExpressionCompiler::direct(const Expression& written, bool exact) {
  if (formula_ != nullptr && (written.kind == ExprKind::Name || written.kind == ExprKind::AtName)) {
    if (const auto input = formula_->find(written)) return input;
    if (written.kind == ExprKind::Name) {
      throw Fault{written.where, "", fmt::format("there is no field {}", written.text)};
    }
  }
  if (written.kind == ExprKind::Name) {
    const Symbol* const symbol = symbols_.find(written.text);
    if (symbol == nullptr || symbol->kind == Symbol::Kind::Variable) {
      return symbols_.mention(written, false).home;
    }
  }
  if (std::optional<Literal> literal = symbols_.literal(written)) {
    const int precision = assembler_.program().precision;
    const size_t point = literal->is_number ? literal->text.find('.') : std::string_view::npos;
    if (literal->is_number && literal->text.size() > Decimal::kMaxDigits) {
      throw Fault{written.where, "B140", "this number has too many digits"};
    }
    if (!exact && point != std::string_view::npos) {
      const bool is_long = literal->text.size() > point + 1 + precision;
      if (is_long && assembler_.program().has_reals) return std::nullopt;
      literal->text = literal->text.substr(0, point + 1 + precision);
      if (literal->text == ".") literal->text = "0";
    }
    return assembler_.constant(literal->text, literal->is_number);
  }

  const Expression& expression = symbols_.expand(written);
  if (expression.kind == ExprKind::DefaultFile) return Program::kDefaultFile;
  if (expression.kind == ExprKind::DefaultList) return Program::kDefaultList;
  if (expression.kind != ExprKind::Name) return std::nullopt;
  const Symbol& symbol = symbols_.mention(expression, false);
  if (symbol.kind == Symbol::Kind::Array) {
    throw Fault{written.where, "B106",
                fmt::format("{} is an array, and needs a subscript", symbol.name)};
  }
  if (symbol.kind != Symbol::Kind::Variable) return std::nullopt;
  return symbol.home;
}

Register ExpressionCompiler::value(const Expression& expression) {
  if (const auto r = direct(expression)) return *r;
  const Register temporary = assembler_.temporary();
  value_into(expression, temporary);
  return temporary;
}

void ExpressionCompiler::value_into(const Expression& written, Register target) {
  const Depth depth(*this, written);
  const Assembler::Scope scope(assembler_);
  if (const auto source = direct(written))
    return emit_at(written, {Opcode::Move, 0, target, *source});

  const Expression& expression = symbols_.expand(written);
  if (const auto element = element_of(expression, false)) {
    return emit_at(written, {Opcode::GetElement, 0, target, element->array, element->index});
  }
  const std::span<const Expression> operands = expression.operands;
  switch (expression.kind) {
    case ExprKind::Extract:
    case ExprKind::Substring: return read_part(expression, target);
    case ExprKind::Number:  // As a double, it keeps its decimals but is shown to the precision
      return emit_at(expression, {Opcode::Add, kFloating, target, assembler_.number(0),
                                  assembler_.constant(expression.text, true)});
    case ExprKind::Negate:
      return emit_at(expression, {Opcode::Subtract, arithmetic_flags(), target,
                                  assembler_.number(0), value(operands[0])});
    case ExprKind::Add: return arithmetic(Opcode::Add, expression, target);
    case ExprKind::Subtract: return arithmetic(Opcode::Subtract, expression, target);
    case ExprKind::Multiply: return arithmetic(Opcode::Multiply, expression, target);
    case ExprKind::Divide: return arithmetic(Opcode::Divide, expression, target);
    case ExprKind::Power: return arithmetic(Opcode::Power, expression, target);
    case ExprKind::Concatenate: return concatenate(operands, target);
    case ExprKind::And:
    case ExprKind::Or:
      return emit_at(expression, {expression.kind == ExprKind::And ? Opcode::And : Opcode::Or, 0,
                                  target, value(operands[0]), value(operands[1])});
    case ExprKind::Conditional: return conditional(expression, target);
    case ExprKind::Step: {
      const Register before = steady(value(operands.front().operands.front()));
      modify(operands.front());
      return emit_at(expression, {Opcode::Pass, 0, target, before});
    }
    case ExprKind::WholeArray:
      throw Fault{written.where, "B140", "a whole array cannot be used as a value"};
    case ExprKind::Absent: return;  // The parser has reported it
    default:
      return relation_of(expression.kind) ? comparison(expression, target)
                                          : apply(expression, target);
  }
}

uint16_t ExpressionCompiler::arithmetic_flags() const {
  return (dialect_.has(kFloatingPoint) ? kFloating : 0) |
         (dialect_.has(kZeroDivisorIsFatal) ? kNeedsDivisor : 0);
}

void ExpressionCompiler::arithmetic(Opcode opcode, const Expression& operation, Register target) {
  uint16_t reuse = arithmetic_flags();
  const Register left = reusable(operation.operands[0], kReuseLeft, reuse);
  const Register right = reusable(operation.operands[1], kReuseRight, reuse);
  emit_at(operation, {opcode, reuse, target, left, right});
}

Register ExpressionCompiler::reusable(const Expression& written, uint16_t bit, uint16_t& reuse) {
  const Expression& operand = symbols_.expand(written);
  const bool reuses = operand.kind == ExprKind::Apply && operand.operands.size() == 1 &&
                      equal_ignoring_case(operand.text, "REUSE") && array_named(operand) == nullptr;
  if (reuses) reuse |= bit;
  return value(reuses ? operand.operands.front() : written);
}

void ExpressionCompiler::concatenate(std::span<const Expression> parts, Register target) {
  const size_t joined = std::min<size_t>(parts.size(), kMaxJoined);
  const Register sum = joined == parts.size() ? target : assembler_.temporary();
  std::vector<Register> registers;
  registers.reserve(joined);
  for (const Expression& part : parts.first(joined)) registers.push_back(value(part));
  assembler_.locate(parts.front().where);
  assembler_.emit_with_list({Opcode::Concatenate, 0, sum}, registers);
  for (const Expression& part : parts.subspan(joined)) {
    const Assembler::Scope scope(assembler_);
    emit_at(part, {Opcode::Append, 0, sum, value(part)});
  }
  if (sum != target) assembler_.emit({Opcode::Pass, 0, target, sum});
}

void ExpressionCompiler::comparison(const Expression& expression, Register target) {
  const Relation relation = relation_of(expression.kind).value_or(Relation{});
  const auto [left, right] = compared(expression, relation.swaps);
  emit_at(expression, {relation.is_equality ? Opcode::Equal : Opcode::Less, relation.negates,
                       target, left, right});
}

// Two registers that are in the same order as the relation's operands.
std::pair<Register, Register> ExpressionCompiler::compared(const Expression& relation, bool swaps) {
  Register left = value(relation.operands[0]);
  Register right = value(relation.operands[1]);
  if (swaps) std::swap(left, right);
  const bool ignores_case = dialect_.has(kCaselessData);
  if (!(ignores_case || heeds_casing_) || !may_have_letters(relation.operands[0]) ||
      !may_have_letters(relation.operands[1])) {
    return {left, right};
  }
  const HiddenBuiltins& hidden = hidden_builtins();
  assembler_.locate(relation.where);
  return {call_hidden(ignores_case ? hidden.order_ignoring_case : hidden.order_heeding_case,
                      {left, right}),
          assembler_.number(0)};
}

bool ExpressionCompiler::may_have_letters(const Expression& written) {
  if (const std::optional<Literal> literal = symbols_.literal(written)) {
    return std::any_of(literal->text.begin(), literal->text.end(), is_letter);
  }
  const ExprKind kind = symbols_.expand(written).kind;
  return kind < ExprKind::Negate || kind > ExprKind::Power;
}

void ExpressionCompiler::conditional(const Expression& choice, Register target) {
  const Label otherwise = assembler_.new_label();
  const Label end = assembler_.new_label();
  branch(choice.operands[0], false, otherwise);
  value_into(choice.operands[1], target);
  assembler_.emit_jump({Opcode::Jump}, end);
  assembler_.bind(otherwise);
  value_into(choice.operands[2], target);
  assembler_.bind(end);
}

ExpressionCompiler::Subscripts ExpressionCompiler::subscripts(std::span<const Expression> written) {
  Subscripts registers{};
  for (size_t i = 0; i < registers.size(); ++i) {
    registers[i] = i < written.size() ? value(written[i]) : assembler_.number(0);
  }
  return registers;
}

void ExpressionCompiler::branch(const Expression& written, bool when, Label target) {
  const Depth depth(*this, written);
  const Assembler::Scope scope(assembler_);
  const Expression& condition = symbols_.expand(written);
  const std::span<const Expression> operands = condition.operands;

  if (const auto relation = relation_of(condition.kind)) {
    const auto [left, right] = compared(condition, relation->swaps);
    const bool holds = when != relation->negates;
    const Opcode opcode = relation->is_equality
                              ? (holds ? Opcode::JumpIfEqual : Opcode::JumpIfNotEqual)
                              : (holds ? Opcode::JumpIfLess : Opcode::JumpIfNotLess);
    assembler_.locate(condition.where);
    return assembler_.emit_jump({opcode, 0, left, right}, target);
  }

  // BASIC works out both sides. That shows only if the second has effects, so else it is skipped.
  const bool is_logic = condition.kind == ExprKind::And || condition.kind == ExprKind::Or;
  if (is_logic && !has_effects(operands[1])) {
    const bool decides = condition.kind == ExprKind::Or;
    const Label undecided = assembler_.new_label();
    branch(operands[0], decides, decides == when ? target : undecided);
    branch(operands[1], when, target);
    return assembler_.bind(undecided);
  }

  const Function* function = function_of(condition);
  if (function != nullptr && function->instruction == Opcode::Truth && operands.size() == 1) {
    return branch(operands.front(), !when, target);
  }
  if (condition.kind == ExprKind::Number && condition.text == "1") {
    if (when) assembler_.emit_jump({Opcode::Jump}, target);
    return;
  }
  const Register truth = value(written);
  assembler_.locate(written.where);
  assembler_.emit_jump({when ? Opcode::JumpIfTrue : Opcode::JumpIfFalse, 0, truth}, target);
}

}  // namespace plectrum::basic
