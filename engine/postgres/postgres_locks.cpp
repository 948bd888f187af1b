#include "engine/postgres/postgres_locks.h"

#include <absl/cleanup/cleanup.h>
#include <poll.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <tuple>
#include <utility>

#include "engine/postgres/entries.h"
#include "engine/postgres/wait_graph.h"

namespace plectrum::postgres {
namespace {

using LockClock = std::chrono::steady_clock;
constexpr auto kForLocks = SessionLink::Purpose::Locks;

constexpr std::chrono::milliseconds kLockPoll{25};
// Nobody says when a rival has died, so a waiter asks again this often.
constexpr std::chrono::milliseconds kTimeBetweenAsking{200};

constexpr const char* kTakeLock =
    "SELECT * FROM take_lock($1::bigint, $2::bytea, $3::bigint::int, $4::boolean, $5::boolean)";
constexpr const char* kListen = "LISTEN plectrum";
constexpr const char* kUnlisten = "UNLISTEN plectrum";
constexpr const char* kWakeEveryone = "NOTIFY plectrum";

constexpr const char* kUnlock = R"(
  WITH freed AS (
    DELETE FROM locks USING unnest($2::bigint[], $3::bytea[]) given (in_scope, whole)
    WHERE scope = in_scope AND key = short_key(whole) AND port = $1::bigint::int
    RETURNING is_watched)
  SELECT pg_notify('plectrum', $1::bigint::text) FROM freed WHERE is_watched)";
constexpr const char* kLeaveQueue = R"(
  WITH freed AS (DELETE FROM locks WHERE port = $1::bigint::int AND turn > 0 RETURNING is_watched)
  SELECT pg_notify('plectrum', $1::bigint::text) FROM freed WHERE is_watched)";
constexpr const char* kUnlockEveryone = "DELETE FROM locks WHERE turn = 0";
constexpr const char* kOvertake =
    "UPDATE locks SET overtakes = true WHERE port = $1::bigint::int AND turn > 0";

constexpr const char* kHolds = R"(
  SELECT FROM locks
  WHERE scope = $1::bigint AND key = short_key($2::bytea) AND port = $3::bigint::int AND turn = 0)";

// The columns of these start as claim_in() expects.
constexpr const char* kClaims = R"(
  SELECT port, scope, name, is_exclusive, turn > 0 FROM locks
  WHERE is_alive(port, $1::bigint::int) ORDER BY turn)";
constexpr const char* kClaimsOn = R"(
  SELECT * FROM (SELECT DISTINCT ON (port) port, scope, name, is_exclusive, false
                 FROM in_the_way($1::bigint, short_key($2::bytea), -1, true, 1)
                 ORDER BY port, key) first
  WHERE is_alive(port, $3::bigint::int))";
// Only the last to have joined a cycle is to break it, so later waits than the asker's are left
// out.
constexpr const char* kWaits = R"(
  SELECT DISTINCT w.port, w.scope, w.name, w.is_exclusive, true, rival.port, rival.turn > 0
  FROM locks w, in_the_way(w.scope, w.key, w.port, w.is_exclusive,
                           CASE WHEN w.overtakes THEN 1 ELSE w.turn END) rival
  WHERE w.turn > 0 AND is_alive(w.port, $1::bigint::int)
    AND w.turn <= (SELECT max(turn) FROM locks WHERE port = $1::bigint::int AND turn > 0))";

LockClaim claim_in(const Rows& rows, int row) {
  const std::string_view name = rows.bytes(row, 2);
  return {rows.port(row, 0),
          rows.number(row, 1),
          std::string(name.substr(name.empty() ? 0 : 1)),
          name.empty(),
          rows.flag(row, 3) ? LockMode::Exclusive : LockMode::Shared,
          rows.flag(row, 4)};
}

std::vector<LockClaim> claims_in(const Rows& rows) {
  std::vector<LockClaim> all;
  all.reserve(rows.size());
  for (int row = 0; row < rows.size(); ++row) all.push_back(claim_in(rows, row));
  return all;
}

// Two statements that each delete many rows can meet in a deadlock, which undoes one.
void repeat_on_conflict(FunctionRef<void()> work) {
  for (;;) {
    try {
      return work();
    } catch (const Conflict&) {
      continue;
    }
  }
}

}  // namespace

void PostgresLocks::leave(int /*owner*/) {
  free(held_.all());
  charge_.resize(0);
}

