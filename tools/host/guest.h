#pragma once

#include <atomic>
#include <chrono>
#include <optional>
#include <thread>

#include "tools/host/client_link.h"
#include "tools/host/visit.h"

namespace plectrum::tools {

// What a host's sessions share. Each part is constant or thread-safe.
struct HostServices {
  const HostSettings& settings;
  Database& database;
  Roster& roster;
  MemoryPool& memory;
  std::string folder_identity;
  int wake_up = -1;  // An eventfd, for telling the main thread that a guest has finished
};

// One client of the host, and the thread that runs its session. For the host's main thread.
class Guest {
 public:
  using Clock = std::chrono::steady_clock;

  Guest(const HostServices& host, Descriptor socket, bool started_the_host);
  ~Guest();  // Waits for the thread. The client then sees the socket close, and ends.
  Guest(const Guest&) = delete;
  Guest& operator=(const Guest&) = delete;

  int socket() const { return link_.channel().socket(); }

  // Sees whether it has finished, and stops a trap subroutine that has had its time.
  void check_on();
  bool has_finished() const { return has_finished_; }  // At the last check

  // Starts to end the session, because its client has gone.
  void hang_up();
  bool has_hung_up() const { return hung_up_at_.has_value(); }
  bool is_overdue() const;  // It should have finished by now

  void announce_end_of_host() { link_.notices()->host_is_ending = true; }

 private:
  void run() noexcept;
  std::optional<std::vector<std::string>> greet();
  void serve(const std::vector<std::string>& arguments);

  const HostServices& host_;
  const bool started_the_host_;
  ClientLink link_;
  std::optional<Clock::time_point> hung_up_at_;
  bool has_finished_ = false;
  std::atomic<bool> thread_is_done_ = false;
  std::thread thread_;  // Last, as it uses the rest
};

}  // namespace plectrum::tools
