#include "engine/database/connection.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <utility>

#include "engine/database/all_ids.h"
#include "engine/database/bulk_load.h"
#include "engine/database/confinement.h"
#include "engine/database/database.h"
#include "engine/database/disk_reserve.h"
#include "engine/database/file_changes.h"
#include "engine/database/file_finder.h"
#include "engine/database/folder_file.h"
#include "engine/database/index_changes.h"
#include "engine/database/section_snapshot.h"
#include "engine/database/session_locks.h"
#include "engine/database/shared_items.h"
#include "engine/database/transaction_snapshot.h"
#include "engine/database/trigger_firing.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

[[noreturn]] void fail_commit_in_doubt(const StorageError& error) {
  throw CommitInDoubt(fmt::format(
      "the transaction is in doubt, and will be stored whole or not at all: {}", error.what()));
}

}  // namespace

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

Connection::Connection(Database& database, const Interrupt& interrupt, IndexCompiler compile_index)
    : state_(std::make_unique<State>(database, interrupt, compile_index)) {}

Connection::~Connection() = default;

ItemAccess& Connection::access() const { return state_->access; }
SharedStore* Connection::shared_store() const { return state_->catalog.shared_store(); }
Database& Connection::database() const { return state_->database; }
int Connection::port() const { return state_->locks.port(); }

const std::string& Connection::account() const { return state_->md->account; }

std::vector<std::string> Connection::accounts() const {
  return state_->confinement != nullptr ? std::vector{account()} : state_->catalog.accounts();
}

void Connection::create_account(std::string_view name) {
  check_unconfined("make an account");
  state_->catalog.create_account(name);
}

void Connection::log_to(std::string_view account) {
  check_unconfined("leave its account");
  auto md = find_account(state_->catalog, account);
  if (!md) throw Error(fmt::format("there is no account '{}'", account));
  state_->md = std::move(md);
}

void Connection::confine(Confinement& bounds) {
  state_->confinement = &bounds;
  state_->locks.confine(bounds);
}

void Connection::check_unconfined(std::string_view action) const {
  if (state_->confinement == nullptr) return;
  state_->confinement->refuse(Confinement::Refusal::Kind::Forbidden,
                              fmt::format("a request cannot {}", action));
}

void Connection::check_may_write(const File& file) const { state_->check_may_write(file); }

void Connection::mark_as_holding_programs(const File& file) {
  const File stored = file.stored_part();
  if (!stored.section().is_folder()) state_->catalog.mark_as_holding_programs(stored.section());
}

std::optional<File> Connection::find_file(const FileName& name) {
  FileSearch search = state_->search(name);
  if (!search.section) return std::nullopt;
  return File(std::move(search.section));
}

std::optional<File> Connection::find_file(std::string_view reference) {
  const std::optional<FileName> name = FileName::parse(reference);
  return name ? find_file(*name) : std::nullopt;
}

File Connection::open_file(const FileName& name) {
  FileSearch search = state_->search(name);
  if (!search.section) fail_no_file(name, search.why_not);
  return File(std::move(search.section));
}

File Connection::master_dictionary() { return File(state_->md); }

File Connection::dictionary_of(const File& file) {
  return file.section().is_master_dictionary() ? file : File(file.section().dictionary);
}

File Connection::object_section_of(const File& file) {
  if (is_object_section(file.number())) return file;
  if (file.section().stored) return object_section_of(file.stored_part());
  const auto source = state_->catalog.opened_section(file.number());
  auto objects =
      source && !source->is_folder() ? open_object_section(state_->catalog, source) : nullptr;
  if (!objects) file.section().fail_deleted();
  return File(std::move(objects));
}

std::optional<std::vector<std::string>> Connection::data_sections(std::string_view file) {
  const std::optional<FileRecord> record = state_->catalog.file(*state_->md, file);
  if (!record) return std::nullopt;
  std::vector<std::string> names;
  for (const auto& [name, number] : record->data_sections) names.push_back(name);
  return names;
}

void Connection::create_file(const FileName& name) {
  check_unconfined("make a file");
  make_file(state_->access, *state_->md, name);
}

void Connection::delete_file(const FileName& name) {
  check_unconfined("delete a file");
  state_->refuse_in_transaction("delete", name);
  remove_file(state_->access, state_->md, name);
}

