#include "engine/store/hot_table.h"

#include <fmt/core.h>
#include <sys/mman.h>

#include <algorithm>
#include <array>
#include <bit>
#include <mutex>
#include <vector>

#include "engine/store/hot_shard.h"
#include "engine/support/error.h"
#include "engine/support/huge_pages.h"
#include "engine/support/threads.h"
#include "engine/value/text_map.h"

namespace plectrum {
namespace {

constexpr size_t kMostShards = 16;
constexpr size_t kIndexBytesPerEntry = 32;  // At its lowest load
constexpr size_t kSmallPagedStart = size_t{256} << 10;

// The high half chooses the shard, and the shard uses the low half.
uint64_t hot_hash(Space space, std::string_view key) { return hash_text(key, space); }
bool is_cached(Space space) { return (space & kScanOnly) == 0; }

// Address space only: a page costs memory when it is first touched.
std::span<char> reserve_memory(size_t size) {
  if (size == 0) return {};
  void* const start = mmap(nullptr, size, PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
  if (start == MAP_FAILED) throw Error(fmt::format("no room for a cache of {} MB", size >> 20));
  return {static_cast<char*>(start), size};
}

// Huge pages save most of the cost of filling and searching a big table, but a short run should not
// have to clear one. So the arena is moved up to start a little before its first huge page.
std::span<char> with_huge_pages(std::span<char> arena) {
  if (arena.size() < 4 * kHugePageBytes) return arena;
  const auto address = reinterpret_cast<uintptr_t>(arena.data());
  const size_t skipped = (0 - (address + kSmallPagedStart)) % kHugePageBytes;
  madvise(arena.data(), skipped + kSmallPagedStart, MADV_NOHUGEPAGE);
  arena = arena.subspan(skipped);
  madvise(&arena[kSmallPagedStart], arena.size() - kSmallPagedStart, MADV_HUGEPAGE);
  return arena;
}

std::optional<Sequence> fill_shard(HotShard& shard, uint32_t hash, const Change& read,
                                   Sequence as_of) {
  const Sequence sequence = shard.evicted();
  if (sequence > as_of || shard.find(hash, read.space, read.key) != nullptr) return std::nullopt;
  shard.add(hash, read, sequence);
  return sequence;
}

struct alignas(64) GuardedShard {
  std::mutex mutex;
  HotShard shard;
};

// Locks a set of shards, given as bits, always in the same order.
class ShardsGuard {
 public:
  ShardsGuard(std::span<GuardedShard> shards, uint32_t set) : shards_(shards), set_(set) {
    for (; set != 0; set &= set - 1) shards_[std::countr_zero(set)].mutex.lock();
  }
  ~ShardsGuard() {
    for (; set_ != 0; set_ &= set_ - 1) shards_[std::countr_zero(set_)].mutex.unlock();
  }
  ShardsGuard(const ShardsGuard&) = delete;
  ShardsGuard& operator=(const ShardsGuard&) = delete;

 private:
  std::span<GuardedShard> shards_;
  uint32_t set_;
};

}  // namespace

struct HotTable::Shards {
  size_t number_for(uint64_t hash) const { return hash >> 32 & (all.size() - 1); }
  GuardedShard& of(uint64_t hash) { return all[number_for(hash)]; }

