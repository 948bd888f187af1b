#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database/file.h"
#include "engine/database/index.h"
#include "engine/database/trigger.h"
#include "engine/support/interrupt.h"
#include "engine/value/select_list.h"

namespace plectrum {

class BulkLoad;
class Confinement;
class Database;
class ItemAccess;
class OsAccess;
class SharedStore;
class Snapshot;

// A lock that someone holds or is waiting for.
struct LockInfo {
  enum class Kind { Item, SharedItem, File, Execution };

  int port = 0;
  std::string file;  // Empty for an execution lock
  std::string id;    // Or the execution lock's number
  Kind kind = Kind::Item;
  bool waiting = false;
  uint64_t file_number = 0;
};

// The disk or the connection to the server failed during a commit. The transaction will be stored
// whole or not at all.
class CommitInDoubt : public StorageError {
 public:
  using StorageError::StorageError;
};

// A wait for a lock could never have ended. Rolling back and trying again may well succeed.
class Deadlock : public Error {
 public:
  using Error::Error;
};

// One session's way into a database: its account, its locks and its writes. For one thread at a
// time. Wrong requests throw Error, with the message number that TCL has for them; failures of the
// store throw StorageError.
//
// Outside a transaction, a write is visible to every session at once, and durable after sync() or
// within 50 ms.
class Connection {
 public:
  // Starts in the account MAIN. A wait for a lock throws Interrupted when `interrupt` is raised.
  Connection(Database& database, const Interrupt& interrupt, IndexCompiler compile_index = nullptr);
  ~Connection();  // Rolls back, and frees its locks

  Database& database() const;
  int port() const;  // The lowest number, from 0, that no other connection has

  const std::string& account() const;
  std::vector<std::string> accounts() const;
  void create_account(std::string_view name);
  void log_to(std::string_view account);

  // Binds it to its present account for the rest of its life, which `bounds` must outlast.
  void confine(Confinement& bounds);
  // These throw Error if its confinement forbids that. `action` is such as "make an account".
  void check_unconfined(std::string_view action) const;
  void check_may_write(const File& file) const;
  // So that no confined connection may write it. Lasts at least until the database is closed.
  void mark_as_holding_programs(const File& file);

  // Finds a file through the MD, as typed and then in upper case, following Q items.
  std::optional<File> find_file(const FileName& name);
  std::optional<File> find_file(std::string_view reference);
  File open_file(const FileName& name);  // Throws message 201 if there is none
  File master_dictionary();
  File dictionary_of(const File& file);      // The MD, for a dictionary
  File object_section_of(const File& file);  // Hidden; holds the programs compiled from `file`
  // Of the file with exactly this name, in order. Nothing if CREATE-FILE did not make it here.
  std::optional<std::vector<std::string>> data_sections(std::string_view file);

  // As CREATE-FILE, DELETE-FILE and CLEAR-FILE. Each is atomic, and takes constant time. A name
  // with a `section` adds or removes that data section alone; one without means the whole file.
  void create_file(const FileName& name);
  void delete_file(const FileName& name);
  void clear_file(const File& file);

  // Files whose items are the OS files in a folder, reached through `os`, which must outlive this.
  // A write to one first syncs this connection's writes, and throws Error inside a transaction.
  // They have no indexes, and cannot be loaded.
  void use_os(OsAccess& os);
  // `path` should be a real_path(), so that all who open the folder share its locks.
  File open_folder(const std::string& path);
  void create_folder_file(const std::string& name, const std::string& path);
  std::string path_of_item(const File& folder, std::string_view id);  // Where it is, or would be

  // Leaves `item` alone if there is none.
  bool read(const File& file, std::string_view id, std::string& item);
  // Shows the item in place. `use` must be brief, and must not call this connection.
  bool read(const File& file, std::string_view id, FunctionRef<void(std::string_view)> use);
  // These refuse to take a file's D item from the MD. In a transaction they wait for the item's
  // lock; outside one they neither take, heed nor free locks.
  void write(const File& file, std::string_view id, std::string_view item);
  void erase(const File& file, std::string_view id);

