#include "engine/database/indexer.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/error.h"
#include "engine/support/memory_quota.h"

namespace plectrum {
namespace {

void collect_index_entries(IndexKeyer& keyer, std::string_view id, MaybeItem item,
                           std::vector<std::string>& entries) {
  entries.clear();
  if (!item) return;
  size_t bytes = 0;
  keyer.keys(id, *item, [&](std::string_view key) {
    entries.push_back(index_entry_prefix(key));
    entries.back() += id;
    check_memory(bytes += sizeof(std::string) + entries.back().size());
  });
  std::sort(entries.begin(), entries.end());
  entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
}

}  // namespace

IndexKeyer& Indexer::keyer_for(const IndexInfo& index) {
  std::unique_ptr<IndexKeyer>& keyer = keyers_[index.definition];
  if (!keyer && compile_ != nullptr) keyer = compile_(index.definition);
  if (!keyer) throw Error(fmt::format("this session cannot keep the index '{}'", index.name));
  keyer->heed(interrupt_);
  return *keyer;
}

void Indexer::update(const StoredIndex& index, std::string_view id, MaybeItem before,
                     MaybeItem after, ChangeSink emit) {
  IndexKeyer& keyer = keyer_for(index.info);
  collect_index_entries(keyer, id, before, old_entries_);
  collect_index_entries(keyer, id, after, new_entries_);
  for (const std::string& entry : old_entries_) {
    if (std::binary_search(new_entries_.begin(), new_entries_.end(), entry)) continue;
    emit({.space = index.entries, .key = entry, .erases = true});
  }
  for (const std::string& entry : new_entries_) {
    if (std::binary_search(old_entries_.begin(), old_entries_.end(), entry)) continue;
    emit({.space = index.entries, .key = entry});
  }
}

}  // namespace plectrum