  // No more than the cores need, since each leaves part of a huge page empty.
  std::vector<GuardedShard> all = std::vector<GuardedShard>(
      std::clamp<size_t>(std::bit_ceil(2 * core_count()), 4, kMostShards));
};

// Three quarters of the memory is for entries, and a quarter for finding them.
HotTable::HotTable(size_t max_bytes) : shards_(std::make_unique<Shards>()) {
  const size_t count = shards_->all.size();
  const size_t quarter = max_bytes / count / 4;
  const size_t alignment = quarter < kHugePageBytes ? alignof(HotEntry) : kSmallPagedStart;
  const size_t arena_size = 3 * quarter / alignment * alignment;
  memory_ = reserve_memory(arena_size * count);
  for (size_t i = 0; i < count; ++i) {
    shards_->all[i].shard.assign(with_huge_pages(memory_.subspan(i * arena_size, arena_size)),
                                 quarter / kIndexBytesPerEntry);
  }
}

HotTable::~HotTable() {
  if (!memory_.empty()) munmap(memory_.data(), memory_.size());
}

HotTable::Answer HotTable::get(Space space, std::string_view key, Sequence newest, ValueUser use) {
  const uint64_t hash = hot_hash(space, key);
  auto& [mutex, shard] = shards_->of(hash);
  const std::lock_guard guard(mutex);
  HotEntry* const entry = shard.find(hash, space, key);
  if (entry == nullptr || !entry->read_lately) shard.note_new_read();
  if (entry == nullptr) return {Outcome::Unknown, shard.evicted()};
  if (entry->sequence > newest) return {Outcome::Unknown, entry->sequence};
  if (!entry->read_lately) entry->read_lately = true;  // A store would cost a trip to memory
  if (entry->absent) return {Outcome::Absent, entry->sequence};
  use(entry->value());
  return {Outcome::Found, entry->sequence};
}

Sequence HotTable::write(const Batch& batch, FunctionRef<Sequence()> log) {
  if (batch.size() == 1 && is_cached(batch[0].space)) {
    const Change change = batch[0];
    const uint64_t hash = hot_hash(change.space, change.key);
    auto& [mutex, shard] = shards_->of(hash);
    const std::lock_guard guard(mutex);
    shard.prefetch(hash);
    const Sequence sequence = log();
    shard.write(hash, change, sequence);
    return sequence;
  }
  uint32_t touched = 0;
  for (size_t i = 0; i < batch.size(); ++i) {
    const Change change = batch[i];
    if (is_cached(change.space))
      touched |= 1U << shards_->number_for(hot_hash(change.space, change.key));
  }
  const ShardsGuard guard(shards_->all, touched);
  const Sequence sequence = log();
  for (size_t i = 0; i < batch.size(); ++i) {
    const Change change = batch[i];
    if (!is_cached(change.space)) continue;
    const uint64_t hash = hot_hash(change.space, change.key);
    shards_->of(hash).shard.write(hash, change, sequence);
  }
  return sequence;
}

std::optional<Sequence> HotTable::fill(const Change& read, Sequence as_of) {
  const uint64_t hash = hot_hash(read.space, read.key);
  auto& [mutex, shard] = shards_->of(hash);
  const std::lock_guard guard(mutex);
  return fill_shard(shard, hash, read, as_of);
}

void HotTable::fill(const Batch& reads, Sequence as_of) {
  std::array<std::vector<std::pair<uint32_t, size_t>>, kMostShards> shares;
  const size_t count = shards_->all.size();
  for (size_t i = 0; i < count; ++i) shares[i].reserve(2 * reads.size() / count);
  for (size_t i = 0; i < reads.size(); ++i) {
    const uint64_t hash = hot_hash(reads[i].space, reads[i].key);
    shares[shards_->number_for(hash)].emplace_back(hash, i);
  }
  for (size_t number = 0; number < count; ++number) {
    auto& [mutex, shard] = shards_->all[number];
    const std::lock_guard guard(mutex);
    for (const auto& [hash, i] : shares[number]) shard.prefetch(hash);
    for (const auto& [hash, i] : shares[number]) fill_shard(shard, hash, reads[i], as_of);
  }
}

void HotTable::expect(size_t entries) {
  for (auto& [mutex, shard] : shards_->all) {
    const std::lock_guard guard(mutex);
    shard.expect(entries / shards_->all.size());
  }
}

void HotTable::forget(std::span<const Space> spaces, Sequence sequence) {
  if (std::none_of(spaces.begin(), spaces.end(), is_cached)) return;
  for (auto& [mutex, shard] : shards_->all) {
    const std::lock_guard guard(mutex);
    shard.forget(spaces, sequence);
  }
}

}  // namespace plectrum
