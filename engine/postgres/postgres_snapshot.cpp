#include "engine/postgres/postgres_snapshot.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <condition_variable>
#include <utility>

#include "engine/postgres/entries.h"

namespace plectrum::postgres {
namespace {

constexpr size_t kMostLinksOfSnapshot = 8;
constexpr int kRowsInFirstPage = 64;
constexpr int kMostRowsInPage = 2048;
constexpr uint64_t kSmallestPart = uint64_t{512} << 10;  // In bytes

constexpr const char* kBeginSnapshot = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY";

constexpr const char* kPage = R"(
  SELECT key, CASE WHEN length(value) <= $5::bigint THEN value END FROM entries
  WHERE space = $1::bigint AND key >= $2::bytea AND key < $3::bytea ORDER BY key LIMIT $4::bigint)";

constexpr const char* kPageOfKeys = R"(
  SELECT key, ''::bytea FROM entries
  WHERE space = $1::bigint AND key >= $2::bytea AND key < $3::bytea ORDER BY key LIMIT $4::bigint)";

constexpr const char* kLongKeys = R"(
  SELECT long_key FROM entries
  WHERE space = $1::bigint AND key > $2::bytea AND key < $3::bytea ORDER BY long_key)";

// The keys of a space in about 256 pages of the table, each with the bytes that it stands for.
constexpr const char* kSampleKeys = R"(
  WITH share AS (SELECT least(1, 256 * 8192.0 / (pg_relation_size('entries') + 1)) AS share)
  SELECT substr(key, 1, 128), ((length(key) + length(value)) / (SELECT share FROM share))::bigint
  FROM entries TABLESAMPLE SYSTEM ((SELECT 100 * share FROM share))
  WHERE space = $1::bigint ORDER BY 1)";

// Above every row whose key starts with this.
std::string above_rows_of(std::string_view key) {
  constexpr size_t kHashSize = 32;
  std::string above(key.substr(0, kLongestPlainKey));
  above.resize(kLongestPlainKey + kHashSize + 1, '\xFF');
  return above;
}

bool is_before_end(const KeyRange& keys, std::string_view key) {
  return !keys.to || key < *keys.to;
}

class PostgresSnapshot final : public StoreSnapshot {
 public:
  PostgresSnapshot(SessionLink& session, bool scans_values)
      : session_(session), scans_values_(scans_values) {
    Server::Connected first = session.server().borrow([&](Server::Connected& connected) {
      connected.link->heed(&session.interrupt());
      connected.link->run_script(std::string(kBeginSnapshot) + "; SELECT");
    });
    sequence_ = session.note_reading(first.epoch);
    idle_.push_back(std::move(first));
  }

  ~PostgresSnapshot() override {
    for (Server::Connected& connected : idle_) {
      connected.link->roll_back();
      session_.server().give_back(std::move(connected));
    }
  }

  Sequence sequence() const override { return sequence_; }

  bool get(Space space, std::string_view key, ValueUser use) const override {
    const Rows row = fetch([&](Link& link) { send_get(link, space, key); });
    const auto value = row.maybe(0, 0);
    if (value) use(*value);
    return value.has_value();
  }

  // A page at a time, so that memory is bounded, and no connection is in use during a visit.
  void scan(Space space, const KeyRange& keys, KeyValueVisitor visit) const override {
    std::string from = keys.from.substr(0, kLongestPlainKey);
    const bool has_plain_end = keys.to && keys.to->size() <= kLongestPlainKey;
    const std::string to = has_plain_end ? *keys.to : above_rows_of(keys.to.value_or(""));
    for (int limit = kRowsInFirstPage;; limit = std::min(4 * limit, kMostRowsInPage)) {
      const Rows page = fetch([&](Link& link) {
        scans_values_ ? link.send(kPage, {space, from, to, limit, kLargestValueInBulk})
                      : link.send(kPageOfKeys, {space, from, to, limit});
      });
      int row = 0;
      for (; row < page.size() && page.bytes(row, 0).size() <= kLongestPlainKey; ++row) {
        const std::string_view key = page.bytes(row, 0);
        if (key >= keys.from && !visit_entry(space, key, page.maybe(row, 1), visit)) return;
      }
      if (row < page.size()) {
        const std::string_view start = page.bytes(row, 0).substr(0, kLongestPlainKey);
        if (!scan_long_keys(space, start, keys, visit)) return;
        from = above_rows_of(start);
        limit = 1;
      } else if (row == limit) {
        from.assign(page.bytes(row - 1, 0)).append(1, '\0');
      } else {
        return;
      }
    }
  }

