#pragma once

#include <compare>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace plectrum {

// An exact decimal number of any size: units / 10^scale. While the units fit in 64 bits no
// operation allocates; past that it goes on in big integers. Copies may be used on any thread.
// A result of more than kMaxDigits digits throws Error.
class Decimal {
 public:
  static constexpr int kMaxDigits = 100'000;

  Decimal() = default;
  explicit Decimal(int64_t units, int scale = 0) : units_(units), scale_(scale) {}  // scale >= 0

  // Reads a sign, digits and a point: "-12", "+.5", "7.". Nothing else is a number, not even "",
  // and nor is text longer than kMaxDigits and a sign and a point.
  static std::optional<Decimal> parse(std::string_view text);

  // Rounded to that many significant digits. Throws Error if the number is not finite.
  static Decimal from_floating(long double number, int digits);

  // Whether units() holds the units. The scale need not be the least possible.
  bool is_small() const { return big_ == nullptr; }
  int64_t units() const { return units_; }
  int scale() const { return scale_; }

  int sign() const;
  bool is_zero() const { return sign() == 0; }
  bool is_integer() const;
  int magnitude() const;  // The power of ten of the first digit: 2 for 500, -1 for 0.5, 0 for 0
  int64_t to_integer() const;  // Cut toward zero, and held within the range of the type
  long double to_floating() const;

  // The shortest form, with a 0 before the point: "0.5", "-3".
  std::string to_string() const;
  void append_to(std::string& out) const;

  // Negative places count to the left of the point.
  Decimal truncated(int places) const;  // Toward zero
  Decimal rounded(int places) const;    // Half away from zero
  Decimal shifted(int exponent) const;  // Times 10^exponent

  Decimal operator-() const;
  Decimal& operator+=(const Decimal& other);
  friend Decimal operator+(const Decimal& a, const Decimal& b);
  friend Decimal operator-(const Decimal& a, const Decimal& b);
  friend Decimal operator*(const Decimal& a, const Decimal& b);
  friend std::strong_ordering operator<=>(const Decimal& a, const Decimal& b);
  friend bool operator==(const Decimal& a, const Decimal& b) { return std::is_eq(a <=> b); }

  // The divisor must not be zero. The quotient is cut; the remainder has the dividend's sign.
  Decimal divided_by(const Decimal& divisor, int places) const;
  Decimal remainder(const Decimal& divisor) const;

  // Cut to `places`. Exact for a whole exponent, else good to about 17 digits. Zero to a power
  // other than 0, and a negative number to a fractional power, give 0.
  Decimal power(const Decimal& exponent, int places) const;

  // Cut to `places`. 0 for a negative number.
  Decimal square_root(int places) const;

 private:
  struct Big;

  int64_t units_ = 0;
  int scale_ = 0;
  std::shared_ptr<const Big> big_;
};

// Whether Decimal::parse() takes the text.
bool is_number(std::string_view text);

// By value if both are numbers, else byte by byte.
std::strong_ordering compare_numbers_or_texts(std::string_view a, std::string_view b);

}  // namespace plectrum