bool PostgresLocks::try_lock(int /*owner*/, const LockRequest& request) {
  const Answer answer = ask(request, false);
  if (answer.is_granted || answer.is_held_by_rival || held_.size() == 0) return answer.is_granted;
  // Those ahead may be waiting for this session, which shows only once it is in the queue.
  const absl::Cleanup leave = [this] { leave_queue(); };
  return ask(request, true).is_granted || (untangle().empty() && ask(request, true).is_granted);
}

std::vector<LockClaim> PostgresLocks::lock(int /*owner*/, const LockRequest& request,
                                           const Interrupt& interrupt) {
  // A caller often tries first. Otherwise the lock is most likely free, and listening a waste.
  if (!was_refused_ && ask(request, false).is_granted) return {};
  const absl::Cleanup leave = [this] { leave_queue(); };
  return wait_in_queue(request, interrupt);
}

// Most waits are short, so the search for a deadlock starts after the first poll.
std::vector<LockClaim> PostgresLocks::wait_in_queue(const LockRequest& request,
                                                    const Interrupt& interrupt) {
  const auto start = LockClock::now();
  auto ask_again_at = start;
  for (Answer answer = ask(request, true); !answer.is_granted;) {
    const bool is_woken = is_woken_soon(answer.rival);
    const auto now = LockClock::now();
    const bool is_due = !is_woken && now >= ask_again_at;
    if (is_due) {
      ask_again_at = now + kTimeBetweenAsking;
      // Nobody can be waiting for a session that holds nothing.
      std::vector<LockClaim> deadlock = held_.size() > 0 ? untangle() : std::vector<LockClaim>();
      if (!deadlock.empty()) return deadlock;
    }
    if (is_woken || is_due) answer = ask(request, true);
    if (answer.is_granted) break;
    if (request.patience_ms >= 0 && now - start >= std::chrono::milliseconds(request.patience_ms)) {
      throw LockWaitExpired();
    }
    interrupt.check();
  }
  return {};
}

// It leaves the connection free while it sleeps, for the thread that sends output to sync on.
bool PostgresLocks::is_woken_soon(int rival) {
  const std::string payload = std::to_string(rival);
  bool is_woken = false;
  pollfd ready{-1, POLLIN, 0};
  const auto look = [&](Link& link) {
    is_woken = link.was_notified(payload);
    ready.fd = link.socket();
  };
  session_.use(kForLocks, look);
  for (const auto end = LockClock::now() + kLockPoll; !is_woken && LockClock::now() < end;) {
    ::poll(&ready, 1, kLockPoll.count());
    session_.use(kForLocks, look);
  }
  return is_woken;
}

PostgresLocks::Answer PostgresLocks::ask(const LockRequest& request, bool waits) {
  charge_.resize(held_.bytes() + HeldLocks::bytes_for(request.name.id));
  Answer answer;
  const auto purpose = request.reading != nullptr ? SessionLink::Purpose::Data : kForLocks;
  const Sequence sequence = session_.use(purpose, [&](Link& link) {
    repeat_on_conflict([&] { answer = ask_once(link, request, waits); });
  });
  if (answer.is_granted && request.reading != nullptr) request.reading->sequence = sequence;
  return answer;
}

// Each statement sees all that was committed before it, so the reading has the last holder's write.
PostgresLocks::Answer PostgresLocks::ask_once(Link& link, const LockRequest& request, bool waits) {
  const StoredName name(request.name);
  if (waits) link.send(kListen);
  link.send(kTakeLock,
            {name.scope, name.name, session_.port(), request.mode == LockMode::Exclusive, waits});
  if (request.reading != nullptr) send_reading(link, *request.reading);
  const std::vector<Rows> results = link.finish();

  const std::string_view outcome = results.front().bytes(0, 0);
  const bool is_refused = outcome == "H" || outcome == "T";
  was_refused_ = is_refused;
  is_queued_ = is_refused && waits;
  if (is_refused) return {false, outcome == "H", results.front().port(0, 1)};
  if (outcome == "G") forget({name});  // In case it had been cleared
  if (!held_.has(name)) session_.count_held(1);
  held_.add(name, request.mode, request.group);
  if (request.reading != nullptr) take_reading(results.back(), *request.reading);
  return {true};
}