  std::vector<KeyRange> partition(Space space, size_t parts) const override {
    std::vector<KeyRange> ranges(1);
    if (parts < 2 || is_small(space)) return ranges;
    const Rows sample = fetch([&](Link& link) { link.send(kSampleKeys, {space}); });
    uint64_t total = 0;
    for (int row = 0; row < sample.size(); ++row) total += sample.number(row, 1);
    const uint64_t share = std::max(kSmallestPart, total / parts + 1);
    uint64_t before = 0;
    for (int row = 0; row < sample.size(); before += sample.number(row++, 1)) {
      const std::string_view key = sample.bytes(row, 0);
      if (before < share * ranges.size() || key <= ranges.back().from) continue;
      ranges.back().to = key;
      ranges.push_back({std::string(key)});
    }
    if (ranges.size() > 1) allow_more_links();
    return ranges;
  }

 private:
  bool is_small(Space space) const {
    constexpr const char* kIsSmall = R"(
      SELECT count(*) < 1000 AND coalesce(sum(size), 0) < $2::bigint
      FROM (SELECT length(value) AS size FROM entries WHERE space = $1::bigint LIMIT 1000) first)";
    return fetch([&](Link& link) { link.send(kIsSmall, {space, kSmallestPart}); }).flag(0, 0);
  }

  bool visit_entry(Space space, std::string_view key, std::optional<std::string_view> value,
                   KeyValueVisitor visit) const {
    if (value || !scans_values_) return visit(key, value.value_or(""));
    bool goes_on = true;
    get(space, key, [&](std::string_view large) { goes_on = visit(key, large); });
    return goes_on;
  }

  // Their rows lie together, but in order of hash.
  bool scan_long_keys(Space space, std::string_view start, const KeyRange& keys,
                      KeyValueVisitor visit) const {
    const Rows found = fetch([&](Link& link) {
      link.send(kLongKeys, {space, start, above_rows_of(start)});
    });
    for (int row = 0; row < found.size(); ++row) {
      const std::string_view key = found.bytes(row, 0);
      if (!is_before_end(keys, key)) return false;
      if (key >= keys.from && !visit_entry(space, key, std::nullopt, visit)) return false;
    }
    return true;
  }

  Rows fetch(FunctionRef<void(Link&)> send) const {
    Server::Connected connected = take_link();
    const absl::Cleanup put_back = [&] {
      const std::lock_guard guard(mutex_);
      idle_.push_back(std::move(connected));
      freed_.notify_one();
    };
    send(*connected.link);
    return std::move(connected.link->finish().back());
  }

  void allow_more_links() const {
    const Rows name = fetch([](Link& link) { link.send("SELECT pg_export_snapshot()"); });
    const std::lock_guard guard(mutex_);
    name_ = name.bytes(0, 0);
  }

  Server::Connected take_link() const {
    std::unique_lock guard(mutex_);
    if (idle_.empty() && !name_.empty() && links_ < kMostLinksOfSnapshot) {
      ++links_;
      const std::string script =
          std::string(kBeginSnapshot) + "; SET TRANSACTION SNAPSHOT '" + name_ + "'";
      guard.unlock();
      try {
        return session_.server().borrow([&](Server::Connected& connected) {
          connected.link->heed(&session_.interrupt());
          connected.link->run_script(script);
        });
      } catch (const StorageError&) {
        guard.lock();
        links_ = kMostLinksOfSnapshot;  // The server is full, so the threads take turns
      }
    }
    freed_.wait(guard, [this] { return !idle_.empty(); });
    Server::Connected connected = std::move(idle_.back());
    idle_.pop_back();
    return connected;
  }

  SessionLink& session_;
  const bool scans_values_;
  Sequence sequence_ = 0;
  mutable std::mutex mutex_;
  mutable std::condition_variable freed_;
  mutable std::vector<Server::Connected> idle_;
  mutable size_t links_ = 1;
  mutable std::string name_;  // The server's, by which other connections can share it
};

}  // namespace

std::unique_ptr<StoreSnapshot> make_snapshot(SessionLink& session) {
  return std::make_unique<PostgresSnapshot>(session, true);
}

Sequence scan_keys(SessionLink& session, Space space, KeyValueVisitor visit) {
  Rows page;
  const Sequence sequence = session.use(SessionLink::Purpose::Data, [&](Link& link) {
    page = link.run(kPageOfKeys, {space, std::string_view(), above_rows_of(""), kMostRowsInPage});
  });
  bool is_all = page.size() < kMostRowsInPage;
  for (int row = 0; is_all && row < page.size(); ++row) {
    is_all = page.bytes(row, 0).size() <= kLongestPlainKey;
  }
  if (!is_all) {
    const PostgresSnapshot snapshot(session, false);
    snapshot.scan(space, {}, visit);
    return snapshot.sequence();
  }
  for (int row = 0; row < page.size(); ++row) {
    if (!visit(page.bytes(row, 0), {})) break;
  }
  return sequence;
}

}  // namespace plectrum::postgres
