#include "engine/support/arena.h"

#include <algorithm>
#include <bit>

namespace plectrum {

char* Arena::add_block(size_t size) {
  std::unique_ptr<char, BlockFreer> block(static_cast<char*>(allocate_in_huge_pages(size)),
                                          BlockFreer{size});
  return blocks_.emplace_back(std::move(block)).get();
}

char* Arena::allocate_elsewhere(size_t size) {
  constexpr size_t kFirstBlockBytes = 1024;
  // Something big gets a block to itself, so that the rest of this one is not wasted.
  if (size > largest_block_ / 8) return add_block(size);
  const size_t next_size =
      std::min(std::max({kFirstBlockBytes, 2 * block_size_, std::bit_ceil(size)}), largest_block_);
  block_ = add_block(next_size);
  block_size_ = next_size;
  used_ = size;
  return block_;
}

}  // namespace plectrum
