#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "engine/support/memory_quota.h"
#include "engine/value/value.h"

namespace plectrum::basic {

// A dimensioned array, row by row. It has its own elements, or is a window on a COMMON block's.
class Array final : public Object {
 public:
  enum class Sizing : uint8_t {
    Fixed,
    Pending,   // No DIM has run yet
    Explicit,  // By one of several DIMs with constant sizes
    Flexible,  // By a variable or 0, so MATREAD and MATPARSE resize it
  };

  Array(size_t size, Sizing sizing);

  Value* data() const { return data_; }
  size_t size() const { return size_; }
  std::span<Value> elements() const { return {data_, size_}; }
  Value& zero_element() { return zero_element_; }  // For Program::has_zero_elements
  size_t columns() const { return columns_; }
  Sizing sizing() const { return sizing_; }

  // Keeps the elements that are still in range. Throws Error if the size is absurd.
  void dimension(int64_t rows, int64_t columns, Sizing sizing);

  // As it was made.
  void reset();

  void become_window(std::span<Value> cells);

 private:
  Value* data_;
  size_t size_;
  size_t columns_ = 1;
  Sizing sizing_;
  Sizing first_sizing_;
  ChargedVector<Value> own_;
  Value zero_element_ = Value::empty();
};

// Flat storage that programs share by position, under whatever names and shapes they give it.
class CommonBlock {
 public:
  CommonBlock(size_t size, const Value& start, bool named, int precision);
  ~CommonBlock() { release(); }
  CommonBlock(const CommonBlock&) = delete;
  CommonBlock& operator=(const CommonBlock&) = delete;

  std::span<Value> cells() { return cells_; }
  int precision() const { return precision_; }
  bool is_named() const { return named_; }
  bool is_released() const { return released_; }

  // An Array over some of the cells. The block grows if it must, and its windows follow.
  Value window(size_t offset, size_t size);

  // Frees the cells. Every window then has no elements.
  void release();

 private:
  struct Window {
    size_t offset;
    size_t size;
    Value array;
  };

  void aim(const Window& window);

  ChargedVector<Value> cells_;
  std::vector<Window> windows_;
  int precision_;
  bool named_;
  bool released_ = false;
};

}  // namespace plectrum::basic
