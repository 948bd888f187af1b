#include "tcl/transfer/named/item_json.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "engine/database/connection.h"
#include "engine/json/json.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/session.h"
#include "tcl/transfer/formats/json_rows.h"
#include "tcl/transfer/named/named_encoder.h"
#include "tcl/transfer/named/named_item.h"
#include "tcl/transfer/named/row_converter.h"

namespace plectrum::tcl {
namespace {

void check_has_fields(const FileFields& fields, const FileName& file) {
  const auto is_stored = [](const NamedField& named) { return named.attribute > 0; };
  if (std::any_of(fields.all().begin(), fields.all().end(), is_stored)) return;
  throw Error(
      fmt::format("the dictionary of '{}' has no fields for its attributes", file.to_string()));
}

// The id has attribute 0, and so has a field that is only for show.
ColumnPlan column_for_key(const FileFields& fields, std::string_view key) {
  ColumnPlan column{.name = std::string(key)};
  if (const std::optional<int64_t> number = numbered_attribute(key)) {
    column.attribute = *number;
    column.is_id = *number == 0;
    return column;
  }
  const NamedField* const field = key == "@ID" ? nullptr : fields.find(key);
  if (field == nullptr) {
    column.is_id = key == "@ID" || equal_ignoring_case(key, "ID");
    if (!column.is_id)
      throw Error(fmt::format("the key {} is not a field", quote_for_message(key)));
    return column;
  }
  return column_for_field(*field, column.name);
}

basic::JsonItem item_of_row(const FileFields& fields, const TextRow& row, std::string_view old) {
  basic::JsonItem result;
  TablePlan plan;
  std::set<int64_t> attributes;
  for (const RowCell& cell : row.cells) {
    ColumnPlan& column = plan.columns.emplace_back(column_for_key(fields, cell.name));
    if (column.attribute > 0 && column.kind == NamedField::Kind::Date) {
      check_date_order(*column.field, cell.text);
    }
    if (std::exchange(column.is_id, false)) {
      if (has_marks(cell.text)) throw Error("the id has several values");
      result.id = cell.text;
    } else if (column.attribute > 0 && !attributes.insert(column.attribute).second) {
      throw Error(fmt::format("the key {} is the second for attribute {}",
                              quote_for_message(cell.name), column.attribute));
    }
  }
  const TransferOptions options;
  RowConverter converter(plan, fields, options, false);
  std::string spare;
  result.item = merge_attributes(converter.convert(row, 0).item, old, spare);
  return result;
}

}  // namespace

std::string named_json_of_item(Session& session, const FileName& file, ItemView entry) {
  const std::unique_ptr<Snapshot> snapshot = session.connection().snapshot();
  const FileFields fields(session, file, *snapshot);
  check_has_fields(fields, file);
  std::string json;
  NamedEncoder(fields, TableFormat::Json, false).make_encoder()(entry, json);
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
    return item_of_row(fields, row, old);
  } catch (const Error& error) {
    throw basic::UnfitJson(error.what());
  }
}

}  // namespace plectrum::tcl
