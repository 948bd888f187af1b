#include "dict/field_set.h"

#include <fmt/core.h>

#include <algorithm>

#include "dict/codes/codes.h"
#include "dict/translations.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

constexpr size_t kMaxFieldDepth = 64;

std::string computation_place(const FieldDefinition& definition) {
  return definition.place(definition.kind == ItemKind::Expression ? 2 : 8);
}

void refuse_cycle(const std::vector<const FieldDefinition*>& under_way,
                  const FieldDefinition& next) {
  if (under_way.size() >= kMaxFieldDepth) {
    throw Error(fmt::format("fields use one another more than {} deep", kMaxFieldDepth));
  }
  auto member = std::find_if(under_way.begin(), under_way.end(), [&](const FieldDefinition* field) {
    return field->origin == next.origin;
  });
  if (member == under_way.end()) return;
  std::string path;
  for (; member != under_way.end(); ++member) path += (*member)->name + " uses ";
  throw Error(fmt::format("the definition is a cycle: {}{}", path, next.name));
}

void add_code(Chain& chain, std::unique_ptr<const Code> code) {
  chain.needs |= code->needs;
  chain.codes.push_back(std::move(code));
}

}  // namespace

FieldSet::FieldSet(FieldSource& source, Translations* translations)
    : source_(source), translations_(translations) {}

std::optional<FieldDefinition> FieldSet::definition_of(FieldSource& source,
                                                       std::string_view name) const {
  std::optional<FieldDefinition> definition = source.field(name);
  const std::string upper = upper_case(name);
  if (upper == "@ID") {
    if (!definition) definition = {.name = upper, .origin = upper, .heading = source.file_name()};
    definition->attribute = 0;
    definition->correlative.clear();
    if (definition->kind == ItemKind::Expression) definition->kind = ItemKind::DataField;
  } else if (!definition && upper == "D/CODE") {
    definition = {.name = upper, .origin = upper, .attribute = 1, .heading = upper};
  } else if (!definition && upper.starts_with("*A")) {
    if (const auto number = parse_short_count(name.substr(2))) {
      definition = {.name = upper, .origin = upper, .attribute = *number, .heading = upper};
    }
  }
  return definition;
}

const Computation* FieldSet::computation(FieldSource& source, std::string_view name) {
  if (const Field* field = &source == &source_ ? defined(name) : nullptr) return field->values;
  std::optional<FieldDefinition> definition = definition_of(source, name);
  if (!definition) return nullptr;
  const Computation*& compiled = compiled_[{&source, definition->name}];
  if (compiled == nullptr) {
    std::string place = computation_place(*definition);
    compiled = &compute(source, std::move(*definition), std::move(place));
  }
  return compiled;
}

const Computation& FieldSet::compute(FieldSource& source, FieldDefinition definition,
                                     std::string place) {
  refuse_cycle(under_way_, definition);
  Computation& result = computations_.emplace_back();
  result.definition = std::move(definition);
  const FieldDefinition& field = result.definition;
  Chain& chain = result.correlative;
  chain.number = next_number();
  chain.place = std::move(place);

  under_way_.push_back(&field);
  blaming([&] { return chain.place; },
          [&] {
            if (field.kind == ItemKind::Expression) {
              add_code(chain, compile_expression(field.expression, {*this, source, chain}));
            }
            add_codes(chain, source, field.correlative, field.format);
          });
  under_way_.pop_back();
  return result;
}

void FieldSet::add_codes(Chain& chain, FieldSource& source, std::string_view codes,
                         const Format& format) {
  for (const std::string_view code : split(codes, kValueMark)) {
    if (trim_blanks(code).empty()) continue;
    add_code(chain, compile_code(code, {*this, source, chain, format.is_right()}));
  }
}

const Chain& FieldSet::compile_conversion(std::string_view codes, const Format& format,
                                          std::string place) {
  Chain& chain = conversions_.emplace_back();
  chain.number = next_number();
  chain.place = std::move(place);
  blaming([&] { return chain.place; }, [&] { add_codes(chain, source_, codes, format); });
  return chain;
}

Field FieldSet::dress(const Computation& values) {
  const FieldDefinition& definition = values.definition;
  std::string place = definition.place(definition.kind == ItemKind::PickField ? 7 : 3);
  return {&values, &compile_conversion(definition.conversion, definition.format, std::move(place)),
          definition.name, definition.heading, definition.format};
}

std::optional<Field> FieldSet::find(std::string_view name) {
  if (const Field* field = defined(name)) return *field;
  const Computation* values = computation(source_, name);
  return values == nullptr ? std::nullopt : std::optional(dress(*values));
}

Field FieldSet::id() { return dress(*computation(source_, "@ID")); }

Field FieldSet::compile(FieldDefinition definition) {
  std::string place = computation_place(definition);
  return dress(compute(source_, std::move(definition), std::move(place)));
}

Field FieldSet::evaluate(std::string_view expression) {
  const std::string text(expression);
  const std::string place = fmt::format("EVAL \"{}\"", text);
  const FieldDefinition definition{
      .name = text, .origin = place, .kind = ItemKind::Expression, .expression = text};
  const Computation& values = compute(source_, definition, place);
  const auto& mentions = values.correlative.mentions;
  std::optional<Field> first = mentions.empty() ? std::nullopt : find(mentions.front().first);
  Field field = first ? std::move(*first) : dress(values);
  field.values = &values;
  field.name = field.heading = text;
  return field;
}

const Field& FieldSet::define(std::string_view name, Field field) {
  if (field.heading == field.name) field.heading = name;
  field.name = name;
  return defined_.insert_or_assign(upper_case(name), std::move(field)).first->second;
}

const Field* FieldSet::defined(std::string_view name) const {
  const auto found = defined_.find(upper_case(name));
  return found == defined_.end() ? nullptr : &found->second;
}

void FieldSet::set_conversion(Field& field, std::string_view codes) {
  field.conversion = &compile_conversion(codes, field.format, "CONV of " + field.name);
}

void FieldSet::open_file(std::string_view reference) {
  if (translations_ == nullptr) throw Error(fmt::format("{} cannot be read here", reference));
  translations_->open(reference);
}

}  // namespace plectrum::dict
