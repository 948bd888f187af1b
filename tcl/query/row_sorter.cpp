#include "tcl/query/row_sorter.h"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <deque>
#include <optional>
#include <utility>

#include "engine/support/error.h"
#include "engine/value/packed_bytes.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kManyEntries = size_t{1} << 15;
constexpr size_t kPrefetchDistance = 16;
constexpr size_t kFewestForRadixSort = 48;
constexpr size_t kDeepestRadixSort = 64;  // Bytes into the keys

// A record is this, then the key, then the row.
struct SortHeader {
  uint32_t key_size;
  uint32_t row_size;

  static SortHeader of(const char* record) {
    SortHeader header;
    std::memcpy(&header, record, sizeof header);
    return header;
  }
  size_t record_size() const { return sizeof(SortHeader) + key_size + row_size; }
};

std::string_view key_in(const char* record) {
  return {record + sizeof(SortHeader), SortHeader::of(record).key_size};
}

std::string_view row_in(const char* record) {
  const SortHeader header = SortHeader::of(record);
  return {record + sizeof header + header.key_size, header.row_size};
}

// Brings together, in place and in order, the items that have each value of a byte. Returns where
// each such group ends.
template <typename T, typename ByteOf>
std::array<size_t, 256> group_by_byte(std::span<T> items, ByteOf byte_of) {
  std::array<size_t, 256> ends{};
  std::array<size_t, 256> next{};
  for (const T& item : items) ++ends[byte_of(item)];
  for (size_t byte = 1; byte < ends.size(); ++byte) {
    next[byte] = ends[byte - 1];
    ends[byte] += next[byte];
  }
  // Each swap settles one item, and does not wait for the one before it.
  for (size_t byte = 0; byte < ends.size(); ++byte) {
    while (next[byte] < ends[byte]) {
      for (size_t i = next[byte]; i < ends[byte]; ++i) {
        std::swap(items[i], items[next[byte_of(items[i])]++]);
      }
    }
  }
  return ends;
}

// Makes a byte that sorts as words do from the top two runs of the bits in which they differ. Text
// varies in few bits of each character, so this sorts by two of them at once.
class VaryingByte {
 public:
  explicit VaryingByte(uint64_t changes) {
    const int top = std::bit_width(changes);
    const int first_bits = std::min(std::countl_one(changes << (64 - top)), 8);
    first_shift_ = top - first_bits;
    first_mask_ = (1U << first_bits) - 1;
    const int next = std::bit_width(changes & ((uint64_t{1} << first_shift_) - 1));
    second_bits_ = std::min(8 - first_bits, next);
    second_shift_ = next - second_bits_;
    second_mask_ = (1U << second_bits_) - 1;
  }

  size_t operator()(uint64_t word) const {
    return (word >> first_shift_ & first_mask_) << second_bits_ |
           (word >> second_shift_ & second_mask_);
  }

 private:
  int first_shift_;
  int second_shift_;
  int second_bits_;
  uint64_t first_mask_;
  uint64_t second_mask_;
};

}  // namespace

RowSorter::Entry RowSorter::Entry::of(const char* record, size_t offset) {
  const std::string_view key = key_in(record);
  return {leading_word(key, offset), leading_word(key, offset + sizeof high), record};
}

inline bool RowSorter::Entry::operator<(const Entry& other) const {
  if (((high ^ other.high) | (low ^ other.low)) == 0) [[unlikely]] {
    return key_in(record) < key_in(other.record);
  }
  return (PackedBytes{high} << 64 | low) < (PackedBytes{other.high} << 64 | other.low);
}

// Sorted records, in memory or in a part of a file.
class RowSorter::Run {
 public:
  explicit Run(std::span<const Entry> entries) : entries_(entries) {}
  Run(const ScratchFile& file, uint64_t start, uint64_t end)
      : reader_(std::in_place, file, start, end) {}

  const Entry& entry() const { return entry_; }

  bool advance() {
    if (reader_) {
      if (reader_->at_end()) return false;
      const size_t size = SortHeader::of(reader_->peek(sizeof(SortHeader)).data()).record_size();
      entry_ = Entry::of(reader_->take(size).data());
      return true;
    }
    if (entries_.empty()) return false;
    if (entries_.size() > kPrefetchDistance) {
      __builtin_prefetch(entries_[kPrefetchDistance].record);
      __builtin_prefetch(entries_[kPrefetchDistance].record + 48);  // It may cross a cache line
    }
    entry_ = entries_.front();
    entries_ = entries_.subspan(1);
    return true;
  }

