#include "basic/debugger/watch.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/syntax/expression_parser.h"
#include "basic/vm/activation.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/machine.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

constexpr std::string_view kLineNumberName = "@LINE";

// An expression that someone has typed, with all that it points into.
struct TypedExpression {
  explicit TypedExpression(std::string text) : source{{""}, {{std::move(text), 0, 1}}} {
    try {
      tree = ExpressionParser(lexer).parse();
      if (!lexer.token().ends_line()) lexer.fail_expecting("", "nothing more");
    } catch (const Fault& fault) {
      throw Error(fault.message);
    }
  }

  const Source source;
  Lexer lexer{source};
  Expression tree;
};

// BASIC has no operand $, so the parser is given a name for it.
std::string with_line_number_named(std::string_view text) {
  const Source source{{""}, {{std::string(text), 0, 1}}};
  std::string named;
  for (Lexer lexer(source); !lexer.token().ends_line();) {
    const Token token = lexer.advance();
    named += token.is('$') ? kLineNumberName : lexer.text_since(token);
  }
  return named;
}

Value typed_value(const Machine& machine, const Expression& operand) {
  const bool is_literal =
      operand.kind == Expression::Kind::Number || operand.kind == Expression::Kind::String;
  if (is_literal) return Value(operand.text);
  if (operand.kind == Expression::Kind::Negate) {
    return Value('-' + typed_value(machine, operand.operands.front()).to_string());
  }
  return Watch::from(machine, operand).front().read(machine);
}

std::vector<int64_t> typed_subscripts(const Machine& machine,
                                      std::span<const Expression> operands) {
  std::vector<int64_t> subscripts;
  for (const Expression& operand : operands) {
    const auto number = Decimal::parse(typed_value(machine, operand).to_string());
    if (!number) throw Error("a subscript must be a number");
    subscripts.push_back(number->to_integer());
  }
  return subscripts;
}

std::string list_of(const std::vector<int64_t>& numbers) {
  std::string text;
  for (const int64_t number : numbers) text += fmt::format("{}{}", text.empty() ? "" : ",", number);
  return text;
}

