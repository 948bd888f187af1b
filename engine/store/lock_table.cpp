#include "engine/store/lock_table.h"

#include <absl/container/flat_hash_map.h>
#include <absl/container/inlined_vector.h>
#include <absl/container/node_hash_map.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <map>
#include <mutex>
#include <thread>
#include <tuple>

#include "engine/support/function_ref.h"
#include "engine/support/memory_quota.h"
#include "engine/value/text_map.h"

namespace plectrum {
namespace {

// A signal handler can raise an interrupt but cannot wake a sleeper, so sleepers look for one.
constexpr std::chrono::milliseconds kLockInterruptPoll{50};

// A runaway program may leave millions of locks, and others must not wait until they are all free.
constexpr size_t kLocksFreedAtOnce = 50'000;
constexpr std::chrono::microseconds kTurnForOthers{200};

size_t memory_for_lock(std::string_view id) {
  constexpr size_t kBytesPerLock = 192;
  return kBytesPerLock + id.size();
}

bool lock_names_overlap(LockName a, LockName b) {
  return a.scope == b.scope && (a.whole || b.whole || a.id == b.id);
}

// Like requests need no rule: they wait for the same holders, and are looked at in order.
bool must_queue_behind(const LockRequest& later, const LockRequest& earlier) {
  const bool alike = later.mode == earlier.mode && later.name.whole == earlier.name.whole;
  return !alike && lock_names_overlap(later.name, earlier.name);
}

class LockTable final : public Locks {
 public:
  int join() override {
    const std::lock_guard guard(mutex_);
    auto place = std::find(owners_.begin(), owners_.end(), nullptr);
    if (place == owners_.end()) place = owners_.emplace(place);
    *place = std::make_unique<Owner>();
    return (*place)->number = static_cast<int>(place - owners_.begin());
  }

  void leave(int owner) override {
    const std::lock_guard guard(mutex_);
    release_everything(*owners_[owner]);
    owners_[owner].reset();
    serve_waiters();
  }

  bool try_lock(int owner, const LockRequest& request) override {
    const std::lock_guard guard(mutex_);
    return take_at_once(*owners_[owner], request);
  }

  std::vector<LockClaim> lock(int owner, const LockRequest& request,
                              const Interrupt& interrupt) override {
    std::unique_lock guard(mutex_);
    Owner& asker = *owners_[owner];
    if (take_at_once(asker, request)) return {};

    asker.awaited = &request;
    asker.overtakes = false;
    waiters_.push_back(&asker);
    std::vector<LockClaim> deadlock = untangle(asker);
    const auto deadline =
        std::chrono::steady_clock::now() + std::chrono::milliseconds(request.patience_ms);
    const auto has_expired = [&] {
      return request.patience_ms >= 0 && std::chrono::steady_clock::now() >= deadline;
    };
    while (asker.awaited != nullptr && deadlock.empty() && !interrupt.raised() && !has_expired()) {
      asker.granted.wait_for(guard, kLockInterruptPoll);
    }
    if (asker.awaited == nullptr) return {};

    std::erase(waiters_, &asker);
    asker.awaited = nullptr;
    serve_waiters();
    if (deadlock.empty() && has_expired()) throw LockWaitExpired();
    if (deadlock.empty()) throw Interrupted();
    return deadlock;
  }

  void unlock(int owner, LockName name) override {
    if (!has_locks_.load(std::memory_order_relaxed)) return;  // Every WRITE asks
    const std::lock_guard guard(mutex_);
    if (Lock* const lock = find_held(*owners_[owner], name)) {
      release(*lock, *owners_[owner]);
      serve_waiters(&name);
    }
  }

  void unlock_from(int owner, LockGroup lowest) override {
    std::unique_lock guard(mutex_);
    Owner& holder = *owners_[owner];
    size_t freed = 0;
    const auto free_lock = [&](Lock& lock) {
      release(lock, holder);
      if (++freed % kLocksFreedAtOnce != 0) return;
      serve_waiters();
      guard.unlock();
      std::this_thread::sleep_for(kTurnForOthers);
      guard.lock();
    };
    if (drain_groups(holder, lowest, free_lock)) serve_waiters();
    holder.charge.resize(std::min(holder.charge.size(), holder.bytes));
  }

