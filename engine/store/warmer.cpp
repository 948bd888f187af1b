#include "engine/store/warmer.h"

#include <condition_variable>
#include <deque>
#include <exception>
#include <utility>

#include "engine/store/rocks_disk.h"

namespace plectrum {
namespace {

constexpr uint64_t kMissesBetweenReviews = 64;

// The bytes that one miss earns the right to read in. The first time is a cheap bet. After that the
// table has shown that it loses them, so reading in may only cost about as much as the misses did.
constexpr uint64_t kFirstWarmBytesPerMiss = uint64_t{256} << 10;
constexpr uint64_t kLaterWarmBytesPerMiss = uint64_t{2} << 10;
constexpr uint64_t kHelpedBytesPerMiss = uint64_t{32} << 10;

constexpr size_t kWarmParts = 8;
constexpr size_t kWarmSliceBytes = size_t{1} << 20;
constexpr size_t kWarmBatchBytes = size_t{64} << 10;

}  // namespace

// The reading in of one space, a slice at a time, by any number of threads.
class Warmer::Reading {
 public:
  Reading(Space space, uint64_t bytes, HotTable& table)
      : space_(space), bytes_(bytes), table_(table) {}

  void start(std::unique_ptr<StoreSnapshot> snapshot) {
    table_.expect(estimate_keys(*snapshot));
    const std::vector<KeyRange> parts = snapshot->partition(space_, kWarmParts);
    const std::lock_guard guard(mutex_);
    snapshot_ = std::move(snapshot);
    unread_.assign(parts.begin(), parts.end());
  }

  void read_a_slice() {
    std::unique_lock guard(mutex_);
    if (unread_.empty()) return;
    KeyRange keys = std::move(unread_.front());
    unread_.pop_front();
    ++readers_;
    guard.unlock();
    const bool more = read_start_of(keys);
    guard.lock();
    --readers_;
    if (more) unread_.push_front(std::move(keys));
    slice_read_.notify_all();
  }

  bool wait_for_more() {
    std::unique_lock guard(mutex_);
    slice_read_.wait(guard, [this] { return !unread_.empty() || readers_ == 0; });
    return !unread_.empty();
  }

 private:
  size_t estimate_keys(const StoreSnapshot& snapshot) const {
    constexpr size_t kStoredBytesPerKey = 12;  // Beside its own and its value's
    size_t keys = 0;
    size_t bytes = 0;
    snapshot.scan(space_, {}, [&](std::string_view key, std::string_view value) {
      ++keys;
      bytes += kStoredBytesPerKey + key.size() + value.size();
      return bytes < kWarmBatchBytes;
    });
    return bytes < kWarmBatchBytes ? keys : keys * bytes_ / bytes;
  }

  // Returns whether any keys are left, and makes the range just those.
  bool read_start_of(KeyRange& keys) const try {
    const Sequence as_of = snapshot_->sequence();
    size_t bytes = 0;
    bool more = false;
    Batch reads;
    snapshot_->scan(space_, KeyRange(keys), [&](std::string_view key, std::string_view value) {
      more = bytes >= kWarmSliceBytes;
      if (more) {
        keys.from = key;
        return false;
      }
      reads.put(space_, key, value);
      bytes += key.size() + value.size();
      if (reads.memory_used() >= kWarmBatchBytes) {
        table_.fill(reads, as_of);
        reads.clear();
      }
      return true;
    });
    table_.fill(reads, as_of);
    return more;
  } catch (const std::exception&) {
    return false;  // Whoever asks for these keys will meet the fault, and can report it
  }

  const Space space_;
  const uint64_t bytes_;
  HotTable& table_;
  std::mutex mutex_;
  std::condition_variable slice_read_;
  std::unique_ptr<StoreSnapshot> snapshot_;
  std::deque<KeyRange> unread_;
  int readers_ = 0;
};

void Warmer::count_miss(Space space) {
  std::unique_lock guard(mutex_);
  History& history = histories_[space];
  ++history.misses;
  if (!history.reading) {
    if (history.misses % kMissesBetweenReviews == 0) review(space, history);
  } else if (history.misses > history.misses_before_helping) {
    const std::shared_ptr<Reading> reading = history.reading;
    guard.unlock();
    reading->read_a_slice();
  }
}

void Warmer::forget(Space space) {
  const std::lock_guard guard(mutex_);
  histories_.erase(space);
}

void Warmer::review(Space space, History& history) {
  const uint64_t size = disk_.approximate_size(space);
  if (size > table_.capacity() / 2) return;
  const uint64_t earned =
      history.misses * (history.warmed ? kLaterWarmBytesPerMiss : kFirstWarmBytesPerMiss);
  if (size > earned) return;
  history = {.misses_before_helping = size / kHelpedBytesPerMiss,
             .warmed = true,
             .reading = std::make_shared<Reading>(space, size, table_)};
  worker_.post([this, space, reading = history.reading] { warm(space, *reading); });
}

void Warmer::warm(Space space, Reading& reading) {
  if (closing_) return;
  reading.start(store_.snapshot());
  while (!closing_ && reading.wait_for_more()) reading.read_a_slice();
  const std::lock_guard guard(mutex_);
  if (const auto found = histories_.find(space); found != histories_.end()) {
    found->second = {.warmed = true};
  }
}

}  // namespace plectrum
