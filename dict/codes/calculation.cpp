#include "dict/codes/calculation.h"

#include <fmt/core.h>

#include <algorithm>

#include "dict/codes/code_reader.h"
#include "dict/evaluator.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

using Operator = Calculation::Operator;

constexpr std::string_view kInputPrefix = "IN.";
constexpr std::string_view kOperationPrefix = "OP.";
constexpr size_t kMaxOperations = 1000;

// The names in a calculation's formula carry their own numbers.
class NumberedScope final : public basic::FormulaScope {
 public:
  std::optional<int> input(std::string_view name) override { return number(name, kInputPrefix); }

  std::optional<External> external(
      std::string_view name,
      std::span<const std::optional<std::string_view>> /*constants*/) override {
    const std::optional<int> operation = number(name, kOperationPrefix);
    return operation ? std::optional(External{*operation}) : std::nullopt;
  }

 private:
  static std::optional<int> number(std::string_view name, std::string_view prefix) {
    if (!name.starts_with(prefix)) return std::nullopt;
    return parse_short_count(name.substr(prefix.size()));
  }
};

Decimal whole_number(std::string_view element) {
  if (const auto small = small_integer(element)) return Decimal(*small);
  return Decimal::parse(element).value_or(Decimal()).truncated(0);
}

Decimal calculate(Operator op, const Decimal& a, const Decimal& b, int scale) {
  switch (op) {
    case Operator::Add: return a + b;
    case Operator::Subtract: return a - b;
    case Operator::Multiply: return scale == 0 ? a * b : (a * b).shifted(-scale).truncated(0);
    case Operator::Divide: return b.is_zero() ? Decimal() : a.divided_by(b, 0);
    default: return b.is_zero() ? Decimal() : a.remainder(b);
  }
}

bool holds(Operator op, std::string_view a, std::string_view b) {
  if (op == Operator::And) return is_true(a) && is_true(b);
  if (op == Operator::Or) return is_true(a) || is_true(b);
  const std::strong_ordering order = compare_numbers_or_texts(a, b);
  switch (op) {
    case Operator::Equal: return std::is_eq(order);
    case Operator::NotEqual: return std::is_neq(order);
    case Operator::Less: return std::is_lt(order);
    case Operator::Greater: return std::is_gt(order);
    case Operator::LessOrEqual: return std::is_lteq(order);
    default: return std::is_gteq(order);
  }
}

std::string_view substring(std::string_view text, std::string_view start, std::string_view length) {
  const auto skipped =
      static_cast<size_t>(std::max<int64_t>(whole_number(start).to_integer(), 1) - 1);
  const auto taken = static_cast<size_t>(std::max<int64_t>(whole_number(length).to_integer(), 0));
  return text.substr(std::min(skipped, text.size()), taken);
}

void operate_on_elements(Operator op, int scale, const std::array<Strand, 3>& operands,
                         std::string& out) {
  const std::string_view a = operands[0].element;
  const std::string_view b = operands[1].element;
  const std::string_view c = operands[2].element;
  if (op <= Operator::Remainder) {
    calculate(op, whole_number(a), whole_number(b), scale).append_to(out);
  } else if (op == Operator::Join) {
    out.append(a).append(b);
  } else if (op == Operator::Substring) {
    out += substring(a, b, c);
  } else if (op == Operator::Choose) {
    out += is_true(a) ? b : c;
  } else {
    out += holds(op, a, b) ? '1' : '0';
  }
  check_string_size(out.size());
}

void append_sum(std::string_view values, std::string& out, const InterruptPoll& interrupt) {
  Decimal sum;
  for_each_element(values, [&](std::string_view element, char) {
    interrupt.check();
    sum += whole_number(element);
  });
  sum.append_to(out);
}

}  // namespace

Calculation::Calculation(const CodeSite& site) : FormulaCode(site) {}

Calculation::Term Calculation::input(const Input& input, Repeat repeat) {
  return {fmt::format("{}{}", kInputPrefix, add_input(input)), repeat};
}

Calculation::Term Calculation::constant(std::string_view text) {
  return input({.literal = std::string(text)}, Repeat::Subvalue);
}

Calculation::Term Calculation::field(const Computation& values) {
  return input({.kind = Input::Kind::Field, .field = &values}, Repeat::Nothing);
}