  void regroup(int owner, LockName name, LockGroup to) override {
    const std::lock_guard guard(mutex_);
    if (Lock* const lock = find_held(*owners_[owner], name)) move(*lock, *owners_[owner], to);
  }

  void regroup_from(int owner, LockGroup lowest, LockGroup to) override {
    const std::lock_guard guard(mutex_);
    Owner& holder = *owners_[owner];
    drain_groups(holder, lowest, [&](Lock& lock) { move(lock, holder, to); });
  }

  void unlock_everyone() override {
    const std::lock_guard guard(mutex_);
    for (const auto& owner : owners_) {
      if (owner) release_everything(*owner);
    }
    serve_waiters();
  }

  bool holds(int owner, LockName name) override {
    const std::lock_guard guard(mutex_);
    return find_held(*owners_[owner], name) != nullptr;
  }

  std::vector<LockClaim> claims() const override {
    std::vector<LockClaim> all;
    std::unique_lock guard(mutex_);
    size_t bytes = 0;
    for (const auto& owner : owners_) bytes += owner ? owner->bytes : 0;
    check_memory(2 * bytes);  // The caller will copy them again
    for (const auto& [key, lock] : locks_) {
      for (const Hold& hold : lock.holds) {
        all.push_back({hold.owner->number, key.scope, key.id, key.whole, lock.mode});
      }
    }
    const auto held = std::ssize(all);
    for (const Owner* waiter : waiters_) all.push_back(describe_wait(*waiter));
    guard.unlock();
    std::sort(all.begin(), all.begin() + held, [](const LockClaim& a, const LockClaim& b) {
      return std::tie(a.owner, a.scope, a.id) < std::tie(b.owner, b.scope, b.id);
    });
    return all;
  }

  std::vector<LockClaim> claims_on(LockName name) override {
    std::vector<LockClaim> found;
    const std::lock_guard guard(mutex_);
    for (const auto& owner : owners_) {
      if (!owner) continue;
      const auto count = owner->held_in_scope.find(name.scope);
      if (count == owner->held_in_scope.end() || count->second == 0) continue;
      const Lock* lock = find_held(*owner, {name.scope, {}, true});
      if (lock == nullptr) lock = find_held(*owner, name);
      if (lock != nullptr) {
        found.push_back({owner->number, name.scope, lock->key->id, lock->key->whole, lock->mode});
      } else if (name.whole) {
        found.push_back({owner->number, name.scope});
      }
    }
    return found;
  }

 private:
  // A name with its hash, so that it is worked out once.
  struct Sought {
    explicit Sought(LockName name) : name(name), hash(hash_text(name.id, name.scope)) {}

    LockName name;
    size_t hash;
  };

  struct Key {
    explicit Key(const Sought& sought)
        : scope(sought.name.scope),
          id(sought.name.id),
          whole(sought.name.whole),
          hash(sought.hash) {}

    bool operator==(const Key& other) const { return this == &other; }  // No two are alike
    bool operator==(const Sought& other) const {
      return scope == other.name.scope && whole == other.name.whole &&
             same_bytes(id, other.name.id);
    }

    uint64_t scope;
    std::string id;
    bool whole;
    size_t hash;
  };

  struct KeyHash {
    using is_transparent = void;
    size_t operator()(const auto& key) const { return key.hash; }
  };

  struct Lock;
  using Group = std::vector<Lock*>;

  struct Owner {
    int number = 0;
    std::map<LockGroup, Group> groups;
    absl::flat_hash_map<uint64_t, size_t> held_in_scope;
    const LockRequest* awaited = nullptr;
    bool overtakes = false;  // It waits for holders only, and not for its turn
    uint64_t last_search = 0;
    std::condition_variable granted;
    size_t bytes = 0;     // Of its locks
    MemoryCharge charge;  // Follows `bytes`, but is changed only by the owner's own thread
  };

  struct Hold {
    Owner* owner;
    Group* group;
    size_t place_in_group;
  };

  // Exists only while it is held.
  struct Lock {
    const Key* key = nullptr;
    LockMode mode = LockMode::Shared;
    absl::InlinedVector<Hold, 1> holds;

    Hold* hold_of(const Owner& owner) {
      for (Hold& hold : holds) {
        if (hold.owner == &owner) return &hold;
      }
      return nullptr;
    }
  };

