#include "engine/conversion/date_input.h"

#include <array>

#include "engine/conversion/calendar.h"
#include "engine/conversion/conversion.h"
#include "engine/support/take_text.h"

namespace plectrum {
namespace {

struct DateNumber {
  int value = 0;
  size_t digits = 0;  // 0 if the date does not have this number
};

struct DateWords {
  std::array<DateNumber, 3> numbers;
  size_t count = 0;
  int named_month = 0;
};

// 0 unless the word is the first three or more letters of a month.
int month_named(std::string_view word) {
  for (int month = 1; month <= 12 && word.size() >= 3; ++month) {
    if (equal_ignoring_case(word, month_name(month).substr(0, word.size()))) return month;
  }
  return 0;
}

bool split_date(std::string_view text, DateWords& words) {
  const auto is_separator = [](char c) { return !is_digit(c) && !is_letter(c); };
  if (text.empty() || is_separator(text.front())) return false;
  for (; !text.empty(); take_while(text, is_separator)) {
    const size_t before = text.size();
    if (const std::optional<size_t> number = take_count(text)) {
      if (words.count == words.numbers.size()) return false;
      words.numbers[words.count++] = {static_cast<int>(*number), before - text.size()};
    } else {
      if (words.named_month != 0) return false;
      words.named_month = month_named(take_while(text, is_letter));
      if (words.named_month == 0) return false;
    }
  }
  return true;
}

std::optional<int64_t> assemble_date(DateNumber year, DateNumber month, DateNumber day,
                                     ConversionContext& context) {
  constexpr int kFirstYearOfLastCentury = 30;
  if (month.digits > 2 || day.digits > 2 || year.digits == 3 || year.digits > 4) {
    return std::nullopt;
  }
  if (year.digits == 0) {
    year.value = civil_date(context.today()).year;
  } else if (year.digits <= 2) {
    year.value += year.value < kFirstYearOfLastCentury ? 2000 : 1900;
  }
  if (context.rolls_dates_over() && day.value >= 1 && day.value <= 31) {
    const std::optional<int64_t> first = day_number({year.value, month.value, 1});
    return first ? std::optional(*first + day.value - 1) : std::nullopt;
  }
  return day_number({year.value, month.value, day.value});
}

}  // namespace

std::optional<int64_t> read_date(std::string_view text, DateOrder order,
                                 ConversionContext& context) {
  DateWords words;
  if (!split_date(trim_blanks(text), words)) return std::nullopt;
  const auto [first, second, third] = words.numbers;

  if (words.named_month != 0) {
    if (words.count == 3) return std::nullopt;
    const DateNumber month{words.named_month, 2};
    const bool year_first = first.digits == 4 || (order == DateOrder::YearFirst &&
                                                  words.count == 2 && second.digits <= 2);
    return year_first ? assemble_date(first, month, second, context)
                      : assemble_date(second, month, first, context);
  }
  if (words.count == 1) {
    if (first.digits != 6 && first.digits != 8) return std::nullopt;
    return assemble_date({first.value / 10'000, first.digits - 4}, {first.value / 100 % 100, 2},
                         {first.value % 100, 2}, context);
  }
  if (first.digits == 4 ||
      (order == DateOrder::YearFirst && words.count == 3 && third.digits <= 2)) {
    return assemble_date(first, second, third, context);
  }
  return order == DateOrder::DayFirst ? assemble_date(third, second, first, context)
                                      : assemble_date(third, first, second, context);
}

}  // namespace plectrum
