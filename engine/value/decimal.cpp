#include "engine/value/decimal.h"

#include <algorithm>
#include <array>
#include <boost/multiprecision/cpp_int.hpp>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <utility>

#include "engine/support/ascii.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

using BigInteger = boost::multiprecision::number<boost::multiprecision::cpp_int_backend<>,
                                                 boost::multiprecision::et_off>;

// Any number of this many digits fits in 64 bits.
constexpr int kWordDigits = 18;
constexpr int kFloatingDigits = 17;
constexpr int64_t kLeastUnits = std::numeric_limits<int64_t>::min();
constexpr int64_t kMostUnits = std::numeric_limits<int64_t>::max();

constexpr auto kWordPowers = [] {
  std::array<int64_t, kWordDigits + 1> powers{1};
  for (size_t i = 1; i < powers.size(); ++i) powers[i] = powers[i - 1] * 10;
  return powers;
}();

[[noreturn]] void fail_too_many_digits() {
  throw Error("the result is a number of more than " + std::to_string(Decimal::kMaxDigits) +
              " digits");
}

// Multiplies by 10^exponent, where exponent >= 0. False if the product does not fit.
bool scale_up(int64_t& units, int exponent) {
  return exponent <= kWordDigits && !__builtin_mul_overflow(units, kWordPowers[exponent], &units);
}

// The units of two small numbers at the larger of their scales.
struct AlignedUnits {
  AlignedUnits(const Decimal& left, const Decimal& right)
      : a(left.units()), b(right.units()), scale(std::max(left.scale(), right.scale())) {
    fit = left.is_small() && right.is_small() && scale_up(a, scale - left.scale()) &&
          scale_up(b, scale - right.scale());
  }

  int64_t a;
  int64_t b;
  int scale;
  bool fit;
};

uint64_t absolute_units(int64_t units) {
  return units < 0 ? 0 - static_cast<uint64_t>(units) : static_cast<uint64_t>(units);
}

BigInteger big_power_of_ten(int exponent) {
  return boost::multiprecision::pow(BigInteger(10), static_cast<unsigned>(exponent));
}

int count_big_digits(const BigInteger& units) {
  const BigInteger size = abs(units);
  const int at_least = static_cast<int>(static_cast<double>(msb(size)) * std::log10(2.0)) + 1;
  return size >= big_power_of_ten(at_least) ? at_least + 1 : at_least;
}

void append_big_digits(BigInteger& units, std::string_view digits) {
  for (size_t start = 0; start < digits.size(); start += kWordDigits) {
    const std::string_view piece = digits.substr(start, kWordDigits);
    int64_t word = 0;
    for (const char digit : piece) word = word * 10 + (digit - '0');
    units *= kWordPowers[piece.size()];
    units += word;
  }
}

// Appends digits / 10^scale, where `digits` is an integer other than 0.
void append_with_point(std::string_view digits, size_t scale, std::string& out) {
  if (digits.starts_with('-')) {
    out.push_back('-');
    digits.remove_prefix(1);
  }
  for (; scale > 0 && digits.back() == '0'; --scale) digits.remove_suffix(1);
  if (scale >= digits.size()) {
    out.append("0.").append(scale - digits.size(), '0').append(digits);
    return;
  }
  out.append(digits.substr(0, digits.size() - scale));
  if (scale > 0) out.append(1, '.').append(digits.substr(digits.size() - scale));
}

struct NumberSpelling {
  bool negative;
  std::string_view whole;
  std::string_view fraction;
};

std::optional<NumberSpelling> split_number(std::string_view text) {
  const auto take_digits = [&text] {
    size_t count = 0;
    while (count < text.size() && is_digit(text[count])) ++count;
    const std::string_view digits(text.data(), count);
    text.remove_prefix(count);
    return digits;
  };
  NumberSpelling number{.negative = text.starts_with('-')};
  if (number.negative || text.starts_with('+')) text.remove_prefix(1);
  number.whole = take_digits();
  if (text.starts_with('.')) {
    text.remove_prefix(1);
    number.fraction = take_digits();
  }
  const size_t digits = number.whole.size() + number.fraction.size();
  if (!text.empty() || digits == 0 || digits > Decimal::kMaxDigits) return std::nullopt;
  return number;
}

// Works beyond the range of long double, too.
long double approximate_log10(const Decimal& number) {
  const int magnitude = number.magnitude();
  return magnitude + std::log10(std::fabs(number.shifted(-magnitude).to_floating()));
}

