#include "engine/store/memory_table.h"

#include <algorithm>
#include <span>
#include <utility>

namespace plectrum {
namespace {

using MemoryItem = MemoryTable::Item;

// Shorter sorted groups are gathered up to this many items, and sorted together.
constexpr size_t kShortestMemoryRun = 256;

std::string_view sized_bytes_at(const char* start) {
  constexpr size_t kLongestSize = 5;
  std::string_view size(start, kLongestSize);
  const uint64_t count = take_varint(size).value_or(0);
  return {size.data(), count};
}

std::string_view key_of_record(const char* record) {
  const std::string_view tagged = sized_bytes_at(record);
  return {tagged.data(), tagged.size() - kTagBytes};
}

MemoryItem memory_item(std::string_view key, const char* record) {
  return {leading_word(key), leading_word(key, sizeof(uint64_t)), record};
}

// The first item whose key is not below this one.
const MemoryItem* first_from(const MemoryTable::Run& run, std::string_view key) {
  const MemoryItem sought = memory_item(key, nullptr);
  const auto is_below = [&](const MemoryItem& item) {
    if (item.space != sought.space) return item.space < sought.space;
    if (item.prefix != sought.prefix) return item.prefix < sought.prefix;
    return key_is_below(key_of_record(item.record), key);
  };
  const MemoryItem* const end = run.data() + run.size();
  return is_below(run.back()) ? end : std::partition_point(run.data(), end, is_below);
}

class RunCursor final : public RocksCursor {
 public:
  RunCursor(std::shared_ptr<const MemoryTable::Run> run, std::span<const MemoryItem> items,
            uint64_t as_of)
      : run_(std::move(run)), items_(items), as_of_(as_of) {}

  bool advance() override {
    constexpr size_t kItemsAhead = 6;
    while (!items_.empty()) {
      if (items_.size() > kItemsAhead) __builtin_prefetch(items_[kItemsAhead].record);
      const MemoryItem& item = items_.front();
      items_ = items_.subspan(1);
      const RocksEntry entry = item.entry();
      if (item.sequence() > as_of_ || entry.key == entry_.key) continue;
      entry_ = entry;
      return true;
    }
    return false;
  }

 private:
  std::shared_ptr<const MemoryTable::Run> run_;
  std::span<const MemoryItem> items_;
  uint64_t as_of_;
};

}  // namespace

RocksEntry MemoryTable::Item::entry() const {
  const std::string_view key = key_of_record(record);
  const char* const tag = key.data() + key.size();
  return {key, sized_bytes_at(tag + kTagBytes), tag_erases(tag)};
}

uint64_t MemoryTable::Item::sequence() const {
  const std::string_view key = key_of_record(record);
  return sequence_in_tag(key.data() + key.size());
}

bool MemoryTable::Item::record_is_before(const Item& other) const {
  const int order = compare_keys(key_of_record(record), key_of_record(other.record));
  return order != 0 ? order < 0 : sequence() > other.sequence();
}

char* MemoryTable::allocate(size_t size) {
  memory_used_.store(memory_used() + size + sizeof(Item), std::memory_order_relaxed);
  return records_.allocate(size);
}

void MemoryTable::add(const char* record) {
  const Item item = memory_item(key_of_record(record), record);
  const std::lock_guard guard(mutex_);
  if (!open_run_is_sorted_ || (!open_run_.empty() && item < open_run_.back())) {
    open_run_is_sorted_ = false;
    if (open_run_.size() >= kShortestMemoryRun) close_open_run();
  }
  open_run_.push_back(item);
  ++items_;
}

// These two need the mutex.
void MemoryTable::close_open_run() {
  if (open_run_.empty()) return;
  if (!std::is_sorted(open_run_.begin(), open_run_.end())) {
    std::sort(open_run_.begin(), open_run_.end());
  }
  runs_.push_back(std::make_shared<const Run>(open_run_));
  open_run_.clear();
  open_run_is_sorted_ = true;
  while (runs_.size() > 1 && runs_.end()[-2]->size() <= 2 * runs_.back()->size()) merge_last_runs();
}

void MemoryTable::merge_last_runs() {
  const Run& older = *runs_.end()[-2];
  const Run& newer = *runs_.back();
  auto merged = std::make_shared<Run>(older.size() + newer.size());
  std::merge(older.begin(), older.end(), newer.begin(), newer.end(), merged->begin());
  runs_.pop_back();
  runs_.back() = std::move(merged);
}

std::optional<RocksEntry> MemoryTable::find(std::string_view key, uint64_t as_of) {
  if (memory_used() == 0) return std::nullopt;
  const uint64_t prefix = memory_item(key, nullptr).prefix;
  const std::lock_guard guard(mutex_);
  close_open_run();
  for (size_t i = runs_.size(); i-- > 0;) {
    const std::shared_ptr<const Run>& run = runs_[i];
    const Item* const end = run->data() + run->size();
    for (const Item* item = first_from(*run, key);
         item != end && item->prefix == prefix && key_of_record(item->record) == key; ++item) {
      if (item->sequence() <= as_of) return item->entry();
    }
  }
  return std::nullopt;
}

void MemoryTable::add_cursors(std::string_view from, std::string_view to, uint64_t as_of,
                              std::vector<std::unique_ptr<RocksCursor>>& cursors) {
  const std::lock_guard guard(mutex_);
  close_open_run();
  for (size_t i = runs_.size(); i-- > 0;) {
    const std::shared_ptr<const Run>& run = runs_[i];
    const std::span items(first_from(*run, from), first_from(*run, to));
    if (!items.empty()) cursors.push_back(std::make_unique<RunCursor>(run, items, as_of));
  }
}

uint64_t MemoryTable::approximate_size(std::string_view from, std::string_view to) {
  const std::lock_guard guard(mutex_);
  close_open_run();
  uint64_t items = 0;
  for (const auto& run : runs_) items += first_from(*run, to) - first_from(*run, from);
  return items == 0 ? 0 : items * (memory_used() / items_);
}

std::shared_ptr<const MemoryTable::Run> MemoryTable::as_one_run() {
  const std::lock_guard guard(mutex_);
  close_open_run();
  while (runs_.size() > 1) merge_last_runs();
  return runs_.empty() ? std::make_shared<const Run>() : runs_.front();
}

}  // namespace plectrum
