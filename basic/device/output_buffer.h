#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>
#include <vector>

namespace plectrum {
class Connection;
}

namespace plectrum::basic {

class Terminal;

// Holds standard output back, so that many lines share one sync of the writes before them. If
// someone is watching, on a terminal, a thread of its own sends whatever has waited for a moment.
class OutputBuffer {
 public:
  OutputBuffer(Terminal& terminal, Connection& connection);
  ~OutputBuffer();  // Does not flush
  OutputBuffer(const OutputBuffer&) = delete;
  OutputBuffer& operator=(const OutputBuffer&) = delete;

  // If a sync or the sending has failed, the output is dropped, and the next of these throws.
  void write(std::string_view bytes);
  void flush();

  // Each warning that is sent alone takes a sync, and a call to the client. True once so many have
  // come so fast that they should be held too. They keep their places, and are never dropped.
  bool count_warning();
  void write_warning(std::string_view bytes);

  // The program has been told that the store failed. What it says from now on is not dropped while
  // syncs fail, but goes to standard error, where it confirms nothing.
  void note_storage_failure();

 private:
  struct HeldWarnings {
    size_t place;  // In `pending_`
    std::string text;
  };

  // These four need the mutex.
  bool is_empty() const { return pending_.empty() && warnings_.empty(); }
  void sync_or_divert();
  void send() noexcept;
  void report_failure();

  void send_promptly();

  Terminal& terminal_;
  Connection& connection_;
  const bool is_watched_;
  std::chrono::steady_clock::time_point last_warning_;
  int64_t warnings_in_a_row_ = 0;

  std::mutex mutex_;
  std::condition_variable changed_;
  std::string pending_;
  uint64_t sync_point_ = 0;              // What must be durable before `pending_` leaves
  std::optional<size_t> informed_from_;  // Where in `pending_` it knew of a failure
  std::vector<HeldWarnings> warnings_;
  size_t warning_bytes_ = 0;
  std::exception_ptr failure_;
  bool closing_ = false;
  std::thread sender_;
};

}  // namespace plectrum::basic
