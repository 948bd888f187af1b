#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string_view>

// A few bytes handled as one word, the first in its lowest bits, with no loop and no call.
namespace plectrum {

using PackedBytes = unsigned __int128;

template <typename Word>
Word load_word(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

template <typename Word>
void store_word(char* bytes, Word word) {
  std::memcpy(bytes, &word, sizeof word);
}

// Up to eight bytes, padded with zeros. Reads nothing outside them.
inline uint64_t pack_bytes(const char* bytes, size_t size) {
  const auto byte = [bytes](size_t i) { return uint64_t{load_word<uint8_t>(bytes + i)} << 8 * i; };
  if (size >= 4) {
    const uint64_t last = load_word<uint32_t>(bytes + size - 4);
    return load_word<uint32_t>(bytes) | last << 8 * (size - 4);
  }
  return size == 0 ? 0 : byte(0) | byte(size / 2) | byte(size - 1);
}

// As ==, but in line for up to 16 bytes.
[[gnu::always_inline]] inline bool same_bytes(std::string_view a, std::string_view b) {
  if (a.size() != b.size()) return false;
  const size_t size = a.size();
  if (size <= 8) return pack_bytes(a.data(), size) == pack_bytes(b.data(), size);
  if (size > 16) return a == b;
  return load_word<uint64_t>(a.data()) == load_word<uint64_t>(b.data()) &&
         load_word<uint64_t>(&a[size - 8]) == load_word<uint64_t>(&b[size - 8]);
}

// The eight bytes from `at`, padded with zeros, as a number that sorts as they do.
inline uint64_t leading_word(std::string_view bytes, size_t at = 0) {
  const size_t size = bytes.size() - std::min(at, bytes.size());
  const char* const start = bytes.data() + bytes.size() - size;
  return __builtin_bswap64(size >= 8 ? load_word<uint64_t>(start) : pack_bytes(start, size));
}

// Keeps the first `size` bytes, of at most 16.
inline PackedBytes first_bytes(PackedBytes bytes, size_t size) {
  static constexpr uint64_t kOnesThenZeros[] = {UINT64_MAX, UINT64_MAX, 0, 0};
  return bytes & load_word<PackedBytes>(reinterpret_cast<const char*>(kOnesThenZeros) + 16 - size);
}

// Moves from one to two words' worth of bytes, as two words that may overlap.
template <typename Word>
[[gnu::always_inline]] inline void move_ends(char* to, const char* from, size_t size) {
  const auto first = load_word<Word>(from);
  const auto last = load_word<Word>(from + size - sizeof(Word));
  store_word(to, first);
  store_word(to + size - sizeof(Word), last);
}

// As memmove, but in line for up to 16 bytes.
[[gnu::always_inline]] inline void move_bytes(char* to, const char* from, size_t size) {
  if (size > 16) {
    std::memmove(to, from, size);
  } else if (size >= 8) {
    move_ends<uint64_t>(to, from, size);
  } else if (size >= 4) {
    move_ends<uint32_t>(to, from, size);
  } else if (size >= 2) {
    move_ends<uint16_t>(to, from, size);
  } else if (size == 1) {
    *to = *from;
  }
}

inline constexpr uint64_t kEightZeros = 0x3030'3030'3030'3030;
inline constexpr uint64_t kEightDigitsLimit = 100'000'000;

// From one to eight bytes, with '0's put before them to make eight.
inline uint64_t zero_filled(uint64_t bytes, size_t size) {
  return ((bytes ^ kEightZeros) << (64 - 8 * size)) ^ kEightZeros;
}

inline bool are_eight_digits(uint64_t bytes) {
  return (((bytes + 0x4646'4646'4646'4646) | (bytes - kEightZeros)) & 0x8080'8080'8080'8080) == 0;
}

// Joins neighbouring digits, then pairs, then fours.
inline uint32_t read_eight_digits(uint64_t bytes) {
  bytes = (bytes & 0x0F0F'0F0F'0F0F'0F0F) * (10 << 8 | 1) >> 8;
  bytes = (bytes & 0x00FF'00FF'00FF'00FF) * (100 << 16 | 1) >> 16;
  return (bytes & 0x0000'FFFF'0000'FFFF) * (uint64_t{10'000} << 32 | 1) >> 32;
}

struct PackedDigits {
  uint64_t bytes;
  size_t size;
};

// Halves a number below kEightDigitsLimit three times, dividing all the halves at once.
[[gnu::always_inline]] inline PackedDigits pack_digits(uint32_t number) {
  const uint64_t fours = number / 10'000 | uint64_t{number % 10'000} << 32;
  const uint64_t hundreds = (fours * 10'486 >> 20) & 0x0000'007F'0000'007F;
  const uint64_t pairs = hundreds | (fours - hundreds * 100) << 16;
  const uint64_t tens = (pairs * 103 >> 10) & 0x000F'000F'000F'000F;
  const uint64_t digits = tens | (pairs - tens * 10) << 8;
  const size_t zeros = std::countr_zero(digits | uint64_t{1} << 56) / 8;
  return {(digits | kEightZeros) >> 8 * zeros, 8 - zeros};
}

}  // namespace plectrum
