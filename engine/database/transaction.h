#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database/file.h"
#include "engine/database/indexer.h"
#include "engine/support/memory_quota.h"

namespace plectrum {

// What a transaction has written to one section.
struct PendingItems {
  File file;
  std::map<std::string, std::optional<std::string>, std::less<>> items;  // Nothing if erased
};

// By the number of the section. A copy does not change when the transaction does.
using PendingSections = std::map<uint64_t, std::shared_ptr<const PendingItems>>;

// The writes of a nest of transactions, which stay in memory until the outermost commits.
class Transaction {
 public:
  static constexpr size_t kMaxBytes = size_t{2} << 30;
  static constexpr int kMaxDepth = 10000;

  int depth() const { return static_cast<int>(undo_starts_.size()); }
  const PendingSections& sections() const { return sections_; }

  void begin();  // Throws Error if it is too deep
  // Each ends the innermost level. The end of the outermost forgets every write.
  void keep();
  void undo();

  // Throws Error, and changes nothing, if the writes would be too big, or over the memory quota.
  void write(const File& file, std::string_view id, MaybeItem item);
  // Null if it has not been written.
  const std::optional<std::string>* find(uint64_t section, std::string_view id) const;

 private:
  struct Undo {
    File file;
    std::string id;
    bool was_written;
    std::optional<std::string> item;
    size_t bytes;
    size_t undo_bytes;
  };

  PendingItems& items_to_change(const File& file);

  PendingSections sections_;
  size_t bytes_ = 0;
  std::vector<Undo> undo_;  // Only for the writes of inner levels
  std::vector<size_t> undo_starts_;
  size_t undo_bytes_ = 0;
  MemoryCharge charge_;
};

}  // namespace plectrum
