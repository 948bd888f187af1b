#pragma once

#include <cstdint>
#include <string_view>

#include "engine/support/memory_quota.h"

namespace plectrum {

// A sequence of strings, usually item ids, packed into one buffer. An exploding sort also gives
// each entry a value position.
class SelectList {
 public:
  void add(std::string_view entry, uint32_t position = 0) {
    if (position != 0) {
      positions_.resize(ends_.size());
      positions_.push_back(position);
    }
    bytes_ += entry;
    ends_.push_back(bytes_.size());
  }

  void add_entries_of(const SelectList& other) {  // Without their positions
    ends_.reserve(size() + other.size());
    for (const size_t end : other.ends_) ends_.push_back(bytes_.size() + end);
    bytes_ += other.bytes_;
  }

  size_t size() const { return ends_.size(); }
  bool empty() const { return ends_.empty(); }

  // Valid until the next add().
  std::string_view operator[](size_t index) const {
    const size_t start = index == 0 ? 0 : ends_[index - 1];
    return {bytes_.data() + start, ends_[index] - start};
  }

  // 0 if the entry has none.
  uint32_t position(size_t index) const {
    return index < positions_.size() ? positions_[index] : 0;
  }

 private:
  ChargedString bytes_;
  ChargedVector<size_t> ends_;
  ChargedVector<uint32_t> positions_;
};

}  // namespace plectrum
