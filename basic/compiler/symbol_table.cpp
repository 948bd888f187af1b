#include "basic/compiler/symbol_table.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/ascii.h"
#include "engine/support/spelling.h"
#include "engine/value/decimal.h"
#include "engine/value/marks.h"

namespace plectrum::basic {
namespace {

constexpr int kMaxEquateChain = 100;
constexpr size_t kMaxHintedFaults = 100;  // Each hint looks at every label

struct NamedConstant {
  std::string_view name;
  char value;
};

constexpr NamedConstant kNamedConstants[] = {
    {"@FM", kAttributeMark}, {"@AM", kAttributeMark}, {"@VM", kValueMark},
    {"@SM", kSubvalueMark},  {"@SVM", kSubvalueMark}, {"@IM", '\xFF'},
    {"@TM", '\xFB'},         {"@TRUE", '1'},          {"@FALSE", '0'}};

}  // namespace

Symbol* SymbolTable::find(std::string_view name) const {
  if (last_found_ != nullptr && same_bytes(last_found_->name, name)) return last_found_;
  const auto found = names_.find(name);
  return found == names_.end() ? nullptr : last_found_ = found->second;
}

Symbol& SymbolTable::declare(const Expression& name, Symbol::Kind kind) {
  Symbol& symbol = symbols_.emplace_back(Symbol{std::string(name.text), kind, name.where});
  names_[symbol.name] = last_found_ = &symbol;
  return note(symbol, name.where, true);
}

const DeclaredFunction* SymbolTable::find_function(std::string_view name) const {
  const auto found = functions_.find(name);
  return found == functions_.end() ? nullptr : &found->second;
}

void SymbolTable::declare_function(std::string_view name, DeclaredFunction function) {
  functions_.insert_or_assign(name, std::move(function));
}

Symbol& SymbolTable::note(Symbol& symbol, Location where, bool defines) {
  if (symbol.mentions.empty() || symbol.mentions.back().first != where) {
    symbol.mentions.emplace_back(where, defines);
  }
  symbol.mentions.back().second = symbol.mentions.back().second || defines;
  return symbol;
}

Symbol& SymbolTable::mention(const Expression& name, bool defines) {
  Symbol* symbol = find(name.text);
  if (symbol == nullptr) {
    symbol = &declare(name, Symbol::Kind::Variable);
    symbol->home = assembler_.new_variable();
    symbol->mentions.clear();
  }
  if (symbol->kind == Symbol::Kind::Variable) {
    symbol->declared = std::min(symbol->declared, name.where);
  } else if (symbol->kind != Symbol::Kind::Array && name.where >= statement_ &&
             name.where < symbol->declared) {
    const bool is_equate = symbol->kind == Symbol::Kind::Equate;
    throw Fault{name.where, is_equate ? "B115" : "B116",
                fmt::format("{} is used before its {} statement", name.text,
                            is_equate ? "EQUATE" : "COMMON")};
  }
  return note(*symbol, std::max(name.where, statement_), defines);
}

Symbol& SymbolTable::mention_label(std::string_view name, Location where, bool defines) {
  auto found = labels_.find(name);
  if (found == labels_.end()) {
    Symbol& symbol = symbols_.emplace_back(Symbol{std::string(name), Symbol::Kind::Label, where});
    symbol.label = assembler_.new_label();
    found = labels_.emplace(symbol.name, &symbol).first;
  }
  return note(*found->second, where, defines);
}

const Expression& SymbolTable::expand_name(const Expression& expression) {
  const Expression* meaning = &expression;
  for (int steps = 0; steps < kMaxEquateChain; ++steps) {
    const Symbol* symbol = meaning->kind == Expression::Kind::Name ? find(meaning->text) : nullptr;
    if (symbol == nullptr || symbol->kind != Symbol::Kind::Equate) return *meaning;
    meaning = mention(*meaning, false).meaning;
  }
  throw Fault{std::max(expression.where, statement_), "B122",
              fmt::format("{} is equated to itself, or through over {} others", expression.text,
                          kMaxEquateChain - 1)};
}

std::optional<Literal> SymbolTable::literal(const Expression& expression) {
  return fold(expression, 0);
}

std::optional<Literal> SymbolTable::fold(const Expression& written, int depth) {
  using Kind = Expression::Kind;
  const Expression& expression = expand(written);
  if (expression.kind == Kind::String || expression.kind == Kind::Number) {
    return Literal{expression.text, expression.kind == Kind::Number};
  }
  if (expression.kind == Kind::AtName) {
    for (const auto& [name, value] : kNamedConstants) {
      if (equal_ignoring_case(expression.text, name)) return Literal{{&value, 1}, is_digit(value)};
    }
  }

  const bool is_char = expression.kind == Kind::Apply && expression.operands.size() == 1 &&
                       equal_ignoring_case(expression.text, "CHAR") &&
                       find(expression.text) == nullptr &&
                       find_function(expression.text) == nullptr;
  if ((!is_char && expression.kind != Kind::Negate) || depth > kMaxEquateChain) return std::nullopt;
  const std::optional<Literal> operand = fold(expression.operands.front(), depth + 1);
  const auto number = operand && operand->is_number ? Decimal::parse(operand->text) : std::nullopt;
  if (!number) return std::nullopt;
  if (!is_char) return Literal{folded_.keep((-*number).to_string()), true};
  const auto character = static_cast<char>(number->to_integer());
  return Literal{folded_.keep({&character, 1})};
}

std::optional<int64_t> SymbolTable::integer_literal(const Expression& expression) {
  const std::optional<Literal> known = literal(expression);
  const std::optional<Decimal> number = known ? Decimal::parse(known->text) : std::nullopt;
  if (!number) return std::nullopt;
  return number->to_integer();
}

bool SymbolTable::is_computed(std::span<const Expression> sizes) {
  return !std::all_of(sizes.begin(), sizes.end(),
                      [&](const Expression& size) { return integer_literal(size).has_value(); });
}

void SymbolTable::report_missing_labels(std::vector<Fault>& faults) const {
  // A number that is near another is no more likely to be meant than any other.
  std::vector<std::string> named;
  for (const Symbol& symbol : symbols_) {
    if (symbol.is_defined && is_letter(symbol.name.front())) named.push_back(symbol.name);
  }
  for (const Symbol& symbol : symbols_) {
    if (symbol.kind != Symbol::Kind::Label || symbol.is_defined) continue;
    const std::string hint = faults.size() < kMaxHintedFaults ? suggestion(symbol.name, named) : "";
    for (const auto& [where, defines] : symbol.mentions) {
      faults.push_back({where, "B103", fmt::format("there is no label {}{}", symbol.name, hint)});
    }
  }
}

std::vector<const Symbol*> SymbolTable::in_order() const {
  std::vector<const Symbol*> ordered;
  ordered.reserve(symbols_.size());
  for (const Symbol& symbol : symbols_) ordered.push_back(&symbol);
  std::stable_sort(ordered.begin(), ordered.end(),
                   [](const Symbol* a, const Symbol* b) { return a->declared < b->declared; });
  return ordered;
}

std::vector<Program::Variable> SymbolTable::variables() const {
  std::vector<Program::Variable> variables;
  for (const Symbol* symbol : in_order()) {
    if (symbol->kind == Symbol::Kind::Variable || symbol->kind == Symbol::Kind::Common) {
      variables.push_back({symbol->name, symbol->home, symbol->element});
    }
  }
  return variables;
}

std::vector<SymbolInfo> SymbolTable::describe(const Source& source) const {
  std::vector<SymbolInfo> descriptions;
  for (const Symbol* symbol : in_order()) {
    SymbolInfo& info =
        descriptions.emplace_back(SymbolInfo{symbol->name, symbol->kind, symbol->detail});
    auto mentions = symbol->mentions;
    std::sort(mentions.begin(), mentions.end());
    for (const auto& [where, defines] : mentions) {
      const auto line = static_cast<int>(source.own_line_number(where.line));
      if (info.mentions.empty() || info.mentions.back().line != line)
        info.mentions.push_back({line, false});
      info.mentions.back().defines = info.mentions.back().defines || defines;
    }
  }
  return descriptions;
}

}  // namespace plectrum::basic
