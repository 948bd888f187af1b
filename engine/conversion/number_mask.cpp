#include "engine/conversion/number_mask.h"

#include <algorithm>
#include <array>

#include "engine/support/take_text.h"
#include "engine/value/decimal.h"

namespace plectrum {
namespace {

// Room for text that is nearly always short.
class ScratchText {
 public:
  explicit ScratchText(size_t size) {
    if (size > short_.size()) long_.resize(size);
  }
  char* data() { return long_.empty() ? short_.data() : long_.data(); }

 private:
  std::array<char, 64> short_;
  std::string long_;
};

// The units of a number, a digit at a time from the last. Zeros follow the first.
struct WordDigits {
  bool empty() const { return rest == 0; }
  char take() {
    const auto digit = static_cast<char>('0' + rest % 10);
    rest /= 10;
    return digit;
  }

  uint64_t rest;
};

struct TextDigits {
  bool empty() const { return rest.empty(); }
  char take() {
    if (rest.empty()) return '0';
    const char digit = rest.back();
    rest.remove_suffix(1);
    return digit;
  }

  std::string_view rest;
};

// These write from right to left: each is given the end of its text, and returns the start.

char* write_sign_after(NumberMask::Sign style, int sign, char* out) {
  const auto write_pair = [out](const char* pair) { return std::copy_n(pair, 2, out - 2) - 2; };
  switch (style) {
    case NumberMask::Sign::Before: break;
    case NumberMask::Sign::After: *--out = sign < 0 ? '-' : ' '; break;
    case NumberMask::Sign::Brackets: *--out = sign < 0 ? '>' : ' '; break;
    case NumberMask::Sign::Credit: return write_pair(sign < 0 ? "CR" : "  ");
    case NumberMask::Sign::Debit: return write_pair(sign > 0 ? "DB" : "  ");
  }
  return out;
}

char* write_sign_before(const NumberMask& mask, int sign, char* out) {
  const bool brackets = mask.sign == NumberMask::Sign::Brackets;
  if (sign < 0 && mask.sign == NumberMask::Sign::Before) *--out = '-';
  if (sign < 0 && brackets) *--out = '<';
  if (mask.dollar) *--out = '$';
  if (sign >= 0 && brackets) *--out = ' ';
  return out;
}

// Writes digits / 10^scale with `places` decimals, where places >= scale.
template <typename Digits>
char* write_punctuated(Digits digits, int scale, int places, bool thousands, char* out) {
  for (int place = places; place > 0; --place) *--out = place > scale ? '0' : digits.take();
  if (places > 0) *--out = '.';
  *--out = digits.take();
  for (int count = 1; !digits.empty(); ++count) {
    if (thousands && count % 3 == 0) *--out = ',';
    *--out = digits.take();
  }
  return out;
}

template <typename Digits>
void write_masked_number(const NumberMask& mask, int sign, Digits digits, size_t most_digits,
                         int scale, std::string& out) {
  constexpr size_t kRoomForSigns = 8;
  if (sign == 0 && mask.hide_zero) {
    mask.picture.fill({}, out);
    return;
  }
  if (mask.hide_minus && mask.sign <= NumberMask::Sign::After) sign = 0;
  const int places = mask.decimals.value_or(scale);
  const size_t room = 2 * most_digits + places + kRoomForSigns;
  ScratchText text(room);
  char* const end = text.data() + room;
  char* start = write_sign_after(mask.sign, sign, end);
  start = write_punctuated(digits, scale, places, mask.thousands, start);
  start = write_sign_before(mask, sign, start);
  mask.picture.fill({start, end}, out);
}

void write_masked_units(const NumberMask& mask, int64_t units, int scale, std::string& out) {
  constexpr size_t kMostDigits = 19;
  const auto bits = static_cast<uint64_t>(units);
  write_masked_number(mask, units < 0 ? -1 : static_cast<int>(units > 0),
                      WordDigits{units < 0 ? 0 - bits : bits}, kMostDigits, scale, out);
}

bool take_suffix(std::string_view& text, std::string_view suffix) {
  if (text.size() < suffix.size() ||
      !equal_ignoring_case(text.substr(text.size() - suffix.size()), suffix)) {
    return false;
  }
  text = trim_blanks(text.substr(0, text.size() - suffix.size()));
  return true;
}

}  // namespace

bool NumberMask::take_flags(std::string_view& text) {
  const size_t before = text.size();
  for (; !text.empty(); text.remove_prefix(1)) {
    switch (to_upper(text.front())) {
      case ',': thousands = true; break;
      case '$': dollar = true; break;
      case 'Z': hide_zero = true; break;
      case 'N': hide_minus = true; break;
      case 'M':
      case '-': sign = Sign::After; break;
      case 'C': sign = Sign::Credit; break;
      case 'D': sign = Sign::Debit; break;
      case 'E':
      case '<': sign = Sign::Brackets; break;
      default: return text.size() < before;
    }
  }
  return before > 0;
}

void NumberMask::write(int64_t integer, std::string& out) const {
  if (scale >= 0 && scale <= decimals.value_or(scale)) {
    write_masked_units(*this, integer, scale, out);
  } else {
    write_rounded(Decimal(integer), out);
  }
}

void NumberMask::write(const Decimal& number, std::string& out) const {
  if (number.is_small() && number.scale() == 0) {
    write(number.units(), out);
  } else {
    write_rounded(number, out);
  }
}

void NumberMask::write_rounded(const Decimal& number, std::string& out) const {
  const Decimal shown = number.shifted(-scale).rounded(decimals.value_or(Decimal::kMaxDigits));
  if (shown.is_small()) {
    write_masked_units(*this, shown.units(), shown.scale(), out);
    return;
  }
  const std::string digits = (shown.sign() < 0 ? -shown : shown).shifted(shown.scale()).to_string();
  write_masked_number(*this, shown.sign(), TextDigits{digits}, digits.size(), shown.scale(), out);
}

std::optional<Decimal> read_amount(std::string_view text) {
  if (std::optional<Decimal> plain = Decimal::parse(text)) return plain;

  ScratchText bare(text.size());
  const char* const end = std::copy_if(text.begin(), text.end(), bare.data(),
                                       [](char c) { return c != '$' && c != ','; });
  text = trim_blanks({bare.data(), end});
  const bool bracketed = text.starts_with('<') && text.ends_with('>');
  if (bracketed) text = text.substr(1, text.size() - 2);
  const bool negative = bracketed || take_suffix(text, "-") || take_suffix(text, "CR");
  const bool has_sign = negative || take_suffix(text, "DB");
  if (has_sign && (text.starts_with('-') || text.starts_with('+'))) return std::nullopt;

  const std::optional<Decimal> amount = Decimal::parse(text);
  return amount && negative ? -*amount : amount;
}

}  // namespace plectrum
