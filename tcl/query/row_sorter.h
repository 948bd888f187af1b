#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/arena.h"
#include "engine/support/function_ref.h"
#include "engine/support/huge_pages.h"
#include "engine/support/scratch_file.h"

namespace plectrum::tcl {

// One thread's share of a sort of rows by keys that compare as bytes. Past its budget it writes
// sorted runs to a nameless file in `folder`. Failures throw StorageError.
class alignas(128) RowSorter {  // Apart from its neighbour in the cache
 public:
  RowSorter(std::string folder, size_t budget) : folder_(std::move(folder)), budget_(budget) {}

  void add(std::string_view key, std::string_view row);
  void sort();  // After the last add()

  size_t spilled_runs() const { return run_ends_.size(); }

  // Visits the rows of all the sorters in order, and leaves them empty.
  static void drain(std::span<RowSorter> sorters, FunctionRef<void(std::string_view row)> visit);

 private:
  class Run;

  // A record, with the start of its key at hand so that most comparisons never touch it.
  struct Entry {
    uint64_t high;
    uint64_t low;
    const char* record;

    static Entry of(const char* record, size_t offset = 0);  // Where in the key to start
    bool operator<(const Entry& other) const;
  };

  static void sort_from(std::span<Entry> entries, size_t offset);
  static void sort_by_more_of_key(std::span<Entry> entries, size_t offset);

  void spill();
  void forget_entries();

  std::string folder_;
  size_t budget_;
  size_t used_ = 0;
  std::vector<Entry, HugePageAllocator<Entry>> entries_;
  Arena records_;
  std::unique_ptr<ScratchFile> file_;
  std::vector<uint64_t> run_ends_;
};

}  // namespace plectrum::tcl
