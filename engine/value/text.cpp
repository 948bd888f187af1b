#include "engine/value/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <new>

#include "engine/support/error.h"
#include "engine/support/memory_quota.h"
#include "engine/value/split_text.h"

namespace plectrum {
namespace {

size_t bytes_for(size_t capacity) { return sizeof(Text) + capacity + Text::kPadding; }

void check_longest_size(size_t size) {
  if (size > kMaxStringSize) {
    throw Error({"B28"},
                fmt::format("a string would be longer than the limit of {} bytes", kMaxStringSize));
  }
}

// realloc() passes over the allocator's quick lists, which have the small blocks.
void* move_text(Text* text, size_t bytes) {
  constexpr size_t kLargestQuickBlock = 1024;
  if (bytes > kLargestQuickBlock) return std::realloc(text, bytes);
  void* const memory = std::malloc(bytes);
  if (memory == nullptr) return nullptr;
  std::memcpy(memory, text, sizeof(Text) + text->capacity);
  std::free(text);
  return memory;
}

Text* reallocate_text(Text* text, size_t capacity) {
  // The allocator rounds sizes up anyway; the slack is free room to append.
  capacity = std::min(capacity | 15, kMaxStringSize);
  const size_t bytes = bytes_for(capacity);
  const size_t growth = text == nullptr ? bytes + kBlockOverhead : capacity - text->capacity;
  charge_memory(growth);
  void* memory = text == nullptr ? std::malloc(bytes) : move_text(text, bytes);
  if (memory == nullptr) {
    refund_memory(growth);
    throw std::bad_alloc();
  }
  text = static_cast<Text*>(memory);
  text->capacity = static_cast<uint32_t>(capacity);
  return text;
}

}  // namespace

void check_string_size(size_t size) {
  check_longest_size(size);
  check_memory(size);
}

Text* Text::make(size_t size, size_t capacity) {
  check_longest_size(size);
  Text* text = reallocate_text(nullptr, capacity);
  text->references = 1;
  text->size = static_cast<uint32_t>(size);
  text->is_split = false;
  text->aids = nullptr;
  return text;
}

Text* Text::grow(Text* text, size_t size) {
  check_longest_size(size);
  return reallocate_text(text, room_for(size));
}

void Text::destroy(Text* text) {
  delete text->aids;
  refund_memory(bytes_for(text->capacity) + kBlockOverhead);
  std::free(text);
}

void Text::drop_aids() {
  delete aids;
  aids = nullptr;
  is_split = false;
}

void Text::join() noexcept {
  aids->split->join(data());
  is_split = false;
  aids->bookmarks = {};
  aids->bytes_moved = 0;
  const bool has_paid = aids->split->edit_count() > TextAids::kSplitCost;
  aids->patience = has_paid ? TextAids::kSplitCost : std::min(2 * aids->patience, kMaxStringSize);
}

}  // namespace plectrum