 private:
  std::span<const Entry> entries_;
  std::optional<ScratchFile::Reader> reader_;
  Entry entry_{};
};

void RowSorter::add(std::string_view key, std::string_view row) {
  if (key.size() + row.size() > UINT32_MAX) throw Error("A row is too large to sort");
  const SortHeader header{static_cast<uint32_t>(key.size()), static_cast<uint32_t>(row.size())};
  char* const record = records_.allocate(header.record_size());
  std::memcpy(record, &header, sizeof header);
  move_bytes(record + sizeof header, key.data(), key.size());
  move_bytes(record + sizeof header + key.size(), row.data(), row.size());
  // Pages cost nothing until they are used, and growing would copy and clear them all again.
  if (entries_.size() == kManyEntries) entries_.reserve(kManyEntries * 32);
  entries_.push_back({leading_word(key), leading_word(key, sizeof(Entry::high)), record});
  used_ += header.record_size() + sizeof(Entry);
  if (used_ > budget_) spill();
}

void RowSorter::sort() { sort_from(entries_, 0); }

// A radix sort, by the first bits in which any of the entries differ. Their keys are alike up to
// `offset`, and they hold what comes next.
void RowSorter::sort_from(std::span<Entry> entries, size_t offset) {
  if (entries.size() < kFewestForRadixSort) return std::sort(entries.begin(), entries.end());
  uint64_t high_changes = 0;
  uint64_t low_changes = 0;
  for (const Entry& entry : entries) {
    high_changes |= entry.high ^ entries.front().high;
    low_changes |= entry.low ^ entries.front().low;
  }
  if ((high_changes | low_changes) == 0) return sort_by_more_of_key(entries, offset);

  const auto word = high_changes != 0 ? &Entry::high : &Entry::low;
  const VaryingByte byte_of(high_changes != 0 ? high_changes : low_changes);
  size_t start = 0;
  for (const size_t end :
       group_by_byte(entries, [=](const Entry& entry) { return byte_of(entry.*word); })) {
    if (end - start > 1) sort_from(entries.subspan(start, end - start), offset);
    start = end;
  }
}

void RowSorter::sort_by_more_of_key(std::span<Entry> entries, size_t offset) {
  const Entry alike = entries.front();
  offset += sizeof alike.high + sizeof alike.low;
  if (offset >= kDeepestRadixSort) return std::sort(entries.begin(), entries.end());
  for (Entry& entry : entries) entry = Entry::of(entry.record, offset);
  sort_from(entries, offset);
  for (Entry& entry : entries) entry = {alike.high, alike.low, entry.record};
}

void RowSorter::spill() {
  sort();
  if (!file_) file_ = std::make_unique<ScratchFile>(folder_);
  for (Run run(entries_); run.advance();) {
    const char* const record = run.entry().record;
    file_->append({record, SortHeader::of(record).record_size()});
  }
  run_ends_.push_back(file_->flush());
  forget_entries();
}

void RowSorter::forget_entries() {
  entries_.clear();
  records_ = Arena();
  used_ = 0;
}

void RowSorter::drain(std::span<RowSorter> sorters, FunctionRef<void(std::string_view row)> visit) {
  std::deque<Run> runs;
  for (const RowSorter& sorter : sorters) {
    uint64_t start = 0;
    for (const uint64_t end : sorter.run_ends_) {
      runs.emplace_back(*sorter.file_, std::exchange(start, end), end);
    }
    runs.emplace_back(sorter.entries_);
  }
  std::vector<Run*> heap;
  for (Run& run : runs) {
    if (run.advance()) heap.push_back(&run);
  }
  const auto later = [](const Run* a, const Run* b) { return b->entry() < a->entry(); };
  std::make_heap(heap.begin(), heap.end(), later);
  while (!heap.empty()) {
    visit(row_in(heap.front()->entry().record));
    if (!heap.front()->advance()) {
      heap.front() = heap.back();
      heap.pop_back();
    }
    // The standard library cannot sink the top of a heap without taking it off first.
    for (size_t at = 0, child = 1; child < heap.size(); at = child, child = 2 * at + 1) {
      if (child + 1 < heap.size() && later(heap[child], heap[child + 1])) ++child;
      if (!later(heap[at], heap[child])) break;
      std::swap(heap[at], heap[child]);
    }
  }
  for (RowSorter& sorter : sorters) {
    sorter.forget_entries();
    sorter.file_.reset();
    sorter.run_ends_.clear();
  }
}

}  // namespace plectrum::tcl
