#include "tcl/query/presenter.h"

#include <algorithm>
#include <utility>

#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {

Presenter::Presenter(const Query& query, Execution& execution)
    : query_(query), evaluator_(*query.fields, query.surroundings), texts_(query.columns.size()) {
  const auto is_percent = [](const Column& column) { return column.role == Column::Role::Percent; };
  if (std::any_of(query.columns.begin(), query.columns.end(), is_percent)) {
    grand_ = execution.summarize();
  }
}

void Presenter::append_percentages(size_t column, std::string_view values, std::string& out) const {
  const Decimal whole = grand_ ? (*grand_)[column].sum() : Decimal();
  for_each_element(values, [&](std::string_view element, char mark) {
    if (!element.empty()) {
      evaluator_.interrupt().check();
      const Decimal part = Decimal::parse(element).value_or(Decimal());
      std::string percent = rounded_ratio(part.shifted(2), whole, 2).to_string();
      if (percent.find('.') == std::string::npos) percent += '.';
      percent.resize(percent.find('.') + 3, '0');
      out += percent;
    }
    if (mark != '\0') out += mark;
  });
}

const std::vector<std::string>& Presenter::row(RowMaker& row) {
  for (size_t i = 0; i < texts_.size(); ++i) {
    if (query_.columns[i].role == Column::Role::Percent) {
      texts_[i].clear();
      append_percentages(i, row.cells()[i].value_or(""), texts_[i]);
    } else {
      texts_[i] = row.external(i);
    }
  }
  return texts_;
}

std::vector<std::string>& Presenter::totals(const Summary& summary, int level) {
  for (size_t i = 0; i < texts_.size(); ++i) {
    const Column& column = query_.columns[i];
    texts_[i] = column.is_totalled() ? summary[i].result(column) : "";
  }
  return convert_figures(summary.rows(), level);
}

std::vector<std::string>& Presenter::averages(const Summary& summary) {
  for (size_t i = 0; i < texts_.size(); ++i) {
    texts_[i] =
        rounded_ratio(summary[i].sum(), Decimal(summary.rows()), kAveragePlaces).to_string();
  }
  return convert_figures(summary.rows(), dict::TotalLine::kGrandLevel);
}

std::vector<std::string>& Presenter::convert_figures(int64_t rows, int level) {
  line_ = {.rows = rows, .level = level};
  for (size_t i = 0; i < texts_.size(); ++i) {
    const Column& column = query_.columns[i];
    if (column.role == Column::Role::Total)
      line_.totals.emplace_back(column.field.values, texts_[i]);
  }
  evaluator_.set_total_line(line_);
  for (size_t i = 0; i < texts_.size(); ++i) {
    const Column& column = query_.columns[i];
    const std::string figure = std::exchange(texts_[i], {});
    if (column.role == Column::Role::Percent) {
      append_percentages(i, figure, texts_[i]);
    } else if (column.is_totalled()) {
      texts_[i] = evaluator_.external(column.field, figure);
    }
  }
  return texts_;
}

}  // namespace plectrum::tcl
