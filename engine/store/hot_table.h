#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "engine/store/store.h"

namespace plectrum {

// The latest values of the keys in use, in bounded memory. Thread-safe. Every write passes through
// it, and any entry may be evicted at any time, even before its write has reached the disk.
class HotTable {
 public:
  enum class Outcome { Found, Absent, Unknown };

  struct Answer {
    Outcome outcome;
    // No earlier than the key's last write. If the outcome is unknown, the disk has the answer once
    // this write has been applied to it.
    Sequence sequence;

    bool is_known() const { return outcome != Outcome::Unknown; }
    Lookup lookup() const { return {outcome == Outcome::Found, sequence}; }
  };

  explicit HotTable(size_t max_bytes);
  ~HotTable();

  size_t capacity() const { return memory_.size(); }

  // An entry that may be newer than `newest` counts as unknown.
  Answer get(Space space, std::string_view key, Sequence newest, ValueUser use);

  // Calls `log` to give the batch its place in the order, then shows all of it at one instant.
  Sequence write(const Batch& batch, FunctionRef<Sequence()> log);

  // Remembers what was read from a disk that had every write up to `as_of`, unless there may have
  // been a later one. If it does, returns the entry's sequence.
  std::optional<Sequence> fill(const Change& read, Sequence as_of);
  void fill(const Batch& reads, Sequence as_of);  // Faster than one at a time

  void expect(size_t entries);  // That about so many are going to be filled

  // For a write to these spaces that bypasses the table.
  void forget(std::span<const Space> spaces, Sequence sequence);

 private:
  struct Shards;

  std::unique_ptr<Shards> shards_;
  std::span<char> memory_;
};

}  // namespace plectrum
