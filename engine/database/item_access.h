#pragma once

#include <algorithm>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/database/catalog.h"
#include "engine/database/indexer.h"
#include "engine/database/transaction.h"
#include "engine/support/interrupt.h"

namespace plectrum {

class SharedItems;

void check_id_size(std::string_view id);  // Throws Error

// Reads and writes items for one connection, and remembers how far the store must be synced before
// its session may say anything.
class ItemAccess {
 public:
  ItemAccess(Catalog& catalog, const Interrupt& interrupt, IndexCompiler compile);
  ~ItemAccess();

  Catalog& catalog() const { return catalog_; }
  Store& store() const { return store_; }
  const Interrupt& interrupt() const { return interrupt_; }
  Indexer& indexer() { return indexer_; }
  Transaction& transaction() { return transaction_; }
  SharedItems* shared() const { return shared_.get(); }  // Null unless the store is shared

  // These see the transaction's writes.
  bool read(Section& section, std::string_view id, ValueUser use) {
    const Space space = section.live_items();
    if (transaction_.depth() > 0) {
      if (const auto* const item = transaction_.find(section.number, id)) {
        if (*item) use(**item);
        return item->has_value();
      }
    }
    return shared_ ? read_shared(section, id, use) : read_stored(space, id, use);
  }
  std::optional<std::string> read(Section& section, std::string_view id);

  // To the transaction if there is one, else to the store. No item means to erase it. False,
  // with nothing done, if another process turns out to have given the section triggers. A shared
  // store frees the locks as it writes, which saves a round trip; the caller must still free them.
  bool write(const File& file, std::string_view id, MaybeItem item, bool unlocks = false);
  void write_transaction(LockGroup unlocks);  // To the store, as one batch

  // Adds the change, and those to the section's indexes. Needs the section's mutex.
  void stage(Batch& batch, const Section& section, std::string_view id, MaybeItem item);

  // Throws Error if the change would leave a file without its D item. Needs the section's mutex.
  void protect_d_item(const Section& section, std::string_view id, MaybeItem item);

  std::unique_ptr<StoreSnapshot> snapshot();
  Sequence sync_point() const { return std::max(seen_, catalog_.last_change()); }
  void sync() { store_.sync(sync_point()); }
  void saw(Sequence sequence) { seen_ = std::max(seen_, sequence); }

 private:
  bool read_shared(Section& section, std::string_view id, ValueUser use);

  bool read_stored(Space space, std::string_view id, ValueUser use) {
    const Lookup lookup = reader_ ? reader_->get(space, id, use) : store_.get(space, id, use);
    saw(lookup.sequence);
    return lookup.found;
  }

  Catalog& catalog_;
  Store& store_;
  std::unique_ptr<StoreReader> reader_ = store_.reader();
  const Interrupt& interrupt_;
  Indexer indexer_;
  Transaction transaction_;
  Batch batch_;
  Sequence seen_ = 0;
  std::unique_ptr<SharedItems> shared_;
};

}  // namespace plectrum
