#include "tcl/transfer/named/named_item.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "engine/database/connection.h"
#include "engine/json/json.h"
#include "engine/support/ascii.h"
#include "engine/support/spelling.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/session.h"
#include "tcl/transfer/formats/json_rows.h"
#include "tcl/transfer/named/cell_values.h"
#include "tcl/transfer/named/named_encoder.h"
#include "tcl/transfer/named/row_converter.h"

namespace plectrum::tcl {
namespace {

void check_has_fields(const FileFields& fields, const FileName& file) {
  const auto is_stored = [](const NamedField& named) { return named.attribute > 0; };
  if (std::any_of(fields.all().begin(), fields.all().end(), is_stored)) return;
  throw Error(
      fmt::format("the dictionary of '{}' has no fields for its attributes", file.to_string()));
}

[[noreturn]] void fail_unknown_key(const FileFields& fields, const std::string& name) {
  std::vector<std::string> names;
  for (const NamedField& field : fields.all()) names.push_back(field.name);
  throw Error(fmt::format("{} is not a field{}", quote_for_message(name), suggestion(name, names)));
}

// Nothing if the key is no field. The id has attribute 0, and so has a field that is only for show.
std::optional<ColumnPlan> column_for_key(const FileFields& fields, const std::string& key) {
  const std::optional<int64_t> number = key == "@ID" ? 0 : numbered_attribute(key);
  if (number) return ColumnPlan{.name = key, .is_id = *number == 0, .attribute = *number};
  const NamedField* const field = fields.find(key);
  if (field == nullptr) return std::nullopt;
  if (!field->field) throw Error(field->fault);
  if (!field->is_reversible) return ColumnPlan{.name = key};
  return ColumnPlan{.name = key,
                    .is_id = field->attribute == 0,
                    .attribute = field->attribute,
                    .field = field,
                    .kind = field->kind,
                    .order = field->order,
                    .scale = field->scale};
}

// A load can tell the day from the month by the other rows, or by a flag; a lone item cannot.
void check_date_order(const NamedField& field, std::string_view dates) {
  for_each_element(dates, [&](std::string_view date, char) {
    const std::optional<int64_t> day = read_cell_date(date, field.order);
    for (const DateOrder order : {DateOrder::MonthFirst, DateOrder::DayFirst}) {
      const std::optional<int64_t> other = read_cell_date(date, order);
      if (!other || other == day || (day && field.shows_order)) continue;
      throw Error(
          fmt::format("{}: the day and the month of {} could be mistaken; write it like 2026-03-25",
                      field.name, quote_for_message(date)));
    }
  });
}

// The members of one object, as a table of one row.
class LoneRow {
 public:
  // `text` must outlive this object. If another key has the column's attribute, it adds nothing
  // and returns that key.
  std::optional<std::string> add(const ColumnPlan& column, std::string_view text) {
    if (column.attribute == 0) return std::nullopt;
    if (column.kind == NamedField::Kind::Date) check_date_order(*column.field, text);
    const auto [owner, is_new] = owners_.emplace(column.attribute, column.name);
    if (!is_new) return owner->second;
    plan_.columns.push_back(column);
    row_.cells.push_back({text});
    return std::nullopt;
  }

  std::string merged_into(std::optional<std::string_view> old, const FileFields& fields) const {
    const TransferOptions options;
    RowConverter converter(plan_, fields, options, false);
    std::string spare;
    return std::string(merge_attributes(converter.convert(row_, 0).item, old, spare));
  }

 private:
  TablePlan plan_;
  TextRow row_;
  std::map<int64_t, std::string> owners_;
};

basic::JsonItem item_of_cells(const FileFields& fields, std::span<const RowCell> cells,
                              std::string_view old) {
  basic::JsonItem result;
  LoneRow row;
  for (const RowCell& cell : cells) {
    const std::optional<ColumnPlan> column = column_for_key(fields, std::string(cell.name));
    if (column ? column->is_id : equal_ignoring_case(cell.name, "ID")) {
      if (has_marks(cell.text)) throw Error("the id has several values");
      result.id = cell.text;
    } else if (!column) {
      throw Error(fmt::format("the key {} is not a field", quote_for_message(cell.name)));
    } else if (row.add(*column, cell.text)) {
      throw Error(fmt::format("the key {} is the second for attribute {}",
                              quote_for_message(cell.name), column->attribute));
    }
  }
  result.item = row.merged_into(old, fields);
  return result;
}

void append_named_json(const FileFields& fields, ItemView entry, std::string& out) {
  NamedEncoder(fields, TableFormat::Json, false, entry.item).make_encoder()(entry, out);
}

}  // namespace

NamedItems::NamedItems(Session& session, const File& file)
    : snapshot_(session.connection().snapshot()), fields_(session, file.name(), *snapshot_) {}

void NamedItems::append_json(ItemView entry, std::string& out) const {
  append_named_json(fields_, entry, out);
}

std::string NamedItems::merge(std::string_view id, std::span<const JsonMember> members,
                              const std::optional<std::string>& old) const {
  LoneRow row;
  for (const JsonMember& member : members) {
    const std::optional<ColumnPlan> column = column_for_key(fields_, member.name);
    if (!column) fail_unknown_key(fields_, member.name);
    if (column->is_id && member.text != id) {
      throw Error(fmt::format("{} is not the item's id", quote_for_message(member.text)));
    }
    if (const std::optional<std::string> owner = row.add(*column, member.text)) {
      throw Error(fmt::format("the keys {} and {} are both for attribute {}; leave one out",
                              quote_for_message(*owner), quote_for_message(member.name),
                              column->attribute));
    }
  }
  return row.merged_into(old, fields_);
}

std::string named_json_of_item(Session& session, const FileName& file, ItemView entry) {
  const std::unique_ptr<Snapshot> snapshot = session.connection().snapshot();
  const FileFields fields(session, file, *snapshot);
  check_has_fields(fields, file);
  std::string json;
  append_named_json(fields, entry, json);
  return json;
}

basic::JsonItem item_of_named_json(Session& session, const FileName& file, std::string_view json,
                                   std::string_view old) {
  const std::unique_ptr<Snapshot> snapshot = session.connection().snapshot();
  const FileFields fields(session, file, *snapshot);
  check_has_fields(fields, file);
  try {
    const Json object = Json::parse(json);
    if (object.type != Json::Type::Object) throw Error("the JSON is not an object");
    TextChunk chunk{.last = true};
    object.write(chunk.padded);
    chunk.padded.append(TextChunk::kPadding, ' ');
    const std::unique_ptr<RowReader> reader = recognise_json("{}")->make_reader();
    reader->start(chunk);
    TextRow row;
    reader->next(row);
    return item_of_cells(fields, row.cells, old);
  } catch (const Error& error) {
    throw basic::UnfitJson(error.what());
  }
}

}  // namespace plectrum::tcl
