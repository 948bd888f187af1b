// The methods of Connection for items, transactions and locks.

#include "engine/database/connection.h"

#include <fmt/core.h>

#include "engine/database/all_ids.h"
#include "engine/database/bulk_load.h"
#include "engine/database/connection_state.h"
#include "engine/database/section_snapshot.h"
#include "engine/database/transaction_snapshot.h"

namespace plectrum {
namespace {

[[noreturn]] void fail_commit_in_doubt(const StorageError& error) {
  throw CommitInDoubt(fmt::format(
      "the transaction is in doubt, and will be stored whole or not at all: {}", error.what()));
}

}  // namespace

Connection::Connection(Database& database, const Interrupt& interrupt, IndexCompiler compile_index)
    : state_(std::make_unique<State>(database, interrupt, compile_index)) {}

Connection::~Connection() = default;

ItemAccess& Connection::access() const { return state_->access; }
SharedStore* Connection::shared_store() const { return state_->catalog.shared_store(); }
Database& Connection::database() const { return state_->database; }
int Connection::port() const { return state_->locks.port(); }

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
                             state_->access.transaction().sections(), state_->compile_index,
                             InterruptPoll(state_->access.interrupt()));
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
