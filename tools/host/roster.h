#pragma once

#include <sys/types.h>

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <map>
#include <mutex>
#include <thread>

#include "tcl/session/users.h"

namespace plectrum {
class SharedStore;
}

namespace plectrum::tools {

class ClientLink;

// A host's sessions, for LISTU and LOGOFF. Thread-safe: one mutex guards everything, and nothing
// waits for a client while holding it. Sessions on a shared store are listed there, for all hosts.
class Roster {
 public:
  // One session's entry, for as long as it lives.
  class Seat final : public tcl::Users {
   public:
    Seat(Roster& roster, ClientLink& link, uid_t os_user);
    ~Seat() override;
    Seat(const Seat&) = delete;
    Seat& operator=(const Seat&) = delete;

    // What to show for it when it is running no TCL command. For its own thread.
    void set_background(std::string text) { background_ = std::move(text); }

    void announce(const Connection& connection, std::string_view account,
                  std::string_view command) override;
    void withdraw() override;
    std::vector<tcl::UserInfo> list() override;
    bool log_off(int port) override;

   private:
    void note(int port, std::string_view account, std::string_view command);

    Roster& roster_;
    SharedStore* shared_ = nullptr;
    std::string os_user_name_;  // Only for that
    uint64_t number_ = 0;
    std::string background_;
  };

  // Root and the folder's owner may log anyone off, and others only their own sessions.
  explicit Roster(uid_t folder_owner) : folder_owner_(folder_owner) {}

  // Hangs up on any session that another host has logged off. Stop it before the database goes.
  void watch_for_log_offs();
  void stop_watching() { watcher_ = {}; }

 private:
  static constexpr int kNoPort = -1;

  struct Entry {
    ClientLink* link = nullptr;
    uid_t os_user = 0;
    std::chrono::steady_clock::time_point since;
    int port = kNoPort;
    std::string account;
    std::string command;
    SharedStore* shared = nullptr;
  };

  void look_for_log_offs();

  const uid_t folder_owner_;
  std::mutex mutex_;
  std::condition_variable someone_left_;
  std::map<uint64_t, Entry> entries_;  // By seat number; unlike a port, that is never used again
  uint64_t next_number_ = 0;
  std::jthread watcher_;
};

}  // namespace plectrum::tools
