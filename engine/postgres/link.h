#pragma once

#include <atomic>
#include <cstdint>
#include <deque>
#include <initializer_list>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/postgres/address.h"
#include "engine/postgres/values.h"
#include "engine/support/error.h"
#include "engine/support/interrupt.h"

struct pg_conn;

namespace plectrum::postgres {

// The server undid a transaction because of another's. Trying again may well succeed.
class Conflict : public StorageError {
 public:
  using StorageError::StorageError;
};

using InterruptSlot = std::atomic<const Interrupt*>;

// One connection to the server, for one thread at a time. Failures throw StorageError, after which
// it is either ready for more or no longer open. Nothing is ever sent twice.
class Link {
 public:
  explicit Link(const Address& address);  // To the first of its hosts that takes writes
  ~Link();
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;

  bool is_open() const { return connection_ != nullptr; }
  bool was_given_up() const { return was_given_up_; }
  void close();
  void check_open();  // Throws if the server is known to have gone, without asking it
  // Once the interrupt there has been raised for a while, a wait closes the link and throws.
  void heed(const InterruptSlot* interrupt) { interrupt_ = interrupt; }

  // Statements that are sent together take one round trip, and are one transaction unless a script
  // has begun one. `sql` must be a constant: it is prepared at its first use.
  void send(const char* sql, std::initializer_list<Parameter> parameters = {});
  void catch_up();             // Waits for those so far, and leaves the transaction open
  std::vector<Rows> finish();  // Ends it. Gives the rows of each statement that returns any.
  void post();                 // Ends it without waiting, and ignores what comes of it
  Rows run(const char* sql, std::initializer_list<Parameter> parameters = {});

  // Several statements with no parameters. Gives the last one's rows, as text.
  Rows run_script(const std::string& script);
  void roll_back() noexcept;  // What a script began. Closes the link if it cannot.

  // For a script that ends with COPY FROM STDIN.
  void copy(std::string_view bytes);
  void end_copy();

  std::string take_warning();                   // The last since this was called
  bool was_notified(std::string_view payload);  // With that or with none. Never waits.
  int socket() const;

 private:
  // Something that has been sent and not answered.
  struct Awaited {
    const char* prepares = nullptr;
    bool is_end = false;  // Of a transaction
    bool is_ignored = false;
  };

  void check_sent(int outcome);
  void end_transaction();
  void flush();
  void wait_for(short events);
  Rows next_result();
  void receive();
  void note(Rows result);
  void leave_pipeline();
  Rows finish_script();
  void throw_any_failure();
  [[noreturn]] void give_up();
  [[noreturn]] void fail_lost();

  pg_conn* connection_ = nullptr;
  const InterruptSlot* interrupt_ = nullptr;
  bool was_given_up_ = false;
  int interrupted_polls_ = 0;  // Since the server was last heard
  bool is_copying_ = false;
  std::unordered_map<const char*, std::string> prepared_;  // Names, by the address of the text
  uint64_t names_ = 0;
  std::deque<Awaited> awaited_;
  size_t unflushed_ = 0;
  std::vector<Rows> results_;
  Rows failure_;  // The first of the present transaction
  std::string warning_;
};

}  // namespace plectrum::postgres
