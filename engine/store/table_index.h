#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/store/lazy.h"

namespace rocksdb {
class RandomAccessFile;
}

namespace plectrum {

struct BlockPlace {
  static constexpr size_t kTrailerBytes = 5;  // The kind of compression, and a checksum

  uint64_t offset = 0;
  uint64_t size = 0;

  uint64_t end() const { return offset + size + kTrailerBytes; }
};

// Reads blocks of one open table file, and checks them. Thread-safe. Failures throw StorageError.
class BlockSource {
 public:
  BlockSource(std::unique_ptr<rocksdb::RandomAccessFile> file, std::string path, uint64_t size);
  ~BlockSource();

  uint64_t size() const { return size_; }

  // The result is in `buffer`, which never shrinks.
  std::string_view read(uint64_t start, uint64_t end, std::string& buffer) const;
  // The block in bytes that end with its trailer.
  std::string_view checked(std::string_view bytes) const;
  std::string_view read_block(BlockPlace place, std::string& buffer) const {
    return checked(read(place.offset, place.end(), buffer));
  }

  [[noreturn]] void fail(std::string_view why) const;

 private:
  std::unique_ptr<rocksdb::RandomAccessFile> file_;
  std::string path_;
  uint64_t size_;
};

// Which block of a table file has each stored key, and which keys it surely lacks. Thread-safe.
class TableIndex {
 public:
  explicit TableIndex(const BlockSource& source);

  size_t blocks() const { return bounds_.size(); }
  BlockPlace place(size_t block) const {
    const uint64_t offset = marks_[block].offset;
    return {offset, marks_[block + 1].offset - offset - BlockPlace::kTrailerBytes};
  }
  // No key in the block is above this, and none in the next is below it.
  std::string_view bound(size_t block) const { return bounds_[block]; }

  size_t block_for(std::string_view key) const;  // The first that may have it, or else blocks()
  bool may_have(std::string_view key) const;

 private:
  // All that most searches need of a block, so that they read little memory.
  struct Mark {
    uint64_t next_bytes;  // Of its bound, after shared_start_
    uint64_t offset;
  };
  static constexpr size_t kMarksInGroup = 16;

  void read_blocks(BlockPlace index, bool bounds_have_tags);
  void note_next_bytes();

  const BlockSource& source_;
  std::string index_bytes_;
  std::vector<std::string_view> bounds_;
  std::string_view shared_start_;     // Of all the bounds
  std::vector<Mark> marks_;           // One for each block, then some for the end of the last
  std::vector<uint64_t> group_ends_;  // The last next_bytes of each group of marks

  BlockPlace filter_place_;
  Lazy<std::string> filter_;  // Scans never need it
};

}  // namespace plectrum
