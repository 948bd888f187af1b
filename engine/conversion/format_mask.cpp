#include "engine/conversion/format_mask.h"

#include "engine/conversion/integer_digits.h"
#include "engine/support/display_width.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"
#include "engine/value/text.h"

namespace plectrum {
namespace {

constexpr char kFoldMark = '\xFB';
constexpr const char* kEntryNotNumber = "Entry must be a NUMBER";

// The fill of a width-first mask: a character in quotes, or one that is neither letter nor digit.
char take_column_padding(std::string_view& mask) {
  const bool quoted = mask.size() > 2 && (mask[0] == '\'' || mask[0] == '"') && mask[2] == mask[0];
  if (!quoted && (mask.empty() || is_letter(mask[0]) || mask[0] == ',' || mask[0] == '$')) {
    return ' ';
  }
  const char padding = mask[quoted ? 1 : 0];
  mask.remove_prefix(quoted ? 3 : 1);
  return padding;
}

}  // namespace

FormatMask FormatMask::parse(std::string_view mask, int precision) {
  return parse(mask, precision, false);
}

FormatMask FormatMask::parse_with_width_first(std::string_view mask, int precision) {
  std::string_view rest = mask;
  const size_t width = take_count(rest).value_or(0);
  const char padding = take_column_padding(rest);
  const char justification = rest.empty() ? '\0' : to_upper(rest.front());
  if (width == 0 || std::string_view("LRCT").find(justification) == std::string_view::npos) {
    return parse(mask, precision);
  }
  Picture::check_width(width);
  FormatMask result;
  result.text_ = mask;
  result.column_ = {width, justification, padding};
  result.parse_justification_first(
      std::string(justification == 'R' ? "R" : "L").append(rest.substr(1)), precision, false);
  return result;
}

FormatMask FormatMask::parse_for_input(std::string_view mask, int precision) {
  return parse(mask, precision, true);
}

FormatMask FormatMask::parse(std::string_view mask, int precision, bool for_input) {
  FormatMask result;
  result.text_ = mask;
  if (!result.parse_conversion(mask) && !result.parse_width_first(mask)) {
    result.parse_justification_first(mask, precision, for_input);
  }
  return result;
}

bool FormatMask::parse_conversion(std::string_view mask) {
  std::string_view rest = mask;
  if (!take_char(rest, 'D') && !take_char(rest, 'M')) return false;
  try {
    conversion_ = Conversion::parse(mask);
    return true;
  } catch (const Error&) {
    return false;  // D and M are also signs, and may start a literal
  }
}

bool FormatMask::parse_width_first(std::string_view mask) {
  const std::optional<size_t> width = take_count(mask);
  if (!width || *width == 0) return false;
  // "26C" is two places, a scale and CR.
  if (*width < 100 && mask.starts_with('C')) return false;
  const char padding = take_column_padding(mask);
  if (mask.find_first_of("LRCT") != 0) return false;
  const char justification = mask.front();
  mask.remove_prefix(1);

  NumberMask number;
  number.decimals = take_digit(mask);
  const bool has_flags = number.take_flags(mask);
  if (!mask.empty()) return false;
  Picture::check_width(*width);
  column_ = {*width, justification, padding};
  numeric_ = number.decimals || has_flags;
  number_ = std::move(number);
  return true;
}

void FormatMask::parse_justification_first(std::string_view mask, int precision, bool for_input) {
  const bool from_right = take_char(mask, 'R');
  exact_ = !from_right && !take_char(mask, 'L') && take_char(mask, 'V');
  number_.decimals = take_digit(mask);
  number_.scale = take_digit(mask).value_or(precision) - precision;
  numeric_ = number_.take_flags(mask) || number_.decimals;
  if (trim_blanks(mask).empty()) return;
  number_.picture = Picture::parse(mask, from_right, for_input);
}

void FormatMask::format(std::string_view value, std::string& out,
                        ConversionContext& context) const {
  if (conversion_) {
    conversion_->output(value, out, context);
  } else if (column_) {
    std::string text;
    format_in_picture(value, text);
    column_->fill(text, out);
  } else {
    format_in_picture(value, out);
  }
}

void FormatMask::format_integer(int64_t value, std::string& out, ConversionContext& context) const {
  if (conversion_) {
    conversion_->output_integer(value, out, context);
  } else if (numeric_ && !column_) {
    number_.write(value, out);
  } else {
    format(IntegerDigits(value).view(), out, context);
  }
}

void FormatMask::format_in_picture(std::string_view value, std::string& out) const {
  if (const std::optional<Decimal> number = numeric_ ? Decimal::parse(value) : std::nullopt) {
    number_.write(*number, out);
  } else {
    number_.picture.fill(value, out);
  }
}

void FormatMask::Column::fill(std::string_view text, std::string& out) const {
  while (true) {
    std::string_view line = first_columns(text, width);
    if (line.empty()) line = first_character(text);
    size_t used = line.size();
    if (justification == 'T' && used < text.size()) {
      if (const size_t blank = text.rfind(' ', used); blank != std::string_view::npos) {
        line = text.substr(0, blank);
        used = blank + 1;
      }
    }
    const size_t spare = width - std::min(width, display_width(line));
    const size_t before = justification == 'R' ? spare : justification == 'C' ? spare / 2 : 0;
    out.append(before, padding).append(line).append(spare - before, padding);
    text.remove_prefix(used);
    if (text.empty()) return;
    out.push_back(kFoldMark);
    check_string_size(out.size());
  }
}

bool FormatMask::verify(std::string_view typed, std::string& stored, std::string& complaint,
                        ConversionContext& context) const {
  std::string internal;
  complaint.clear();
  if (typed.empty()) {
    stored.clear();
    return true;
  }
  if (!conversion_) {
    complaint = numeric_ ? verify_number(typed, internal) : verify_picture(typed, internal);
  } else if (!conversion_->input(typed, internal, context)) {
    complaint = to_upper(text_.front()) == 'D' ? "Entry must be a DATE" : pattern_complaint();
  }
  if (complaint.empty()) stored = std::move(internal);
  return complaint.empty();
}

std::string FormatMask::verify_number(std::string_view typed, std::string& stored) const {
  bool negative = take_char(typed, '-');
  take_char(typed, '$');
  negative = negative || take_char(typed, '-');
  stored = typed;
  std::erase(stored, ',');
  if (stored.starts_with('-') || stored.starts_with('+')) return kEntryNotNumber;
  if (negative) stored.insert(0, 1, '-');

  const std::optional<Decimal> number = Decimal::parse(stored);
  if (!number) return kEntryNotNumber;
  if (number_.hide_minus && number->sign() < 0) {
    return "Entry must be greater than or equal to ZERO";
  }
  if (number_.scale != 0) stored = number->shifted(number_.scale).to_string();
  return {};
}

std::string FormatMask::verify_picture(std::string_view typed, std::string& stored) const {
  constexpr const char* kTooLong = "Entry is too long";
  if (column_) {
    stored = typed;
    return display_width(typed) > column_->width ? kTooLong : "";
  }
  const Picture& picture = number_.picture;
  switch (picture.read(typed, stored)) {
    case Picture::Fit::Exact: return {};
    case Picture::Fit::Short: return exact_ ? pattern_complaint() : "";
    case Picture::Fit::Long: return kTooLong;
    case Picture::Fit::NotDigit:
      return picture.wants_only_digits() ? kEntryNotNumber : pattern_complaint();
    case Picture::Fit::NotLetter: break;
  }
  return pattern_complaint();
}

std::string FormatMask::pattern_complaint() const {
  return "Entry does not match its pattern: " + text_;
}

size_t FormatMask::width() const { return column_ ? column_->width : number_.picture.width(); }

std::string FormatMask::empty_field() const {
  return column_ ? std::string(column_->width, '.') : number_.picture.empty_field();
}

}  // namespace plectrum
