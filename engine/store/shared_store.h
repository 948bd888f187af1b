#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/store/store.h"
#include "engine/support/error.h"

// What a database needs, beyond Store, of a store that other processes use at the same time.
//
// A *record* is a value in space 0 that says how to use other spaces. Since anyone may change one,
// a session reads it along with its keys, and writes only if it is still the same.
namespace plectrum {

// Some keys of one space and a record, read at one moment.
struct Reading {
  std::string record_key;
  Space space = 0;
  std::vector<std::string> keys;

  std::optional<std::string> record;
  // Nothing for a key that is not there. Of several keys, those with large values are left out.
  std::map<std::string, std::optional<std::string>, std::less<>> values;
  Sequence sequence = 0;  // 0 until it has been read
};

// What must be so for a batch to be written.
struct Conditions {
  struct Record {
    uint64_t guard = 0;  // The write waits while another session holds this
    std::string key;
    std::string value;
  };

  std::vector<Record> records;  // In order of guard
  // What some changes replace, by their place in the batch.
  std::map<size_t, std::optional<std::string>> replaced;
};

// Locks to free together with a write.
struct Unlocking {
  std::optional<LockName> name;
  std::optional<LockGroup> from;
};

// The connection was lost during a write, which is stored whole or not at all.
class WriteInDoubt : public StorageError {
 public:
  using StorageError::StorageError;
};

// What a session shows of itself to those in other processes.
struct Presence {
  int port = 0;
  std::string os_user;
  std::string account;
  int64_t milliseconds_logged_on = 0;
  std::string command;
};

// One session's connection to such a store, so its locks() have a single owner. It is for one
// thread at a time, but any thread may call sync() and logged_off_by(), or use a snapshot.
//
// The call that finds the connection lost throws StorageError, and a later one connects again. But
// calls go on failing until the session has let go of the locks and guards that it had then; and,
// if what it had read or written may have been lost too, until end_command().
class SharedStore : public Store {
 public:
  // A wait for the server is given up soon after this is raised. Null for none.
  virtual void heed(const Interrupt* interrupt) = 0;
  // Throws StorageError if locks have been lost and no call has said so.
  virtual void end_command() = 0;

  virtual void read(Reading& reading) = 0;
  // As a scan of a new snapshot, but faster, as it shows every value as empty.
  virtual Sequence scan_keys(Space space, KeyValueVisitor visit) = 0;
  virtual Sequence latest() const = 0;  // Rises whenever it reads, writes, locks or syncs
  // Nothing, with nothing changed, unless the conditions hold. Else as write().
  virtual std::optional<Sequence> write_if(const Conditions& conditions, const Batch& batch,
                                           const Unlocking& unlocking) = 0;

  // A guard is a mutex among all sessions, which its holder may take again.
  virtual void hold(uint64_t guard) = 0;
  virtual void let_go(uint64_t guard) noexcept = 0;

  // Without asking the server, so it knows nothing of another's Locks::unlock_everyone().
  virtual bool was_granted_exclusively(LockName name) const = 0;

  virtual int port() const = 0;  // Its number as an owner of locks. A new connection may change it.
  virtual void announce(const std::optional<Presence>& presence) = 0;  // Never waits or fails
  virtual std::vector<Presence> presences() = 0;                       // By port
  virtual bool log_off(int port) = 0;  // False if nobody is there. Their calls fail from then on.
  virtual std::optional<int> logged_off_by() = 0;  // Cheap enough to poll

  // For what only an SQL server can do. The script is one transaction, and the result is the rows
  // of its last statement, as text.
  virtual std::vector<std::vector<std::string>> run_sql(const std::string& script) = 0;
  virtual const std::string& schema() const = 0;  // Where its tables are. It needs no quoting.
};

}  // namespace plectrum