  // These only save round trips to a shared store. The first is write(), or erase() if there is no
  // item, and then unlock(). The second says that these ids may well be read next, in order.
  void write_and_unlock(const File& file, std::string_view id,
                        std::optional<std::string_view> item);
  static constexpr size_t kIdsToExpect = 1024;
  void expect_reads(const SelectList& ids, size_t from);

  SelectList select(const File& file);  // Every id, for a program that is about to read the items
  std::unique_ptr<Snapshot> snapshot();
  std::unique_ptr<BulkLoad> begin_load(size_t lanes = 1);
  std::unique_ptr<BulkLoad> begin_load(const File& file);  // With that as its first target

  // Returns once all that this connection has written or seen is durable. Free if it already is.
  void sync();
  // The same in two steps, of which any thread may take the second.
  uint64_t sync_point() const;
  void sync_to(uint64_t point) const;
  // Lets the next command start afresh if the connection to a shared store was lost. Throws
  // StorageError if locks went with it, and nothing has said so.
  void end_command();

  // Transactions nest. Until the outermost commits, only this connection's reads and snapshots show
  // its writes, and no lock on an item or a file is freed. Its end frees those that were taken or
  // unlocked within it. Making a file or an account is no part of it; any other change to a whole
  // file (clearing, deleting, loading, indexing) throws Error.
  void begin_transaction();
  // Each ends the innermost, which must exist. The outermost commit is durable on return. If it
  // throws anything but CommitInDoubt, it has rolled back.
  void commit();
  void roll_back();
  int transaction_depth() const;
  // Does `work` as if no transaction were open. It must not begin one, and runs no trigger.
  void outside_transaction(FunctionRef<void()> work);

  void create_index(const File& file, const IndexInfo& index);  // Builds it; replaces a namesake
  void delete_index(const File& file, std::string_view name);
  std::vector<IndexInfo> indexes(const File& file);

  // A change to a section that has triggers is a transaction with all that they do, though it is
  // not synced, and so waits for the item's lock. It throws WriteRefused if one says no. Clearing
  // such a section erases each item, if that has a trigger. A trigger frees no lock of the
  // writer's.
  std::vector<Trigger> triggers(const File& file);
  void change_triggers(const File& file, FunctionRef<void(std::vector<Trigger>&)> change);
  void run_triggers_with(TriggerRunner& runner);  // Until then, a change that needs one throws

  // Locking again what this connection holds does nothing. Without `wait`, false means that another
  // has it. A wait that would deadlock throws Deadlock, which names the parties.
  bool lock(const File& file, std::string_view id, bool wait);
  bool lock_shared(const File& file, std::string_view id, bool wait);  // lock() upgrades it
  // Either of those, for a caller whose very next call reads the item.
  bool lock_to_read(const File& file, std::string_view id, bool is_shared, bool wait);
  void unlock(const File& file, std::string_view id);
  bool lock_file(const File& file, bool wait);  // Excludes every other user's locks in the section
  void unlock_file(const File& file);
  bool holds_lock(const File& file, std::string_view id) const;
  bool lock_execution(int number, bool wait);
  void unlock_execution(int number);

  // Each lock is tagged with the level that was current when it was first taken, so that a program
  // which ends frees its own locks and not those of the program that EXECUTEd it.
  void set_lock_level(int level);
  void unlock_items(int from_level);  // And files
  void unlock_executions(int from_level);

  // Everyone's: those held, then the waits in order. If it is confined, only those in its account.
  std::vector<LockInfo> list_locks() const;
  // A lock that is held on the item or, with no id, on any of the file. Another user's comes first.
  std::optional<LockInfo> lock_covering(const File& file, std::optional<std::string_view> id) const;
  void clear_locks();  // Everyone's

  SharedStore* shared_store() const;  // Null unless the database is on PostgreSQL
  ItemAccess& access() const;         // For the engine

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace plectrum
