#include "dict/field_definition.h"

#include <fmt/core.h>

#include "engine/support/ascii.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

constexpr size_t kPickDefaultWidth = 9;

std::string_view type_of(std::string_view item) {
  const std::string_view type = trim_blanks(extract(item, {1}));
  return type.substr(0, type.find(' '));
}

std::optional<Justification> justification_of(char letter) {
  letter = to_upper(letter);
  if (std::string_view("LRTU").find(letter) == std::string_view::npos) return std::nullopt;
  return static_cast<Justification>(letter);
}

int64_t parse_attribute_number(std::string_view text) {
  if (const auto number = parse_short_count(trim_blanks(text))) return *number;
  throw Error(fmt::format("\"{}\" is not an attribute number", show_marks(text)));
}

size_t parse_width(std::string_view text) {
  const auto width = parse_short_count(text);
  if (width && static_cast<size_t>(*width) <= kMaxWidth) return static_cast<size_t>(*width);
  throw Error(fmt::format("\"{}\" is not a width from 0 to {}", show_marks(text), kMaxWidth));
}

void parse_structure(std::string_view text, FieldDefinition& field) {
  for (const std::string_view code : split(text, kValueMark)) {
    const std::vector<std::string_view> parts = split(code, ';');
    if (parts.size() == 2 && equal_ignoring_case(parts[0], "D")) {
      field.controller = parse_attribute_number(parts[1]);
    } else if (parts.size() > 1 && equal_ignoring_case(parts[0], "C")) {
      for (size_t i = 1; i < parts.size(); ++i) {
        field.dependents.push_back(parse_attribute_number(parts[i]));
      }
    } else {
      throw Error(fmt::format("\"{}\" is neither C;n;n... nor D;n", code));
    }
  }
}

// Gives an attribute to `read` unless it is blank, and blames that attribute for any error.
template <typename Read>
void read_part(const FieldDefinition& field, std::string_view item, int number, const Read& read) {
  const std::string_view text = trim_blanks(extract(item, {number}));
  if (!text.empty()) blaming([&] { return field.place(number); }, [&] { read(text); });
}

void read_attribute_number(std::string_view item, FieldDefinition& field) {
  blaming([&] { return field.place(2); },
          [&] { field.attribute = parse_attribute_number(extract(item, {2})); });
}

void read_pick_layout(std::string_view item, FieldDefinition& field) {
  field.heading = extract(item, {3});
  field.conversion = extract(item, {7});
  field.correlative = extract(item, {8});
  field.format.width = kPickDefaultWidth;
  if (extract(item, {2}).empty() && !field.correlative.empty()) {
    field.attribute = 0;
  } else {
    read_attribute_number(item, field);
  }
  read_part(field, item, 4, [&](std::string_view text) { parse_structure(text, field); });
  read_part(field, item, 9, [&](std::string_view text) {
    // Other systems put modifiers after the letter, as in RN.
    const auto justification = text.size() <= 2 ? justification_of(text[0]) : std::nullopt;
    if (!justification) throw Error(fmt::format("\"{}\" is not L, R, T or U", show_marks(text)));
    field.format.justification = *justification;
  });
  read_part(field, item, 10,
            [&](std::string_view text) { field.format.width = parse_width(text); });
}

void read_prime_layout(std::string_view item, FieldDefinition& field) {
  if (field.kind == ItemKind::Expression) {
    field.expression = extract(item, {2});
  } else {
    read_attribute_number(item, field);
  }
  field.conversion = extract(item, {3});
  field.heading = extract(item, {4});
  field.association = trim_blanks(extract(item, {7}));
  read_part(field, item, 5, [&](std::string_view text) { field.format = Format::parse(text); });
}

}  // namespace

Format Format::parse(std::string_view text) {
  Format format;
  std::string_view width = text;
  if (const auto last = text.empty() ? std::nullopt : justification_of(text.back())) {
    format.justification = *last;
    width.remove_suffix(1);
  } else if (const auto first = text.find('#') == 1 ? justification_of(text[0]) : std::nullopt) {
    format.justification = *first;
    width.remove_prefix(2);
  }
  if (width.empty()) return format;
  if (!parse_short_count(width)) {
    throw Error(fmt::format("\"{}\" is not a width and L, R, T or U, like 12L", show_marks(text)));
  }
  format.width = parse_width(width);
  return format;
}

ItemKind item_kind(std::string_view item) {
  const std::string type = upper_case(type_of(item));
  if (type == "A" || type == "S") return ItemKind::PickField;
  if (type == "D") return ItemKind::DataField;
  if (type == "I" || type == "V") return ItemKind::Expression;
  if (type == "PH") return ItemKind::Phrase;
  if (type == "K") return ItemKind::Keyword;
  return type == "X" ? ItemKind::Placeholder : ItemKind::Other;
}

FieldDefinition FieldDefinition::parse(std::string_view origin, std::string_view name,
                                       std::string_view item) {
  FieldDefinition field{
      .name = std::string(name), .origin = std::string(origin), .kind = item_kind(item)};
  if (field.kind == ItemKind::PickField) {
    read_pick_layout(item, field);
  } else if (field.kind == ItemKind::DataField || field.kind == ItemKind::Expression) {
    read_prime_layout(item, field);
  } else {
    const std::string type = show_marks(type_of(item));
    throw FieldError(field.place(1),
                     Error(fmt::format("\"{}\" is not a type of field: A, S, D, I or V", type)));
  }
  if (field.heading.empty()) field.heading = name;
  return field;
}

std::string FieldDefinition::place(int item_attribute) const {
  return fmt::format("{}, attribute {}", origin, item_attribute);
}

FieldError::FieldError(std::string_view place, const Error& cause)
    : Error(cause.message(), fmt::format("{}: {}", place, cause.what())) {}

std::optional<int64_t> parse_short_count(std::string_view text) {
  return text.size() <= 9 ? parse_count(text) : std::nullopt;
}

}  // namespace plectrum::dict
