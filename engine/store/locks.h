#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/interrupt.h"

namespace plectrum {

struct Reading;

// A lock is named by a scope, such as a file's number, and an id within it.
struct LockName {
  uint64_t scope = 0;
  std::string_view id;
  bool whole = false;  // Every id in the scope; `id` is then empty
};

enum class LockMode { Shared, Exclusive };

// An owner frees its locks a kind at a time, from some level up.
struct LockGroup {
  int kind = 0;
  int level = 0;

  bool operator<(const LockGroup& other) const {
    return kind != other.kind ? kind < other.kind : level < other.level;
  }
};

struct LockRequest {
  LockName name;
  LockMode mode = LockMode::Exclusive;  // Always, for a whole scope
  LockGroup group;
  int patience_ms = -1;        // How long lock() may wait; negative for ever
  Reading* reading = nullptr;  // For a SharedStore to do as soon as it has granted the lock
};

class LockWaitExpired : public std::exception {};

// A lock that an owner has, or is waiting for.
struct LockClaim {
  int owner = 0;
  uint64_t scope = 0;
  std::string id;
  bool whole = false;
  LockMode mode = LockMode::Exclusive;
  bool waiting = false;
};

// Locks are granted in order of asking, except that nobody queues behind a waiter who is in turn
// waiting for them. Thread-safe; each owner is one thread at a time.
class Locks {
 public:
  virtual ~Locks() = default;

  virtual int join() = 0;             // A new owner: the lowest free number, from 0
  virtual void leave(int owner) = 0;  // Frees its locks

  // Whether the owner now has the lock. One that it had already stays in its first group, and takes
  // the stronger of the two modes.
  virtual bool try_lock(int owner, const LockRequest& request) = 0;

  // Sleeps until the owner has the lock, and returns nothing; or throws Interrupted or
  // LockWaitExpired. If the wait could never end it returns the reason: this wait, that of an owner
  // whose lock is in its way, and so on round to one that a lock of `owner` is in the way of.
  virtual std::vector<LockClaim> lock(int owner, const LockRequest& request,
                                      const Interrupt& interrupt) = 0;

  // Those that take a name do nothing unless the owner has that lock.
  virtual void unlock(int owner, LockName name) = 0;
  virtual void unlock_from(int owner, LockGroup lowest) = 0;
  virtual void regroup(int owner, LockName name, LockGroup to) = 0;
  virtual void regroup_from(int owner, LockGroup lowest, LockGroup to) = 0;  // To another kind
  virtual void unlock_everyone() = 0;

  virtual bool holds(int owner, LockName name) = 0;
  // The locks that are held, by owner, scope and id; then the waits, in order of asking.
  virtual std::vector<LockClaim> claims() const = 0;
  // The same, but it need give only the held locks that overlap `name`; and if that is a whole
  // scope, only one of each owner's, with any id.
  virtual std::vector<LockClaim> claims_on(LockName /*name*/) { return claims(); }
};

}  // namespace plectrum
