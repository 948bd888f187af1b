// MX, MY, MB, MO, MP, MCD and MCX: other ways to spell bytes and integers.

#include <array>

#include "engine/conversion/codes.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"
#include "engine/value/text.h"

namespace plectrum {
namespace {

constexpr std::string_view kRadixDigits = "0123456789ABCDEF";

// Integers are converted this many bits at a time: whole digits in each of the three radixes.
constexpr int kRadixChunkBits = 60;

// Appends the other spelling of a value that is not empty. False, perhaps part way, if it has none.
using Respell = bool (*)(std::string_view value, std::string& out);

// More than any radix if the character is not a digit.
size_t radix_digit_value(char c) { return kRadixDigits.find(to_upper(c)); }

bool bytes_to_hex(std::string_view value, std::string& out) {
  check_string_size(2 * value.size());
  for (const unsigned char byte : value) {
    out.push_back(kRadixDigits[byte >> 4]);
    out.push_back(kRadixDigits[byte & 15]);
  }
  return true;
}

// An odd number of digits has a 0 understood in front.
bool hex_to_bytes(std::string_view value, std::string& out) {
  size_t byte = 0;
  for (size_t i = 0; i < value.size(); ++i) {
    const size_t digit = radix_digit_value(value[i]);
    if (digit >= kRadixDigits.size()) return false;
    byte = byte << 4 | digit;
    if ((value.size() - i) % 2 == 1) out.push_back(static_cast<char>(byte));
  }
  return true;
}

template <int kBits>
bool decimal_to_radix(std::string_view value, std::string& out) {
  const std::optional<Decimal> number = Decimal::parse(value);
  if (!number || !number->is_integer()) return false;
  if (number->sign() < 0) out.push_back('-');

  const Decimal chunk_size(int64_t{1} << kRadixChunkBits);
  std::string backwards;
  for (Decimal rest = number->sign() < 0 ? -*number : *number; !rest.is_zero();
       rest = rest.divided_by(chunk_size, 0)) {
    const int64_t chunk = rest.remainder(chunk_size).to_integer();
    for (int shift = 0; shift < kRadixChunkBits; shift += kBits) {
      backwards.push_back(kRadixDigits[chunk >> shift & ((1 << kBits) - 1)]);
    }
  }
  backwards.erase(backwards.find_last_not_of('0') + 1);
  if (backwards.empty()) out.push_back('0');
  out.append(backwards.rbegin(), backwards.rend());
  return true;
}

template <int kBits>
bool radix_to_decimal(std::string_view value, std::string& out) {
  const bool negative = take_char(value, '-');
  if (value.empty()) return false;
  Decimal number;
  while (!value.empty()) {
    const std::string_view digits = value.substr(0, kRadixChunkBits / kBits);
    value.remove_prefix(digits.size());
    int64_t chunk = 0;
    for (const char c : digits) {
      const size_t digit = radix_digit_value(c);
      if (digit >= size_t{1} << kBits) return false;
      chunk = chunk << kBits | static_cast<int64_t>(digit);
    }
    number = number * Decimal(int64_t{1} << kBits * digits.size()) + Decimal(chunk);
  }
  (negative ? -number : number).append_to(out);
  return true;
}

template <int kBits>
constexpr size_t kDigitsPerByte = (8 + kBits - 1) / kBits;

template <int kBits>
bool bytes_to_radix(std::string_view value, std::string& out) {
  check_string_size(out.size() + value.size() * kDigitsPerByte<kBits>);
  for (const unsigned char byte : value) {
    for (size_t place = kDigitsPerByte<kBits>; place-- > 0;) {
      out += static_cast<char>('0' + (byte >> place * kBits) % (1 << kBits));
    }
  }
  return true;
}

template <int kBits>
bool radix_to_bytes(std::string_view value, std::string& out) {
  if (value.size() % kDigitsPerByte<kBits> != 0) return false;
  for (; !value.empty(); value.remove_prefix(kDigitsPerByte<kBits>)) {
    size_t byte = 0;
    for (const char c : value.substr(0, kDigitsPerByte<kBits>)) {
      if (radix_digit_value(c) >= size_t{1} << kBits) return false;
      byte = byte << kBits | radix_digit_value(c);
    }
    if (byte > UINT8_MAX) return false;
    out += static_cast<char>(byte);
  }
  return true;
}

// Packed decimal, in hexadecimal, is the digits and then C for plus, D for minus or F for no sign.
bool unpack_decimal(std::string_view value, std::string& out) {
  std::string digits;
  bytes_to_hex(value, digits);
  const char sign = digits.back();
  digits.pop_back();
  const std::optional<Decimal> number = Decimal::parse(digits);
  if (!number || (sign != 'C' && sign != 'D' && sign != 'F')) return false;
  (sign == 'D' ? -*number : *number).append_to(out);
  return true;
}

bool pack_decimal(std::string_view value, std::string& out) {
  const std::optional<Decimal> number = Decimal::parse(value);
  if (!number || !number->is_integer()) return false;
  return hex_to_bytes(number->sign() < 0 ? (-*number).to_string() + 'D' : number->to_string() + 'C',
                      out);
}

struct RadixCodeRow {
  std::string_view code;
  Respell output;
  Respell input;
  bool sees_marks = false;
};

constexpr std::array<RadixCodeRow, 12> kRadixCodes = {{
    {"MX", bytes_to_hex, hex_to_bytes},
    {"MX0C", bytes_to_hex, hex_to_bytes, true},
    {"MB0C", bytes_to_radix<1>, radix_to_bytes<1>, true},
    {"MO0C", bytes_to_radix<3>, radix_to_bytes<3>, true},
    {"MY", hex_to_bytes, bytes_to_hex},
    {"MB", decimal_to_radix<1>, radix_to_decimal<1>},
    {"MO", decimal_to_radix<3>, radix_to_decimal<3>},
    {"MCD", decimal_to_radix<4>, radix_to_decimal<4>},
    {"MCDX", decimal_to_radix<4>, radix_to_decimal<4>},
    {"MCX", radix_to_decimal<4>, decimal_to_radix<4>},
    {"MCXD", radix_to_decimal<4>, decimal_to_radix<4>},
    {"MP", unpack_decimal, pack_decimal},
}};

class RadixCode final : public Conversion {
 public:
  explicit RadixCode(const RadixCodeRow& row) : row_(row) {}

  bool converts_literals() const override { return true; }

 private:
  bool sees_marks() const override { return row_.sees_marks; }

  bool output_element(std::string_view value, std::string& out, ConversionContext&) const override {
    return attempt(row_.output, value, out) || leave_unconverted(value, out);
  }

  bool input_element(std::string_view value, std::string& out, ConversionContext&) const override {
    return attempt(row_.input, value, out);
  }

  static bool attempt(Respell respell, std::string_view value, std::string& out) {
    const size_t start = out.size();
    if (value.empty() || respell(value, out)) return true;
    out.erase(start);
    return false;
  }

  const RadixCodeRow& row_;
};

}  // namespace

ConversionPointer find_radix_code(std::string_view code) {
  for (const RadixCodeRow& row : kRadixCodes) {
    if (equal_ignoring_case(code, row.code)) return std::make_unique<RadixCode>(row);
  }
  return nullptr;
}

}  // namespace plectrum
