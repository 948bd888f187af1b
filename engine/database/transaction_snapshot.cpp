#include "engine/database/transaction_snapshot.h"

#include <algorithm>
#include <mutex>
#include <utility>

namespace plectrum {
namespace {

class TransactionSnapshot final : public Snapshot {
 public:
  TransactionSnapshot(std::unique_ptr<Snapshot> stored, PendingSections pending,
                      IndexCompiler compile, const InterruptPoll& interrupt)
      : stored_(std::move(stored)), pending_(std::move(pending)), indexer_(compile, interrupt) {}

  bool read(const File& file, std::string_view id, std::string& item) const override {
    if (const PendingItems* const pending = pending_in(file)) {
      if (const auto found = pending->items.find(id); found != pending->items.end()) {
        if (found->second) item = *found->second;
        return found->second.has_value();
      }
    }
    return stored_->read(file, id, item);
  }

  std::vector<KeyRange> partition(const File& file, size_t parts) const override {
    return stored_->partition(file, parts);
  }

  void scan(const File& file, const KeyRange& ids, ItemVisitor visit) const override {
    const PendingItems* const pending = pending_in(file);
    if (pending == nullptr) return stored_->scan(file, ids, visit);
    auto next = pending->items.lower_bound(ids.from);
    const auto end = pending->items.end();
    bool more = true;
    const auto visit_next = [&] {
      if (next->second) more = visit(next->first, *next->second);
      ++next;
    };
    stored_->scan(file, ids, [&](std::string_view id, std::string_view item) {
      while (more && next != end && next->first < id) visit_next();
      if (more && (next == end || next->first != id)) more = visit(id, item);
      return more;
    });
    while (more && next != end && (!ids.to || next->first < *ids.to)) visit_next();
  }

  std::vector<IndexInfo> indexes(const File& file) const override { return stored_->indexes(file); }

  void scan_index(const File& file, std::string_view index, const KeyRange& keys,
                  EntryVisitor visit) const override {
    const PendingItems* const pending = pending_in(file);
    if (pending == nullptr) return stored_->scan_index(file, index, keys, visit);
    const Entries& entries = entries_for(*pending, index);
    auto next = std::lower_bound(entries.begin(), entries.end(), Entry(keys.from, {}));
    bool more = true;
    const auto visit_next = [&] {
      more = visit(next->first, next->second);
      ++next;
    };
    stored_->scan_index(file, index, keys, [&](std::string_view key, std::string_view id) {
      using View = std::pair<std::string_view, std::string_view>;
      while (more && next != entries.end() && View(*next) < View(key, id)) visit_next();
      if (more && !pending->items.contains(id)) more = visit(key, id);
      return more;
    });
    while (more && next != entries.end() && (!keys.to || next->first < *keys.to)) visit_next();
  }

 private:
  using Entry = std::pair<std::string, std::string_view>;  // Key and id
  using Entries = std::vector<Entry>;

  const PendingItems* pending_in(const File& file) const {
    const auto found = pending_.find(file.number());
    return found != pending_.end() ? found->second.get() : nullptr;
  }

  // In order. They are worked out when a query first needs them.
  const Entries& entries_for(const PendingItems& pending, std::string_view index) const {
    const std::lock_guard guard(mutex_);
    const std::pair name(pending.file.number(), std::string(index));
    if (const auto found = entries_.find(name); found != entries_.end()) return found->second;
    Entries entries;
    for (const IndexInfo& info : indexes(pending.file)) {
      if (info.name != index) continue;
      IndexKeyer& keyer = indexer_.keyer_for(info);
      for (const auto& written : pending.items) {
        if (!written.second) continue;
        keyer.keys(written.first, *written.second,
                   [&](std::string_view key) { entries.emplace_back(key, written.first); });
      }
    }
    std::sort(entries.begin(), entries.end());
    entries.erase(std::unique(entries.begin(), entries.end()), entries.end());
    return entries_[name] = std::move(entries);
  }

  std::unique_ptr<Snapshot> stored_;
  PendingSections pending_;
  mutable std::mutex mutex_;
  mutable Indexer indexer_;
  mutable std::map<std::pair<uint64_t, std::string>, Entries> entries_;
};

}  // namespace

std::unique_ptr<Snapshot> with_pending_writes(std::unique_ptr<Snapshot> stored,
                                              PendingSections pending, IndexCompiler compile,
                                              const InterruptPoll& interrupt) {
  if (pending.empty()) return stored;
  return std::make_unique<TransactionSnapshot>(std::move(stored), std::move(pending), compile,
                                               interrupt);
}

}  // namespace plectrum
