#include "tests/fuzz/harness/memory_store.h"

#include <utility>

#include "engine/store/lock_table.h"
#include "tests/fuzz/harness/guard.h"

namespace plectrum::fuzz {
namespace {

bool find_in(const MemoryStore::Contents& contents, Space space, std::string_view key,
             ValueUser use) {
  const auto keys = contents.find(space);
  if (keys == contents.end()) return false;
  const auto found = keys->second->find(key);
  if (found == keys->second->end()) return false;
  use(ExactCopy(found->second).view());
  return true;
}

class MemorySnapshot final : public StoreSnapshot {
 public:
  MemorySnapshot(MemoryStore::Contents contents, Sequence sequence)
      : contents_(std::move(contents)), sequence_(sequence) {}

  Sequence sequence() const override { return sequence_; }

  bool get(Space space, std::string_view key, ValueUser use) const override {
    return find_in(contents_, space, key, use);
  }

  void scan(Space space, const KeyRange& range, KeyValueVisitor visit) const override {
    const auto keys = contents_.find(space);
    if (keys == contents_.end()) return;
    for (auto at = keys->second->lower_bound(range.from); at != keys->second->end(); ++at) {
      if (range.to && at->first >= *range.to) return;
      if (!visit(ExactCopy(at->first).view(), ExactCopy(at->second).view())) return;
    }
  }

  std::vector<KeyRange> partition(Space /*space*/, size_t /*parts*/) const override {
    return {KeyRange{}};
  }

 private:
  MemoryStore::Contents contents_;
  Sequence sequence_;
};

class MemoryIngest final : public Ingest {
 public:
  explicit MemoryIngest(Store& store) : store_(store) {}

  void add(const Change& change) override {
    if (!batch_.empty()) {
      const Change last = batch_[batch_.size() - 1];
      require(last.space != change.space || last.key < change.key, "an ingest's keys ascend");
    }
    batch_.add(change);
  }

  void commit() override { publish(); }
  Sequence publish() override { return store_.write(batch_); }

 private:
  Store& store_;
  Batch batch_;
};

}  // namespace

MemoryStore::MemoryStore(Contents contents)
    : contents_(std::move(contents)), locks_(make_lock_table()) {}

MemoryStore::Contents MemoryStore::contents() {
  const std::lock_guard guard(mutex_);
  return contents_;
}

Lookup MemoryStore::get(Space space, std::string_view key, ValueUser use) {
  const std::lock_guard guard(mutex_);
  return {find_in(contents_, space, key, use), sequence_};
}

Sequence MemoryStore::write(const Batch& batch) {
  using Keys = Contents::mapped_type::element_type;
  const std::lock_guard guard(mutex_);
  batch.for_each([this](const Change& change) {
    std::shared_ptr<Keys>& keys = contents_[change.space];
    if (keys.use_count() != 1) keys = std::make_shared<Keys>(keys ? *keys : Keys());
    if (change.erases) {
      keys->erase(std::string(change.key));
    } else {
      (*keys)[std::string(change.key)] = change.value;
    }
  });
  for (const Space space : batch.drops()) contents_.erase(space);
  return ++sequence_;
}

std::unique_ptr<StoreSnapshot> MemoryStore::snapshot() {
  const std::lock_guard guard(mutex_);
  return std::make_unique<MemorySnapshot>(contents_, sequence_);
}

std::unique_ptr<Ingest> MemoryStore::begin_ingest() {
  return std::make_unique<MemoryIngest>(*this);
}

}  // namespace plectrum::fuzz
