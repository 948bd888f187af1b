#include "engine/database/all_ids.h"

#include <algorithm>
#include <atomic>
#include <utility>

#include "engine/support/threads.h"

namespace plectrum {

SelectList all_ids(const Snapshot& snapshot, const File& file, const Interrupt& interrupt) {
  constexpr size_t kMostThreads = 4;
  const std::vector<KeyRange> parts =
      snapshot.partition(file, std::min(core_count(), kMostThreads));
  std::vector<SelectList> lists(parts.size());
  std::atomic<size_t> next = 0;
  run_workers(parts.size(), [&](size_t /*worker*/) {
    for (size_t part = next++; part < parts.size(); part = next++) {
      SelectList ids;
      snapshot.scan(file, parts[part], [&](std::string_view id, std::string_view) {
        interrupt.check();
        ids.add(id);
        return true;
      });
      lists[part] = std::move(ids);
    }
  });
  for (size_t part = 1; part < parts.size(); ++part) {
    const SelectList ids = std::move(lists[part]);
    lists.front().add_entries_of(ids);
  }
  return std::move(lists.front());
}

}  // namespace plectrum
