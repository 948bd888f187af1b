#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "plectrum/error.h"
#include "plectrum/marks.h"
#include "plectrum/rows.h"

// Plectrum for C++17 and later. What compiles against these headers will compile against every
// later version. Every failure throws Error.
namespace plectrum::client {

enum class LockMode { Exclusive, Shared };

// Rolls back when it goes, unless it has been ended. Transactions nest.
class [[nodiscard]] Transaction {
 public:
  Transaction(Transaction&& other) noexcept;
  Transaction& operator=(Transaction&& other) noexcept;
  ~Transaction();

  // Those inside it must have ended. The outermost is durable on return. If that fails with any
  // kind but InDoubt or Ended, it has been rolled back.
  void commit();
  void roll_back();  // With those inside it. Does nothing if it has ended.

 private:
  friend class Session;
  Transaction(std::shared_ptr<detail::Link> link, std::uint64_t number);

  std::shared_ptr<detail::Link> link_;
  std::uint64_t number_ = 0;
};

// One user of a database, with a port, an account, locks and named COMMON. It is for one thread at
// a time, with its Rows and Transactions, and ends when the last of them goes.
//
// A file is named as for OPEN: "ORDERS", "DICT ORDERS" or "ORDERS,2025". Outside a transaction,
// whatever a call has written or read is durable when it returns.
class Session {
 public:
  Session(Session&& other) noexcept;
  Session& operator=(Session&& other) noexcept;
  ~Session();

  std::optional<std::string> read(std::string_view file, std::string_view id);
  // They run the file's triggers, and free no lock. Unless there is a trigger or a transaction,
  // they wait for none either.
  void write(std::string_view file, std::string_view id, std::string_view item);
  void erase(std::string_view file, std::string_view id);

  // A lock lasts until unlock() or, if it is taken in a transaction, until the outermost ends.
  void lock(std::string_view file, std::string_view id, LockMode mode = LockMode::Exclusive);
  [[nodiscard]] bool try_lock(std::string_view file, std::string_view id,
                              LockMode mode = LockMode::Exclusive);
  void unlock(std::string_view file, std::string_view id);

  Transaction begin_transaction();

  // Runs any command, with `input` as the answers to its questions, and returns what it prints.
  std::string run(std::string_view sentence, const std::vector<std::string>& input = {});

  // Runs a LIST, SORT, SELECT, SSELECT or COUNT. Each ? stands for the next of `values`, which is
  // only ever taken as a value.
  [[nodiscard]] Rows query(std::string_view sentence, const std::vector<std::string>& values = {});

  // Calls a cataloged subroutine, and returns the arguments as it has left them.
  std::vector<std::string> call(std::string_view subroutine,
                                const std::vector<std::string>& arguments = {});

  // What the last request printed, and what it said on standard error, whether or not it failed.
  const std::string& output() const;
  const std::string& warnings() const;

  // Stops the request that is under way, if there is one, as Ctrl-C would. For any thread.
  void interrupt() const;

 private:
  friend class Database;
  explicit Session(std::shared_ptr<detail::Link> link);

  std::shared_ptr<detail::Link> link_;
};

struct DatabaseOptions {
  // The path of the plectrum command. If empty, the one that was installed with this library, or
  // else the one on the PATH.
  std::string executable;
};

// A database that is held open, alongside any other users. Thread-safe, and cheap to copy. Its
// sessions may outlive it.
class Database {
 public:
  // Makes it if the folder is missing or empty. A PostgreSQL URL may stand for the folder.
  explicit Database(const std::string& folder, const DatabaseOptions& options = {});

  // The account's log-on program is not run.
  [[nodiscard]] Session start_session(std::string_view account = "MAIN") const;

 private:
  struct State;
  std::shared_ptr<const State> state_;
};

}  // namespace plectrum::client
