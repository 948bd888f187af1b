#include "engine/store/table_file.h"

#include <rocksdb/env.h>
#include <rocksdb/metadata.h>

#include <algorithm>
#include <utility>

#include "engine/store/rocks_support.h"

namespace plectrum {
namespace {

constexpr size_t kLongestTableRead = size_t{128} << 10;  // It should stay in the processor's cache
constexpr size_t kLargestBlockKept = size_t{64} << 10;
constexpr size_t kFingerReadAhead = size_t{32} << 10;
constexpr int kFindsToSkipFilter = 16;  // It costs about a sixteenth as much as a block

BlockSource open_block_source(rocksdb::Env& env, const rocksdb::SstFileMetaData& table) {
  std::string path = table.directory + '/' + table.relative_filename;
  std::unique_ptr<rocksdb::RandomAccessFile> file;
  check_status(env.NewRandomAccessFile(path, &file, {}), "read");
  return {std::move(file), std::move(path), table.size};
}

}  // namespace

// Reads one block at first, and more at a time as it goes on.
class TableFile::Cursor final : public RocksCursor {
 public:
  Cursor(const TableFile& table, std::string_view from, std::string_view to)
      : source_(table.source_),
        index_(table.index()),
        from_(from),
        to_(to),
        next_block_(index_.block_for(from)),
        end_block_(std::min(index_.block_for(to) + 1, index_.blocks())) {}

  bool advance() override {
    for (;;) {
      while (!reader_.advance()) {
        if (!open_next_block()) return false;
      }
      entry_ = reader_.entry();
      if (reader_.repeats_key() || (!has_started_ && entry_.key < from_)) continue;
      has_started_ = true;
      return next_block_ < end_block_ || entry_.key < to_;
    }
  }

 private:
  bool open_next_block() {
    if (next_block_ >= end_block_) return false;
    const BlockPlace place = index_.place(next_block_);
    if (read_ahead_.empty()) {
      size_t last = next_block_;
      while (last + 1 < end_block_ && index_.place(last + 1).end() - place.offset <= reach_) ++last;
      read_ahead_ = source_.read(place.offset, index_.place(last).end(), buffer_);
      reach_ = std::min(4 * read_ahead_.size(), kLongestTableRead);
    }
    reader_.open(source_.checked(take_block_bytes(read_ahead_, place.end() - place.offset)));
    if (!has_started_) reader_.seek_near(from_);
    ++next_block_;
    return true;
  }

  const BlockSource& source_;
  const TableIndex& index_;
  const std::string_view from_;
  const std::string_view to_;
  size_t next_block_;
  const size_t end_block_;  // Only the block before it can have keys that are too high
  bool has_started_ = false;

  std::string buffer_;
  std::string_view read_ahead_;
  size_t reach_ = 0;
  BlockReader reader_;
};

TableFile::TableFile(rocksdb::Env& env, const rocksdb::SstFileMetaData& table)
    : lowest_(table.smallestkey),
      highest_(table.largestkey),
      source_(open_block_source(env, table)) {}

const TableIndex& TableFile::index() const {
  return index_.get([this] { return std::make_unique<TableIndex>(source_); });
}

bool TableFile::find(std::string_view key, EntryUser use) const {
  const std::unique_lock guard(finger_mutex_, std::try_to_lock);
  if (!guard) {
    Finger spare;
    return find_with(spare, key, use);
  }
  const bool found = find_with(finger_, key, use);
  if (finger_.bytes.size() > kLargestBlockKept) {
    finger_.is_set = false;
    finger_.end = 0;
    std::string().swap(finger_.bytes);
  }
  return found;
}

bool TableFile::find_with(Finger& finger, std::string_view key, EntryUser use) const {
  const TableIndex& blocks = index();
  BlockReader& reader = finger.reader;
  // The finger never rests on an older change to a key, since searches stop at the first.
  const bool walks = finger.is_set && finger.is_walking;
  int order = walks ? compare_keys(reader.entry().key, key) : 1;
  const bool in_block = order < 0 && !key_is_below(blocks.bound(finger.block), key);
  const bool was_ahead = walks && finger.overshot;
  if (was_ahead && order > 0 && !key_is_below(key, finger.missed)) return false;
  bool in_order = in_block || (was_ahead && order == 0);
  if (order != 0 && !in_block) {
    if (finger.finds_in_a_row < kFindsToSkipFilter && !blocks.may_have(key)) {
      finger.finds_in_a_row = 0;
      return false;
    }
    const size_t block = blocks.block_for(key);
    if (block == blocks.blocks()) return false;
    const bool was_set = std::exchange(finger.is_set, false);
    in_order = block == finger.block + 1;
    finger.is_walking = in_order || block == finger.block;
    if (!was_set || block != finger.block) reader.open(block_at(finger, block, in_order));
    finger.block = block;
    reader.seek_near(key);
    order = -1;
  }
  finger.is_set = false;
  while (order < 0 && reader.advance()) order = compare_keys(reader.entry().key, key);
  finger.overshot = order > 0;
  if (finger.overshot) finger.missed = key;
  finger.is_set = order >= 0;
  finger.finds_in_a_row = order == 0 ? std::min(finger.finds_in_a_row + 1, kFindsToSkipFilter) : 0;
  if (order == 0) use(reader.entry(), in_order);
  return order == 0;
}

std::string_view TableFile::block_at(Finger& finger, size_t block, bool reads_ahead) const {
  const BlockPlace place = index().place(block);
  if (place.offset < finger.start || place.end() > finger.end) {
    const uint64_t ahead = std::min(place.offset + kFingerReadAhead, source_.size());
    const uint64_t end = std::max(place.end(), reads_ahead ? ahead : 0);
    finger.end = 0;  // In case the read fails
    source_.read(place.offset, end, finger.bytes);
    finger.start = place.offset;
    finger.end = end;
  }
  return source_.checked(std::string_view(finger.bytes)
                             .substr(place.offset - finger.start, place.end() - place.offset));
}

std::unique_ptr<RocksCursor> TableFile::cursor(std::string_view from, std::string_view to) const {
  return std::make_unique<Cursor>(*this, from, to);
}

uint64_t TableFile::offset_of(std::string_view key) const {
  if (key <= lowest_) return 0;
  if (key > highest_) return source_.size();
  const size_t block = index().block_for(key);
  return block < index().blocks() ? index().place(block).offset : source_.size();
}

uint64_t TableFile::approximate_size(std::string_view from, std::string_view to) const {
  return from < to ? offset_of(to) - offset_of(from) : 0;
}

}  // namespace plectrum
