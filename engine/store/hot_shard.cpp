#include "engine/store/hot_shard.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "engine/value/packed_bytes.h"

namespace plectrum {
namespace {

constexpr size_t kHotPlaceBytes = alignof(HotEntry);
constexpr size_t kLargestHotEntry = size_t{256} << 20;
constexpr size_t kMostUnreadWrites = 256;

constexpr size_t aligned_entry_size(size_t size) {
  return (size + kHotPlaceBytes - 1) & ~(kHotPlaceBytes - 1);
}

size_t entry_size_for(const Change& change) {
  return aligned_entry_size(sizeof(HotEntry) + change.key.size() + change.value.size());
}

void set_hot_value(HotEntry& entry, const Change& change, Sequence sequence) {
  entry.sequence = sequence;
  entry.absent = change.erases;
  entry.value_size = static_cast<uint32_t>(change.value.size());
  change.value.copy(entry.bytes() + entry.key_size, change.value.size());
}

}  // namespace

void HotShard::assign(std::span<char> arena, size_t max_entries) {
  arena_ = arena.first(std::min(arena.size(), HotIndex::kNowhere * kHotPlaceBytes));
  max_entries_ = std::max<size_t>(max_entries, 1);
}

HotIndex::Place HotShard::place_of(const HotEntry& entry) const {
  return (reinterpret_cast<const char*>(&entry) - arena_.data()) / kHotPlaceBytes;
}

HotEntry* HotShard::find(uint32_t hash, Space space, std::string_view key) {
  const HotIndex::Place found = index_.find(hash, [&](HotIndex::Place place) {
    HotEntry& entry = entry_at(place * kHotPlaceBytes);
    // The value's first cache lines can be on their way while the key is checked.
    for (size_t offset = 64; offset <= 256; offset += 64) {
      __builtin_prefetch(reinterpret_cast<const char*>(&entry) + offset);
    }
    return entry.space == space && same_bytes(entry.key(), key);
  });
  return found != HotIndex::kNowhere ? &entry_at(found * kHotPlaceBytes) : nullptr;
}

void HotShard::add(uint32_t hash, const Change& change, Sequence sequence) {
  add_with_room(hash, change, sequence, entry_size_for(change));
}

void HotShard::write(uint32_t hash, const Change& change, Sequence sequence) {
  size_t size = entry_size_for(change);
  if (HotEntry* const old = find(hash, change.space, change.key)) {
    if (size <= old->size && size > old->size / 4) return set_hot_value(*old, change, sequence);
    // What has grown once will probably grow again.
    if (size > old->size) size = aligned_entry_size(size + size / 4);
    remove(*old);
  } else if (++unread_writes_ > kMostUnreadWrites) {
    evicted_ = std::max(evicted_, sequence);
    return;
  }
  add_with_room(hash, change, sequence, size);
}

void HotShard::add_with_room(uint32_t hash, const Change& change, Sequence sequence, size_t size) {
  if (size > std::min<size_t>(arena_.size() / 4, kLargestHotEntry)) {
    evicted_ = std::max(evicted_, sequence);
    return;
  }
  HotEntry& entry = *allocate(size);
  entry = {.space = change.space,
           .hash = hash,
           .size = static_cast<uint32_t>(size),
           .key_size = static_cast<uint32_t>(change.key.size())};
  move_bytes(entry.bytes(), change.key.data(), change.key.size());
  set_hot_value(entry, change, sequence);
  index_.add(hash, place_of(entry));
  entry.live = true;
}

void HotShard::forget(std::span<const Space> spaces, Sequence sequence) {
  evicted_ = std::max(evicted_, sequence);
  for (const auto& [start, end] : {std::pair<size_t, size_t>(0, head_), {hand_, sweep_end_}}) {
    for (size_t offset = start; offset < end; offset += entry_at(offset).size) {
      HotEntry& entry = entry_at(offset);
      if (entry.live && entry.sequence < sequence &&
          std::count(spaces.begin(), spaces.end(), entry.space) != 0) {
        evict(entry);
      }
    }
  }
}

HotEntry* HotShard::allocate(size_t size) {
  for (;;) {
    const bool sweeping = hand_ < sweep_end_;
    if (head_ + size <= (sweeping ? hand_ : arena_.size()) && index_.size() < max_entries_) break;
    if (!sweeping) {
      sweep_end_ = head_;
      head_ = hand_ = 0;
    }
    sweep_one();
  }
  head_ += size;
  return &entry_at(head_ - size);
}

void HotShard::sweep_one() {
  HotEntry& entry = entry_at(hand_);
  const size_t size = entry.size;
  hand_ += size;
  if (!entry.live) return;
  if (!entry.read_lately) return evict(entry);
  entry.read_lately = false;
  index_.move(entry.hash, place_of(entry), place_of(entry_at(head_)));
  std::memmove(&arena_[head_], &entry, size);
  head_ += size;
}

void HotShard::remove(HotEntry& entry) {
  entry.live = false;
  index_.remove(entry.hash, place_of(entry));
}

void HotShard::evict(HotEntry& entry) {
  evicted_ = std::max(evicted_, entry.sequence);
  remove(entry);
}

}  // namespace plectrum
