#include "tcl/sql/view_plan.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "dict/dictionary.h"
#include "engine/database/connection.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/session.h"
#include "tcl/transfer/items.h"
#include "tcl/transfer/named/file_fields.h"

namespace plectrum::tcl {
namespace {

using ColumnType = ViewColumn::Type;

constexpr size_t kMostViewFields = 1500;  // PostgreSQL allows 1,600 columns
constexpr size_t kItemsToSurvey = 10'000;

// D2*1/ takes its date from after the first asterisk.
bool date_code_skips_fields(std::string_view options) {
  take_digit(options);
  return options.size() > 1 && !is_letter(options[0]) && options[0] != '[' && is_digit(options[1]);
}

// MD, MR or ML, less those letters. With only a picture, it lays out a code such as a telephone
// number.
void type_by_number_code(std::string_view options, ViewColumn& column) {
  if (options.find_first_of("(#*%") == 0) return;
  column.type = ColumnType::Number;
  const int decimals = take_digit(options).value_or(0);
  column.scale = take_digit(options).value_or(decimals);
}

// Nothing if the conversion shows something other than the stored value.
std::optional<ViewColumn> column_for(const NamedField& named) {
  if (named.field->conversion->codes.size() > 1) return std::nullopt;
  ViewColumn column{named.name, named.attribute};
  const std::string code = upper_case(trim_blanks(named.field->definition().conversion));
  std::string_view options = code;
  if (code.empty()) {
    if (named.attribute > 0 && named.field->format.is_right()) column.type = ColumnType::Number;
  } else if (take_char(options, 'D')) {
    if (named.kind != NamedField::Kind::Date || date_code_skips_fields(options))
      return std::nullopt;
    column.type = ColumnType::Date;
  } else if (code.starts_with("MT")) {
    column.type = ColumnType::Time;
  } else if (take_prefix(options, "MD") || take_prefix(options, "MR") ||
             take_prefix(options, "ML")) {
    type_by_number_code(options, column);
  } else if (code != "MCU" && code != "MCL" && code != "MCT") {
    return std::nullopt;
  }
  return column;
}

class ViewPlanner {
 public:
  ViewPlanner(Session& session, const FileName& name)
      : session_(session),
        file_(session.connection().open_file(name)),
        snapshot_(session.connection().snapshot()),
        fields_(session, name, *snapshot_),
        dictionary_(session.connection(), session.connection().dictionary_of(file_),
                    name.to_string()) {}

  ViewPlan plan() {
    plan_.views.emplace_back();
    for (const NamedField& named : fields_.all()) {
      if (!is_the_id(named)) place(named);
    }
    survey();
    return std::move(plan_);
  }

 private:
  static bool is_the_id(const NamedField& named) {
    return named.attribute == 0 && (named.name == "@ID" || equal_ignoring_case(named.name, "ID"));
  }

  void leave_out(const NamedField& named, std::string_view why) {
    plan_.remarks.push_back(fmt::format("{} was left out: {}.", named.name, why));
  }

  void place(const NamedField& named) {
    if (!named.field) return leave_out(named, named.fault);
    if (named.is_computed()) return leave_out(named, "it is computed, not stored");
    const dict::FieldDefinition& field = named.field->definition();
    std::optional<ViewColumn> column = column_for(named);
    if (!column) {
      return leave_out(
          named, fmt::format("SQL cannot apply its conversion, {}", show_marks(field.conversion)));
    }
    std::vector<ViewColumn>& columns = view_for(field).columns;
    if (columns.size() == kMostViewFields) return leave_out(named, "the view has no more room");
    columns.push_back(std::move(*column));
  }

  bool is_marked_multivalued(const dict::FieldDefinition& field) {
    const auto entry = dictionary_.find_own(field.name);
    return entry && field.kind == dict::ItemKind::DataField &&
           upper_case(trim_blanks(extract(entry->item, {6}))).starts_with('M');
  }

  // An association in the Pick layout is named for the first of its fields to come.
  ViewShape& view_for(const dict::FieldDefinition& field) {
    const bool has_values = dictionary_.associated(field, field) || is_marked_multivalued(field);
    if (field.attribute == 0 || !has_values) return plan_.views.front();
    for (size_t i = 0; i < first_fields_.size(); ++i) {
      if (dictionary_.associated(*first_fields_[i], field)) return plan_.views[i + 1];
    }
    first_fields_.push_back(&field);
    const std::string& name = field.association.empty() ? field.name : field.association;
    return plan_.views.emplace_back(ViewShape{name.empty() ? "_" : name});
  }

  // A dictionary need not tell the truth, and a column of nulls would otherwise pass unnoticed.
  void survey() {
    size_t count = 0;
    snapshot_->scan(file_, {}, [&](std::string_view id, std::string_view item) {
      session_.interrupt().check();
      const std::vector<std::string_view> attributes = split(item, kAttributeMark);
      for (const ViewShape& view : plan_.views) {
        for (const ViewColumn& column : view.columns) {
          const auto number = static_cast<size_t>(column.attribute);
          if (number > attributes.size()) continue;
          inspect(view, column, id, number == 0 ? id : attributes[number - 1]);
        }
      }
      return ++count < kItemsToSurvey;
    });
  }

  void inspect(const ViewShape& view, const ViewColumn& column, std::string_view id,
               std::string_view attribute) {
    const auto remark = [&](std::string_view fault, std::string_view result) {
      if (!remarked_.insert(&column).second) return;
      plan_.remarks.push_back(
          fmt::format("{} {} in item {}, {}.", column.field, fault, quote_for_message(id), result));
    };
    if (view.association.empty() && attribute.find(kValueMark) != attribute.npos) {
      return remark("has several values", "but is in no association");
    }
    if (column.type == ColumnType::Text) return;
    for (const std::string_view value : Pieces(attribute, kValueMark)) {
      if (!value.empty() && !Decimal::parse(value)) remark("is not a number", "so is null there");
    }
  }

  Session& session_;
  File file_;
  std::unique_ptr<Snapshot> snapshot_;
  FileFields fields_;
  dict::Dictionary dictionary_;
  ViewPlan plan_;
  std::vector<const dict::FieldDefinition*> first_fields_;  // Of each view but the first
  std::set<const ViewColumn*> remarked_;
};

}  // namespace

ViewPlan plan_views(Session& session, const FileName& name) {
  return ViewPlanner(session, name).plan();
}

}  // namespace plectrum::tcl
