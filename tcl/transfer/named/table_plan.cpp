#include "tcl/transfer/named/table_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "tcl/transfer/items.h"
#include "tcl/transfer/named/column_types.h"
#include "tcl/transfer/named/new_fields.h"

namespace plectrum::tcl {
namespace {

using Interest = ColumnSurvey::Interest;

template <typename Test>
ColumnPlan* first_column(TablePlan& plan, const Test& test) {
  const auto found = std::find_if(plan.columns.begin(), plan.columns.end(), test);
  return found == plan.columns.end() ? nullptr : &*found;
}

ColumnPlan* column_called(TablePlan& plan, std::string_view name) {
  for (const bool loosely : {false, true}) {
    const std::string key = name_key(name, loosely);
    const auto matches = [&](const ColumnPlan& each) {
      return name_key(each.name, loosely) == key;
    };
    if (ColumnPlan* const column = first_column(plan, matches)) return column;
  }
  return nullptr;
}

[[noreturn]] void fail_no_column(const TablePlan& plan, std::string_view flag,
                                 std::string_view name) {
  std::string names;
  for (const ColumnPlan& column : plan.columns) {
    if (!column.name.empty()) names += (names.empty() ? "" : ", ") + quote_for_message(column.name);
  }
  throw Error(
      fmt::format("{} names {}, but the columns are {}", flag, quote_for_message(name), names));
}

bool stands_for_id(const ColumnPlan& column) {
  return (column.field != nullptr && column.field->attribute == 0 && column.field->is_reversible) ||
         numbered_attribute(column.name) == 0;
}

bool is_unmatched(const ColumnPlan& column) {
  return column.field == nullptr && !column.name.empty() && !numbered_attribute(column.name);
}

}  // namespace

TablePlan TablePlanner::plan(const std::vector<ColumnSurvey>& surveys, bool is_complete) {
  TablePlan plan;
  for (const ColumnSurvey& survey : surveys) plan.columns.push_back({.name = survey.name});
  if (surveys.empty()) return plan;
  match_fields(plan);
  choose_id(plan, surveys, is_complete);
  drop_synonyms(plan);
  place_new_columns(plan);
  if (is_complete) check_text_columns(plan);
  for (ColumnPlan& column : plan.columns) {
    if (column.attribute == 0 || !is_kept_as_text(column.name)) continue;
    column.kind = NamedField::Kind::Text;
    column.interest = column.field == nullptr ? Interest::Width : Interest::Nothing;
  }
  choose_column_types(plan, surveys, options_, delimiter_);
  if (fields_.has_dictionary()) define_new_fields(plan, surveys, fields_);
  return plan;
}

void TablePlanner::match_fields(TablePlan& plan) const {
  for (ColumnPlan& column : plan.columns) {
    if (column.name.empty()) continue;
    column.attribute = numbered_attribute(column.name).value_or(0);
    column.field = numbered_attribute(column.name) ? nullptr : fields_.find(column.name);
    if (column.field == nullptr) continue;
    if (!column.field->field) throw Error(column.field->fault);
    column.attribute = std::max<int64_t>(column.field->attribute, 0);
    if (column.attribute > 0) column.kind = column.field->kind;
    if (column.kind == NamedField::Kind::Date) column.interest = Interest::Dates;
    if (column.kind == NamedField::Kind::Amount) column.interest = Interest::Amounts;
  }
}

void TablePlanner::choose_id(TablePlan& plan, const std::vector<ColumnSurvey>& surveys,
                             bool is_complete) const {
  if (options_.id_sequence) return;
  ColumnPlan* id = nullptr;
  if (!options_.id_column.empty()) {
    id = column_called(plan, options_.id_column);
    if (id == nullptr && is_complete) fail_no_column(plan, "--id", options_.id_column);
    if (id == nullptr) return;
  }
  if (id == nullptr) id = column_called(plan, "@ID");
  if (id == nullptr) id = first_column(plan, stands_for_id);
  if (id == nullptr) id = column_called(plan, "ID");
  // A table may stand to the right of empty columns.
  const auto is_in_use = [&](const ColumnPlan& column) {
    return !column.name.empty() || surveys[&column - plan.columns.data()].first.found();
  };
  if (id == nullptr) id = first_column(plan, is_in_use);
  if (id == nullptr) return;
  id->is_id = true;
  if (id->attribute == 0) id->interest = Interest::Width;
}

// Of several columns for one attribute, as a report may have, only one can be loaded.
void TablePlanner::drop_synonyms(TablePlan& plan) const {
  const auto is_reversible = [](const ColumnPlan* column) {
    return column->field == nullptr || column->field->is_reversible;
  };
  std::map<int64_t, ColumnPlan*> owners;
  for (ColumnPlan& column : plan.columns) {
    if (column.attribute == 0) continue;
    ColumnPlan*& owner = owners[column.attribute];
    ColumnPlan* loser = std::exchange(owner, &column);
    if (loser == nullptr) continue;
    if (is_reversible(loser) && is_reversible(owner)) {
      throw Error(fmt::format("the columns {} and {} are both for attribute {}; leave one out",
                              quote_for_message(loser->name), quote_for_message(column.name),
                              column.attribute));
    }
    if (!is_reversible(owner)) std::swap(owner, loser);
    *loser = {.name = loser->name, .is_id = loser->is_id, .field = loser->field};
  }
  for (const ColumnPlan& column : plan.columns) {
    if (column.field == nullptr || column.attribute > 0 || column.is_id) continue;
    plan.notes.push_back(fmt::format("the column {} was not loaded, as that field {}",
                                     quote_for_message(column.name),
                                     stands_for_id(column) ? "is the id" : "is computed"));
  }
}

void TablePlanner::place_new_columns(TablePlan& plan) {
  int64_t last = 0;
  for (const NamedField& field : fields_.all()) last = std::max(last, field.attribute);
  for (const ColumnPlan& column : plan.columns) last = std::max(last, column.attribute);
  for (ColumnPlan& column : plan.columns) {
    if (column.is_id || !is_unmatched(column)) continue;
    if (!fields_.has_dictionary()) {
      throw Error(
          fmt::format("this file has no fields, so the column {} must be called *A1, *A2...",
                      quote_for_message(column.name)));
    }
    if (!last_attribute_on_file_) last_attribute_on_file_ = fields_.last_attribute_on_file();
    last = column.attribute = std::max(last, *last_attribute_on_file_) + 1;
    if (last > FileFields::kLastAttribute) {
      throw Error(fmt::format("a field cannot be past attribute {}", FileFields::kLastAttribute));
    }
    column.interest = names_codes(column.name) ? Interest::Width : Interest::Everything;
  }
}

void TablePlanner::check_text_columns(const TablePlan& plan) const {
  for (const std::string& name : options_.text_columns) {
    const auto matches = [&](const ColumnPlan& column) {
      return name_key(column.name, true) == name_key(name, true);
    };
    if (name != "*" && std::none_of(plan.columns.begin(), plan.columns.end(), matches)) {
      fail_no_column(plan, "--text", name);
    }
  }
}

bool TablePlanner::is_kept_as_text(const std::string& name) const {
  return std::any_of(options_.text_columns.begin(), options_.text_columns.end(),
                     [&](const std::string& text) {
                       return text == "*" || name_key(text, true) == name_key(name, true);
                     });
}

}  // namespace plectrum::tcl