std::optional<Calculation::Term> Calculation::take_operand(CodeReader& reader) {
  using Kind = Input::Kind;
  if (const auto literal = reader.take_quoted()) return constant(*literal);
  if (const auto number = reader.take_number()) {
    if (reader.take("RR")) return input({Kind::FirstSubvalue, *number}, Repeat::Subvalue);
    if (reader.take("R")) return input({Kind::FirstValue, *number}, Repeat::Value);
    return input({Kind::Attribute, *number}, Repeat::Nothing);
  }
  if (reader.take("NI")) return input({Kind::Attribute, kRowCounterAttribute}, Repeat::Subvalue);
  if (reader.take("NV")) return input({Kind::ValuePositions}, Repeat::Nothing);
  if (reader.take("ND")) return input({Kind::RowsInTotal}, Repeat::Subvalue);
  if (reader.take("NB")) return input({Kind::BreakLevel}, Repeat::Subvalue);
  if (reader.take("D")) return input({Kind::Date}, Repeat::Subvalue);
  if (reader.take("T")) return input({Kind::Time}, Repeat::Subvalue);
  return std::nullopt;
}

Calculation::Term Calculation::combine(Operator op, std::initializer_list<Term> operands) {
  if (operations_.size() == kMaxOperations) {
    throw Error(fmt::format("it has more than {} operations", kMaxOperations));
  }
  Term result{fmt::format("{}{}(", kOperationPrefix, operations_.size()), Repeat::Subvalue};
  Operation& operation = operations_.emplace_back(Operation{op});
  size_t index = 0;
  for (const Term& operand : operands) {
    if (index > 0) result.text += ", ";
    result.text += operand.text;
    operation.repeats.at(index++) = operand.repeat;
    if (op != Operator::Sum) result.repeat = std::min(result.repeat, operand.repeat);
  }
  result.text += ')';
  return result;
}

Calculation::Term Calculation::scaled_product(const Term& a, const Term& b, int scale) {
  Term product = combine(Operator::Multiply, {a, b});
  operations_.back().scale = scale;
  return product;
}

Calculation::Term Calculation::convert(const Term& operand, std::string_view code,
                                       const CodeSite& site) {
  if (code.find_first_of("AFaf") == 0) throw Error("an A or F code cannot hold another");
  std::unique_ptr<const Code> compiled = compile_code(code, site);
  needs |= compiled->needs;
  Term converted = combine(Operator::Convert, {operand});
  operations_.back().code = std::move(compiled);
  return converted;
}

// A branch that no value takes is not worked out, so it cannot fail a V translation.
Calculation::Term Calculation::choose(const Term& condition, const Term& if_true,
                                      const Term& if_false) {
  const Term shared = share(condition);
  const auto guarded = [&](Operator guard, const Term& branch) {
    return Term{fmt::format("(IF {} THEN {} ELSE 0)", combine(guard, {shared}).text, branch.text),
                branch.repeat};
  };
  return combine(Operator::Choose, {shared, guarded(Operator::MayBeTrue, if_true),
                                    guarded(Operator::MayBeFalse, if_false)});
}

Calculation::Term Calculation::share(const Term& term) {
  shared_text_ += term.text + "; ";
  return {fmt::format("@{}", ++shared_count_), term.repeat};
}

void Calculation::finish(const Term& result) {
  NumberedScope scope;
  compile(shared_text_ + result.text, scope);
}

void Calculation::call(int number, std::span<Value> arguments, std::string& out,
                       Evaluator& evaluator) const {
  const Operation& operation = operations_[number];
  std::array<Digits, 3> digits;
  std::array<Strand, 3> operands;
  for (size_t i = 0; i < arguments.size(); ++i) {
    operands[i] = {arguments[i].text(digits[i]), operation.repeats[i]};
  }
  const std::string_view first = operands[0].text;
  switch (operation.op) {
    case Operator::Sum: return append_sum(first, out, evaluator.interrupt());
    case Operator::Convert: return operation.code->apply(first, out, evaluator);
    case Operator::MayBeTrue: return out.push_back(has_marks(first) || is_true(first) ? '1' : '0');
    case Operator::MayBeFalse:
      return out.push_back(has_marks(first) || !is_true(first) ? '1' : '0');
    default: break;
  }
  if (operation.op == Operator::Choose && !has_marks(first)) {
    out += operands[is_true(first) ? 1 : 2].text;
    return;
  }
  walk_in_step({operands.data(), arguments.size()}, out, [&] {
    evaluator.interrupt().check();
    operate_on_elements(operation.op, operation.scale, operands, out);
  });
}

}  // namespace plectrum::dict
