#include "engine/value/collation.h"

#include <absl/container/fixed_array.h>

#include <algorithm>

#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"
#include "engine/value/packed_bytes.h"

namespace plectrum {
namespace {

// These bytes sort below all text, whose own bytes up to kEscapeByte are escaped.
constexpr char kEndByte = 0;
constexpr char kNextValueByte = 1;
constexpr char kNextSubvalueByte = 2;
constexpr char kDigitRunByte = 3;
constexpr char kEscapeByte = 4;

// The first byte of a natural key.
constexpr char kNegativeClass = 0x10;
constexpr char kZeroClass = 0x20;
constexpr char kPositiveClass = 0x30;
constexpr char kTextClass = 0x40;

constexpr int kDigitPairBase = 0x10;
constexpr int64_t kShortExponentLimit = 100;

using KeyRoom = absl::FixedArray<char, 256>;

void invert(char* start, const char* end) {
  for (; start != end; ++start) *start = static_cast<char>(~*start);
}

bool needs_escape(char c) { return static_cast<unsigned char>(c) <= kEscapeByte; }

char* write_text_byte(char* key, char c) {
  if (needs_escape(c)) *key++ = kEscapeByte;
  *key++ = c;
  return key;
}

char* write_text_key(char* key, std::string_view text) {
  for (const char c : text) key = write_text_byte(key, c);
  return key;
}

// One byte for a usual exponent; else a byte below or above those, and four more.
char* write_exponent(char* key, int64_t exponent) {
  if (exponent >= -kShortExponentLimit && exponent <= kShortExponentLimit) {
    *key++ = static_cast<char>(0x80 + exponent);
    return key;
  }
  *key++ = static_cast<char>(exponent < 0 ? 0x10 : 0xF0);
  for (int shift = 24; shift >= 0; shift -= 8) *key++ = static_cast<char>(exponent >> shift);
  return key;
}

// Two digits to a byte, passing over the point.
char* write_digit_pairs(char* key, std::string_view digits) {
  int tens = -1;
  for (const char c : digits) {
    if (c == '.') continue;
    if (tens < 0) {
      tens = (c - '0') * 10;
    } else {
      *key++ = static_cast<char>(kDigitPairBase + tens + (c - '0'));
      tens = -1;
    }
  }
  if (tens >= 0) *key++ = static_cast<char>(kDigitPairBase + tens);
  return key;
}

char* write_number_key(char* key, std::string_view number) {
  const bool negative = number.front() == '-';
  if (negative || number.front() == '+') number.remove_prefix(1);
  const auto insignificant = [](char c) { return c == '0' || c == '.'; };
  const auto* const first = std::find_if_not(number.begin(), number.end(), insignificant);
  if (first == number.end()) {
    *key++ = kZeroClass;
    return key;
  }
  const auto* const last = std::find_if_not(number.rbegin(), number.rend(), insignificant).base();
  const auto* const point = std::find(number.begin(), number.end(), '.');

  *key++ = negative ? kNegativeClass : kPositiveClass;
  char* const start = key;
  key = write_exponent(key, first < point ? point - first : point - first + 1);
  key = write_digit_pairs(key, {first, last});
  if (negative) {
    *key++ = kEndByte;
    invert(start, key);
  }
  return key;
}

char* write_mixed_key(char* key, std::string_view text) {
  *key++ = kTextClass;
  for (size_t i = 0; i < text.size();) {
    if (!is_digit(text[i])) {
      key = write_text_byte(key, text[i++]);
      continue;
    }
    while (i < text.size() && text[i] == '0') ++i;
    const size_t start = i;
    while (i < text.size() && is_digit(text[i])) ++i;
    *key++ = kDigitRunByte;
    key = write_exponent(key, static_cast<int64_t>(i - start));
    key = write_digit_pairs(key, text.substr(start, i - start));
  }
  return key;
}

// The key of an element of one to eight bytes, a word at a time; or null if it has any byte or form
// that needs more care. It may write past the key's end.
char* write_short_key(char* key, std::string_view element, Collation collation) {
  if (element.empty() || element.size() > sizeof(uint64_t)) return nullptr;
  const uint64_t bytes = pack_bytes(element.data(), element.size());
  const uint64_t padded = zero_filled(bytes, element.size());
  if (collation == Collation::Bytes) {
    constexpr uint64_t kOnes = 0x0101'0101'0101'0101;
    if (((padded | (padded - (kEscapeByte + 1) * kOnes)) & 0x80 * kOnes) != 0) return nullptr;
    store_word(key, bytes);
    return key + element.size();
  }
  if (element.front() == '0' || !are_eight_digits(padded)) return nullptr;
  const uint64_t digits = bytes & 0x0F0F'0F0F'0F0F'0F0F;
  uint64_t pairs = (digits * 10 + (digits >> 8)) & 0x00FF'00FF'00FF'00FF;
  pairs = (pairs | pairs >> 8) & 0x0000'FFFF'0000'FFFF;
  *key++ = kPositiveClass;
  key = write_exponent(key, std::ssize(element));
  store_word(key, static_cast<uint32_t>(pairs | pairs >> 16) + kDigitPairBase * 0x0101'0101U);
  return key + (std::bit_width(digits) + 15) / 16;
}

char* write_long_key(char* key, std::string_view element, Collation collation) {
  if (collation == Collation::Bytes) return write_text_key(key, element);
  if (small_integer(element) || is_number(element)) return write_number_key(key, element);
  return element.empty() ? key : write_mixed_key(key, element);
}

}  // namespace

char* write_key(char* key, std::string_view element, Collation collation) {
  char* const end = write_short_key(key, element, collation);
  return end != nullptr ? end : write_long_key(key, element, collation);
}

char* write_sort_key(char* key, std::string_view values, Collation collation, bool descending) {
  char* end = write_short_key(key, values, collation);
  if (end != nullptr) {
    *end++ = kEndByte;
  } else {
    end = key;
    for_each_element(values, [&](std::string_view element, char mark) {
      end = write_key(end, element, collation);
      *end++ = mark == '\0' ? kEndByte : mark == kSubvalueMark ? kNextSubvalueByte : kNextValueByte;
    });
  }
  if (descending) invert(key, end);
  return end;
}

void append_key(std::string& key, std::string_view element, Collation collation) {
  KeyRoom room(room_for_key(element));
  key.append(room.data(), write_key(room.data(), element, collation) - room.data());
}

void append_sort_key(std::string& key, std::string_view values, Collation collation,
                     bool descending) {
  KeyRoom room(room_for_key(values));
  key.append(room.data(), write_sort_key(room.data(), values, collation, descending) - room.data());
}

}  // namespace plectrum
