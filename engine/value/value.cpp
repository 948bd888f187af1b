#include "engine/value/value.h"

#include <charconv>
#include <cmath>
#include <functional>

#include "engine/support/memory_quota.h"
#include "engine/value/decimal.h"
#include "engine/value/packed_bytes.h"

namespace plectrum {
namespace {

std::string_view spell_real(double number, int places, bool cuts, Digits& digits) {
  constexpr double kExactLimit = 1e15;  // A double has no digits beyond these
  constexpr double kIntegerLimit = 1e18;
  // A half that binary has left a hair short, as in 1.005, still rounds away from zero.
  constexpr double kNudge = 1 + 0x1p-51;
  if (!(std::fabs(number) < kIntegerLimit)) {
    return {digits.data(), std::to_chars(digits.begin(), digits.end(), number).ptr};
  }
  int scale = 0;
  double unit = 1;
  for (; scale < places && std::fabs(number) * unit * 10 < kExactLimit; ++scale) unit *= 10;
  const double scaled = number * unit;
  if (cuts && scale == places) {
    constexpr double kCutNudge = 1 + 0x1p-47;  // So that 0.57 * 100 is not cut to 56.9999
    return Value::fixed(static_cast<int64_t>(scaled * kCutNudge), scale).text(digits);
  }
  const double nudged = std::fabs(scaled) < kExactLimit / 10 ? scaled * kNudge : scaled;
  return Value::fixed(std::llround(nudged), scale).text(digits);
}

}  // namespace

void* Object::operator new(size_t size) { return Charged<char>().allocate(size); }

void Object::operator delete(void* object, size_t size) noexcept {
  Charged<char>().deallocate(static_cast<char*>(object), size);
}

Value::Value(std::string_view text) {
  const size_t size = text.size();
  if (size > kMaxShortSize) {
    Text* copy = Text::make(size, size);
    std::memcpy(copy->data(), text.data(), size);
    word_ = reinterpret_cast<uint64_t>(copy);
    tag_ = tag_of(Kind::LongString);
    return;
  }
  tag_ = tag_of(Kind::ShortString) | uint64_t{size} << kSizeShift;
  if (size <= 8) {
    word_ = pack_bytes(text.data(), size);
  } else {
    word_ = load_word<uint64_t>(text.data());
    tag_ |= load_word<uint64_t>(text.data() + size - 8) >> 8 * (16 - size);
  }
}

Value::Value(const Decimal& number) {
  if (number.is_small() && number.scale() <= kMaxScale) {
    *this = fixed(number.units(), number.scale());
  } else {
    *this = Value(number.to_string());
  }
}

Value Value::fixed(int64_t units, int scale) {
  while (scale > 0 && units % 10 == 0) {
    units /= 10;
    --scale;
  }
  return {static_cast<uint64_t>(units), scale == 0 ? 0 : tag_of(Kind::Fixed) | scale};
}

Value Value::blank(size_t size) {
  if (size > kMaxShortSize) return Value(Text::make(size, size));
  return {0, tag_of(Kind::ShortString) | uint64_t{size} << kSizeShift};
}

void Value::release() noexcept {
  if (kind() == Kind::LongString) {
    if (--long_text()->references == 0) Text::destroy(long_text());
  } else if (--object()->references_ == 0) {
    delete object();
  }
}

void Value::assign(std::string_view text) {
  if (text.size() <= sizeof word_) {
    return overwrite(pack_bytes(text.data(), text.size()),
                     tag_of(Kind::ShortString) | uint64_t{text.size()} << kSizeShift);
  }
  if (kind() == Kind::LongString && text.size() > kMaxShortSize) {
    Text* own = long_text();
    // A far larger buffer is let go, so that one big item does not pin its memory for good.
    const bool fits = text.size() <= own->capacity && own->capacity <= 4 * text.size() + 1024;
    if (own->references == 1 && fits) {
      std::memmove(own->data(), text.data(), text.size());
      own->size = static_cast<uint32_t>(text.size());
      if (own->aids != nullptr) own->drop_aids();
      tag_ = tag_of(Kind::LongString);
      return;
    }
  }
  *this = Value(text);
}

std::string_view Value::spell(Digits& digits) const {
  if (kind() == Kind::Object) return object()->text();
  if (is_real()) return spell_real(real(), scale(), (tag_ & kCutsReal) != 0, digits);
  if (!is_number()) return {};
  char* const first = digits.data();
  char* const last = first + digits.size();
  if (is_integer() && word_ < kEightDigitsLimit) {
    const PackedDigits packed = pack_digits(static_cast<uint32_t>(word_));
    store_word(first, packed.bytes);
    return {first, packed.size};
  }
  if (is_integer()) return {first, std::to_chars(first, last, integer()).ptr};

  uint64_t magnitude = units() < 0 ? 0 - word_ : word_;
  char* start = last;
  for (int place = 0; magnitude != 0 || place <= scale(); ++place) {
    if (place == scale()) *--start = '.';
    *--start = static_cast<char>('0' + magnitude % 10);
    magnitude /= 10;
  }
  if (units() < 0) *--start = '-';
  return {start, last};
}

std::string Value::to_string() const {
  Digits digits;
  return std::string(text(digits));
}

void Value::append(std::string_view text) {
  if (text.empty()) {
    if (read_offset() != 0) set_read_offset(0);
    return;
  }
  const std::string_view own = string();
  const std::less<> before;
  const bool inside = !before(text.data(), own.data()) && before(text.data(), own.end());
  const ptrdiff_t offset = inside ? text.data() - own.data() : 0;
  char* gap = splice(own.size(), 0, text.size(), true);
  move_bytes(gap, inside ? gap - own.size() + offset : text.data(), text.size());
}

char* Value::data() { return splice(0, 0, 0); }

void Value::reserve(size_t size) {
  if (size > long_text()->capacity)
    word_ = reinterpret_cast<uint64_t>(Text::grow(long_text(), size));
  tag_ = tag_of(Kind::LongString);
}

char* Value::splice(size_t offset, size_t removed, size_t added, bool keep_bookmarks) {
  const std::string_view old = string();
  const size_t tail = old.size() - offset - removed;
  const size_t size = offset + added + tail;

  if (kind() == Kind::LongString && long_text()->references == 1) {
    reserve(size);
    Text* own = long_text();
    own->size = static_cast<uint32_t>(size);
    if (!keep_bookmarks && own->aids != nullptr) own->drop_aids();
    char* gap = own->data() + offset;
    if (added != removed && tail != 0) move_bytes(gap + added, gap + removed, tail);
    return gap;
  }
  if (kind() == Kind::ShortString && size <= kMaxShortSize && tail == 0 && added >= removed) {
    tag_ += uint64_t{added - removed} << kSizeShift;
    return reinterpret_cast<char*>(this) + offset;
  }

  Value result =
      size <= kMaxShortSize ? blank(size) : Value(Text::make(size, Text::room_for(size)));
  char* bytes = const_cast<char*>(result.string().data());
  move_bytes(bytes, old.data(), offset);
  move_bytes(bytes + offset + added, old.data() + offset + removed, tail);
  *this = std::move(result);
  return const_cast<char*>(string().data()) + offset;
}

void Value::set_read_offset(size_t offset) {
  if (kind() == Kind::ShortString) {
    const std::string_view text = string();
    Text* copy = Text::make(text.size(), text.size());
    std::memcpy(copy->data(), text.data(), text.size());
    word_ = reinterpret_cast<uint64_t>(copy);
  }
  tag_ = tag_of(Kind::LongString) | offset;
}

}  // namespace plectrum
