#include "tcl/transfer/named/file_fields.h"

#include <utf8proc.h>

#include <algorithm>
#include <cstdlib>
#include <tuple>

#include "engine/conversion/calendar.h"
#include "engine/database/connection.h"
#include "engine/support/take_text.h"
#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

using FieldKind = NamedField::Kind;

std::string converted_for_input(const Conversion& code, std::string_view text,
                                ConversionContext& context) {
  std::string result;
  code.input(text, result, context);
  return result;
}

// What a date code does is found by trying it.
void describe_date_code(NamedField& named, const Conversion& code, ConversionContext& context) {
  const auto day = [](CivilDate date) { return std::to_string(day_number(date).value_or(0)); };
  std::string shown;
  code.output(day({2001, 2, 3}), shown, context);
  if (converted_for_input(code, shown, context) != day({2001, 2, 3})) return;
  named.shows_century = shown.find("2001") != std::string::npos;
  if (!named.shows_century && shown.find("01") == std::string::npos) return;
  named.kind = FieldKind::Date;
  named.is_reversible = true;
  const std::string read = converted_for_input(code, "01/02/03", context);
  named.order = read == day({2003, 2, 1})   ? DateOrder::DayFirst
                : read == day({2001, 2, 3}) ? DateOrder::YearFirst
                                            : DateOrder::MonthFirst;
  named.shows_year_first = shown.starts_with("2001");
  named.shows_order =
      named.order != DateOrder::MonthFirst ||
      (!named.shows_year_first && std::none_of(shown.begin(), shown.end(), is_letter));
}

bool is_letter_case_code(std::string_view code) {
  return code == "MCU" || code == "MCL" || code == "MCT";
}

// A field called 1 is there to be a default column, and most likely has a namesake.
auto merit_of_field(const NamedField& named) {
  return std::tuple(named.is_computed(), named.attribute, !named.is_reversible,
                    named.name == "@ID" || parse_count(named.name).has_value(),
                    named.kind == FieldKind::Text);
}

}  // namespace

FileFields::FileFields(Session& session, const FileName& name, const Snapshot& snapshot)
    : session_(session), snapshot_(snapshot), file_(session.connection().find_file(name)) {
  Connection& connection = session.connection();
  const std::optional<File> section =
      file_ ? connection.dictionary_of(*file_) : connection.find_file({name.file, "", true});
  has_dictionary_ = !name.dictionary && section != connection.master_dictionary();
  if (!section || !has_dictionary_) return;

  translations_ = std::make_unique<dict::Translations>(connection, snapshot);
  dictionary_ = std::make_unique<dict::Dictionary>(connection, *section, name.to_string());
  set_ = std::make_unique<dict::FieldSet>(*dictionary_, translations_.get());
  surroundings_ = {translations_.get(), session.os().now(), &session, &session.runtime(),
                   InterruptPoll(session.interrupt())};
  for (const dict::Dictionary::Entry& entry : dictionary_->entries()) {
    ids_.push_back(entry.name);
    if (entry.kind > dict::ItemKind::Expression) continue;
    NamedField& named = fields_.emplace_back(NamedField{.name = entry.name});
    try {
      named.field = set_->find(entry.name);
    } catch (const dict::FieldError& error) {
      named.fault = error.what();
    }
  }
  const std::unique_ptr<dict::Evaluator> evaluator = make_evaluator();
  for (NamedField& named : fields_) describe(named, *evaluator);
  std::stable_sort(fields_.begin(), fields_.end(), [](const NamedField& a, const NamedField& b) {
    return merit_of_field(a) < merit_of_field(b);
  });
  for (const NamedField& named : fields_) by_name_.emplace(named.name, &named);
  by_key_ = by_name_or_heading(false);
  by_loose_key_ = by_name_or_heading(true);
}

FileFields::~FileFields() = default;

