#include "tcl/transfer/named/column_types.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/take_text.h"
#include "tcl/transfer/items.h"

namespace plectrum::tcl {
namespace {

// An index into TwoReadings.
using Way = size_t;
constexpr Way kMonthFirstWay = 0;
constexpr Way kDayFirstWay = 1;
constexpr Way kPointWay = 0;
constexpr Way kCommaWay = 1;

std::optional<Way> way_that_fits_more(const TwoReadings& readings) {
  if (readings.fits[0] == readings.fits[1]) return std::nullopt;
  return readings.fits[0] > readings.fits[1] ? 0 : 1;
}

bool fits_wholly(const ColumnSurvey& survey, const TwoReadings& readings) {
  return survey.values > 0 && std::max(readings.fits[0], readings.fits[1]) == survey.values;
}

class ColumnTyper {
 public:
  ColumnTyper(TablePlan& plan, const std::vector<ColumnSurvey>& surveys,
              const TransferOptions& options, char delimiter)
      : plan_(plan), options_(options), delimiter_(delimiter) {
    std::array<bool, 2> dates{};
    std::array<bool, 2> amounts{};
    for (const ColumnSurvey& survey : surveys) {
      const std::optional<Way> date_way = way_that_fits_more(survey.dates);
      if (date_way && fits_wholly(survey, survey.dates)) dates[*date_way] = true;
      const std::optional<Way> way = way_that_fits_more(survey.amounts);
      if (way && is_amounts(survey, *way) && survey.scales[*way] > 0) amounts[*way] = true;
    }
    if (dates[0] != dates[1]) file_date_way_ = dates[0] ? 0 : 1;
    if (amounts[0] != amounts[1]) file_amount_way_ = amounts[0] ? 0 : 1;
  }

  void type(ColumnPlan& column, const ColumnSurvey& survey) {
    if (column.interest == ColumnSurvey::Interest::Everything) infer_kind(column, survey);
    if (column.kind == NamedField::Kind::Date) column.order = date_order(column, survey);
    if (column.kind != NamedField::Kind::Amount) return;
    const Way way = amount_way(column, survey);
    column.decimal_mark = options_.decimal_mark.value_or(way == kPointWay ? '.' : ',');
    column.scale = column.field != nullptr ? column.field->scale : survey.scales[way];
    if (survey.scales[way] > column.scale) {
      plan_.notes.push_back(fmt::format("amounts in the column {} were rounded to {} decimals",
                                        quote_for_message(column.name), column.scale));
    }
  }

 private:
  // Where commas also divide cells, 1,2 may be a list and 555.123.456 a phone number.
  bool is_amounts(const ColumnSurvey& survey, Way way) const {
    if (survey.values == 0 || survey.amounts.fits[way] != survey.values) return false;
    const int scale = survey.scales[way];
    if (survey.has_doubtful_amounts && scale == 0) return false;
    if (way == kPointWay || delimiter_ == ';') return true;
    return delimiter_ == '\t' ? scale > 0 : scale == 2;
  }

  void infer_kind(ColumnPlan& column, const ColumnSurvey& survey) {
    if (fits_wholly(survey, survey.dates)) {
      column.kind = NamedField::Kind::Date;
    } else if (is_amounts(survey, kPointWay) || is_amounts(survey, kCommaWay)) {
      column.kind = NamedField::Kind::Amount;
    } else if (!survey.is_text) {
      note_near_miss(survey, survey.dates, "a date", true);
      note_near_miss(survey, survey.amounts, "an amount", survey.scales[0] + survey.scales[1] > 0);
    }
  }

  void note_near_miss(const ColumnSurvey& survey, const TwoReadings& readings,
                      std::string_view what, bool would_convert) {
    const Way way = way_that_fits_more(readings).value_or(0);
    if (!would_convert || readings.fits[way] == 0 || readings.fits[way] * 2 < survey.values) return;
    const std::string name = quote_for_message(survey.name);
    if (readings.misfits[way].found()) {
      plan_.notes.push_back(fmt::format("the column {} stays text, as {} is not {} like the others",
                                        name, quote_for_message(readings.misfits[way].text), what));
    } else if (readings.fits[way] == survey.values) {
      plan_.notes.push_back(
          fmt::format("the column {} stays text; if {} has a decimal comma, give --decimal comma",
                      name, quote_for_message(readings.misfits[kPointWay].text)));
    }
  }