// Where an array, or a block, starts in unnamed COMMON, if it lies there.
std::optional<size_t> common_offset(const Program& program, Register home) {
  for (const Program::Common& common : program.commons) {
    if (!common.name.empty()) continue;
    if (common.home == home) return 0;
    for (const uint32_t index : common.arrays) {
      const Program::ArrayInfo& array = program.arrays[index];
      if (array.home == home && array.is_fixed()) return array.offset;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<Watch> Watch::parse(const Machine& machine, std::string_view text) {
  return from(machine, TypedExpression(std::string(text)).tree);
}

std::vector<Watch> Watch::from(const Machine& machine, const Expression& reference) {
  if (reference.kind == Expression::Kind::Name || reference.kind == Expression::Kind::Apply) {
    std::vector<Watch> watches =
        named(machine, std::string(reference.text), typed_subscripts(machine, reference.operands));
    if (watches.empty())
      throw Error(fmt::format("{} has no such element, or is not there yet", reference.text));
    return watches;
  }
  if (reference.kind != Expression::Kind::Extract) throw Error("that is not a variable");
  std::vector<Watch> watches = from(machine, reference.operands.front());
  std::vector<int64_t> subscripts = typed_subscripts(machine, reference.operands.subspan(1));
  const std::string suffix = fmt::format("<{}>", list_of(subscripts));
  subscripts.resize(3);
  for (Watch& watch : watches) {
    watch.position_ = {subscripts[0], subscripts[1], subscripts[2]};
    watch.label_ += suffix;
  }
  return watches;
}

std::vector<Watch> Watch::named(const Machine& machine, const std::string& name,
                                const std::vector<int64_t>& subscripts) {
  const Frame& frame = machine.frame();
  const Program& program = frame.program;
  if (!program.allows_debugging)
    throw Error("this program has $NODEBUG, which hides its variables");
  std::vector<Watch> watches;
  const auto add = [&](std::string label, Register home, size_t element) {
    Watch watch;
    watch.name_ = name;
    watch.label_ = std::move(label);
    watch.program_ = program.name();
    watch.home_ = home;
    watch.element_ = element;
    if (const auto offset = common_offset(program, home))
      watch.common_cell_ = *offset + element - 1;
    if (watch.is_visible(machine)) watches.push_back(std::move(watch));
  };

  for (const Program::Variable& variable : program.variables) {
    if (variable.name != name) continue;
    if (subscripts.empty()) add(name, variable.home, variable.element);
    return watches;
  }
  for (const Program::ArrayInfo& info : program.arrays) {
    if (info.name != name) continue;
    const Array& array = frame.array_at(info.home);
    const auto columns = static_cast<int64_t>(info.columns != 0 ? info.columns : array.columns());
    for (int64_t i = 0; i < std::ssize(array); ++i) {
      const auto place =
          info.is_matrix ? std::vector{i / columns + 1, i % columns + 1} : std::vector{i + 1};
      if (subscripts.empty() || subscripts == place)
        add(fmt::format("{}({})", name, list_of(place)), info.home, i + 1);
    }
    return watches;
  }
  throw Error({"B510"}, fmt::format("this program has no variable {}", name));
}

std::vector<Watch> Watch::all(const Machine& machine) {
  std::vector<Watch> watches;
  const auto add = [&](const std::string& name) {
    for (Watch& watch : named(machine, name, {})) watches.push_back(std::move(watch));
  };
  for (const Program::Variable& variable : machine.frame().program.variables) add(variable.name);
  for (const Program::ArrayInfo& array : machine.frame().program.arrays) add(array.name);
  return watches;
}

Value* Watch::find(const Machine& machine) const {
  if (common_cell_) {
    const auto& block = machine.activation().common;
    return block && *common_cell_ < block->cells().size() ? &block->cells()[*common_cell_]
                                                          : nullptr;
  }
  // By name and home both, since the program may have been compiled anew.
  const Frame& frame = machine.frame();
  const auto is_this = [&](const auto& entry) {
    return entry.home == home_ && entry.name == name_;
  };
  const Program& program = frame.program;
  const bool is_array = std::any_of(program.arrays.begin(), program.arrays.end(), is_this);
  const auto variable = std::find_if(program.variables.begin(), program.variables.end(), is_this);
  const bool is_variable = variable != program.variables.end() && variable->element == element_;
  if (program.name() != program_ || !(is_variable || (is_array && element_ != 0))) return nullptr;
  if (element_ == 0) return &frame.at(home_);
  const Array& array = frame.array_at(home_);
  return element_ <= array.size() ? array.data() + (element_ - 1) : nullptr;
}

Value Watch::read(const Machine& machine) const {
  const Value& whole = *find(machine);
  return whole.is_assigned() ? Value(extract(whole.to_string(), position_)) : Value();
}

void Watch::write(const Machine& machine, std::string_view text) const {
  Value& whole = *find(machine);
  std::string changed = whole.to_string();
  replace(changed, position_, text);
  whole.assign(changed);
}

Breakpoint::Breakpoint(const Machine& machine, std::string_view text)
    : text_(text), program_(machine.frame().program.name()) {
  add(machine, TypedExpression(with_line_number_named(text)).tree);
}

void Breakpoint::add(const Machine& machine, const Expression& condition) {
  if (condition.kind == Expression::Kind::And) {
    for (const Expression& part : condition.operands) add(machine, part);
    return;
  }
  if (condition.kind < Expression::Kind::Equal ||
      condition.kind > Expression::Kind::GreaterOrEqual) {
    throw Error("a breakpoint is a comparison, such as B$=12 or BTOTAL>100");
  }
  comparisons_.push_back({side_of(machine, condition.operands[0]),
                          side_of(machine, condition.operands[1]), condition.kind});
}

Breakpoint::Side Breakpoint::side_of(const Machine& machine, const Expression& operand) {
  using Kind = Expression::Kind;
  if (operand.kind == Kind::AtName && operand.text == kLineNumberName) return {};
  if (operand.kind == Kind::Number || operand.kind == Kind::String ||
      operand.kind == Kind::Negate) {
    return {std::nullopt, typed_value(machine, operand)};
  }
  std::vector<Watch> watches = Watch::from(machine, operand);
  if (watches.size() != 1) throw Error("name one element of the array");
  return {std::move(watches.front())};
}

bool Breakpoint::mentions(std::string_view name) const {
  const auto is_named = [&](const Side& side) {
    return side.watch && (side.watch->name() == name || side.watch->label() == name);
  };
  return std::any_of(comparisons_.begin(), comparisons_.end(), [&](const Comparison& each) {
    return is_named(each.left) || is_named(each.right);
  });
}

bool Breakpoint::is_common() const {
  const auto is_shared = [](const Side& side) {
    return side.watch ? side.watch->is_common() : side.constant.is_assigned();
  };
  return std::all_of(comparisons_.begin(), comparisons_.end(), [&](const Comparison& each) {
    return is_shared(each.left) && is_shared(each.right);
  });
}

bool Breakpoint::is_visible(const Machine& machine) const {
  return is_common() || machine.frame().program.name() == program_;
}

bool Breakpoint::holds(Machine& machine, uint32_t line) const {
  const auto value_of = [&](const Side& side) {
    if (side.watch) return side.watch->is_visible(machine) ? side.watch->read(machine) : Value();
    return side.constant.is_assigned() ? side.constant : Value(int64_t{line});
  };
  const auto is_true = [&](const Comparison& comparison) {
    const Value left = value_of(comparison.left);
    const Value right = value_of(comparison.right);
    if (!left.is_assigned() || !right.is_assigned()) return false;
    const int order = compare(machine, left, right);
    switch (comparison.relation) {
      case Expression::Kind::Equal: return order == 0;
      case Expression::Kind::NotEqual: return order != 0;
      case Expression::Kind::Less: return order < 0;
      case Expression::Kind::LessOrEqual: return order <= 0;
      case Expression::Kind::Greater: return order > 0;
      default: return order >= 0;
    }
  };
  return is_visible(machine) && std::all_of(comparisons_.begin(), comparisons_.end(), is_true);
}

}  // namespace plectrum::basic
