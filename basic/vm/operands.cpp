#include "basic/vm/operands.h"

#include <fmt/core.h>

#include <array>

#include "basic/vm/floating.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

constexpr size_t kMaxSmallDigits = 18;
constexpr int kDigitsOfReals = 15;
constexpr size_t kShownOfNonNumber = 40;

constexpr auto kPowersOfTen = [] {
  std::array<int64_t, kMaxSmallDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

}  // namespace

int64_t power_of_ten(int exponent) { return kPowersOfTen[exponent]; }

Reading read_number(std::string_view text, SmallNumber& number) {
  number = {};
  if (text.empty()) return Reading::Empty;
  const bool negative = text.front() == '-';
  if (negative || text.front() == '+') text.remove_prefix(1);

  uint64_t units = 0;
  size_t point = std::string_view::npos;
  for (size_t i = 0; i < text.size(); ++i) {
    if (is_digit(text[i])) {
      units = units * 10 + (text[i] - '0');
    } else if (text[i] == '.' && point == std::string_view::npos) {
      point = i;
    } else {
      return Reading::NotNumber;
    }
  }
  const bool has_point = point != std::string_view::npos;
  const size_t digits = text.size() - (has_point ? 1 : 0);
  if (digits == 0) return Reading::NotNumber;
  if (digits > kMaxSmallDigits) {
    return digits > Decimal::kMaxDigits ? Reading::NotNumber : Reading::Big;
  }
  number = {static_cast<int64_t>(negative ? 0 - units : units),
            has_point ? static_cast<int>(digits - point) : 0};
  return Reading::Small;
}

const Value& assigned(Machine& machine, const Value& value) {
  static const Value kZero(int64_t{0});
  if (value.is_assigned()) return value;
  machine.warn_unassigned(value);
  return kZero;
}

Decimal exact_number_of(Machine& machine, std::string_view text) {
  if (text.empty()) return {};
  if (std::optional<Decimal> number = Decimal::parse(text)) return *std::move(number);
  const std::string_view shown = first_columns(text, kShownOfNonNumber);
  machine.warn("B16", fmt::format("\"{}{}\" is not a number; zero used", show_marks(shown),
                                  shown.size() < text.size() ? "..." : ""));
  return {};
}

Decimal exact_number_of(Machine& machine, const Value& value) {
  if (value.is_number()) return Decimal(value.units(), value.scale());
  if (value.is_real()) return Decimal::from_floating(value.real(), kDigitsOfReals);
  Digits digits;
  return exact_number_of(machine, text_of(machine, value, digits));
}

int64_t integer_of_other(Machine& machine, const Value& value) {
  SmallNumber number;
  if (read_number(value, number) > Reading::Empty)
    return exact_number_of(machine, value).to_integer();
  return drop_digits(number.units, number.scale);
}

bool truth_of_other(Machine& machine, const Value& value) {
  SmallNumber number;
  if (read_number(value, number) <= Reading::Empty && number.scale <= machine.precision()) {
    return number.units != 0;
  }
  if (value.kind() == Value::Kind::Object) return true;
  if (value.is_real()) return compare_doubles(value.real(), 0) != 0;
  const bool is_text = value.is_string() && read_number(value, number) == Reading::NotNumber;
  if (is_text && machine.frame().program.text_is_true) return true;
  return !exact_number_of(machine, value).truncated(machine.kept_places()).is_zero();
}

Value string_of_other(Machine& machine, const Value& value) {
  // Sharing a list's string shares its bookmarks, so walking it by subscript stays linear.
  if (auto* list = value.as<ListCursor>()) return list->joined();
  Digits digits;
  return Value(text_of(machine, value, digits));
}

}  // namespace plectrum::basic
