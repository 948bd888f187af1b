#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/store/store.h"

// A whole database as one stream of bytes, which is what a backup keeps and a copy sends.
// docs/backup.md gives the form of an entry.
namespace plectrum {

// Visits the catalog and every space that it names, in order of space and key.
void for_each_stored_entry(const StoreSnapshot& snapshot, FunctionRef<void(const Change&)> visit);

void append_stream_entry(const Change& entry, std::string& stream);

// Takes a stream in pieces that are cut anywhere, and gives its entries.
class EntryStreamReader {
 public:
  void add(std::string_view piece);
  std::optional<Change> next();  // Its views last until add(). Nothing if that is needed first.
  bool is_within_entry() const { return taken_ < bytes_.size(); }

 private:
  std::string bytes_;
  size_t taken_ = 0;
};

}  // namespace plectrum
