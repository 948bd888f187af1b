#pragma once

#include <atomic>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string_view>
#include <vector>

#include "engine/store/rocks_entry.h"
#include "engine/support/arena.h"

namespace plectrum {

// The changes that RocksDB has logged and not yet put in a table file. They arrive in sorted
// groups, so they are kept as a few sorted runs, which costs far less than RocksDB's skip list.
//
// One thread at a time adds; any number may read. Keys are stored keys. A read sees the changes up
// to a sequence number of RocksDB's.
class MemoryTable {
 public:
  // A record, with the start of its key at hand. RocksDB lays a record out as the size of the key
  // and tag, those two, the size of the value, and the value.
  struct Item {
    uint64_t space;
    uint64_t prefix;
    const char* record;

    RocksEntry entry() const;
    uint64_t sequence() const;

    // The latest change to a key comes first.
    bool operator<(const Item& other) const {
      if (space != other.space) return space < other.space;
      return prefix != other.prefix ? prefix < other.prefix : record_is_before(other);
    }
    bool record_is_before(const Item& other) const;
  };
  using Run = std::vector<Item>;

  char* allocate(size_t size);
  void add(const char* record);  // Which allocate() gave
  size_t memory_used() const { return memory_used_.load(std::memory_order_relaxed); }

  std::optional<RocksEntry> find(std::string_view key, uint64_t as_of);

  // For from <= key < to, with the latest changes first. They must go before this table does.
  void add_cursors(std::string_view from, std::string_view to, uint64_t as_of,
                   std::vector<std::unique_ptr<RocksCursor>>& cursors);
  uint64_t approximate_size(std::string_view from, std::string_view to);

  std::shared_ptr<const Run> as_one_run();

 private:
  void close_open_run();
  void merge_last_runs();

  Arena records_{size_t{256} << 10};  // Blocks that the allocator can give to the next table
  std::atomic<size_t> memory_used_ = 0;

  std::mutex mutex_;
  // Oldest first, and each less than half the size of the one before.
  std::vector<std::shared_ptr<const Run>> runs_;
  Run open_run_;
  bool open_run_is_sorted_ = true;
  size_t items_ = 0;
};

}  // namespace plectrum
