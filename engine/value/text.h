#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

namespace plectrum {

struct TextAids;

// The longest string, and so the largest item.
inline constexpr size_t kMaxStringSize = size_t{1} << 30;

// Throws Error if a string may not be this long, or the session's quota has no room for one that
// is.
void check_string_size(size_t size);

// The bytes of a long string, which follow this header in one allocation. For engine/value alone.
struct Text {
  // Bytes beyond the capacity, which may be read and written.
  static constexpr size_t kPadding = 16;

  uint32_t references;
  uint32_t size;
  uint32_t capacity;
  bool is_split;   // The bytes here are out of date, and aids->split has the string
  TextAids* aids;  // Owned; null until someone looks for an element in a string that is worth it

  static Text* make(size_t size, size_t capacity);
  static Text* grow(Text* text, size_t size);
  static void destroy(Text* text);

  // The capacity for a string that is growing, which makes appending amortised O(1).
  static size_t room_for(size_t size) { return size + size / 2 + 32; }

  void drop_aids();
  [[gnu::cold]] void join() noexcept;
  char* data() { return reinterpret_cast<char*>(this + 1); }
  [[gnu::always_inline]] std::string_view view() {
    if (is_split) [[unlikely]] {
      join();
    }
    return {data(), size};
  }
};

}  // namespace plectrum
