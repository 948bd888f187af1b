#include "tcl/transfer/named/new_fields.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <set>

#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/value/marks.h"
#include "tcl/transfer/items.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kLongestFieldName = 100;
constexpr size_t kIsoDateWidth = 10;
constexpr size_t kWidestText = 30;

// One that can be typed in a query.
std::string field_name_for(std::string_view column) {
  std::string name;
  for (const char c : first_columns(column, kLongestFieldName)) {
    const bool is_sign = std::string_view("_-%$#").find(c) != std::string_view::npos;
    if (is_letter_or_digit(c) || static_cast<unsigned char>(c) >= 0x80 || is_sign) {
      name += to_upper(c);
    } else if (!name.empty() && name.back() != '.') {
      name += '.';
    }
  }
  if (name.ends_with('.')) name.pop_back();
  return name.empty() || name == "#" ? "COLUMN" : name;
}

std::string conversion_for(const ColumnPlan& column, const ColumnSurvey& survey) {
  if (column.kind == NamedField::Kind::Date) return "D4-YMD";
  if (column.kind != NamedField::Kind::Amount || (column.scale == 0 && !survey.has_dollars))
    return "";
  return fmt::format("MD{}{}", column.scale, survey.has_dollars ? "$" : "");
}

std::string format_for(const ColumnPlan& column, const ColumnSurvey& survey) {
  const size_t least = std::clamp<size_t>(display_width(column.name), 1, kWidestText);
  if (column.kind == NamedField::Kind::Date) {
    return fmt::format("{}R", std::max(least, kIsoDateWidth));
  }
  if (column.kind == NamedField::Kind::Amount) {
    // With room for a sign, and for the digits that a total gains.
    const size_t width = survey.whole_digits + column.scale + (column.scale > 0 ? 1 : 0) + 2;
    return fmt::format("{}R", std::max(least, width + (survey.has_dollars ? 1 : 0)));
  }
  if (column.is_id) {
    return fmt::format("{}{}", std::max(least, survey.width), survey.all_digits ? 'R' : 'L');
  }
  if (survey.width > kWidestText) return fmt::format("{}T", kWidestText);
  return fmt::format("{}L", std::max(least, survey.width));
}

std::string d_item_for(const ColumnPlan& column, const ColumnSurvey& survey) {
  std::string heading = column.name;
  std::replace_if(
      heading.begin(), heading.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return fmt::format("D{0}{1}{0}{2}{0}{3}{0}{4}{0}{5}", kAttributeMark, column.attribute,
                     conversion_for(column, survey), heading, format_for(column, survey),
                     survey.multivalued ? 'M' : 'S');
}

}  // namespace

void define_new_fields(TablePlan& plan, const std::vector<ColumnSurvey>& surveys,
                       const FileFields& fields) {
  const bool is_new = fields.all().empty();
  std::set<std::string> taken;
  std::map<std::string, int> last_suffixes;
  const auto define = [&](const std::string& wanted, std::string item) {
    std::string name = wanted;
    int& suffix = last_suffixes.try_emplace(wanted, 1).first->second;
    while (fields.has_item(name) || !taken.insert(name).second) {
      name = fmt::format("{}_{}", wanted, ++suffix);
    }
    plan.dictionary_items.emplace_back(name, std::move(item));
    return name;
  };

  std::string phrase;
  std::string id_item = fmt::format("D{0}0{0}{0}Id{0}7R{0}S", kAttributeMark);
  for (size_t i = 0; i < surveys.size(); ++i) {
    const ColumnPlan& column = plan.columns[i];
    if (column.field != nullptr || numbered_attribute(column.name)) continue;
    const std::string item = d_item_for(column, surveys[i]);
    if (column.is_id) {
      id_item = item;
      const bool is_named = !column.name.empty() && !equal_ignoring_case(column.name, "@ID");
      if (is_new && is_named) define(field_name_for(column.name), item);
    } else if (column.attribute > 0) {
      const std::string name = define(field_name_for(column.name), item);
      phrase += (phrase.empty() ? "" : " ") + name;
      if (is_new) continue;
      plan.notes.push_back(
          fmt::format("no field matches the column {}, so {} was made for it, on "
                      "attribute {}",
                      quote_for_message(column.name), name, column.attribute));
    }
  }
  if (!is_new || phrase.empty()) return;
  if (!fields.has_item("@ID")) define("@ID", id_item);
  if (!fields.has_item("@")) define("@", fmt::format("PH{}{}", kAttributeMark, phrase));
}

}  // namespace plectrum::tcl