// By repeated squaring, with every product cut to `places`.
Decimal whole_power(Decimal base, uint64_t exponent, int places) {
  Decimal result(1);
  while (true) {
    if (exponent % 2 == 1) result = (result * base).truncated(places);
    exponent /= 2;
    if (exponent == 0) return result;
    base = (base * base).truncated(places);
  }
}

// For a positive base. `logarithm` is that of the result.
Decimal floating_power(const Decimal& base, const Decimal& exponent, long double logarithm) {
  const long double direct = std::pow(base.to_floating(), exponent.to_floating());
  if (std::isnormal(direct)) return Decimal::from_floating(direct, kFloatingDigits);
  const long double whole = std::floor(logarithm);
  return Decimal::from_floating(std::pow(10.0L, logarithm - whole), kFloatingDigits)
      .shifted(static_cast<int>(whole));
}

}  // namespace

// The units of a number that is not small. They do not end in 0 unless the scale is 0.
struct Decimal::Big {
  // The units of any number at a scale no less than its own.
  static BigInteger units_at(const Decimal& number, int scale) {
    BigInteger result = number.is_small() ? BigInteger(number.units_) : number.big_->units;
    if (scale > number.scale_) result *= big_power_of_ten(scale - number.scale_);
    return result;
  }
  static BigInteger units_of(const Decimal& number) { return units_at(number, number.scale_); }

  // The number units / 10^scale, small if it can be. The scale may be negative.
  static Decimal make(BigInteger units, int scale) {
    if (units == 0) return {};
    if (scale < -kMaxDigits) fail_too_many_digits();
    if (scale < 0) units *= big_power_of_ten(-std::exchange(scale, 0));
    for (const int step : {kWordDigits, 1}) {
      for (; scale >= step && units % kWordPowers[step] == 0; scale -= step) {
        units /= kWordPowers[step];
      }
    }
    if (scale > kMaxDigits) fail_too_many_digits();
    if (units >= kLeastUnits && units <= kMostUnits) {
      return Decimal(units.convert_to<int64_t>(), scale);
    }
    // A digit takes more than three bits, so most numbers need no exact count.
    if (msb(abs(units)) > 3 * kMaxDigits && count_big_digits(units) > kMaxDigits) {
      fail_too_many_digits();
    }
    Decimal result(0, scale);
    result.big_ = std::make_shared<const Big>(Big{std::move(units)});
    return result;
  }

  // The slow paths stand apart, so that the fast ones need no stack frame.
  [[gnu::noinline]] static std::optional<Decimal> parse(std::string_view text) {
    const std::optional<NumberSpelling> number = split_number(text);
    if (!number) return std::nullopt;
    BigInteger units;
    append_big_digits(units, number->whole);
    append_big_digits(units, number->fraction);
    return make(number->negative ? -units : units, static_cast<int>(number->fraction.size()));
  }

  [[gnu::noinline]] static Decimal add(const Decimal& a, const Decimal& b) {
    const int scale = std::max(a.scale_, b.scale_);
    return make(units_at(a, scale) + units_at(b, scale), scale);
  }

  [[gnu::noinline]] static Decimal multiply(const Decimal& a, const Decimal& b) {
    return make(units_of(a) * units_of(b), a.scale_ + b.scale_);
  }

  [[gnu::noinline]] static Decimal divide(const Decimal& a, const Decimal& b, int places) {
    const int scale = std::max(a.scale_, b.scale_ + places);
    return make(units_at(a, scale) / units_at(b, scale - places), places);
  }

  [[gnu::noinline]] static Decimal remainder(const Decimal& a, const Decimal& b) {
    const int scale = std::max(a.scale_, b.scale_);
    return make(units_at(a, scale) % units_at(b, scale), scale);
  }

  [[gnu::noinline]] static int compare(const Decimal& a, const Decimal& b) {
    const int scale = std::max(a.scale_, b.scale_);
    return units_at(a, scale).compare(units_at(b, scale));
  }

  [[gnu::noinline]] static Decimal shorten(const Decimal& number, int places, bool round) {
    if (places < -kMaxDigits) return {};
    const BigInteger divisor = big_power_of_ten(number.scale_ - places);
    BigInteger units = units_of(number);
    if (round) units += divisor / 2 * number.sign();
    return make(units / divisor, places);
  }

  [[gnu::noinline]] static Decimal shift(const Decimal& number, int exponent) {
    constexpr int kSurelyTooFar = 3 * kMaxDigits;
    return make(units_of(number),
                number.scale_ - std::clamp(exponent, -kSurelyTooFar, kSurelyTooFar));
  }

