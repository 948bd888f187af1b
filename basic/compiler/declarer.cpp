#include "basic/compiler/declarer.h"

#include <fmt/core.h>

#include <algorithm>

namespace plectrum::basic {
namespace {

using Storage = Program::ArrayInfo::Storage;

constexpr int kMaxPrecision = 9;

std::string describe_shape(const Program::ArrayInfo& array) {
  if (!array.is_fixed()) return "(variable)";
  return array.is_matrix ? fmt::format("({},{})", array.rows, array.columns)
                         : fmt::format("({})", array.rows);
}

void take_shape(Program::ArrayInfo& array, const Program::ArrayInfo& shape) {
  array.rows = shape.rows;
  array.columns = shape.columns;
  array.is_matrix = shape.is_matrix;
  array.needs_dim = shape.needs_dim;
}

Program::Common::Start start_of_common(const std::string& block, const Dialect& dialect) {
  using Start = Program::Common::Start;
  if (dialect.has(kCommonStartsZero)) return Start::Zero;
  return block.empty() || dialect.has(kCommonStartsUnassigned) ? Start::Unassigned : Start::Empty;
}

}  // namespace

void Declarer::declare_all(const Block& body) {
  program_.has_reals = dialect_.has(kFloatingPoint);
  program_.cuts_reals = dialect_.has(kTruncatedOutput);
  program_.has_zero_elements = dialect_.has(kZeroElement);
  program_.text_is_true = dialect_.has(kTextIsTrue);
  visit(body);
  for (const Program::ArrayInfo& array : program_.arrays) {
    Symbol& symbol = *symbols_.find(array.name);
    if (symbol.dim_statements == 0 && !array.is_fixed() && !array.needs_dim &&
        !array.takes_any_size) {
      faults_.push_back({symbol.declared, "B105", fmt::format("{} also needs a DIM", array.name)});
    }
    symbol.detail.insert(0, describe_shape(array));
  }
}

void Declarer::visit(const Block& block) {
  for (const Node& node : block) {
    symbols_.set_statement(node.where);
    try {
      declare(node);
    } catch (Fault& fault) {
      faults_.push_back(std::move(fault));
    }
    for (const Block& inner : node.blocks) visit(inner);
  }
}

void Declarer::declare(const Node& node) {
  switch (node.kind) {
    case Node::Kind::Precision: return declare_precision(node);
    case Node::Kind::Option:
      if (node.name == "R83PC") dialect_.switches |= kExecuteInherits;
      program_.allows_debugging = program_.allows_debugging && node.name != "NODEBUG";
      return;
    case Node::Kind::Equate:
      for (size_t i = 0; i < node.spellings.size(); ++i) {
        declare_equate(node.operands[2 * i], node.operands[2 * i + 1], node.spellings[i]);
      }
      return;
    case Node::Kind::SetSwitches: return;
    case Node::Kind::DeclareFunction:
      return symbols_.declare_function(
          node.name, {std::string(node.operands.front().text), node.operands.size() - 1});
    case Node::Kind::Subroutine:
    case Node::Kind::Function: declare_heading(node); break;
    case Node::Kind::Builtin: has_casing_ = has_casing_ || node.is_statement("CASING"); break;
    case Node::Kind::Common:
      for (const Expression& member : node.operands) declare_common(std::string(node.name), member);
      break;
    case Node::Kind::Dimension:
      for (const Expression& array : node.operands) declare_dimensions(array);
      break;
    default: break;
  }
  has_statements_ = true;
}

void Declarer::declare_heading(const Node& node) {
  const bool is_function = node.kind == Node::Kind::Function;
  if (has_statements_) {
    throw Fault{
        node.where, "B142",
        fmt::format("{} must be the first statement", is_function ? "FUNCTION" : "SUBROUTINE")};
  }
  program_.is_subroutine = true;
  program_.is_function = is_function;
  if (is_function) program_.parameters.push_back({assembler_.new_variable()});
  if (is_function && !node.name.empty())
    symbols_.declare_function(node.name, {node.spellings.front(), node.operands.size()});
  for (const Expression& parameter : node.operands) declare_parameter(parameter);
}

void Declarer::declare_precision(const Node& node) {
  const std::optional<int64_t> places = symbols_.integer_literal(node.operands.front());
  if (!places) throw Fault{node.operands.front().where, "B140", "PRECISION needs a constant"};
  if (has_precision_) {
    throw Fault{node.where, "B120", "a program has one PRECISION, so this one is ignored", false};
  }
  const int most = program_.has_reals ? Program::kPlacesOfReals : kMaxPrecision;
  if (*places < 0 || *places > most) {
    throw Fault{node.where, "B119",
                fmt::format("PRECISION must be from 0 to {}, so this is ignored", most), false};
  }
  has_precision_ = true;
  program_.precision = static_cast<int>(*places);
}

void Declarer::declare_parameter(const Expression& parameter) {
  const bool is_array = parameter.kind == Expression::Kind::WholeArray;
  if (!is_array && parameter.kind != Expression::Kind::Name) {
    throw Fault{parameter.where, "B138", "a parameter must be a name, or MAT and a name"};
  }
  if (symbols_.find(parameter.text) != nullptr) {
    throw Fault{parameter.where, "B38", fmt::format("{} is already in use", parameter.text)};
  }
  if (is_array) {
    const uint32_t array = add_array(parameter, Storage::Parameter).array;
    program_.arrays[array].takes_any_size = dialect_.has(kZeroElement);
    program_.parameters.push_back({program_.arrays[array].home, static_cast<int>(array)});
  } else {
    Symbol& symbol = symbols_.mention(parameter, true);
    symbol.gets_value = true;
    program_.parameters.push_back({symbol.home});
  }
}

void Declarer::declare_equate(const Expression& name, const Expression& meaning,
                              const std::string& spelling) {
  const Symbol* known = symbols_.find(name.text);
  // Where an equate is only text, it may hide a parameter.
  if (known != nullptr && (known->kind != Symbol::Kind::Variable || !dialect_.has(kLooseSyntax))) {
    // Two includes often have a line in common.
    if (known->kind == Symbol::Kind::Equate && known->detail == spelling) return;
    throw Fault{name.where, "B122", fmt::format("{} already has a meaning", name.text)};
  }
  Symbol& symbol = symbols_.declare(name, Symbol::Kind::Equate);
  symbol.meaning = &meaning;
  symbol.detail = spelling;
}

void Declarer::declare_common(const std::string& block, const Expression& member) {
  if (symbols_.find(member.text) != nullptr) {
    throw Fault{member.where, "B116",
                fmt::format("{} is declared before this COMMON", member.text)};
  }
  auto common = std::find_if(program_.commons.begin(), program_.commons.end(),
                             [&](const Program::Common& known) { return known.name == block; });
  if (common == program_.commons.end()) {
    common = program_.commons.insert(common, {block, assembler_.new_persistent()});
    common->start = start_of_common(block, dialect_);
  }
  const std::string detail = block.empty() ? "COMMON" : fmt::format("COMMON /{}/", block);

  if (member.kind == Expression::Kind::Name) {
    Symbol& symbol = symbols_.declare(member, Symbol::Kind::Common);
    symbol.home = common->home;
    symbol.element = ++common->size;
    symbol.detail = detail;
    return;
  }
  const Program::ArrayInfo shape = shape_of(member);
  if (shape.needs_dim && !dialect_.has(kZeroElement)) {
    throw Fault{member.where, "B140", "the size of an array in COMMON must be a constant, or 0"};
  }
  Symbol& symbol = add_array(member, Storage::Common);
  symbol.detail = " " + detail;
  Program::ArrayInfo& array = program_.arrays.back();
  take_shape(array, shape);
  array.offset = common->size;
  common->size += array.is_fixed() ? array.size() : 1;
  common->arrays.push_back(symbol.array);
}

void Declarer::declare_dimensions(const Expression& declared) {
  Symbol* symbol = symbols_.find(declared.text);
  if (symbol == nullptr) symbol = &add_array(declared, Storage::Local);
  if (symbol->kind != Symbol::Kind::Array) {
    throw Fault{declared.where, "B122",
                fmt::format("{} is already declared, and not as an array", declared.text)};
  }
  Program::ArrayInfo& array = program_.arrays[symbol->array];
  const Program::ArrayInfo shape = shape_of(declared);
  const bool is_first = ++symbol->dim_statements == 1;
  if (array.storage == Storage::Common && array.is_fixed()) {
    throw Fault{declared.where, "B123", fmt::format("{} has its size from COMMON", array.name)};
  }
  if (!is_first && shape.is_matrix != array.is_matrix) {
    throw Fault{declared.where, "B117",
                fmt::format("{} has had another number of dimensions", array.name)};
  }
  if (is_first) take_shape(array, shape);
  // Where arrays are made as the program runs, a parameter's DIM only says that it is one.
  if (array.takes_any_size) {
    array.needs_dim = false;
    array.rows = 0;
    return;
  }
  if (array.storage == Storage::Common || shape.rows != array.rows ||
      shape.columns != array.columns) {
    array.needs_dim = array.needs_dim || array.is_fixed();
    array.rows = 0;
    array.columns = 0;
  }
}

Symbol& Declarer::add_array(const Expression& name, Storage storage) {
  Symbol& symbol = symbols_.declare(name, Symbol::Kind::Array);
  symbol.array = static_cast<uint32_t>(program_.arrays.size());
  program_.arrays.push_back({std::string(name.text), assembler_.new_persistent(), storage});
  return symbol;
}

Program::ArrayInfo Declarer::shape_of(const Expression& declared) {
  Program::ArrayInfo shape;
  shape.is_matrix = declared.operands.size() == 2;
  const std::optional<int64_t> rows = symbols_.integer_literal(declared.operands.front());
  const std::optional<int64_t> columns =
      shape.is_matrix ? symbols_.integer_literal(declared.operands.back()) : 1;
  shape.needs_dim = !rows || !columns;
  if (!rows || !columns || *rows == 0 || *columns == 0) return shape;

  if (*rows < 0 || *columns < 0)
    throw Fault{declared.where, "B124", "an array's size cannot be negative"};
  if (*rows > (kMaxArrayElements - elements_) / *columns) {
    throw Fault{declared.where, "B114",
                fmt::format("a program's arrays may have at most {} elements", kMaxArrayElements)};
  }
  elements_ += *rows * *columns;
  shape.rows = static_cast<uint32_t>(*rows);
  shape.columns = shape.is_matrix ? static_cast<uint32_t>(*columns) : 0;
  return shape;
}

}  // namespace plectrum::basic
