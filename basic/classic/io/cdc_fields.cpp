// The numeric fields of CDC's images.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "basic/classic/io/image.h"
#include "basic/classic/numbers.h"
#include "engine/support/take_text.h"

namespace plectrum::basic::classic {
namespace {

constexpr int kMostCdcFigures = 14;
constexpr double kTooLargeForFixed = 1e15;

// In the order in which they stand.
struct CdcField {
  std::string_view sign;   // + - or (
  std::string_view whole;  // Runs of $, * and #, in that order, with commas
  std::string_view point;
  std::string_view fraction;
  std::string_view exponent;
  std::string_view trailer;  // ) DB or CR

  size_t size() const {
    return sign.size() + whole.size() + point.size() + fraction.size() + exponent.size() +
           trailer.size();
  }
  int decimals() const { return static_cast<int>(fraction.size()); }
  bool is_money() const { return !trailer.empty() || whole.find_first_of("$*") != whole.npos; }
  bool is_signed() const { return !sign.empty() || !trailer.empty(); }
};

size_t whole_part_size(std::string_view text) {
  constexpr std::string_view kOrder = "$*#";
  size_t size = 0;
  for (size_t stage = 0; size < text.size();) {
    const size_t place = size + (size > 0 && text[size] == ',' ? 1 : 0);
    stage = place < text.size() ? kOrder.find(text[place], stage) : kOrder.npos;
    if (stage == kOrder.npos) break;
    size = place + 1;
  }
  return size;
}

// All of it is empty if no field starts `rest`.
CdcField parse_cdc_field(std::string_view rest) {
  CdcField field;
  field.sign = take_bytes(rest, rest.substr(0, 1).find_first_of("+-(") == 0 ? 1 : 0);
  field.whole = take_bytes(rest, whole_part_size(rest));
  field.point = take_bytes(rest, rest.starts_with('.') ? 1 : 0);
  field.fraction = take_bytes(rest, field.point.empty() ? 0 : rest.find_first_not_of('#'));
  field.exponent = take_bytes(rest, rest.starts_with("^^") ? rest.find_first_not_of('^') : 0);
  if (field.sign == "(") {
    if (!rest.starts_with(')')) return {};
    field.trailer = rest.substr(0, 1);
  } else if (field.sign.empty() && (rest.starts_with("DB") || rest.starts_with("CR"))) {
    field.trailer = rest.substr(0, 2);
  }
  const bool has_digits = !field.fraction.empty() || field.whole.size() > 1 || field.whole == "#";
  return has_digits ? field : CdcField();
}

// Nothing if `digits`, which may start with a minus, do not fit.
std::optional<std::string> fill_whole_part(std::string_view picture, std::string_view digits) {
  std::string text(picture);
  size_t unused = text.size();
  for (; !digits.empty(); --unused) {
    if (unused == (picture.starts_with('$') ? 1 : 0)) return std::nullopt;
    if (picture[unused - 1] == ',' && digits.back() != '-') continue;
    text[unused - 1] = digits.back();
    digits.remove_suffix(1);
  }
  const bool has_stars = picture.find('*') != std::string_view::npos;
  for (size_t i = 0; i < unused; ++i)
    text[i] = picture[i] == '*' || (has_stars && picture[i] == ',') ? '*' : ' ';
  if (picture.starts_with('$')) {
    size_t dollar = picture.rfind('$', unused - 1);
    if (dollar + 2 == unused && picture[dollar + 1] == ',' && !has_stars) ++dollar;
    text[dollar] = '$';
  }
  return text;
}

std::string exponent_part(int exponent, size_t size) {
  std::string text = fmt::format("E{:+0{}}", exponent, size - 1);
  return text.size() <= size ? text : fmt::format("E*{}", exponent);
}

std::string with_signs(const CdcField& field, std::string body, bool is_negative) {
  if (!field.sign.empty()) {
    const char sign = is_negative ? (field.sign == "(" ? '(' : '-') : field.sign == "+" ? '+' : ' ';
    body.insert(std::min(body.find_first_not_of(' '), body.size()), 1, sign);
  }
  return is_negative ? body.append(field.trailer) : body.append(field.trailer.size(), ' ');
}

std::string overflowed(const CdcField& field, const Figures& figures, double number) {
  if (field.is_money()) return std::string(field.size(), '*');
  const std::string_view sign = number < 0 ? "-" : field.sign == "+" ? "+" : "";
  if (std::abs(number) >= kTooLargeForFixed || !field.exponent.empty()) {
    return fmt::format("*{}{}", sign, show_number(std::abs(number), Rules::Printing().digits, {}));
  }
  return fmt::format("*{}{}{}{}", sign, figures.whole(), field.point,
                     figures.decimals(field.decimals()));
}

}  // namespace

size_t cdc_field_size(std::string_view text) {
  if (!text.starts_with("<#") && !text.starts_with(">#")) return parse_cdc_field(text).size();
  return std::min(text.find_first_not_of('#', 1), text.size());
}

std::string fill_cdc_number(std::string_view picture, double number) {
  const CdcField field = parse_cdc_field(picture);
  Figures figures(number);
  int places = 0;  // Before the point
  if (field.exponent.empty()) {
    places = std::max(figures.keep_decimals(field.decimals()).keep(kMostCdcFigures).point(), 0);
  } else {
    const auto commas = std::count(field.whole.begin(), field.whole.end(), ',');
    const int taken =
        (field.whole.starts_with('$') ? 1 : 0) + (number < 0 && !field.is_signed() ? 1 : 0);
    places = std::max(static_cast<int>(field.whole.size() - commas) - taken,
                      field.decimals() == 0 ? 1 : 0);
    figures.keep(std::min(places + field.decimals(), kMostCdcFigures));
  }
  const int first = field.exponent.empty() ? figures.point() - places : 0;
  const bool is_negative = number < 0 && !figures.is_zero();

  std::string digits = figures.slice(first, figures.is_zero() ? std::min(places, 1) : places);
  if (digits.empty() && field.fraction.empty()) digits = "0";
  if (is_negative && !field.is_signed()) digits.insert(0, 1, '-');
  std::optional<std::string> body = fill_whole_part(field.whole, digits);
  if (!body || (field.exponent.empty() && std::abs(number) >= kTooLargeForFixed)) {
    return overflowed(field, figures, number);
  }
  const int decimals = std::clamp(kMostCdcFigures - places, 0, field.decimals());
  *body += fmt::format("{}{:<{}}", field.point, figures.slice(first + places, decimals),
                       field.decimals());
  if (!field.exponent.empty()) {
    *body += exponent_part(figures.is_zero() ? 0 : figures.point() - places, field.exponent.size());
  }
  return with_signs(field, *std::move(body), is_negative);
}

}  // namespace plectrum::basic::classic
