#pragma once

#include <algorithm>
#include <cstdint>
#include <string>
#include <string_view>
#include <utility>

#include "engine/value/packed_bytes.h"

// Numbers and strings packed one after another, for rows that wait in memory or in a spill file.
namespace plectrum::tcl {

// A string that is cheaper than std::string to add a few bytes to.
class Packer {
 public:
  std::string_view bytes() const { return {buffer_.data(), size_}; }
  void clear() { size_ = 0; }
  std::string take() {
    buffer_.resize(std::exchange(size_, 0));
    return std::exchange(buffer_, {});
  }

  // Write into the room, and then say where that ended.
  char* room_for(size_t size) {
    if (size > buffer_.size() - size_) buffer_.resize(size_ + std::max(size, size_));
    return buffer_.data() + size_;
  }
  void end_at(const char* end) { size_ = end - buffer_.data(); }

  void add_byte(char byte) {
    *room_for(1) = byte;
    ++size_;
  }
  [[gnu::always_inline]] void add_bytes(std::string_view bytes) {
    move_bytes(room_for(bytes.size()), bytes.data(), bytes.size());
    size_ += bytes.size();
  }
  void add_number(uint64_t number) {
    for (; number >= 0x80; number >>= 7) add_byte(static_cast<char>(number | 0x80));
    add_byte(static_cast<char>(number));
  }
  void add_text(std::string_view text) {
    add_number(text.size());
    add_bytes(text);
  }

 private:
  std::string buffer_;
  size_t size_ = 0;
};

inline uint64_t unpack_number(std::string_view& bytes) {
  uint64_t number = 0;
  for (int shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(bytes.front());
    bytes.remove_prefix(1);
    number |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return number;
  }
}

inline std::string_view unpack_bytes(std::string_view& bytes, size_t size) {
  const std::string_view text(bytes.data(), size);
  bytes.remove_prefix(size);
  return text;
}

inline std::string_view unpack_text(std::string_view& bytes) {
  return unpack_bytes(bytes, unpack_number(bytes));
}

}  // namespace plectrum::tcl
