#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/support/huge_pages.h"

namespace plectrum {

// Hands out memory that is all freed together, from blocks that grow with its use. For one thread
// at a time.
class Arena {
 public:
  explicit Arena(size_t largest_block = kHugePageBytes) : largest_block_(largest_block) {}

  // `alignment` is a power of two, and no more than new gives.
  char* allocate(size_t size, size_t alignment = 1) {
    const size_t start = (used_ + alignment - 1) & ~(alignment - 1);
    if (start + size > block_size_) return allocate_elsewhere(size);
    used_ = start + size;
    return block_ + start;
  }

  std::string_view keep(std::string_view text) {
    char* const copy = allocate(text.size());
    return {copy, text.copy(copy, text.size())};
  }

 private:
  struct BlockFreer {
    size_t size;
    void operator()(char* block) const { free_huge_pages(block, size); }
  };

  char* allocate_elsewhere(size_t size);
  char* add_block(size_t size);

  size_t largest_block_;
  std::vector<std::unique_ptr<char, BlockFreer>> blocks_;
  char* block_ = nullptr;  // The one being filled
  size_t block_size_ = 0;
  size_t used_ = 0;
};

}  // namespace plectrum