void Connection::clear_file(const File& file) {
  check_unconfined("clear a file");
  state_->refuse_in_transaction("clear", file.name());
  if (file.section().is_folder()) {
    for (const std::string& id : state_->folders.ids(file)) erase(file, id);
    return;
  }
  if (!has_trigger_for(state_->catalog, file.section(), Trigger::Event::Delete)) {
    return clear_section(state_->catalog, file.section());
  }
  const SelectList ids = select(file);
  state_->atomically([&] {
    for (size_t i = 0; i < ids.size(); ++i) {
      state_->access.interrupt().check();
      erase(file, ids[i]);
    }
  });
}

void Connection::use_os(OsAccess& os) { state_->folders.use(os); }

File Connection::open_folder(const std::string& path) {
  return File(open_folder_section(state_->catalog, path, state_->md, nullptr));
}

void Connection::create_folder_file(const std::string& name, const std::string& path) {
  const std::string item = d_item_for_folder(path);
  create_file({name});
  outside_transaction([&] { write(master_dictionary(), name, item); });
}

std::string Connection::path_of_item(const File& folder, std::string_view id) {
  if (state_->confinement != nullptr) {
    state_->catalog.refresh_holds_programs(folder.stored_part().section());
    state_->confinement->check_path_in(folder.section());
  }
  return state_->folders.path_of(folder, id);
}

bool Connection::read(const File& file, std::string_view id, std::string& item) {
  return state_->read(file, id, [&](std::string_view bytes) { item = bytes; });
}

bool Connection::read(const File& file, std::string_view id,
                      FunctionRef<void(std::string_view)> use) {
  return state_->read(file, id, use);
}

void Connection::write(const File& file, std::string_view id, std::string_view item) {
  state_->write(file, id, item);
}

void Connection::erase(const File& file, std::string_view id) {
  state_->write(file, id, std::nullopt);
}

void Connection::write_and_unlock(const File& file, std::string_view id,
                                  std::optional<std::string_view> item) {
  state_->write(file, id, item, !state_->firing.is_running());
  unlock(file, id);
}

void Connection::expect_reads(const SelectList& ids, size_t from) {
  if (SharedItems* const shared = state_->access.shared())
    shared->expect_reads(ids, from, kIdsToExpect);
}

SelectList Connection::select(const File& file) {
  SelectList ids;
  if (file.section().is_folder()) {
    for (const std::string& id : state_->folders.ids(file)) ids.add(id);
    return ids;
  }
  ItemAccess& access = state_->access;
  state_->catalog.refresh(file.section());
  SharedStore* const shared = shared_store();
  if (shared == nullptr || access.transaction().sections().contains(file.number())) {
    return all_ids(*snapshot(), file, access.interrupt());
  }
  const auto add = [&](std::string_view id, std::string_view) {
    access.interrupt().check();
    ids.add(id);
    return true;
  };
  access.saw(shared->scan_keys(file.section().live_items(), add));
  return ids;
}

std::unique_ptr<Snapshot> Connection::snapshot() {
  return with_pending_writes(snapshot_of_sections(state_->access.snapshot(), state_->folders),
                             state_->access.transaction().sections(), state_->compile_index);
}

std::unique_ptr<BulkLoad> Connection::begin_load(size_t lanes) {
  check_unconfined("load a file");
  if (state_->in_transaction()) throw Error("cannot load inside a transaction");
  return std::make_unique<BulkLoad>(*this, lanes);
}

std::unique_ptr<BulkLoad> Connection::begin_load(const File& file) {
  std::unique_ptr<BulkLoad> load = begin_load();
  load->into(file);
  return load;
}

void Connection::sync() { state_->access.sync(); }
uint64_t Connection::sync_point() const { return state_->access.sync_point(); }
void Connection::sync_to(uint64_t point) const { state_->catalog.store().sync(point); }

void Connection::end_command() {
  if (SharedStore* const store = shared_store()) store->end_command();
}

void Connection::begin_transaction() { state_->begin_transaction(); }

