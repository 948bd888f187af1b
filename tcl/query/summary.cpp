#include "tcl/query/summary.h"

#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {

void Accumulator::add_integer(int64_t number) {
  int64_t sum = 0;
  if (__builtin_add_overflow(small_sum_, number, &sum)) {
    other_sum_ += Decimal(number);
  } else {
    small_sum_ = sum;
  }
}

void Accumulator::consider(const Column& column, std::string_view element) {
  if (element.empty()) return;
  key_.clear();
  append_sort_key(key_, element, Collation::Natural, column.role == Column::Role::Maximum);
  key_ += element;  // So that 7 and 07 are not a tie
  if (!extreme_.empty() && key_ >= extreme_key_) return;
  extreme_ = element;
  extreme_key_.swap(key_);
}

// The usual case, in one pass. Returns the elements from the first that is not just digits, if any.
std::optional<std::string_view> Accumulator::add_plain_integers(std::string_view values) {
  constexpr size_t kMostDigits = 18;
  for (size_t start = 0; start <= values.size(); ++count_) {
    uint64_t number = 0;
    size_t end = start;
    while (end < values.size() && is_digit(values[end]))
      number = number * 10 + (values[end++] - '0');
    if (end == start || end - start > kMostDigits ||
        (end < values.size() && !is_mark(values[end]))) {
      return values.substr(start);
    }
    add_integer(static_cast<int64_t>(number));
    start = end + 1;
  }
  return std::nullopt;
}

void Accumulator::add(const Column& column, std::string_view values,
                      const InterruptPoll& interrupt) {
  if (column.role >= Column::Role::Minimum) {
    for_each_element(values, [&](std::string_view element, char) { consider(column, element); });
    return;
  }
  const std::optional<std::string_view> rest = add_plain_integers(values);
  if (!rest) return;
  for_each_element(*rest, [&](std::string_view element, char) {
    if (const std::optional<int64_t> integer = small_integer(element)) {
      add_integer(*integer);
    } else if (element.empty() && column.skips_empty) {
      return;
    } else if (const std::optional<Decimal> number = Decimal::parse(element)) {
      interrupt.check();  // The sum may be huge
      other_sum_ += *number;
    }
    ++count_;
  });
}

void Accumulator::merge(const Column& column, const Accumulator& other) {
  add_integer(other.small_sum_);
  other_sum_ += other.other_sum_;
  count_ += other.count_;
  consider(column, other.extreme_);
}

std::string Accumulator::result(const Column& column) const {
  if (column.role >= Column::Role::Minimum) return extreme_;
  if (column.role != Column::Role::Average) return sum().to_string();
  return rounded_ratio(sum(), Decimal(count_), kAveragePlaces).to_string();
}

void Summary::add(const std::vector<Cell>& cells) {
  ++rows_;
  for (size_t i = 0; i < totals_.size(); ++i) {
    const Column& column = query_->columns[i];
    if (const Cell& cell = cells[i]; cell && column.is_totalled()) {
      totals_[i].add(column, *cell, query_->surroundings.interrupt);
    }
  }
}

void Summary::merge(const Summary& other) {
  rows_ += other.rows_;
  for (size_t i = 0; i < totals_.size(); ++i)
    totals_[i].merge(query_->columns[i], other.totals_[i]);
}

Decimal rounded_ratio(const Decimal& dividend, const Decimal& divisor, int places) {
  return divisor.is_zero() ? Decimal() : dividend.divided_by(divisor, places + 1).rounded(places);
}

}  // namespace plectrum::tcl
