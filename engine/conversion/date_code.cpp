// D: dates.

#include <algorithm>
#include <array>
#include <vector>

#include "engine/conversion/calendar.h"
#include "engine/conversion/codes.h"
#include "engine/conversion/date_input.h"
#include "engine/conversion/integer_digits.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"
#include "engine/value/scan.h"

namespace plectrum {
namespace {

constexpr std::string_view kDatePartLetters = "DMYWQJ";
constexpr int kWidestDatePart = 32;

struct DatePart {
  char letter;
  int width = 0;  // 0 for as wide as it comes
  bool named = false;
  bool hide_zeros = false;
};

struct DateStyle {
  std::vector<DatePart> parts;
  char separator = ' ';
  char skip_delimiter = 0;
  size_t skipped_fields = 0;
  DateOrder order = DateOrder::MonthFirst;
  bool single_part = false;
  bool inverse = false;
};

int value_of_date_part(char letter, int64_t day, const CivilDate& date) {
  switch (letter) {
    case 'D': return date.day;
    case 'M': return date.month;
    case 'Y': return date.year;
    case 'W': return weekday(day);
    case 'Q': return (date.month + 2) / 3;
    default: return static_cast<int>(day - day_number({date.year, 1, 1}).value_or(day)) + 1;
  }
}

char* write_date_part(const DatePart& part, int value, char* out) {
  if (part.named) {
    std::string_view name = part.letter == 'M' ? month_name(value) : weekday_name(value);
    if (part.width > 0) name = name.substr(0, part.width);
    return std::copy(name.begin(), name.end(), out);
  }
  // Only a year loses digits to its width.
  const int digits = value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : 4;
  const int width =
      part.letter == 'Y' && part.width > 0 ? part.width : std::max(part.width, digits);
  char* const end = write_last_digits(value, width, out);
  if (!part.hide_zeros) return end;
  return std::rotate(out, std::find_if(out, end - 1, [](char c) { return c != '0'; }), end);
}

class DateCode final : public Conversion {
 public:
  explicit DateCode(DateStyle style) : style_(std::move(style)) {}

  bool converts_literals() const override { return !style_.single_part; }

  bool output_integer(int64_t day, std::string& out, ConversionContext& context) const override {
    const bool plain = !style_.inverse && style_.skipped_fields == 0;
    return (plain && write(day, out)) || Conversion::output_integer(day, out, context);
  }

 private:
  bool output_element(std::string_view value, std::string& out,
                      ConversionContext& context) const override {
    if (style_.inverse) return to_day_number(value, out, context);
    return to_date(value, out) || leave_unconverted(value, out);
  }

  bool input_element(std::string_view value, std::string& out,
                     ConversionContext& context) const override {
    if (style_.inverse) return to_date(value, out) || value.empty();
    return to_day_number(value, out, context);
  }

  // A value with too few fields is taken whole, so that a query's literal needs no prefix.
  std::string_view date_field(std::string_view value) const {
    if (style_.skipped_fields == 0) return value;
    const Skip skip = skip_delimiters(value, 0, style_.skip_delimiter, style_.skipped_fields);
    if (skip.missing > 0) return value;
    value.remove_prefix(skip.offset);
    return value.substr(0, value.find(style_.skip_delimiter));
  }

  bool to_date(std::string_view value, std::string& out) const {
    const std::optional<Decimal> day = Decimal::parse(date_field(value));
    return day && write(day->to_integer(), out);
  }

  bool to_day_number(std::string_view value, std::string& out, ConversionContext& context) const {
    const std::optional<int64_t> day = read_date(date_field(value), style_.order, context);
    if (day) out.append(IntegerDigits(*day).view());
    return day || value.empty();
  }

  bool write(int64_t day, std::string& out) const {
    if (day < kFirstDay || day > kLastDay) return false;
    const CivilDate date = civil_date(day);
    std::array<char, kDatePartLetters.size() * (kWidestDatePart + 1)> buffer;
    char* end = buffer.data();
    for (const DatePart& part : style_.parts) {
      if (end != buffer.data()) *end++ = style_.separator;
      end = write_date_part(part, value_of_date_part(part.letter, day, date), end);
    }
    out.append(buffer.data(), end - buffer.data());
    return true;
  }

  DateStyle style_;
};

// Reads D{y}{xk}{s}{order}{[modifiers]}, less the D.
class DateCodeParser {
 public:
  explicit DateCodeParser(std::string_view options) : rest_(options) {}