// A cycle that depends on the order of a queue is broken by letting someone overtake. Any other is
// a deadlock, and is returned.
std::vector<LockClaim> PostgresLocks::untangle() {
  std::vector<LockClaim> deadlock;
  session_.use(kForLocks, [&](Link& link) {
    const int port = session_.port();
    const Rows waits = link.run(kWaits, {port});
    std::vector<WaitEdge> edges;
    edges.reserve(waits.size());
    for (int row = 0; row < waits.size(); ++row) {
      edges.push_back({waits.port(row, 0), waits.port(row, 5), waits.flag(row, 6), row});
    }
    for (auto cycle = find_wait_cycle(edges, port); !cycle.empty();
         cycle = find_wait_cycle(edges, port)) {
      const auto queued =
          std::find_if(cycle.begin(), cycle.end(), std::mem_fn(&WaitEdge::for_turn));
      if (queued == cycle.end()) {
        for (const WaitEdge& edge : cycle) deadlock.push_back(claim_in(waits, edge.row));
        return;
      }
      link.send(kOvertake, {queued->waiter});
      link.run(kWakeEveryone);
      std::erase_if(edges,
                    [&](auto& edge) { return edge.for_turn && edge.waiter == queued->waiter; });
    }
  });
  return deadlock;
}

// Every listener is woken by every notice, so a session listens only while it waits.
void PostgresLocks::leave_queue() {
  const bool is_granted = !std::exchange(is_queued_, false);
  session_.tidy([&](Link& link) {
    link.send(kUnlisten);
    if (is_granted) return link.post();
    link.run(kLeaveQueue, {session_.port()});
  });
}

void PostgresLocks::unlock(int /*owner*/, LockName name) { free(names_in({.name = name})); }
void PostgresLocks::unlock_from(int /*owner*/, LockGroup lowest) { free(held_.names_from(lowest)); }

void PostgresLocks::regroup(int /*owner*/, LockName name, LockGroup to) {
  held_.regroup(StoredName(name), to);
}

void PostgresLocks::regroup_from(int /*owner*/, LockGroup lowest, LockGroup to) {
  for (const StoredName& name : held_.names_from(lowest)) held_.regroup(name, to);
}

void PostgresLocks::unlock_everyone() {
  forget(held_.all());
  session_.use(kForLocks, [](Link& link) {
    repeat_on_conflict([&] {
      link.send(kUnlockEveryone);
      link.run(kWakeEveryone);
    });
  });
}

bool PostgresLocks::holds(int /*owner*/, LockName name) {
  const StoredName stored(name);
  bool is_held = held_.has(stored);
  if (is_held) {
    session_.use(kForLocks, [&](Link& link) {
      is_held = link.run(kHolds, {stored.scope, stored.name, session_.port()}).size() > 0;
    });
  }
  return is_held;
}

std::vector<LockClaim> PostgresLocks::claims() const {
  Rows rows;
  session_.use(kForLocks, [&](Link& link) { rows = link.run(kClaims, {session_.port()}); });
  std::vector<LockClaim> all = claims_in(rows);
  std::sort(all.begin(), std::find_if(all.begin(), all.end(), std::mem_fn(&LockClaim::waiting)),
            [](const LockClaim& a, const LockClaim& b) {
              return std::tie(a.owner, a.scope, a.id) < std::tie(b.owner, b.scope, b.id);
            });
  return all;
}

std::vector<LockClaim> PostgresLocks::claims_on(LockName name) {
  const StoredName stored(name);
  Rows rows;
  session_.use(kForLocks, [&](Link& link) {
    rows = link.run(kClaimsOn, {stored.scope, stored.name, session_.port()});
  });
  return claims_in(rows);
}

std::vector<StoredName> PostgresLocks::names_in(const Unlocking& unlocking) const {
  std::vector<StoredName> names;
  if (unlocking.from) names = held_.names_from(*unlocking.from);
  if (unlocking.name && held_.has(StoredName(*unlocking.name))) names.emplace_back(*unlocking.name);
  return names;
}

void PostgresLocks::send_unlocking(Link& link, const std::vector<StoredName>& names) const {
  if (names.empty()) return;
  Array scopes(Array::Of::Bigint);
  Array ids;
  for (const auto& [scope, name] : names) {
    scopes.add(encode_number(scope));
    ids.add(name);
  }
  link.send(kUnlock, {session_.port(), scopes.take(), ids.take()});
}

void PostgresLocks::forget(const std::vector<StoredName>& names) {
  const size_t before = held_.size();
  for (const StoredName& name : names) held_.remove(name);
  session_.count_held(-static_cast<int>(before - held_.size()));
}

void PostgresLocks::free(const std::vector<StoredName>& names) {
  if (names.empty()) return;
  session_.tidy([&](Link& link) {
    repeat_on_conflict([&] {
      send_unlocking(link, names);
      link.finish();
    });
    forget(names);
  });
  forget(names);  // If they were lost
  charge_.resize(std::min(charge_.size(), held_.bytes()));
}

}  // namespace plectrum::postgres