  // A link in a chain of waits.
  struct Wait {
    Owner* waiter;
    bool for_turn;  // The next in the chain is only ahead of it in the queue
  };

  using OwnerTest = FunctionRef<bool(Owner&)>;

  static LockClaim describe_wait(const Owner& waiter) {
    const LockName name = waiter.awaited->name;
    return {waiter.number, name.scope,           std::string(name.id),
            name.whole,    waiter.awaited->mode, true};
  }

  Lock* find(LockName name) {
    if (name.whole ? whole_locks_ == 0 : locks_.empty()) return nullptr;
    const auto found = locks_.find(Sought(name));
    return found != locks_.end() ? &found->second : nullptr;
  }

  Lock* find_held(const Owner& owner, LockName name) {
    Lock* const lock = find(name);
    return lock != nullptr && lock->hold_of(owner) != nullptr ? lock : nullptr;
  }

  // Whether the test is true of any other owner whose lock is in the way.
  bool any_holder(const Owner& asker, const LockRequest& request, OwnerTest test) {
    const LockName name = request.name;
    if (name.whole) {
      return std::any_of(owners_.begin(), owners_.end(), [&](const auto& other) {
        if (!other || other.get() == &asker) return false;
        const auto count = other->held_in_scope.find(name.scope);
        return count != other->held_in_scope.end() && count->second > 0 && test(*other);
      });
    }
    for (const Lock* lock : {find({name.scope, {}, true}), find(name)}) {
      if (lock == nullptr) continue;
      if (lock->mode == LockMode::Shared && request.mode == LockMode::Shared) continue;
      for (const Hold& hold : lock->holds) {
        if (hold.owner != &asker && test(*hold.owner)) return true;
      }
    }
    return false;
  }

  // Likewise of any waiter whose turn comes first.
  bool any_ahead(const Owner& asker, const LockRequest& request, OwnerTest test) {
    if (asker.awaited != nullptr && asker.overtakes) return false;
    for (Owner* other : waiters_) {
      if (other == &asker) break;
      if (must_queue_behind(request, *other->awaited) && test(*other)) return true;
    }
    return false;
  }

  bool take_at_once(Owner& asker, const LockRequest& request) {
    asker.charge.resize(asker.bytes + memory_for_lock(request.name.id));
    // The usual case costs one look-up.
    if (waiters_.empty() && whole_locks_ == 0 && !request.name.whole) {
      if (Lock& lock = find_or_make(request.name); lock.holds.empty()) {
        grant(lock, asker, request);
        return true;
      }
    }
    if (any_holder(asker, request, [](Owner&) { return true; })) return false;
    if (any_ahead(asker, request, [](Owner&) { return true; }) && !has_already(asker, request) &&
        find_cycle(asker, request).empty()) {
      return false;
    }
    grant(find_or_make(request.name), asker, request);
    return true;
  }

  bool has_already(const Owner& owner, const LockRequest& request) {
    const Lock* const lock = find_held(owner, request.name);
    return lock != nullptr && lock->mode >= request.mode;
  }

  // A chain of waits that starts with this request and leads back to its asker, if there is one.
  std::vector<Wait> find_cycle(Owner& asker, const LockRequest& request) {
    std::vector<Wait> chain;
    ++searches_;
    extend_to(asker, asker, request, chain);
    return chain;
  }

  bool extend_to(const Owner& goal, Owner& waiter, const LockRequest& request,
                 std::vector<Wait>& chain) {
    const auto leads_to_goal = [&](Owner& next) {
      if (&next == &goal) return true;
      if (next.awaited == nullptr || std::exchange(next.last_search, searches_) == searches_) {
        return false;
      }
      return extend_to(goal, next, *next.awaited, chain);
    };
    chain.push_back({&waiter, false});
    if (any_holder(waiter, request, leads_to_goal)) return true;
    chain.back().for_turn = true;
    if (any_ahead(waiter, request, leads_to_goal)) return true;
    chain.pop_back();
    return false;
  }

