#include "engine/store/read_ahead.h"

#include <algorithm>
#include <memory>
#include <system_error>
#include <utility>

#include "engine/store/rocks_entry.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

constexpr int kReadsToStartRun = 16;
constexpr int kMostKeysPassed = 16;  // A sparser reader does better without us

// Each stretch is twice the last, so no more is wasted than was used.
constexpr size_t kFirstStretchBytes = size_t{8} << 10;
constexpr size_t kStretchWorthThread = size_t{128} << 10;
constexpr size_t kLongestStretchBytes = size_t{512} << 10;

}  // namespace

void ReadAhead::note_read(Space space, std::string_view key, bool in_order) {
  if (space != streak_space_) {
    if (!in_order) return;
    streak_space_ = space;
    streak_ = 0;
  }
  streak_ = in_order ? streak_ + 1 : 0;
  if (streak_ < kReadsToStartRun) return;
  streak_ = 0;
  space_ = space;
  stretch_.items.clear();
  place_ = 0;
  stretch_bytes_ = kFirstStretchBytes;
  order_stretch(std::string(key), {});
}

std::optional<ReadAhead::Item> ReadAhead::find_nearby(std::string_view key) {
  size_t place = place_;
  for (int passed = 0; passed <= kMostKeysPassed; ++passed, ++place) {
    if (place == stretch_.items.size()) {
      if (!take_next_stretch()) break;
      place = 0;
    }
    const Change item = stretch_.items[place];
    const int order = compare_keys(item.key, key);
    if (order > 0) break;
    if (order < 0) continue;
    place_ = place;
    return Item{item.value, stretch_.as_of};
  }
  return std::nullopt;
}

bool ReadAhead::take_next_stretch() {
  Stretch spent = std::exchange(stretch_, next_.valid() ? next_.get() : Stretch());
  place_ = 0;
  if (stretch_.items.empty()) {
    space_.reset();
    return false;
  }
  stretch_bytes_ = std::min(2 * stretch_bytes_, kLongestStretchBytes);
  if (stretch_.next_key) order_stretch(*stretch_.next_key, std::move(spent.items));
  return true;
}

void ReadAhead::order_stretch(std::string from, Batch spare) {
  auto read = [this, space = *space_, from = std::move(from), bytes = stretch_bytes_,
               spare = std::move(spare)]() mutable {
    return read_stretch(space, from, bytes, std::move(spare));
  };
  if (stretch_bytes_ < kStretchWorthThread) {
    next_ = std::async(std::launch::deferred, std::move(read));
    return;
  }
  const auto task = std::make_shared<std::packaged_task<Stretch()>>(std::move(read));
  try {
    worker_.post([task] { (*task)(); });
    next_ = task->get_future();
  } catch (const std::system_error&) {
    next_ = {};  // There is no thread to be had, so the run ends
  }
}

ReadAhead::Stretch ReadAhead::read_stretch(Space space, const std::string& from, size_t bytes,
                                           Batch spare) const try {
  Stretch stretch{std::move(spare)};
  stretch.items.clear();
  stretch.items.reserve(bytes);
  stretch.as_of = scan_(space, {from}, [&](std::string_view key, std::string_view value) {
    if (stretch.items.memory_used() + key.size() + value.size() > bytes) {
      stretch.next_key = key;
      return false;
    }
    stretch.items.put(space, key, value);
    return true;
  });
  return stretch;
} catch (const StorageError&) {
  return {};  // Whoever asks for those keys will meet the fault, and can report it
}

}  // namespace plectrum
