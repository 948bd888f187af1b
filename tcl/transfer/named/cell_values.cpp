#include "tcl/transfer/named/cell_values.h"

#include <algorithm>
#include <charconv>

#include "engine/conversion/calendar.h"
#include "engine/conversion/conversion.h"
#include "engine/conversion/integer_digits.h"
#include "engine/support/ascii.h"
#include "engine/support/take_text.h"

namespace plectrum::tcl {
namespace {

constexpr int kMostWholeDigits = 15;
constexpr int kMostAmountDigits = 18;
// A spreadsheet turns a long code into 1.23457E+11, which is no amount.
constexpr int kLargestExponent = 9;

class AmountReader {
 public:
  AmountReader(std::string_view text, char decimal_mark) : rest_(text), mark_(decimal_mark) {}

  std::optional<Amount> read() {
    const bool negative =
        !is_digit(rest_.front()) || !is_digit(rest_.back()) ? take_signs() : false;
    if (!take_whole_part()) return std::nullopt;
    if (take_char(rest_, mark_)) {
      amount_.scale = take_digits();
      if (amount_.scale == 0) return std::nullopt;
    }
    if (!rest_.empty() && !take_exponent()) return std::nullopt;
    if (digits_ == 0 || digits_ > kMostAmountDigits || amount_.scale > Amount::kMostDecimals) {
      return std::nullopt;
    }
    amount_.whole_digits = std::max(digits_ - amount_.scale, 1);
    amount_.units = negative ? -static_cast<int64_t>(units_) : static_cast<int64_t>(units_);
    return amount_;
  }

 private:
  bool take(std::string_view prefix) {
    if (!rest_.starts_with(prefix)) return false;
    rest_.remove_prefix(prefix.size());
    return true;
  }

  bool take_signs() {
    amount_.has_dollar = take("$");
    bool negative = take("-") || take("\u2212");
    if (!negative && (rest_.ends_with('-') || (rest_.ends_with(')') && take("(")))) {
      rest_.remove_suffix(1);
      negative = amount_.is_doubtful = true;
    }
    amount_.has_dollar = amount_.has_dollar || take("$");
    return negative;
  }

  int take_digits() {
    size_t count = 0;
    for (; count < rest_.size() && is_digit(rest_[count]); ++count) {
      units_ = units_ * 10 + (rest_[count] - '0');
    }
    rest_.remove_prefix(count);
    count = std::min<size_t>(count, kMostAmountDigits + 1);
    digits_ += static_cast<int>(count);
    return static_cast<int>(count);
  }

  bool take_group_separator() {
    if (rest_.empty() || rest_.front() == mark_) return false;
    if (take(mark_ == '.' ? "," : ".")) return true;
    const bool found = take(" ") || take("\u00A0") || take("\u202F") || take("'") || take("\u2019");
    amount_.is_doubtful |= found;
    return found;
  }

  bool take_whole_part() {
    const bool starts_with_zero = rest_.starts_with('0');
    const int first = take_digits();
    while (digits_ <= kMostWholeDigits && take_group_separator()) {
      if (first < 1 || first > 3 || take_digits() != 3) return false;
    }
    return digits_ <= kMostWholeDigits && !(starts_with_zero && digits_ > 1);
  }

  // Without a point or a sign, as in 12E3, it is more likely a code.
  bool take_exponent() {
    if (!take("e") && !take("E")) return false;
    const bool negative = take("-");
    if (!take("+") && amount_.scale == 0 && !(negative && digits_ == 1)) return false;
    const std::optional<size_t> exponent = take_count(rest_);
    if (!exponent || *exponent > kLargestExponent || !rest_.empty()) return false;
    amount_.scale += negative ? static_cast<int>(*exponent) : -static_cast<int>(*exponent);
    for (; amount_.scale < 0; ++amount_.scale, ++digits_) units_ *= 10;
    return true;
  }

