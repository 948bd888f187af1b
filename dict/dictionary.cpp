#include "dict/dictionary.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {
namespace {

// In the MD a D is a file, a V is a verb and an S is a sentence unless it gives an attribute.
bool serves_queries(std::string_view md_item) {
  const char type = to_upper(md_item.empty() ? ' ' : md_item.front());
  switch (item_kind(md_item)) {
    case ItemKind::PickField:
      return type == 'A' || parse_short_count(extract(md_item, {2})).has_value();
    case ItemKind::Expression: return type == 'I';
    case ItemKind::Phrase:
    case ItemKind::Keyword: return true;
    default: return false;
  }
}

// The attribute number of a field that A or F computes is only a dummy.
bool shows_its_attribute(const FieldDefinition& field) {
  const char code = to_upper(field.correlative.empty() ? ' ' : field.correlative.front());
  return field.attribute > 0 && code != 'A' && code != 'F';
}

}  // namespace

Dictionary::Dictionary(Connection& connection, File section, std::string file_name)
    : connection_(connection),
      section_(std::move(section)),
      master_(connection.master_dictionary()),
      file_name_(std::move(file_name)) {}

std::optional<Dictionary::Entry> Dictionary::read(const File& section, std::string_view id) {
  std::string item;
  if (!connection_.read(section, id, item)) return std::nullopt;
  const bool in_master = section == master_;
  if (in_master && !serves_queries(item)) return std::nullopt;
  const ItemKind kind = item_kind(item);
  return Entry{std::string(id), std::move(item), kind, in_master};
}

std::optional<Dictionary::Entry> Dictionary::find(std::string_view word) {
  const std::string upper = upper_case(word);
  for (const File* section : {&section_, &master_}) {
    for (const std::string_view id : {word, std::string_view(upper)}) {
      std::optional<Entry> entry = read(*section, id);
      if (entry && entry->kind != ItemKind::Placeholder) return entry;
    }
  }
  return std::nullopt;
}

std::optional<Dictionary::Entry> Dictionary::find_own(std::string_view id) {
  return read(section_, id);
}

std::vector<Dictionary::Entry> Dictionary::entries() {
  std::vector<Entry> entries;
  const SelectList ids = connection_.select(section_);
  for (size_t i = 0; i < ids.size(); ++i) {
    if (auto entry = find_own(ids[i])) entries.push_back(std::move(*entry));
  }
  std::sort(entries.begin(), entries.end(),
            [](const Entry& a, const Entry& b) { return a.name < b.name; });
  return entries;
}

std::vector<std::string> Dictionary::names() {
  std::vector<std::string> names;
  for (Entry& entry : entries()) {
    if (entry.kind != ItemKind::Placeholder) names.push_back(std::move(entry.name));
  }
  return names;
}

std::string Dictionary::origin(const Entry& entry) const {
  return fmt::format("{}, item {}", entry.in_master ? "MD" : section_.name().to_string(),
                     entry.name);
}

FieldDefinition Dictionary::define(const Entry& entry) const {
  return FieldDefinition::parse(origin(entry), entry.name, entry.item);
}

std::optional<FieldDefinition> Dictionary::field(std::string_view name) {
  const std::optional<Entry> entry = find(name);
  if (!entry || entry->kind == ItemKind::Phrase || entry->kind == ItemKind::Keyword) {
    return std::nullopt;
  }
  return define(*entry);
}

FieldSource& Dictionary::of_file(std::string_view reference) {
  const File file = open_reference(connection_, reference);
  std::unique_ptr<Dictionary>& other = first_->others_[file.number()];
  if (!other) {
    other = std::make_unique<Dictionary>(connection_, connection_.dictionary_of(file),
                                         file.name().to_string());
    other->first_ = first_;
  }
  return *other;
}

// Either side may declare the link, and it holds for every field on those attributes.
std::map<int64_t, int64_t> Dictionary::read_controllers() {
  std::map<int64_t, int64_t> controllers;
  for (const Entry& entry : entries()) {
    if (entry.kind != ItemKind::PickField || extract(entry.item, {4}).empty()) continue;
    FieldDefinition field;
    try {
      field = define(entry);
    } catch (const FieldError&) {
      continue;  // It is reported to the queries that name it
    }
    if (field.controller) {
      controllers.emplace(*field.controller, *field.controller);
      if (shows_its_attribute(field)) controllers.emplace(field.attribute, *field.controller);
    } else {
      controllers.emplace(field.attribute, field.attribute);
    }
    for (const int64_t dependent : field.dependents) {
      controllers.emplace(dependent, field.controller.value_or(field.attribute));
    }
  }
  return controllers;
}

std::optional<int64_t> Dictionary::controller_of(const FieldDefinition& field) {
  if (field.controller) return field.controller;
  if (!field.dependents.empty()) return field.attribute;
  if (!shows_its_attribute(field)) return std::nullopt;
  if (!controllers_) controllers_ = read_controllers();
  const auto found = controllers_->find(field.attribute);
  return found == controllers_->end() ? std::nullopt : std::optional(found->second);
}

bool Dictionary::associated(const FieldDefinition& a, const FieldDefinition& b) {
  if (!a.association.empty() && a.association == b.association) return true;
  const std::optional<int64_t> controller = controller_of(a);
  return controller && controller == controller_of(b);
}

File open_reference(Connection& connection, std::string_view reference) {
  if (std::optional<File> file = connection.find_file(reference)) return std::move(*file);
  throw Error({"201", {std::string(reference)}}, fmt::format("{} is not a file", reference));
}

}  // namespace plectrum::dict
