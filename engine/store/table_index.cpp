#include "engine/store/table_index.h"

#include <rocksdb/env.h>
#include <rocksdb/table.h>
#include <xxhash.h>

#include <algorithm>
#include <utility>

#include "engine/store/rocks_support.h"
#include "engine/store/table_block.h"
#include "engine/support/error.h"

#if defined(PLECTRUM_XXHASH_DISPATCHES)
#include <xxh_x86dispatch.h>  // Makes XXH3_64bits choose the widest instructions
#endif

namespace rocksdb {
// The hash in its filters. No public header has it, but its file format depends on it.
uint64_t Hash64(const char* data, size_t size);
}  // namespace rocksdb

namespace plectrum {
namespace {

// The checksum's kind, the places of two blocks, padding, the version, and a magic number.
constexpr size_t kFooterBytes = 53;
constexpr std::string_view kFooterEnd("\x05\0\0\0\xF7\xCF\xF4\x85\xB7\x41\xE2\x88", 12);

BlockPlace take_block_place(std::string_view& bytes) {
  const uint64_t offset = take_block_number(bytes);
  return {offset, take_block_number(bytes)};
}

std::string_view value_in_block(std::string_view block, std::string_view name) {
  BlockReader reader;
  reader.open(block);
  while (reader.advance()) {
    if (reader.whole_key() == name) return reader.value();
  }
  return {};
}

// A filter is cache lines of bits, then FF 00, the count of bits for a key, and two spare bytes.
bool filter_may_have(std::string_view filter, std::string_view key) {
  constexpr size_t kEndBytes = 5;
  constexpr size_t kLineBytes = 64;
  constexpr int kMostProbes = 30;
  if (filter.size() < kLineBytes + kEndBytes) return true;
  const std::string_view end = filter.substr(filter.size() - kEndBytes);
  const int probes = static_cast<unsigned char>(end[2]);
  if (end[0] != '\xFF' || end[1] != 0 || probes > kMostProbes) return true;  // Another kind

  const uint64_t hash = rocksdb::Hash64(key.data(), key.size());
  const uint64_t lines = (filter.size() - kEndBytes) / kLineBytes;
  const char* const line = &filter[((hash & UINT32_MAX) * lines >> 32) * kLineBytes];
  auto bits = static_cast<uint32_t>(hash >> 32);
  for (int probe = 0; probe < probes; ++probe, bits *= 0x9E3779B9) {
    const uint32_t bit = bits >> 23;
    if ((line[bit / 8] >> (bit % 8) & 1) == 0) return false;
  }
  return true;
}

}  // namespace

BlockSource::BlockSource(std::unique_ptr<rocksdb::RandomAccessFile> file, std::string path,
                         uint64_t size)
    : file_(std::move(file)), path_(std::move(path)), size_(size) {}

BlockSource::~BlockSource() = default;

void BlockSource::fail(std::string_view why) const {
  throw StorageError("cannot read the database: " + path_ + " is damaged: " + std::string(why));
}

std::string_view BlockSource::read(uint64_t start, uint64_t end, std::string& buffer) const {
  if (start > end || end > size_) fail("it names a block outside itself");
  const size_t size = end - start;
  if (buffer.size() < size) buffer.resize(size);
  rocksdb::Slice bytes;
  check_status(file_->Read(start, size, &bytes, buffer.data()), "read");
  if (bytes.size() != size) fail("it has been cut short");
  if (bytes.data() != buffer.data()) std::memcpy(buffer.data(), bytes.data(), size);
  return {buffer.data(), size};
}

// The checksum takes in the kind of compression only if there is one, and we use none.
std::string_view BlockSource::checked(std::string_view bytes) const {
  if (bytes.size() < BlockPlace::kTrailerBytes) fail("a block is too short");
  const std::string_view block = bytes.substr(0, bytes.size() - BlockPlace::kTrailerBytes);
  const char* const trailer = &bytes[block.size()];
  if (*trailer != rocksdb::kNoCompression ||
      load_word<uint32_t>(trailer + 1) !=
          static_cast<uint32_t>(XXH3_64bits(block.data(), block.size()))) {
    fail("block checksum mismatch");
  }
  return block;
}

TableIndex::TableIndex(const BlockSource& source) : source_(source) {
  std::string buffer;
  std::string_view footer = source.read(source.size() - kFooterBytes, source.size(), buffer);
  if (footer.front() != rocksdb::kXXH3 || !footer.ends_with(kFooterEnd)) {
    source.fail("it does not end as a table does");
  }
  footer.remove_prefix(1);
  const BlockPlace contents_place = take_block_place(footer);
  const BlockPlace index_place = take_block_place(footer);

  const std::string_view contents = source.read_block(contents_place, buffer);
  std::string_view filter = value_in_block(contents, "fullfilter.rocksdb.BuiltinBloomFilter");
  if (!filter.empty()) filter_place_ = take_block_place(filter);
  std::string_view properties = value_in_block(contents, "rocksdb.properties");
  properties = source.read_block(take_block_place(properties), buffer);
  if (value_in_block(properties, "rocksdb.index.value.is.delta.encoded") != "\x01") {
    source.fail("its index is of an unknown kind");
  }
  read_blocks(index_place, value_in_block(properties, "rocksdb.index.key.is.user.key") != "\x01");
  note_next_bytes();
}

// No entry of the index shares a part of its key, or gives the size of its value.
void TableIndex::read_blocks(BlockPlace index, bool bounds_have_tags) {
  BlockReader reader;
  reader.open(source_.read_block(index, index_bytes_));
  uint64_t next_offset = 0;
  for (std::string_view bytes = reader.unread(); !bytes.empty();) {
    const uint64_t shared = take_block_number(bytes);
    std::string_view bound = take_block_bytes(bytes, take_block_number(bytes));
    if (bounds_have_tags) bound = take_block_bytes(bound, bound.size() - kTagBytes);
    const BlockPlace place = take_block_place(bytes);
    if (shared != 0 || place.offset != next_offset || place.size > source_.size()) {
      source_.fail("its index is of an unknown kind");
    }
    next_offset = place.end();
    bounds_.push_back(bound);
    marks_.push_back({0, place.offset});
  }
  marks_.resize((blocks() / kMarksInGroup + 1) * kMarksInGroup, {UINT64_MAX, next_offset});
}

void TableIndex::note_next_bytes() {
  if (!bounds_.empty()) {
    const std::string_view first = bounds_.front();
    const std::string_view last = bounds_.back();
    shared_start_ = {first.begin(),
                     std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first};
  }
  for (size_t block = 0; block < blocks(); ++block) {
    if (!bounds_[block].starts_with(shared_start_)) source_.fail("its index is out of order");
    marks_[block].next_bytes = leading_word(bounds_[block], shared_start_.size());
  }
  for (size_t end = kMarksInGroup; end <= marks_.size(); end += kMarksInGroup) {
    group_ends_.push_back(marks_[end - 1].next_bytes);
  }
}

size_t TableIndex::block_for(std::string_view key) const {
  if (!key.starts_with(shared_start_)) return key < shared_start_ ? 0 : blocks();
  const uint64_t sought = leading_word(key, shared_start_.size());
  const auto group = std::lower_bound(group_ends_.begin(), group_ends_.end(), sought);
  const size_t start = (group - group_ends_.begin()) * kMarksInGroup;
  // Counting waits for the group's memory once, where halving would wait at each step.
  size_t block = start;
  for (size_t i = 0; i < kMarksInGroup; ++i) block += marks_[start + i].next_bytes < sought ? 1 : 0;
  if (marks_[block].next_bytes != sought) return block;
  const auto is_below = [key](std::string_view bound) { return key_is_below(bound, key); };
  return std::partition_point(bounds_.begin() + static_cast<ptrdiff_t>(block), bounds_.end(),
                              is_below) -
         bounds_.begin();
}

bool TableIndex::may_have(std::string_view key) const {
  if (filter_place_.size == 0) return true;
  const std::string& filter = filter_.get([this] {
    auto bytes = std::make_unique<std::string>();
    bytes->resize(source_.read_block(filter_place_, *bytes).size());
    return bytes;
  });
  return filter_may_have(filter, key);
}

}  // namespace plectrum
