#include "tcl/transfer/named/named_item.h"

#include <fmt/core.h>

#include <map>

#include "engine/database/connection.h"
#include "engine/support/spelling.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/session.h"
#include "tcl/transfer/named/cell_values.h"
#include "tcl/transfer/named/named_encoder.h"
#include "tcl/transfer/named/row_converter.h"

namespace plectrum::tcl {
namespace {

[[noreturn]] void fail_unknown_key(const FileFields& fields, const std::string& name) {
  std::vector<std::string> names;
  for (const NamedField& field : fields.all()) names.push_back(field.name);
  throw Error(fmt::format("{} is not a field{}", quote_for_message(name), suggestion(name, names)));
}

ColumnPlan plan_for_key(const FileFields& fields, const std::string& name) {
  const std::optional<int64_t> number = name == "@ID" ? 0 : numbered_attribute(name);
  if (number) return {.name = name, .is_id = *number == 0, .attribute = *number};
  const NamedField* const field = fields.find(name);
  if (field == nullptr) fail_unknown_key(fields, name);
  return column_for_field(*field, name);
}

}  // namespace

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

ColumnPlan column_for_field(const NamedField& field, const std::string& name) {
  if (!field.field) throw Error(field.fault);
  if (!field.is_reversible) return {.name = name};
  return {.name = name,
          .is_id = field.attribute == 0,
          .attribute = field.attribute,
          .field = &field,
          .kind = field.kind,
          .order = field.order,
          .scale = field.scale};
}

NamedItems::NamedItems(Session& session, const File& file)
    : snapshot_(session.connection().snapshot()), fields_(session, file.name(), *snapshot_) {}

void NamedItems::append_json(ItemView entry, std::string& out) const {
  NamedEncoder(fields_, TableFormat::Json, false, entry.item).make_encoder()(entry, out);
}

std::string NamedItems::merge(std::string_view id, std::span<const JsonMember> members,
                              const std::optional<std::string>& old) const {
  TablePlan plan;
  TextRow row;
  std::map<int64_t, std::string_view> owners;
  for (const JsonMember& member : members) {
    ColumnPlan column = plan_for_key(fields_, member.name);
    if (column.is_id && member.text != id) {
      throw Error(fmt::format("{} is not the item's id", quote_for_message(member.text)));
    }
    if (column.attribute == 0) continue;
    if (column.kind == NamedField::Kind::Date) check_date_order(*column.field, member.text);
    if (const auto [owner, is_new] = owners.emplace(column.attribute, member.name); !is_new) {
      throw Error(fmt::format("the keys {} and {} are both for attribute {}; leave one out",
                              quote_for_message(owner->second), quote_for_message(member.name),
                              column.attribute));
    }
    plan.columns.push_back(std::move(column));
    row.cells.push_back({member.text});
  }
  const TransferOptions options;
  RowConverter converter(plan, fields_, options, false);
  std::string spare;
  return std::string(merge_attributes(converter.convert(row, 0).item, old, spare));
}

}  // namespace plectrum::tcl
