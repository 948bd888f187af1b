#include "engine/postgres/postgres_store.h"

#include <fmt/core.h>

#include "engine/postgres/entries.h"
#include "engine/postgres/postgres_locks.h"
#include "engine/postgres/postgres_snapshot.h"

namespace plectrum::postgres {
namespace {

using Purpose = SessionLink::Purpose;

// Writers take the same locks, shared, in expect_record().
constexpr const char* kHoldGuard =
    "SELECT pg_advisory_lock('entries'::regclass::int, ($1::bigint % 2147483647)::int)";
constexpr const char* kLetGoOfGuard =
    "SELECT pg_advisory_unlock('entries'::regclass::int, ($1::bigint % 2147483647)::int)";

// The server tests any checksums as it reads.
constexpr const char* kCountMisplaced = R"(
  SELECT count(*) FROM entries
  WHERE key <> short_key(coalesce(long_key, key)) OR sha256(value) IS NULL)";

constexpr const char* kAnnounce = R"(
  UPDATE sessions SET os_user = $2::bytea, account = $3::bytea, command = $4::bytea,
                      since = now() - $5::bigint * interval '1 millisecond'
  WHERE token = $1::bigint)";
constexpr const char* kPresences = R"(
  SELECT port, os_user, account, (extract(epoch FROM now() - since) * 1000)::bigint, command
  FROM sessions WHERE os_user IS NOT NULL AND is_alive(port, $1::bigint::int) ORDER BY port)";
constexpr const char* kLogOff = R"(
  UPDATE sessions SET logged_off_by = $2::bigint::int, port = NULL, since = now()
  WHERE port = $1::bigint::int AND os_user IS NOT NULL AND is_alive(port, $2::bigint::int)
  RETURNING pg_terminate_backend(pid, 5000))";

class PostgresStore final : public SharedStore {
 public:
  explicit PostgresStore(Server& server) : session_(server) {}

  Lookup get(Space space, std::string_view key, ValueUser use) override {
    std::vector<Rows> results;
    const Sequence sequence = session_.use(Purpose::Data, [&](Link& link) {
      send_get(link, space, key);
      results = link.finish();
    });
    const auto value = results.back().maybe(0, 0);
    if (value) use(*value);
    return {value.has_value(), sequence};
  }

  void read(Reading& reading) override {
    reading.sequence = session_.use(Purpose::Data, [&](Link& link) {
      send_reading(link, reading);
      take_reading(link.finish().back(), reading);
    });
  }

  Sequence scan_keys(Space space, KeyValueVisitor visit) override {
    return postgres::scan_keys(session_, space, visit);
  }

  Sequence write(const Batch& batch) override { return write_and_unlock({}, batch, {}); }

  std::optional<Sequence> write_if(const Conditions& conditions, const Batch& batch,
                                   const Unlocking& unlocking) override {
    try {
      return write_and_unlock(conditions, batch, unlocking);
    } catch (const Conflict&) {
      return std::nullopt;
    }
  }

  void sync(Sequence sequence) override { session_.sync(sequence); }
  Sequence latest() const override { return session_.latest(); }
  std::unique_ptr<StoreSnapshot> snapshot() override { return make_snapshot(session_); }
  std::unique_ptr<Ingest> begin_ingest() override { return make_ingest(session_); }
  Locks& locks() override { return locks_; }
  const std::string& scratch_folder() const override { return session_.server().scratch_folder(); }
  const std::string& schema() const override { return session_.server().address().schema; }
  void heed(const Interrupt* interrupt) override { session_.heed(interrupt); }
  void end_command() override { session_.end_command(); }

  void check() override {
    const uint64_t count = ask(kCountMisplaced, {}).number(0, 0);
    if (count > 0) throw StorageError(fmt::format("{} of its rows have the wrong key", count));
  }

  void hold(uint64_t guard) override {
    session_.use(Purpose::Locks, [&](Link& link) {
      link.run(kHoldGuard, {guard});
      session_.count_held(1);
    });
  }

  void let_go(uint64_t guard) noexcept override {
    session_.count_held(-1);  // If it was lost, then so was the write that it was for
    session_.tidy([&](Link& link) { link.run(kLetGoOfGuard, {guard}); });
  }

  bool was_granted_exclusively(LockName name) const override {
    return locks_.held().has(StoredName(name), LockMode::Exclusive);
  }

  int port() const override { return session_.port(); }

  void announce(const std::optional<Presence>& presence) override {
    const Presence shown = presence.value_or(Presence());
    const auto user = presence ? std::optional(shown.os_user) : std::nullopt;
    session_.tidy([&](Link& link) {
      link.send(kAnnounce, {session_.token(), user, shown.account, shown.command,
                            shown.milliseconds_logged_on});
      link.post();
    });
  }

  std::vector<Presence> presences() override {
    const Rows rows = ask(kPresences, {port()});
    std::vector<Presence> all;
    all.reserve(rows.size());
    for (int row = 0; row < rows.size(); ++row) {
      all.push_back({rows.port(row, 0), std::string(rows.bytes(row, 1)),
                     std::string(rows.bytes(row, 2)), static_cast<int64_t>(rows.number(row, 3)),
                     std::string(rows.bytes(row, 4))});
    }
    return all;
  }

  bool log_off(int other) override { return ask(kLogOff, {other, port()}).size() > 0; }
  std::optional<int> logged_off_by() override { return session_.logged_off_by(); }

  std::vector<std::vector<std::string>> run_sql(const std::string& script) override {
    Rows rows;
    write_once(session_, [&](Link& link) { rows = link.run_script(script); });
    std::vector<std::vector<std::string>> table(rows.size());
    for (int row = 0; row < rows.size(); ++row) {
      for (int column = 0; column < rows.columns(); ++column) {
        table[row].emplace_back(rows.bytes(row, column));
      }
    }
    return table;
  }

 private:
  Rows ask(const char* sql, std::initializer_list<Parameter> parameters) {
    Rows rows;
    session_.use(Purpose::Locks, [&](Link& link) { rows = link.run(sql, parameters); });
    return rows;
  }

  Sequence write_and_unlock(const Conditions& conditions, const Batch& batch,
                            const Unlocking& unlocking) {
    check_sizes(batch);
    const std::vector<StoredName> freed = locks_.names_in(unlocking);
    return write_once(session_, [&](Link& link) {
      send_batch(link, conditions, batch);
      locks_.send_unlocking(link, freed);
      link.finish();
      locks_.forget(freed);
    });
  }

  SessionLink session_;
  PostgresLocks locks_{session_};
};

}  // namespace

std::unique_ptr<SharedStore> open_postgres_store(Server& server) {
  return std::make_unique<PostgresStore>(server);
}

}  // namespace plectrum::postgres
