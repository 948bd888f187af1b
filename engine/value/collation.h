#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "engine/support/ascii.h"

// The order of field values, as keys that compare as bytes. Selection, sorting and indexes all use
// these keys, so they cannot disagree. Indexes store them: the encoding must never change.
namespace plectrum {

enum class Collation : uint8_t {
  Bytes,
  Natural,  // Empty, then numbers by value, then other text with its runs of digits by value
};

// Appends the key of one value or subvalue. Elements that compare equal have the same key.
void append_key(std::string& key, std::string_view element, Collation collation);

// Appends a key that compares a whole field value by value. It marks its own end, so more keys may
// follow it.
void append_sort_key(std::string& key, std::string_view values, Collation collation,
                     bool descending);

// The same two through a bare pointer, which must have room_for_key(). They return the key's end.
char* write_key(char* key, std::string_view element, Collation collation);
char* write_sort_key(char* key, std::string_view values, Collation collation, bool descending);
// The worst text is lone digits between escaped bytes.
inline size_t room_for_key(std::string_view values) { return 3 * values.size() + 16; }

// The number, if the text is a whole number of at most 18 digits: the common case, which callers
// handle without a key or a Decimal.
inline std::optional<int64_t> small_integer(std::string_view text) {
  const bool negative = text.starts_with('-');
  if (negative) text.remove_prefix(1);
  if (text.empty() || text.size() > 18) return std::nullopt;
  int64_t number = 0;
  for (const char c : text) {
    if (!is_digit(c)) return std::nullopt;
    number = number * 10 + (c - '0');
  }
  return negative ? -number : number;
}

}  // namespace plectrum
