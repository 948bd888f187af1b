#include "dict/index_keyer.h"

#include <fmt/core.h>

#include <algorithm>

#include "dict/evaluator.h"
#include "dict/field_set.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

// A definition is a dynamic array: the version, L or R for the order of the keys, and the file's
// name if a field uses it. Then come five attributes for each field, the indexed one first: its
// name as others spell it, A or I, its attribute number or expression, its correlative, and L or R.
constexpr std::string_view kDefinitionVersion = "1";
constexpr size_t kHeaderParts = 3;
constexpr size_t kFieldParts = 5;

using Mention = std::pair<std::string, const Computation*>;

std::string_view side_letter(bool right) { return right ? "R" : "L"; }

void append_parts(std::string& definition, std::initializer_list<std::string_view> parts) {
  for (const std::string_view part : parts) {
    definition += kAttributeMark;
    definition += part;
  }
}

void append_field(std::string& definition, std::string_view name, const Computation& values) {
  const FieldDefinition& field = values.definition;
  const bool expression = field.kind == ItemKind::Expression;
  // Justification reaches a value only through a Tn code.
  const bool right = field.format.is_right() && !field.correlative.empty();
  append_parts(definition, {name, expression ? "I" : "A",
                            expression ? field.expression : std::to_string(field.attribute),
                            field.correlative, side_letter(right)});
}

class StoredFields final : public FieldSource {
 public:
  explicit StoredFields(std::string_view definition) {
    const std::vector<std::string_view> parts = split(definition, kAttributeMark);
    if (parts.size() < kHeaderParts + kFieldParts || parts[0] != kDefinitionVersion ||
        (parts.size() - kHeaderParts) % kFieldParts != 0) {
      refuse();
    }
    collation = parts[1] == "R" ? Collation::Natural : Collation::Bytes;
    file_name_ = parts[2];
    for (size_t i = kHeaderParts; i < parts.size(); i += kFieldParts) {
      fields.push_back(read_field(&parts[i]));
    }
  }

  std::optional<FieldDefinition> field(std::string_view name) override {
    const auto found = std::find_if(fields.begin(), fields.end(),
                                    [&](const FieldDefinition& each) { return each.name == name; });
    return found == fields.end() ? std::nullopt : std::optional(*found);
  }
  const std::string& file_name() const override { return file_name_; }
  FieldSource& of_file(std::string_view /*reference*/) override { refuse(); }

  Collation collation;
  std::vector<FieldDefinition> fields;

 private:
  [[noreturn]] static void refuse() {
    throw Error("an index has a definition that is damaged, or from a later version of Plectrum");
  }

  static FieldDefinition read_field(const std::string_view* parts) {
    FieldDefinition field{.name = std::string(parts[0]),
                          .origin = fmt::format("index field \"{}\"", parts[0]),
                          .correlative = std::string(parts[3])};
    if (parts[4] == "R") field.format.justification = Justification::Right;
    if (parts[1] == "I") {
      field.kind = ItemKind::Expression;
      field.expression = parts[2];
    } else if (const auto attribute = parse_short_count(parts[2]); attribute && parts[1] == "A") {
      field.attribute = *attribute;
    } else {
      refuse();
    }
    return field;
  }

  std::string file_name_;
};

class FieldKeyer final : public IndexKeyer {
 public:
  explicit FieldKeyer(std::string_view definition)
      : source_(definition),
        fields_(source_, nullptr),
        field_(fields_.compile(source_.fields.front())),
        evaluator_(fields_, {}) {}

  void heed(const InterruptPoll& interrupt) override { evaluator_.heed(interrupt); }

  void keys(std::string_view id, std::string_view item,
            FunctionRef<void(std::string_view key)> emit) override {
    evaluator_.set_item(id, item);
    std::string_view values;
    try {
      values = evaluator_.internal(*field_.values);
    } catch (const Error& error) {
      // A session with more memory would get other keys, and the index would fall out of step.
      if (error.message().id == "B28") throw;
      // As for a date without a year, which needs today's. That is no reason to refuse a write.
      return emit(kUnknownIndexKey);
    }
    bool sortable = true;
    for_each_element(values, [&](std::string_view element, char mark) {
      make_index_key(key_, element, source_.collation);
      sortable &= mark == '\0' && key_.size() < kMaxIndexKeySize;
      emit(key_);
    });
    if (!sortable) emit(kUnsortableIndexKey);
  }

 private:
  StoredFields source_;
  FieldSet fields_;
  Field field_;
  Evaluator evaluator_;
  std::string key_;
};

}  // namespace

std::unique_ptr<IndexKeyer> compile_index(std::string_view definition) {
  return std::make_unique<FieldKeyer>(definition);
}

std::optional<std::string> index_definition(const Field& field, std::string_view file_name) {
  const Needs needs = field.values->needs();
  if (needs.other_files || needs.clock || needs.in_order()) return std::nullopt;

  std::string definition(kDefinitionVersion);
  append_parts(definition,
               {side_letter(field.format.is_right()), needs.file_name ? file_name : ""});
  std::vector<Mention> used{{"", field.values}};
  for (size_t i = 0; i < used.size(); ++i) {
    append_field(definition, used[i].first, *used[i].second);
    for (const Mention& mention : used[i].second->correlative.mentions) {
      if (std::find(used.begin(), used.end(), mention) == used.end()) used.push_back(mention);
    }
  }
  return definition;
}

void make_index_key(std::string& key, std::string_view element, Collation collation) {
  key = kElementIndexKey;
  append_key(key, element, collation);
  if (key.size() > kMaxIndexKeySize) key.resize(kMaxIndexKeySize);
}

}  // namespace plectrum::dict