  // Only a new wait can close a cycle. One that depends on the order of the queue is broken by
  // letting someone overtake; any other is a deadlock, and is returned.
  std::vector<LockClaim> untangle(Owner& asker) {
    while (asker.awaited != nullptr) {
      const std::vector<Wait> cycle = find_cycle(asker, *asker.awaited);
      const auto queued =
          std::find_if(cycle.begin(), cycle.end(), [](const Wait& wait) { return wait.for_turn; });
      if (queued == cycle.end()) {
        std::vector<LockClaim> waits;
        waits.reserve(cycle.size());
        for (const Wait& wait : cycle) waits.push_back(describe_wait(*wait.waiter));
        return waits;
      }
      queued->waiter->overtakes = true;
      serve_waiters();
    }
    return {};
  }

  // Grants what can be granted, of the requests that the freeing of one lock, or of any, affects.
  void serve_waiters(const LockName* freed = nullptr) {
    const auto anyone = [](Owner&) { return true; };
    for (auto next = waiters_.begin(); next != waiters_.end();) {
      Owner& waiter = **next;
      const LockRequest& request = *waiter.awaited;
      if ((freed != nullptr && !lock_names_overlap(*freed, request.name)) ||
          any_holder(waiter, request, anyone) || any_ahead(waiter, request, anyone)) {
        ++next;
        continue;
      }
      grant(find_or_make(request.name), waiter, request);
      next = waiters_.erase(next);
      waiter.awaited = nullptr;
      waiter.granted.notify_one();
    }
  }

  Lock& find_or_make(LockName name) {
    auto& [key, lock] = *locks_.try_emplace(Sought(name)).first;
    lock.key = &key;
    return lock;
  }

  void grant(Lock& lock, Owner& owner, const LockRequest& request) {
    lock.mode = std::max(lock.mode, request.mode);
    if (lock.hold_of(owner) != nullptr) return;
    lock.holds.push_back(join_group(lock, owner, request.group));
    ++owner.held_in_scope[lock.key->scope];
    has_locks_.store(true, std::memory_order_relaxed);
    owner.bytes += memory_for_lock(lock.key->id);
    if (lock.key->whole) ++whole_locks_;
  }

  void release(Lock& lock, Owner& owner) {
    Hold* const hold = lock.hold_of(owner);
    leave_group(*hold);
    lock.holds.erase(hold);
    --owner.held_in_scope[lock.key->scope];
    owner.bytes -= memory_for_lock(lock.key->id);
    if (lock.key->whole) --whole_locks_;
    if (lock.holds.empty()) locks_.erase(locks_.find(*lock.key));
    has_locks_.store(!locks_.empty(), std::memory_order_relaxed);
  }

  void release_everything(Owner& owner) {
    for (auto& [name, group] : owner.groups) {
      while (!group.empty()) release(*group.back(), owner);
    }
  }

  static Hold join_group(Lock& lock, Owner& owner, LockGroup name) {
    Group& group = owner.groups[name];
    group.push_back(&lock);
    return {&owner, &group, group.size() - 1};
  }

  static void leave_group(const Hold& hold) {
    Lock* const last = hold.group->back();
    (*hold.group)[hold.place_in_group] = last;
    last->hold_of(*hold.owner)->place_in_group = hold.place_in_group;
    hold.group->pop_back();
  }

  static void move(Lock& lock, Owner& owner, LockGroup to) {
    Hold& hold = *lock.hold_of(owner);
    leave_group(hold);
    hold = join_group(lock, owner, to);
  }

  // `remove` must take the lock out of its group. Returns whether there were any.
  static bool drain_groups(Owner& owner, LockGroup lowest, FunctionRef<void(Lock&)> remove) {
    bool any = false;
    for (auto group = owner.groups.lower_bound(lowest);
         group != owner.groups.end() && group->first.kind == lowest.kind; ++group) {
      for (; !group->second.empty(); any = true) remove(*group->second.back());
    }
    return any;
  }

  mutable std::mutex mutex_;
  absl::node_hash_map<Key, Lock, KeyHash, std::equal_to<>> locks_;
  size_t whole_locks_ = 0;
  std::vector<std::unique_ptr<Owner>> owners_;  // By number; null where it is free
  std::vector<Owner*> waiters_;                 // In order of asking
  uint64_t searches_ = 0;
  std::atomic<bool> has_locks_ = false;
};

}  // namespace

std::unique_ptr<Locks> make_lock_table() { return std::make_unique<LockTable>(); }

}  // namespace plectrum
