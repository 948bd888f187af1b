#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "engine/support/huge_pages.h"

namespace plectrum {

// A hash table of the places of a hot shard's entries. A slot is 8 bytes and a search goes straight
// along them, so it waits for memory once where a general table would wait twice.
class HotIndex {
 public:
  using Place = uint32_t;
  static constexpr Place kNowhere = UINT32_MAX;

  size_t size() const { return size_; }
  void prefetch(uint32_t hash) const { __builtin_prefetch(&slots_[home(hash)]); }

  // The first place with this hash that passes the test, or else kNowhere.
  template <typename Test>
  Place find(uint32_t hash, Test is_wanted) const {
    for (size_t at = home(hash);; at = after(at)) {
      const Slot slot = slots_[at];
      if (slot.place == kNowhere || (slot.hash == hash && is_wanted(slot.place))) return slot.place;
    }
  }

  void reserve(size_t entries);
  void add(uint32_t hash, Place place);
  // For these two it must be there.
  void move(uint32_t hash, Place from, Place to) { slots_[slot_of(hash, from)].place = to; }
  void remove(uint32_t hash, Place place);

 private:
  struct Slot {
    uint32_t hash = 0;
    Place place = kNowhere;
  };
  using Slots = std::vector<Slot, HugePageAllocator<Slot>>;

  // By the high bits, so that growing goes through both tables in order.
  size_t home(uint32_t hash) const { return hash * slots_.size() >> 32; }
  size_t after(size_t at) const { return (at + 1) & (slots_.size() - 1); }
  size_t slot_of(uint32_t hash, Place place) const;

  // A power of two, and never more than half full.
  Slots slots_ = Slots(16);
  size_t size_ = 0;
};

}  // namespace plectrum
