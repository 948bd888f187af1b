#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <optional>
#include <string>

#include "engine/postgres/server.h"

namespace plectrum::postgres {

// The connection that has a session's port and locks, and makes all its writes. So no write can
// outlive the locks that it was made under. This class decides what follows when the connection is
// lost, by the rules that SharedStore gives. Thread-safe.
class SessionLink {
 public:
  enum class Purpose {
    Locks,
    Data,  // It must be synced before the session says anything
  };

  explicit SessionLink(Server& server);
  ~SessionLink();

  Server& server() const { return server_; }
  const InterruptSlot& interrupt() const { return interrupt_; }
  void heed(const Interrupt* interrupt);  // No thread is using the old one on return
  int port() const { return port_; }
  int64_t token() const { return token_; }
  Sequence latest() const { return latest_; }

  // Connects again first, if it must and may.
  Sequence use(Purpose purpose, FunctionRef<void(Link&)> work);
  // For freeing things: does nothing if the connection is lost, and closes it if `work` fails.
  void tidy(FunctionRef<void(Link&)> work) noexcept;
  // Throws unless this connection is in that epoch too, and so can sync what was read there.
  Sequence note_reading(const std::string& epoch);

  // Counts the locks and guards that the session believes it has. A gain must be counted within
  // use(), or else another thread might find the connection lost and think nothing lost with it.
  void count_held(int change);

  void sync(Sequence sequence);
  void end_command();
  std::optional<int> logged_off_by();

 private:
  void check_usable();
  void connect();
  void notice_idle_loss();
  void note_loss();
  void note_untold_loss(const std::exception& error);
  [[noreturn]] void fail_for_doubt() const;

  Server& server_;
  const int64_t token_;
  InterruptSlot interrupt_ = nullptr;
  std::atomic<int> port_ = 0;
  std::atomic<Sequence> latest_ = 0;

  std::recursive_mutex mutex_;
  std::unique_ptr<Link> link_;  // Null while it is lost
  std::string epoch_;
  Sequence last_data_ = 0;
  Sequence synced_ = 0;
  int64_t held_ = 0;
  bool is_between_commands_ = true;
  bool has_lost_holds_ = false;  // Until it has let go of them
  std::string untold_;           // A loss that no call has reported
  bool untold_cost_holds_ = false;
  std::string doubt_;  // Why what it has done may not last
  bool may_be_logged_off_ = false;
  std::optional<int> logged_off_by_;
};

}  // namespace plectrum::postgres