  std::string_view rest_;
  char mark_;
  Amount amount_;
  uint64_t units_ = 0;
  int digits_ = 0;
};

// A date with all its parts needs nothing from outside.
class NoConversionContext final : public ConversionContext {
 public:
  std::optional<std::string_view> find_item(std::string_view, std::string_view) override {
    return std::nullopt;
  }
  int64_t today() override { return 0; }
};

std::optional<CivilDate> iso_date_parts(std::string_view text) {
  if (text.size() != 10 || text[4] != '-' || text[7] != '-') return std::nullopt;
  int number = 0;
  for (const int at : {0, 1, 2, 3, 5, 6, 8, 9}) {
    if (!is_digit(text[at])) return std::nullopt;
    number = number * 10 + (text[at] - '0');
  }
  return CivilDate{number / 10'000, number / 100 % 100, number % 100};
}

std::string_view without_midnight(std::string_view text) {
  const size_t colon = text.find(':');
  if (colon == std::string_view::npos) return text;
  const size_t start = text.find_last_of("T ", colon);
  if (start == std::string_view::npos) return text;
  const std::string_view time = text.substr(start + 1);
  const bool is_midnight = time.find_first_not_of("0:.") == std::string_view::npos ||
                           time == "12:00:00 AM" || time == "12:00 AM";
  return is_midnight ? text.substr(0, start) : text;
}

bool is_filler_in_date(std::string_view word) {
  for (const std::string_view filler : {"st", "nd", "rd", "th", "of"}) {
    if (equal_ignoring_case(word, filler)) return true;
  }
  for (int day = 1; day <= 7 && word.size() >= 3; ++day) {
    if (equal_ignoring_case(word, weekday_name(day).substr(0, word.size()))) return true;
  }
  return false;
}

// What a date is made of, less its filler words.
struct DateShape {
  std::string words;
  std::string separators;
  std::array<size_t, 3> digits{};
  size_t numbers = 0;
  size_t names = 0;

  bool take(std::string_view text) {
    while (!text.empty()) {
      if (const std::string_view number = take_while(text, is_digit); !number.empty()) {
        if (numbers == digits.size()) return false;
        digits[numbers++] = number.size();
        words.append(number) += ' ';
      } else if (const std::string_view name = take_while(text, is_letter); !name.empty()) {
        if (is_filler_in_date(name)) continue;
        ++names;
        words.append(name) += ' ';
      } else if (std::string_view(" ,./-").find(text.front()) != std::string_view::npos) {
        separators += text.front();
        text.remove_prefix(1);
      } else {
        return false;
      }
    }
    return true;
  }

  bool is_whole_date() const {
    if (names == 1) return numbers == 2 && std::max(digits[0], digits[1]) >= 2;
    if (names > 1 || numbers != 3) return false;
    if (separators != "//" && separators != "--" && separators != "..") return false;
    if (digits[0] == 4 || digits[2] == 4) return true;
    // 1.2.10 is a version.
    return digits[2] == 2 && (separators == "//" || (digits[0] == 2 && digits[1] == 2));
  }
};

}  // namespace

void Amount::append_scaled(int places, std::string& out) const {
  out += IntegerDigits(units).view();
  if (units != 0 && places > scale) out.append(places - scale, '0');
}

std::optional<Amount> read_cell_amount(std::string_view text, char decimal_mark) {
  if (text.empty()) return std::nullopt;
  return AmountReader(text, decimal_mark).read();
}

std::optional<int64_t> read_cell_date(std::string_view text, DateOrder order) {
  constexpr size_t kShortestDate = 6;
  constexpr size_t kLongestDate = 48;
  constexpr int kFirstLikelyYear = 1600;
  constexpr int kLastLikelyYear = 2299;
  constexpr int kYearOfNever = 9999;
  if (const std::optional<CivilDate> date = iso_date_parts(text)) return day_number(*date);
  if (text.size() < kShortestDate || text.size() > kLongestDate) return std::nullopt;
  DateShape shape;
  if (!shape.take(without_midnight(text)) || !shape.is_whole_date()) return std::nullopt;
  NoConversionContext context;
  const std::optional<int64_t> day = read_date(shape.words, order, context);
  const int year = day ? civil_date(*day).year : 0;
  const bool likely = (year >= kFirstLikelyYear && year <= kLastLikelyYear) || year == kYearOfNever;
  return likely ? day : std::nullopt;
}

}  // namespace plectrum::tcl
