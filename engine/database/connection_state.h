#pragma once

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <utility>

#include "engine/database/confinement.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/database/disk_reserve.h"
#include "engine/database/file_finder.h"
#include "engine/database/folder_file.h"
#include "engine/database/session_locks.h"
#include "engine/database/shared_items.h"
#include "engine/database/trigger_firing.h"
#include "engine/support/error.h"

namespace plectrum {

// The parts of a Connection, and the way that a write takes through them. Only for its own files.
struct Connection::State {
  State(Database& owner, const Interrupt& interrupt, IndexCompiler compile_index)
      : database(owner),
        own_catalog(owner.catalog_for(interrupt)),
        catalog(*own_catalog),
        compile_index(compile_index),
        access(catalog, interrupt, compile_index),
        md(catalog.master_dictionary(kFirstAccount)),
        locks(catalog, interrupt),
        firing(access),
        disk(owner.folder()) {}

  bool in_transaction() { return access.transaction().depth() > 0; }

  void refuse_in_transaction(std::string_view action, const FileName& name) {
    if (!in_transaction()) return;
    throw Error(
        fmt::format("cannot {} '{}' inside a transaction, since that could not be rolled back",
                    action, name.to_string()));
  }

  void write_in_folder(const File& file, std::string_view id, MaybeItem item) {
    refuse_in_transaction("change the folder", file.name());
    access.sync();
    item ? folders.write(file, id, *item) : folders.erase(file, id);
  }

  bool read(const File& file, std::string_view id, FunctionRef<void(std::string_view)> use) {
    if (!file.section().is_folder()) return access.read(file.section(), id, use);
    const std::optional<std::string> item = folders.read(file, id);
    if (item) use(*item);
    return item.has_value();
  }

  FileSearch search(const FileName& name) {
    FileSearch found = search_for_file(access, md, name);
    if (confinement == nullptr || !found.section || found.section->account == md->account) {
      return found;
    }
    return {nullptr, "it is in another account, which this request cannot reach"};
  }

  void check_may_write(const File& file) {
    if (confinement == nullptr) return;
    if (confinement->may_write()) catalog.refresh_holds_programs(file.stored_part().section());
    confinement->check_write(file.section());
  }

  void write(const File& file, std::string_view id, MaybeItem item, bool unlocks = false) {
    if (confinement != nullptr) check_may_write(file);
    if (item && !file.section().is_folder()) disk.take(id.size() + item->size());
    if (file.section().has_triggers && !is_set_aside) [[unlikely]] {
      return write_with_triggers(file, id, item);
    }
    if (file.section().is_folder()) return write_in_folder(file, id, item);
    if (in_transaction()) lock_to_write(file, id, false);
    if (!access.write(file, id, item, unlocks)) write(file, id, item);
  }

  void lock_to_write(const File& file, std::string_view id, bool reads_first) {
    const LockName name{file.number(), id};
    Reading* reading = nullptr;
    if (SharedItems* const shared = access.shared()) {
      if (catalog.shared_store()->was_granted_exclusively(name)) return;
      reading = reads_first ? &shared->prepare_to_read(file.section(), id)
                            : &shared->prepare_to_write(file.section(), id);
    }
    locks.lock(name, LockMode::Exclusive, true, reading);
  }

  void begin_transaction() {
    if (access.shared() != nullptr && !in_transaction()) access.shared()->begin_transaction();
    access.transaction().begin();
    locks.set_keeping(true);
  }

  // In the file's own account, so that its rules are the same whoever writes to it.
  [[gnu::noinline]] void write_with_triggers(const File& file, std::string_view id,
                                             MaybeItem item) {
    if (item) check_id_size(id);
    if (id.size() > kMaxIdSize) return;
    const absl::Cleanup come_back = [this, writers = md] { md = writers; };
    md = file.section().dictionary;
    if (!md->is_master_dictionary()) md = md->dictionary;
    atomically([&] {
      lock_to_write(file, id, true);
      firing.write(file, id, item);
    });
  }

  // A transaction that is no more durable than a plain write.
  void atomically(FunctionRef<void()> work) {
    Transaction& transaction = access.transaction();
    begin_transaction();
    const absl::Cleanup unlock = [this] { unlock_if_transaction_is_over(); };
    try {
      work();
      if (transaction.depth() == 1) access.write_transaction(SessionLocks::kKept);
    } catch (...) {
      transaction.undo();
      throw;
    }
    transaction.keep();
  }

  void unlock_if_transaction_is_over() {
    if (in_transaction()) return;
    locks.set_keeping(false);
    locks.unlock_kept();
  }

  void exchange_transaction(Transaction& other) {
    std::swap(access.transaction(), other);
    locks.set_keeping(in_transaction());
    is_set_aside = !is_set_aside;
  }

  Database& database;
  std::shared_ptr<Catalog> own_catalog;
  Catalog& catalog;
  IndexCompiler compile_index;
  ItemAccess access;
  std::shared_ptr<Section> md;
  SessionLocks locks;
  TriggerFiring firing;
  DiskReserve disk;
  bool is_set_aside = false;  // Within outside_transaction()
  FolderItems folders;
  Confinement* confinement = nullptr;
};

}  // namespace plectrum
