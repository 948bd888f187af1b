#pragma once

#include <vector>

#include "engine/database/catalog.h"
#include "engine/database/connection.h"

namespace plectrum {

// The locks of one connection, which go when it does. Their scopes are the numbers of sections.
class SessionLocks {
 public:
  SessionLocks(Catalog& catalog, const Interrupt& interrupt);
  ~SessionLocks();
  SessionLocks(const SessionLocks&) = delete;
  SessionLocks& operator=(const SessionLocks&) = delete;

  static constexpr LockGroup kKept{2, 0};  // See set_keeping()

  int port() const { return shared_ != nullptr ? shared_->port() : port_; }
  void set_level(int level) { level_ = level; }
  void confine(Confinement& bounds) { confinement_ = &bounds; }

  // These are as Connection describes them.
  bool lock(LockName name, LockMode mode, bool wait, Reading* reading = nullptr);
  void unlock(LockName name);
  void unlock_items(int from_level);
  bool lock_execution(int number, bool wait);
  void unlock_execution(int number);
  void unlock_executions(int from_level);
  std::vector<LockInfo> list_all(std::string_view account) const;
  std::optional<LockInfo> covering(LockName name) const;

  // While it is keeping, any lock on an item or file that is taken or unlocked stays until
  // unlock_kept().
  void set_keeping(bool keeping) { keeping_ = keeping; }
  void unlock_kept();

 private:
  bool take(LockRequest request, bool wait);
  [[noreturn]] void fail_to_lock(const std::string& why) const;

  Catalog& catalog_;
  SharedStore* const shared_;
  Locks& locks_;
  const Interrupt& interrupt_;
  const int port_;
  int level_ = 0;
  bool keeping_ = false;
  Confinement* confinement_ = nullptr;
};

}  // namespace plectrum
