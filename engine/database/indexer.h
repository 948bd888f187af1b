#pragma once

#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database/index.h"
#include "engine/database/records.h"
#include "engine/store/batch.h"

namespace plectrum {

using MaybeItem = std::optional<std::string_view>;
using ChangeSink = FunctionRef<void(const Change&)>;

// Works out how an index changes with an item. For one thread at a time.
class Indexer {
 public:
  Indexer(IndexCompiler compile, const InterruptPoll& interrupt)
      : compile_(compile), interrupt_(interrupt) {}

  void heed(const InterruptPoll& interrupt) { interrupt_ = interrupt; }

  IndexKeyer& keyer_for(const IndexInfo& index);  // Throws Error if it cannot be compiled

  // Emits only the entries that differ, and none twice.
  void update(const StoredIndex& index, std::string_view id, MaybeItem before, MaybeItem after,
              ChangeSink emit);

 private:
  IndexCompiler compile_;
  InterruptPoll interrupt_;
  std::map<std::string, std::unique_ptr<IndexKeyer>> keyers_;  // By definition
  std::vector<std::string> old_entries_;
  std::vector<std::string> new_entries_;
};

}  // namespace plectrum
