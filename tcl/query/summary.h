#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/value/decimal.h"
#include "tcl/query/row_maker.h"

namespace plectrum::tcl {

// What one column's values come to. The order in which they arrive makes no difference.
class Accumulator {
 public:
  void add(const Column& column, std::string_view values, const InterruptPoll& interrupt);
  void merge(const Column& column, const Accumulator& other);

  Decimal sum() const { return Decimal(small_sum_) + other_sum_; }
  std::string result(const Column& column) const;  // In internal form

 private:
  std::optional<std::string_view> add_plain_integers(std::string_view values);
  void add_integer(int64_t number);
  void consider(const Column& column, std::string_view element);

  int64_t small_sum_ = 0;
  Decimal other_sum_;  // Of fractions, and of what would overflow
  int64_t count_ = 0;
  std::string extreme_;
  std::string extreme_key_;
  std::string key_;
};

// The totals of some rows, for each column of a query.
class Summary {
 public:
  explicit Summary(const Query& query) : query_(&query), totals_(query.columns.size()) {}

  void add(const std::vector<Cell>& cells);
  void merge(const Summary& other);

  int64_t rows() const { return rows_; }
  const Accumulator& operator[](size_t column) const { return totals_[column]; }

 private:
  const Query* query_;
  int64_t rows_ = 0;
  std::vector<Accumulator> totals_;
};

// Rounded to `places`; 0 if the divisor is.
Decimal rounded_ratio(const Decimal& dividend, const Decimal& divisor, int places);

inline constexpr int kAveragePlaces = 4;

}  // namespace plectrum::tcl
