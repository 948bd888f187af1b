#pragma once

#include <vector>

#include "engine/postgres/held_locks.h"
#include "engine/postgres/session_link.h"
#include "engine/support/memory_quota.h"

namespace plectrum::postgres {

// The locks of one session, which is the only owner: any number that is given for it is ignored.
// They are rows of a table, which count only while the connection that made them lives. Freeing
// never throws.
class PostgresLocks final : public Locks {
 public:
  explicit PostgresLocks(SessionLink& session) : session_(session) {}

  int join() override { return session_.port(); }
  void leave(int owner) override;

  bool try_lock(int owner, const LockRequest& request) override;
  std::vector<LockClaim> lock(int owner, const LockRequest& request,
                              const Interrupt& interrupt) override;

  void unlock(int owner, LockName name) override;
  void unlock_from(int owner, LockGroup lowest) override;
  void regroup(int owner, LockName name, LockGroup to) override;
  void regroup_from(int owner, LockGroup lowest, LockGroup to) override;
  void unlock_everyone() override;

  bool holds(int owner, LockName name) override;
  std::vector<LockClaim> claims() const override;
  std::vector<LockClaim> claims_on(LockName name) override;

  const HeldLocks& held() const { return held_; }

  // The steps of freeing, for a caller who has more to send in the same transaction.
  std::vector<StoredName> names_in(const Unlocking& unlocking) const;
  void send_unlocking(Link& link, const std::vector<StoredName>& names) const;
  void forget(const std::vector<StoredName>& names);

 private:
  struct Answer {
    bool is_granted = false;
    bool is_held_by_rival = false;  // Else it is only ahead in the queue
    int rival = 0;
  };

  Answer ask(const LockRequest& request, bool waits);
  Answer ask_once(Link& link, const LockRequest& request, bool waits);
  std::vector<LockClaim> wait_in_queue(const LockRequest& request, const Interrupt& interrupt);
  bool is_woken_soon(int rival);
  std::vector<LockClaim> untangle();
  void leave_queue();
  void free(const std::vector<StoredName>& names);

  SessionLink& session_;
  HeldLocks held_;
  MemoryCharge charge_;       // For held_
  bool was_refused_ = false;  // At the last asking
  bool is_queued_ = false;
};

}  // namespace plectrum::postgres
