#include "engine/store/hot_index.h"

#include <bit>
#include <utility>

namespace plectrum {

size_t HotIndex::slot_of(uint32_t hash, Place place) const {
  size_t at = home(hash);
  while (slots_[at].place != place) at = after(at);
  return at;
}

void HotIndex::reserve(size_t entries) {
  if (2 * entries <= slots_.size()) return;
  for (const Slot slot : std::exchange(slots_, Slots(std::bit_ceil(2 * entries)))) {
    if (slot.place != kNowhere) slots_[slot_of(slot.hash, kNowhere)] = slot;
  }
}

void HotIndex::add(uint32_t hash, Place place) {
  reserve(size_ + 1);
  slots_[slot_of(hash, kNowhere)] = {hash, place};
  ++size_;
}

// Closes the gap with any later slot whose search would have to cross it.
void HotIndex::remove(uint32_t hash, Place place) {
  const size_t mask = slots_.size() - 1;
  size_t gap = slot_of(hash, place);
  for (size_t at = after(gap); slots_[at].place != kNowhere; at = after(at)) {
    if (((at - home(slots_[at].hash)) & mask) >= ((at - gap) & mask)) {
      slots_[std::exchange(gap, at)] = slots_[at];
    }
  }
  slots_[gap] = {};
  --size_;
}

}  // namespace plectrum
