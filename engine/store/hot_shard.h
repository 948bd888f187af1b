#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "engine/store/batch.h"
#include "engine/store/hot_index.h"

namespace plectrum {

// One key's value, or the fact that it has none. The key and the value follow it in memory.
struct HotEntry {
  Space space;
  Sequence sequence;  // No earlier than the key's last write
  uint32_t hash;
  uint32_t size;  // Of the whole entry, with any room to grow
  uint32_t value_size;
  uint32_t key_size : 29;
  bool absent : 1;
  bool live : 1;
  bool read_lately : 1;

  char* bytes() { return reinterpret_cast<char*>(this + 1); }
  std::string_view key() { return {bytes(), key_size}; }
  std::string_view value() { return {bytes() + key_size, value_size}; }
};

// A part of the hot table, for one thread at a time. Entries lie end to end in a fixed arena. When
// it is full a hand sweeps round it, keeping those read since it last passed and evicting the rest.
class HotShard {
 public:
  void assign(std::span<char> arena, size_t max_entries);

  void expect(size_t entries) { index_.reserve(std::min(index_.size() + entries, max_entries_)); }
  void prefetch(uint32_t hash) const { index_.prefetch(hash); }
  HotEntry* find(uint32_t hash, Space space, std::string_view key);
  void add(uint32_t hash, const Change& change, Sequence sequence);  // It must not be there

  // After a long run of writes to new keys, with no new key read meanwhile, more such are not kept:
  // they would only push out what is being read.
  void write(uint32_t hash, const Change& change, Sequence sequence);
  void note_new_read() { unread_writes_ = 0; }

  // Evicts what a write that bypasses the table is about to make stale.
  void forget(std::span<const Space> spaces, Sequence sequence);

  // Any key without an entry was last written no later than this.
  Sequence evicted() const { return evicted_; }

 private:
  HotEntry& entry_at(size_t offset) { return *reinterpret_cast<HotEntry*>(&arena_[offset]); }
  HotIndex::Place place_of(const HotEntry& entry) const;
  void add_with_room(uint32_t hash, const Change& change, Sequence sequence, size_t size);
  HotEntry* allocate(size_t size);
  void sweep_one();
  void remove(HotEntry& entry);
  void evict(HotEntry& entry);

  HotIndex index_;
  size_t max_entries_ = 0;
  Sequence evicted_ = 0;
  size_t unread_writes_ = 0;

  // Entries fill [0, head_) and, during a sweep, [hand_, sweep_end_).
  std::span<char> arena_;
  size_t head_ = 0;
  size_t hand_ = 0;
  size_t sweep_end_ = 0;
};

}  // namespace plectrum
