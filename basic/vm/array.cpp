#include "basic/vm/array.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/vm/program.h"
#include "engine/support/error.h"

namespace plectrum::basic {

Array::Array(size_t size, Sizing sizing)
    : size_(size), sizing_(sizing), first_sizing_(sizing), own_(size) {
  data_ = own_.data();
}

void Array::dimension(int64_t rows, int64_t columns, Sizing sizing) {
  if (rows < 0 || columns < 0) throw Error({"B17"}, "an array cannot have a negative size");
  if (columns > kMaxArrayElements || rows > kMaxArrayElements / std::max<int64_t>(columns, 1)) {
    throw Error({"B28"}, fmt::format("an array may have at most {} elements", kMaxArrayElements));
  }
  const auto width = static_cast<size_t>(std::max<int64_t>(columns, 1));
  const auto size = static_cast<size_t>(rows * columns);
  if (width == columns_) {
    own_.resize(size);
  } else {
    ChargedVector<Value> reshaped(size);
    for (size_t i = 0; i < size_; ++i) {
      const size_t place = i / columns_ * width + i % columns_;
      if (i % columns_ < width && place < size) reshaped[place] = std::move(own_[i]);
    }
    own_ = std::move(reshaped);
  }
  data_ = own_.data();
  size_ = size;
  columns_ = width;
  sizing_ = sizing;
}

void Array::reset() {
  zero_element_ = Value::empty();
  if (first_sizing_ == Sizing::Fixed) {
    for (Value& element : own_) element.unassign();
  } else {
    own_ = ChargedVector<Value>();
    become_window({});
    columns_ = 1;
    sizing_ = first_sizing_;
  }
}

void Array::become_window(std::span<Value> cells) {
  data_ = cells.data();
  size_ = cells.size();
}

CommonBlock::CommonBlock(size_t size, const Value& start, bool named, int precision)
    : cells_(size, start), precision_(precision), named_(named) {}

Value CommonBlock::window(size_t offset, size_t size) {
  for (const Window& window : windows_) {
    if (window.offset == offset && window.size == size) return window.array;
  }
  windows_.push_back({offset, size, Value::make<Array>(0, Array::Sizing::Fixed)});
  cells_.resize(std::max(cells_.size(), offset + size));
  for (const Window& window : windows_) aim(window);
  return windows_.back().array;
}

void CommonBlock::release() {
  released_ = true;
  for (const Window& window : windows_) aim(window);
  windows_.clear();
  cells_ = ChargedVector<Value>();
}

void CommonBlock::aim(const Window& window) {
  static_cast<Array*>(window.array.object())
      ->become_window(released_ ? std::span<Value>() : cells().subspan(window.offset, window.size));
}

}  // namespace plectrum::basic