  DateStyle parse() {
    take_year_digits();
    take_separators();
    style_.inverse = take_char(rest_, 'I');
    bool day_first = take_char(rest_, 'E');
    take_parts();
    if (style_.single_part && style_.parts.front().letter == 'Y') take_year_digits();
    day_first |= take_char(rest_, 'E');
    if (style_.parts.empty()) use_default_parts(day_first);
    set_widths();
    if (take_char(rest_, '[')) take_modifiers();
    expect_end_of_code(rest_);
    set_input_order(day_first);
    return std::move(style_);
  }

 private:
  void take_year_digits() {
    year_digits_ = take_digit(rest_).value_or(year_digits_);
    if (year_digits_ > 4) throw Error("a year has 0 to 4 digits");
  }

  std::optional<char> take_punctuation() {
    if (rest_.empty() || is_letter_or_digit(rest_.front())) return std::nullopt;
    if (rest_.front() == '[' && rest_.ends_with(']')) return std::nullopt;
    const char c = rest_.front();
    rest_.remove_prefix(1);
    return c;
  }

  void take_separators() {
    std::optional<char> separator = take_punctuation();
    const std::optional<size_t> skipped = separator ? take_count(rest_) : std::nullopt;
    if (separator && skipped) {
      style_.skip_delimiter = *separator;
      style_.skipped_fields = *skipped;
      separator = take_punctuation();
    }
    has_separator_ = separator.has_value();
    style_.separator = separator.value_or(' ');
  }

  void take_parts() {
    std::string unused(kDatePartLetters);
    while (!rest_.empty() && std::erase(unused, to_upper(rest_.front())) > 0) {
      DatePart part{.letter = to_upper(rest_.front())};
      rest_.remove_prefix(1);
      part.named = has_name(part) && take_char(rest_, 'A');
      style_.parts.push_back(part);
    }
    style_.single_part = style_.parts.size() == 1;
    has_order_ = style_.parts.size() > 1;
  }

  static bool has_name(const DatePart& part) { return part.letter == 'M' || part.letter == 'W'; }

  void use_default_parts(bool day_first) {
    if (!has_separator_) {
      style_.parts = {{'D'}, {.letter = 'M', .width = 3, .named = true}, {'Y'}};
    } else if (day_first) {
      style_.parts = {{'D'}, {'M'}, {'Y'}};
    } else {
      style_.parts = {{'M'}, {'D'}, {'Y'}};
    }
  }

  void set_widths() {
    if (year_digits_ == 0) {
      std::erase_if(style_.parts, [](const DatePart& part) { return part.letter == 'Y'; });
    }
    for (DatePart& part : style_.parts) {
      if (part.letter == 'Y') part.width = year_digits_;
      const bool padded = part.letter == 'D' || (part.letter == 'M' && !part.named);
      if (padded && !style_.single_part) part.width = 2;
    }
  }

  void take_modifiers() {
    for (DatePart& part : style_.parts) {
      if (has_name(part) && take_char(rest_, 'A')) part = {.letter = part.letter, .named = true};
      part.hide_zeros = take_char(rest_, 'Z');
      const size_t width = take_count(rest_).value_or(part.width);
      if (width > kWidestDatePart) throw Error("a part of the date is too wide");
      part.width = static_cast<int>(width);
      if (take_char(rest_, ']')) return;
      if (!take_char(rest_, ',')) break;
    }
    throw Error("[ ] takes one modifier for each part, such as [Z,A3,2]");
  }

  // A code reads back what it writes. A four-digit year in front needs no help to be seen.
  void set_input_order(bool day_first) {
    std::string letters;
    for (const DatePart& part : style_.parts) {
      if (part.letter == 'Y' && part.width >= 4) continue;
      if (part.letter == 'D' || part.letter == 'M' || part.letter == 'Y') letters += part.letter;
    }
    if (day_first || (has_order_ && letters.starts_with("DM"))) style_.order = DateOrder::DayFirst;
    if (letters == "YMD") style_.order = DateOrder::YearFirst;
  }

  std::string_view rest_;
  DateStyle style_;
  int year_digits_ = 4;
  bool has_separator_ = false;
  bool has_order_ = false;
};

}  // namespace

ConversionPointer parse_date_code(std::string_view options) {
  return std::make_unique<DateCode>(DateCodeParser(options).parse());
}

}  // namespace plectrum