void Connection::commit() {
  Transaction& transaction = state_->access.transaction();
  if (transaction.depth() > 1) return transaction.keep();
  try {
    state_->access.write_transaction(SessionLocks::kKept);
  } catch (const WriteInDoubt& error) {
    roll_back();
    fail_commit_in_doubt(error);
  } catch (...) {
    roll_back();
    throw;
  }
  transaction.keep();
  // The next holders need not wait for the disk, and so can share this sync: their writes come
  // later in the order, and they can say nothing until what they have read is durable.
  state_->unlock_if_transaction_is_over();
  try {
    sync();
  } catch (const StorageError& error) {
    fail_commit_in_doubt(error);
  }
}

void Connection::roll_back() {
  state_->access.transaction().undo();
  state_->unlock_if_transaction_is_over();
}

int Connection::transaction_depth() const { return state_->access.transaction().depth(); }

void Connection::outside_transaction(FunctionRef<void()> work) {
  Transaction set_aside;
  state_->exchange_transaction(set_aside);
  try {
    work();
  } catch (...) {
    state_->exchange_transaction(set_aside);
    throw;
  }
  state_->exchange_transaction(set_aside);
}

void Connection::create_index(const File& file, const IndexInfo& index) {
  check_unconfined("make an index");
  state_->refuse_in_transaction("index", file.name());
  build_index(state_->access, file.section(), index);
}

void Connection::delete_index(const File& file, std::string_view name) {
  check_unconfined("delete an index");
  state_->refuse_in_transaction("delete an index of", file.name());
  remove_index(state_->catalog, file.section(), name);
}

std::vector<IndexInfo> Connection::indexes(const File& file) {
  if (file.section().is_folder()) return {};
  const auto record = state_->catalog.section_record(file.number());
  if (!record) file.section().fail_deleted();
  return record->index_infos();
}

std::vector<Trigger> Connection::triggers(const File& file) {
  state_->catalog.refresh(file.section());
  return triggers_of(file.section());
}

void Connection::change_triggers(const File& file,
                                 FunctionRef<void(std::vector<Trigger>&)> change) {
  check_unconfined("change triggers");
  state_->refuse_in_transaction("change the triggers of", file.name());
  rewrite_triggers(state_->catalog, file.section(), change);
}

void Connection::run_triggers_with(TriggerRunner& runner) { state_->firing.set_runner(&runner); }

bool Connection::lock(const File& file, std::string_view id, bool wait) {
  return state_->locks.lock({file.number(), id}, LockMode::Exclusive, wait);
}

bool Connection::lock_shared(const File& file, std::string_view id, bool wait) {
  return state_->locks.lock({file.number(), id}, LockMode::Shared, wait);
}

bool Connection::lock_to_read(const File& file, std::string_view id, bool is_shared, bool wait) {
  SharedItems* const shared = state_->access.shared();
  const bool reads = shared != nullptr && !file.section().is_folder();
  return state_->locks.lock({file.number(), id}, is_shared ? LockMode::Shared : LockMode::Exclusive,
                            wait, reads ? &shared->prepare_to_read(file.section(), id) : nullptr);
}

void Connection::unlock(const File& file, std::string_view id) {
  if (!state_->firing.is_running()) state_->locks.unlock({file.number(), id});
}

bool Connection::lock_file(const File& file, bool wait) {
  return state_->locks.lock({.scope = file.number(), .whole = true}, LockMode::Exclusive, wait);
}

void Connection::unlock_file(const File& file) {
  if (!state_->firing.is_running()) state_->locks.unlock({.scope = file.number(), .whole = true});
}

bool Connection::holds_lock(const File& file, std::string_view id) const {
  return state_->catalog.store().locks().holds(port(), {file.number(), id});
}

bool Connection::lock_execution(int number, bool wait) {
  return state_->locks.lock_execution(number, wait);
}

void Connection::unlock_execution(int number) { state_->locks.unlock_execution(number); }
void Connection::set_lock_level(int level) { state_->locks.set_level(level); }
void Connection::unlock_items(int from_level) { state_->locks.unlock_items(from_level); }
void Connection::unlock_executions(int from_level) { state_->locks.unlock_executions(from_level); }

std::vector<LockInfo> Connection::list_locks() const { return state_->locks.list_all(account()); }

std::optional<LockInfo> Connection::lock_covering(const File& file,
                                                  std::optional<std::string_view> id) const {
  return state_->locks.covering({file.number(), id.value_or(""), !id});
}

void Connection::clear_locks() {
  check_unconfined("clear other users' locks");
  state_->catalog.store().locks().unlock_everyone();
}

}  // namespace plectrum
