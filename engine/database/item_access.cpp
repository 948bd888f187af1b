#include "engine/database/item_access.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include "engine/database/file_finder.h"
#include "engine/database/shared_items.h"
#include "engine/support/error.h"

namespace plectrum {

void check_id_size(std::string_view id) {
  if (id.size() <= kMaxIdSize) return;
  throw Error(fmt::format("the id '{}...' is {} bytes long, and the limit is {}", id.substr(0, 20),
                          id.size(), kMaxIdSize));
}

ItemAccess::ItemAccess(Catalog& catalog, const Interrupt& interrupt, IndexCompiler compile)
    : catalog_(catalog),
      store_(catalog.store()),
      interrupt_(interrupt),
      indexer_(compile, InterruptPoll(interrupt)) {
  if (SharedStore* const store = catalog.shared_store()) {
    shared_ = std::make_unique<SharedItems>(*this, *store);
  }
}

ItemAccess::~ItemAccess() = default;

bool ItemAccess::read_shared(Section& section, std::string_view id, ValueUser use) {
  return shared_->read(section, id, use);
}

std::optional<std::string> ItemAccess::read(Section& section, std::string_view id) {
  std::optional<std::string> item;
  read(section, id, [&](std::string_view bytes) { item = bytes; });
  return item;
}

bool ItemAccess::write(const File& file, std::string_view id, MaybeItem item, bool unlocks) {
  if (item) check_id_size(id);
  if (id.size() > kMaxIdSize) return true;
  Section& section = file.section();
  if (transaction_.depth() > 0) {
    if (shared_ && !shared_->check_for_transaction(section)) return false;
    section.check_live();
    protect_d_item(section, id, item);  // To tell the writer now; the commit makes sure
    transaction_.write(file, id, item);
    return true;
  }
  if (shared_) [[unlikely]] {
    return shared_->write(section, id, item, unlocks);
  }
  const std::lock_guard guard(section.mutex);
  protect_d_item(section, id, item);
  batch_.recycle();
  stage(batch_, section, id, item);
  saw(store_.write(batch_));
  return true;
}

void ItemAccess::write_transaction(LockGroup unlocks) {
  // A commit that stops is rolled back, so the debugger could not go on with it after Ctrl-C.
  indexer_.heed(InterruptPoll(interrupt_).only_if_final());
  const absl::Cleanup restore = [this] { indexer_.heed(InterruptPoll(interrupt_)); };
  if (shared_) return shared_->write(transaction_.sections(), unlocks);
  std::vector<std::unique_lock<std::mutex>> guards;
  batch_.recycle();
  for (const auto& [number, pending] : transaction_.sections()) {
    Section& section = pending->file.section();
    guards.emplace_back(section.mutex);
    for (const auto& [id, item] : pending->items) {
      protect_d_item(section, id, item);
      stage(batch_, section, id, item);
    }
  }
  if (!batch_.empty()) saw(store_.write(batch_));
}

void ItemAccess::stage(Batch& batch, const Section& section, std::string_view id, MaybeItem item) {
  batch.add({section.live_items(), id, item.value_or(""), !item});
  if (section.record.indexes.empty()) return;
  std::optional<std::string> before;
  read_stored(section.live_items(), id, [&](std::string_view bytes) { before = bytes; });
  for (const StoredIndex& index : section.record.indexes) {
    indexer_.update(index, id, before, item, [&](const Change& change) { batch.add(change); });
  }
}

void ItemAccess::protect_d_item(const Section& section, std::string_view id, MaybeItem item) {
  if (!section.is_master_dictionary() || (item && md_item_type(*item) == kDItem)) return;
  if (!catalog_.file(section, id)) return;
  throw Error(fmt::format(
      "the MD item '{0}' is a file, so its attribute 1 must stay D; DELETE-FILE {0} removes it",
      id));
}

std::unique_ptr<StoreSnapshot> ItemAccess::snapshot() {
  auto snapshot = store_.snapshot();
  saw(snapshot->sequence());
  return snapshot;
}

}  // namespace plectrum
