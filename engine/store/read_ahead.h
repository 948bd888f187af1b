#pragma once

#include <functional>
#include <future>
#include <optional>
#include <string>
#include <string_view>

#include "engine/store/store.h"
#include "engine/store/worker.h"

namespace plectrum {

// Follows one reader that is going through a space in order of key, as a READNEXT loop does, and
// scans what it will want next: on another thread, once the run is long. For one thread at a time.
class ReadAhead {
 public:
  // Scans on any thread, and returns a write that the scan had, with all before it.
  using Scanner = std::function<Sequence(Space, const KeyRange&, KeyValueVisitor)>;

  struct Item {
    std::string_view value;  // Until the next call
    Sequence as_of;          // A later write may have changed it
  };

  explicit ReadAhead(Scanner scan) : scan_(std::move(scan)) {}

  // Only a key that is there, and is at or just after the last one found.
  std::optional<Item> find(Space space, std::string_view key) {
    return space == space_ ? find_nearby(key) : std::nullopt;
  }

  // For a key that had to be read from the disk.
  void note_read(Space space, std::string_view key, bool in_order);

 private:
  struct Stretch {
    Batch items;
    Sequence as_of = 0;
    std::optional<std::string> next_key;  // Unless the run ends here
  };

  std::optional<Item> find_nearby(std::string_view key);
  bool take_next_stretch();
  void order_stretch(std::string from, Batch spare);
  Stretch read_stretch(Space space, const std::string& from, size_t bytes, Batch spare) const;

  const Scanner scan_;
  Space streak_space_ = 0;
  int streak_ = 0;  // Reads in order

  std::optional<Space> space_;  // While a run lasts
  Stretch stretch_;
  size_t place_ = 0;
  size_t stretch_bytes_ = 0;
  std::future<Stretch> next_;
  Worker worker_;  // Last, so that it stops first
};

}  // namespace plectrum
