#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <string>
#include <string_view>

#include "engine/store/table_block.h"
#include "engine/store/table_index.h"
#include "engine/support/function_ref.h"

namespace rocksdb {
class Env;
struct SstFileMetaData;
}  // namespace rocksdb

namespace plectrum {

// Is shown an entry in place. `in_order` says that the search went straight on from the one before,
// and so cost little.
using EntryUser = FunctionRef<void(const RocksEntry& entry, bool in_order)>;

// One of RocksDB's table files, which stays readable after RocksDB has deleted it. Keys are stored
// keys. Thread-safe. Failures throw StorageError.
class TableFile {
 public:
  TableFile(rocksdb::Env& env, const rocksdb::SstFileMetaData& table);

  std::string_view lowest() const { return lowest_; }
  std::string_view highest() const { return highest_; }

  bool find(std::string_view key, EntryUser use) const;

  // For from <= key < to. The cursor must go before this table and those keys do.
  std::unique_ptr<RocksCursor> cursor(std::string_view from, std::string_view to) const;
  uint64_t approximate_size(std::string_view from, std::string_view to) const;

 private:
  class Cursor;

  // Where a search ended, so that one for a key just after it need not start again.
  struct Finger {
    bool is_set = false;  // Then the reader is at an entry of the block
    size_t block = 0;
    bool is_walking =
        false;  // The last search ended in the same block as the one before, or the next
    std::string bytes;
    uint64_t start = 0;  // Which part of the file they are
    uint64_t end = 0;
    BlockReader reader;
    bool overshot = false;  // That entry is the first after `missed`
    std::string missed;
    int finds_in_a_row = 0;
  };

  const TableIndex& index() const;
  bool find_with(Finger& finger, std::string_view key, EntryUser use) const;
  std::string_view block_at(Finger& finger, size_t block, bool reads_ahead) const;
  uint64_t offset_of(std::string_view key) const;

  const std::string lowest_;
  const std::string highest_;
  const BlockSource source_;
  Lazy<TableIndex> index_;
  mutable std::mutex finger_mutex_;
  mutable Finger finger_;
};

}  // namespace plectrum