void FileFields::describe(NamedField& named, dict::Evaluator& evaluator) const {
  if (!named.field) return;
  const dict::Field& field = *named.field;
  if (!field.values->is_plain() || field.definition().attribute > kLastAttribute) return;
  const auto& codes = field.conversion->codes;
  const auto is_basic = [](const auto& code) { return code->conversion() != nullptr; };
  if (!std::all_of(codes.begin(), codes.end(), is_basic)) return;
  named.attribute = field.definition().attribute;
  named.is_reversible = codes.empty();
  if (codes.empty()) return;

  named.kind = FieldKind::Coded;
  const std::string text = upper_case(trim_blanks(field.definition().conversion));
  const Conversion& code = *codes.front()->conversion();
  if (codes.size() == 1 && text.starts_with('D')) return describe_date_code(named, code, evaluator);
  named.is_reversible =
      is_letter_case_code(text) || std::all_of(codes.begin(), codes.end(), [](const auto& each) {
        return each->conversion()->converts_literals() && !each->conversion()->translates();
      });
  const bool is_amount = text.starts_with("MD") || text.starts_with("MR") || text.starts_with("ML");
  if (codes.size() == 1 && is_amount && text.find_first_of("(#*%") == std::string::npos) {
    named.kind = FieldKind::Amount;
    named.scale = static_cast<int>(converted_for_input(code, "1", evaluator).size()) - 1;
  }
}

bool FileFields::has_item(const std::string& id) const {
  return std::binary_search(ids_.begin(), ids_.end(), id);
}

// Of several fields with one key, the first keeps it.
FileFields::FieldsByKey FileFields::by_name_or_heading(bool loosely) const {
  FieldsByKey fields;
  for (const NamedField& named : fields_) fields.try_emplace(name_key(named.name, loosely), &named);
  for (const NamedField& named : fields_) {
    if (named.is_computed() || named.name == "@ID" || !named.field) continue;
    fields.try_emplace(name_key(named.field->heading_on_one_line(), loosely), &named);
  }
  fields.erase("");
  return fields;
}

const NamedField* FileFields::find(std::string_view column) const {
  const auto look_up = [](const FieldsByKey& fields, const std::string& key) {
    const auto found = fields.find(key);
    return found == fields.end() ? nullptr : found->second;
  };
  const NamedField* named = look_up(by_name_, std::string(column));
  if (named == nullptr) named = look_up(by_key_, name_key(column, false));
  if (named == nullptr) named = look_up(by_loose_key_, name_key(column, true));
  return named;
}

int64_t FileFields::last_attribute_on_file() const {
  size_t last = 0;
  if (!file_) return 0;
  snapshot_.scan(*file_, {}, [&](std::string_view, std::string_view item) {
    session_.interrupt().check();
    item = item.substr(0, item.find_last_not_of(kAttributeMark) + 1);
    if (!item.empty()) last = std::max(last, count_delimiters(item, kAttributeMark) + 1);
    return true;
  });
  return static_cast<int64_t>(last);
}

uint64_t FileFields::last_number_on_file() const {
  int64_t last = 0;
  if (!file_) return 0;
  snapshot_.scan(*file_, {"1", ":"}, [&](std::string_view id, std::string_view) {
    session_.interrupt().check();
    last = std::max(last, small_integer(id).value_or(0));
    return true;
  });
  return last;
}

std::unique_ptr<dict::Evaluator> FileFields::make_evaluator() const {
  return set_ ? std::make_unique<dict::Evaluator>(*set_, surroundings_) : nullptr;
}

std::string name_key(std::string_view name, bool loosely) {
  std::string key(name);
  if (std::any_of(name.begin(), name.end(), [](unsigned char c) { return c >= 0x80; })) {
    utf8proc_uint8_t* folded = nullptr;
    const utf8proc_ssize_t size = utf8proc_map(
        reinterpret_cast<const utf8proc_uint8_t*>(name.data()),
        static_cast<utf8proc_ssize_t>(name.size()), &folded,
        static_cast<utf8proc_option_t>(UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_CASEFOLD));
    const std::unique_ptr<utf8proc_uint8_t, decltype(&std::free)> owner(folded, &std::free);
    if (size >= 0) key.assign(reinterpret_cast<const char*>(folded), size);
  }
  for (char& c : key) c = to_lower(c);
  if (loosely)
    std::erase_if(key, [](char c) { return c == ' ' || c == '.' || c == '-' || c == '_'; });
  return std::string(trim_blanks(key));
}

std::optional<int64_t> numbered_attribute(std::string_view name) {
  const std::optional<int64_t> number =
      take_prefix(name, "*A") ? dict::parse_short_count(name) : std::nullopt;
  return number <= FileFields::kLastAttribute ? number : std::nullopt;
}

}  // namespace plectrum::tcl
