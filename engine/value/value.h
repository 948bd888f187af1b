#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>
#include <typeinfo>

#include "engine/value/text.h"

namespace plectrum {

class Decimal;

// Something other than a number or a string that a variable can hold, such as an open file.
class Object {
 public:
  Object() = default;
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;
  virtual ~Object() = default;

  // Objects are charged to the session's memory quota.
  static void* operator new(size_t size);
  static void operator delete(void* object, size_t size) noexcept;

  // What a program gets if it uses the object as a string. Valid while the object is.
  virtual std::string_view text() { return {}; }

  bool is_shared() const { return references_ > 1; }

 private:
  friend class Value;
  uint32_t references_ = 0;
};

// Room to write out a number that a Value holds.
using Digits = std::array<char, 24>;

// What a BASIC variable holds, in 16 bytes. Numbers stay binary and short strings lie inline. Long
// strings are shared and copied on write. A number too big for 64 bits is kept as its string.
//
// Reference counts are not atomic: a Value and its copies belong to one thread.
class Value {
 public:
  enum class Kind : uint8_t {
    Integer = 0,
    Fixed,  // units / 10^scale, where 0 < scale <= kMaxScale and the last digit is not 0
    Real,   // A double, for the dialects that define them
    Unassigned,
    ShortString,
    LongString = 0x80,  // The top bit marks the kinds that count references
    Object,
  };
  static constexpr size_t kMaxShortSize = 14;
  static constexpr int kMaxScale = 18;

  Value() = default;
  explicit Value(int64_t integer) : word_(static_cast<uint64_t>(integer)), tag_(0) {}
  explicit Value(std::string_view text);
  explicit Value(const Decimal& number);
  static Value boolean(bool truth) { return Value(int64_t{truth}); }
  static Value empty() { return {0, tag_of(Kind::ShortString)}; }
  static Value character(char c) {
    return {static_cast<unsigned char>(c), tag_of(Kind::ShortString) | uint64_t{1} << kSizeShift};
  }
  // Up to kMaxShortSize bytes, the first the lowest, padded with zeros.
  static Value packed(unsigned __int128 bytes, size_t size) {
    return {static_cast<uint64_t>(bytes),
            static_cast<uint64_t>(bytes >> 64) | tag_of(Kind::ShortString) | size << kSizeShift};
  }
  static Value fixed(int64_t units, int scale);  // 0 <= scale <= kMaxScale
  // As a string it is rounded, or else cut, to `places` decimals; over 10^18 it has an exponent.
  static Value real(double number, int places = kMaxScale, bool cuts = false) {
    return {std::bit_cast<uint64_t>(number),
            tag_of(Kind::Real) | static_cast<uint64_t>(places) | (cuts ? kCutsReal : 0)};
  }
  static Value blank(size_t size);  // A string for the caller to fill: see data()

  template <typename T, typename... Arguments>
  static Value make(Arguments&&... arguments) {
    Object* object = new T(std::forward<Arguments>(arguments)...);
    object->references_ = 1;
    return {reinterpret_cast<uint64_t>(object), tag_of(Kind::Object)};
  }

  [[gnu::always_inline]] Value(const Value& other) : word_(other.word_), tag_(other.tag_) {
    if (is_counted()) retain();
  }
  Value(Value&& other) noexcept : word_(other.word_), tag_(other.tag_) {
    other.tag_ = tag_of(Kind::Unassigned);
  }
  // NOLINTNEXTLINE(bugprone-unhandled-self-assignment): it is retained before it is released
  [[gnu::always_inline]] Value& operator=(const Value& other) {
    if (other.is_counted()) return *this = Value(other);
    overwrite(other.word_, other.tag_);
    return *this;
  }
  [[gnu::always_inline]] Value& operator=(Value&& other) noexcept {
    const uint64_t word = other.word_;
    const uint64_t tag = other.tag_;
    other.tag_ = tag_of(Kind::Unassigned);
    overwrite(word, tag);
    return *this;
  }
  ~Value() {
    if (is_counted()) release();
  }

  void set_integer(int64_t integer) { overwrite(static_cast<uint64_t>(integer), 0); }
  void unassign() { overwrite(0, tag_of(Kind::Unassigned)); }
  void assign(std::string_view text);  // Reuses the buffer if it can; `text` may lie in it

