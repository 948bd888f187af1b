#pragma once

// The bytes that divide a dynamic array. UTF-8 never has them. Each lower level's is one less.
namespace plectrum {

inline constexpr char kAttributeMark = '\xFE';
inline constexpr char kValueMark = '\xFD';
inline constexpr char kSubvalueMark = '\xFC';

constexpr bool is_mark(char c) {
  return c == kAttributeMark || c == kValueMark || c == kSubvalueMark;
}

}  // namespace plectrum