  DateOrder date_order(const ColumnPlan& column, const ColumnSurvey& survey) {
    if (options_.date_order) return *options_.date_order;
    if (column.field != nullptr && column.field->shows_order) return column.field->order;
    std::optional<Way> way = way_that_fits_more(survey.dates);
    const ValueSample& sample = survey.dates.ambiguous;
    if (!way && sample.found()) way = file_date_way_;
    // Those who write dots put the day first.
    if (!way && sample.text.find('.') != std::string::npos) way = kDayFirstWay;
    if (!way && sample.found()) {
      const std::string value = quote_for_message(sample.text);
      if (column.field != nullptr && !column.field->shows_year_first) {
        plan_.notes.push_back(fmt::format(
            "dates such as {} in the column {} were read month first, as its conversion reads "
            "them; --date-order dmy reads the day first",
            value, quote_for_message(column.name)));
      } else {
        set_ambiguity(column, sample,
                      "the date " + value +
                          " is ambiguous. Give --date-order mdy if the month comes first, or "
                          "--date-order dmy if the day does");
      }
    }
    return way.value_or(kMonthFirstWay) == kDayFirstWay ? DateOrder::DayFirst
                                                        : DateOrder::MonthFirst;
  }

  Way amount_way(const ColumnPlan& column, const ColumnSurvey& survey) {
    if (const std::optional<Way> way = way_that_fits_more(survey.amounts)) return *way;
    const ValueSample& sample = survey.amounts.ambiguous;
    if (!sample.found()) return kPointWay;
    if (file_amount_way_) return *file_amount_way_;
    const bool has_comma = sample.text.find(',') != std::string::npos;
    if (delimiter_ == ';' || (delimiter_ == '\t' && has_comma)) {
      set_ambiguity(column, sample,
                    fmt::format("the amount {} is ambiguous: its mark may be for decimals or for "
                                "thousands. Give --decimal comma or --decimal point",
                                quote_for_message(sample.text)));
    }
    return kPointWay;
  }

  void set_ambiguity(const ColumnPlan& column, const ValueSample& sample, const std::string& why) {
    if (plan_.ambiguity) return;
    plan_.ambiguity.emplace(sample.place,
                            fmt::format("column {}: {}", quote_for_message(column.name), why),
                            BadText::Harm::Fatal);
  }

  TablePlan& plan_;
  const TransferOptions& options_;
  char delimiter_;
  std::optional<Way> file_date_way_;
  std::optional<Way> file_amount_way_;
};

}  // namespace

void choose_column_types(TablePlan& plan, const std::vector<ColumnSurvey>& surveys,
                         const TransferOptions& options, char delimiter) {
  ColumnTyper typer(plan, surveys, options, delimiter);
  for (size_t i = 0; i < surveys.size(); ++i) typer.type(plan.columns[i], surveys[i]);
}

bool names_codes(std::string_view name) {
  constexpr std::string_view kCodeWords[] = {
      "PHONE", "TELEPHONE", "TEL", "TELEFON", "FAX",     "MOBILE", "CELL", "ZIP",
      "CODE",  "POSTCODE",  "SKU", "ISBN",    "VERSION", "IP",     "ID",   "IDS"};
  constexpr std::string_view kNumberWords[] = {"NUMBER", "NO", "NUM"};
  const auto is_among = [](std::string_view word, const auto& words) {
    return std::any_of(std::begin(words), std::end(words),
                       [&](std::string_view each) { return equal_ignoring_case(word, each); });
  };
  // The last word says what it is: a phone bill is an amount.
  bool is_code = false;
  while (!name.empty()) {
    const std::string_view word = take_while(name, is_letter);
    if (!word.empty() && !is_among(word, kNumberWords)) is_code = is_among(word, kCodeWords);
    take_while(name, [](char c) { return !is_letter(c); });
  }
  return is_code;
}

}  // namespace plectrum::tcl