  Kind kind() const { return static_cast<Kind>(tag_ >> kKindShift); }
  bool is_integer() const { return tag_ == 0; }
  bool is_number() const { return kind() <= Kind::Fixed; }  // An exact one
  bool is_real() const { return kind() == Kind::Real; }
  bool is_assigned() const { return kind() != Kind::Unassigned; }
  bool is_string() const { return kind() == Kind::ShortString || kind() == Kind::LongString; }
  bool is_counted() const { return static_cast<int64_t>(tag_) < 0; }
  bool is_shared_string() const {
    return kind() == Kind::LongString && long_text()->references > 1;
  }
  friend bool both_integers(const Value& a, const Value& b) { return (a.tag_ | b.tag_) == 0; }

  // Equal in every bit, which implies equal. Short strings are equal only if identical.
  bool identical(const Value& other) const { return word_ == other.word_ && tag_ == other.tag_; }

  // Each of these requires the kind that it is named for. An integer has units and a scale too.
  int64_t integer() const { return static_cast<int64_t>(word_); }
  int64_t units() const { return static_cast<int64_t>(word_); }
  int scale() const { return static_cast<int>(tag_ & 0xFF); }
  double real() const { return std::bit_cast<double>(word_); }
  Text* long_text() const { return std::bit_cast<Text*>(word_); }
  Object* object() const { return std::bit_cast<Object*>(word_); }
  size_t short_size() const { return (tag_ >> kSizeShift) & 0xFF; }
  unsigned __int128 packed_bytes() const {
    return static_cast<unsigned __int128>(tag_ << 16 >> 16) << 64 | word_;
  }
  size_t string_size() const { return is_counted() ? long_text()->size : short_size(); }
  [[gnu::always_inline]] std::string_view string() const {
    if (is_counted()) return long_text()->view();
    return {reinterpret_cast<const char*>(this), short_size()};
  }

  // The text of a long string that may be changed in place with nothing else to do; else null.
  Text* own_text() const {
    const bool is_own = tag_ == tag_of(Kind::LongString) && long_text()->references == 1;
    return is_own && !long_text()->is_split ? long_text() : nullptr;
  }

  // The object, if this is a T, which must be a final class; else null.
  template <typename T>
  T* as() const {
    const Object* const held = kind() == Kind::Object ? object() : nullptr;
    const bool is = held != nullptr && typeid(*held) == typeid(T);
    return is ? static_cast<T*>(object()) : nullptr;
  }

  // Any kind as a string; unassigned is empty. Valid while this Value and `digits` are unchanged.
  std::string_view text(Digits& digits) const { return is_string() ? string() : spell(digits); }
  std::string to_string() const;

  // The rest require a string, and change it in place unless it is shared.
  void append(std::string_view text);  // `text` may lie in this string
  char* data();                        // The bytes, for overwriting
  void reserve(size_t size);           // Of a long string that is not shared

  // Swaps `removed` bytes at `offset` for a gap of `added` bytes, and returns the gap to be filled.
  // The string's bookmarks are dropped unless the caller will correct them.
  char* splice(size_t offset, size_t removed, size_t added, bool keep_bookmarks = false);

  // How far the REMOVE statement has read. A copy starts again at 0, and so does a changed string.
  size_t read_offset() const { return kind() == Kind::LongString ? tag_ & UINT32_MAX : 0; }
  void set_read_offset(size_t offset);

 private:
  static_assert(std::endian::native == std::endian::little && sizeof(void*) == 8);
  static constexpr int kKindShift = 56;
  static constexpr int kSizeShift = 48;
  static constexpr uint64_t kCutsReal = 1 << 8;
  static constexpr uint64_t tag_of(Kind kind) { return static_cast<uint64_t>(kind) << kKindShift; }

  Value(uint64_t word, uint64_t tag) : word_(word), tag_(tag) {}
  explicit Value(Text* text) : Value(reinterpret_cast<uint64_t>(text), tag_of(Kind::LongString)) {}

  [[gnu::always_inline]] void overwrite(uint64_t word, uint64_t tag) {
    if (is_counted()) [[unlikely]] {
      release();
    }
    word_ = word;
    tag_ = tag;
  }
  [[gnu::always_inline]] void retain() {
    if (kind() == Kind::Object) {
      ++object()->references_;
    } else {
      ++long_text()->references;
      tag_ = tag_of(Kind::LongString);
    }
  }
  void release() noexcept;
  std::string_view spell(Digits& digits) const;

  // A short string fills both words, padded with zeros, up to its size and kind in the top bytes.
  uint64_t word_ = 0;
  uint64_t tag_ = tag_of(Kind::Unassigned);
};

}  // namespace plectrum