  BigInteger units;
};

bool is_number(std::string_view text) { return split_number(text).has_value(); }

std::strong_ordering compare_numbers_or_texts(std::string_view a, std::string_view b) {
  const std::optional<Decimal> x = Decimal::parse(a);
  const std::optional<Decimal> y = Decimal::parse(b);
  return x && y ? *x <=> *y : a <=> b;
}

std::optional<Decimal> Decimal::parse(std::string_view text) {
  if (text.size() > kWordDigits) return Big::parse(text);
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  int64_t units = 0;
  size_t point = std::string_view::npos;
  for (size_t i = 0; i < text.size(); ++i) {
    if (is_digit(text[i])) {
      units = units * 10 + (text[i] - '0');
    } else if (text[i] == '.' && point > i && text.size() > 1) {
      point = i;
    } else {
      return std::nullopt;
    }
  }
  if (text.empty()) return std::nullopt;
  const int scale = point < text.size() ? static_cast<int>(text.size() - point - 1) : 0;
  return std::optional<Decimal>(std::in_place, negative ? -units : units, scale);
}

Decimal Decimal::from_floating(long double number, int digits) {
  std::array<char, 64> buffer;
  const char* end =
      std::to_chars(buffer.begin(), buffer.end(), number, std::chars_format::scientific,
                    std::clamp(digits, 1, std::numeric_limits<long double>::digits10) - 1)
          .ptr;
  const std::string_view text(buffer.data(), end);
  const size_t letter = text.find('e');
  const std::optional<Decimal> mantissa = parse(text.substr(0, letter));
  const std::optional<Decimal> exponent = parse(text.substr(letter + 1));
  if (!mantissa || !exponent) throw Error("the result is too large to work out");
  return mantissa->shifted(static_cast<int>(exponent->units()));
}

int Decimal::sign() const {
  if (!is_small()) return big_->units.sign();
  return static_cast<int>(units_ > 0) - static_cast<int>(units_ < 0);
}

bool Decimal::is_integer() const {
  if (scale_ == 0) return true;
  return is_small() && (scale_ > kWordDigits ? units_ : units_ % kWordPowers[scale_]) == 0;
}

int Decimal::magnitude() const {
  if (!is_small()) return count_big_digits(big_->units) - 1 - scale_;
  if (units_ == 0) return 0;
  int power = 0;
  for (int64_t rest = units_ / 10; rest != 0; rest /= 10) ++power;
  return power - scale_;
}

int64_t Decimal::to_integer() const {
  const Decimal whole = truncated(0);
  if (whole.is_small()) return whole.units_;
  return whole.sign() < 0 ? kLeastUnits : kMostUnits;
}

long double Decimal::to_floating() const {
  if (is_small() && scale_ <= kWordDigits) {
    return static_cast<long double>(units_) / static_cast<long double>(kWordPowers[scale_]);
  }
  // Written with an exponent and no point, the number reads the same in every locale.
  return std::strtold((Big::units_of(*this).str() + "e-" + std::to_string(scale_)).c_str(),
                      nullptr);
}

std::string Decimal::to_string() const {
  std::string text;
  append_to(text);
  return text;
}

void Decimal::append_to(std::string& out) const {
  if (!is_small()) {
    append_with_point(big_->units.str(), scale_, out);
    return;
  }
  std::array<char, kWordDigits + 2> digits;
  const char* end = std::to_chars(digits.begin(), digits.end(), units_).ptr;
  if (scale_ == 0 || units_ == 0) {
    out.append(digits.data(), end - digits.data());
  } else {
    append_with_point({digits.data(), end}, scale_, out);
  }
}

Decimal Decimal::truncated(int places) const {
  if (scale_ <= places) return *this;
  if (!is_small() || places < 0 || scale_ - places > kWordDigits) {
    return Big::shorten(*this, places, false);
  }
  return Decimal(units_ / kWordPowers[scale_ - places], places);
}

Decimal Decimal::rounded(int places) const {
  if (scale_ <= places) return *this;
  if (!is_small() || places < 0 || scale_ - places > kWordDigits) {
    return Big::shorten(*this, places, true);
  }
  const int64_t divisor = kWordPowers[scale_ - places];
  return Decimal(units_ / divisor + units_ % divisor / (divisor / 2), places);
}

Decimal Decimal::shifted(int exponent) const {
  if (is_small() && exponent >= scale_ - kMaxDigits) {
    if (exponent <= scale_) return Decimal(units_, scale_ - exponent);
    if (int64_t units = units_; scale_up(units, exponent - scale_)) return Decimal(units);
  }
  return Big::shift(*this, exponent);
}

Decimal Decimal::operator-() const {
  if (is_small() && units_ != kLeastUnits) return Decimal(-units_, scale_);
  return Big::multiply(*this, Decimal(-1));
}

Decimal& Decimal::operator+=(const Decimal& other) { return *this = *this + other; }

Decimal operator+(const Decimal& a, const Decimal& b) {
  const AlignedUnits units(a, b);
  int64_t sum = 0;
  if (units.fit && !__builtin_add_overflow(units.a, units.b, &sum)) {
    return Decimal(sum, units.scale);
  }
  return Decimal::Big::add(a, b);
}

Decimal operator-(const Decimal& a, const Decimal& b) { return a + -b; }

Decimal operator*(const Decimal& a, const Decimal& b) {
  const int scale = a.scale_ + b.scale_;
  int64_t product = 0;
  if (a.is_small() && b.is_small() && scale <= Decimal::kMaxDigits &&
      !__builtin_mul_overflow(a.units_, b.units_, &product)) {
    return Decimal(product, scale);
  }
  return Decimal::Big::multiply(a, b);
}

std::strong_ordering operator<=>(const Decimal& a, const Decimal& b) {
  const AlignedUnits units(a, b);
  return units.fit ? units.a <=> units.b : Decimal::Big::compare(a, b) <=> 0;
}

Decimal Decimal::divided_by(const Decimal& divisor, int places) const {
  const int shift = divisor.scale_ + places - scale_;
  int64_t top = units_;
  int64_t bottom = divisor.units_;
  if (is_small() && divisor.is_small() && places >= 0 &&
      (shift >= 0 ? scale_up(top, shift) : scale_up(bottom, -shift)) && top != kLeastUnits) {
    return Decimal(top / bottom, places);
  }
  return Big::divide(*this, divisor, places);
}

Decimal Decimal::remainder(const Decimal& divisor) const {
  const AlignedUnits units(*this, divisor);
  if (units.fit && units.a != kLeastUnits) return Decimal(units.a % units.b, units.scale);
  return Big::remainder(*this, divisor);
}

Decimal Decimal::power(const Decimal& exponent, int places) const {
  if (exponent.is_zero()) return Decimal(1);
  const bool whole = exponent.is_integer();
  if (is_zero() || (sign() < 0 && !whole)) return {};
  if (sign() < 0) {
    const Decimal positive = (-*this).power(exponent, places);
    return exponent.remainder(Decimal(2)).is_zero() ? positive : -positive;
  }
  if (*this == Decimal(1)) return *this;

  // Squares and cubes of everyday numbers need none of the care below.
  const int64_t count = exponent.to_integer();
  if (whole && count > 0 && count <= kWordDigits && is_small() && scale_ <= kWordDigits) {
    return whole_power(*this, count, kMaxDigits).truncated(places);
  }

  const long double logarithm = approximate_log10(*this) * exponent.to_floating();
  if (!(logarithm < kMaxDigits)) fail_too_many_digits();
  if (logarithm < -places - 1) return {};
  if (!whole || count == kLeastUnits || count == kMostUnits) {
    return floating_power(*this, exponent, logarithm).truncated(places);
  }

  // The exact power may have millions of places. Those this far out cannot reach the result.
  constexpr int kGuardDigits = 60;
  const int size = static_cast<int>(std::max(logarithm, 0.0L));
  const int working_places = places + (count < 0 ? 2 * size : size) + kGuardDigits;
  const Decimal product = whole_power(*this, absolute_units(count), working_places);
  return count < 0 ? Decimal(1).divided_by(product, places) : product.truncated(places);
}

Decimal Decimal::square_root(int places) const {
  if (sign() <= 0) return {};
  const Decimal square = truncated(2 * places);
  int64_t units = square.units_;
  if (square.is_small() && scale_up(units, 2 * places - square.scale_)) {
    auto root = static_cast<int64_t>(std::sqrt(static_cast<double>(units))) + 1;
    while (root > units / root && root > 1) --root;
    return Decimal(units == 0 ? 0 : root, places);
  }
  return Big::make(sqrt(Big::units_at(square, 2 * places)), places);
}

}  // namespace plectrum
