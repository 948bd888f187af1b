#include "engine/postgres/entries.h"

#include <fmt/core.h>

#include <utility>

#include "engine/store/change_sorter.h"

namespace plectrum::postgres {
namespace {

// A message may be 1 GB, and a replacement has the old value as well as the new.
constexpr size_t kLargestEntry = size_t{256} << 20;
constexpr size_t kBytesThatSocketsHold = size_t{32} << 10;
constexpr size_t kBytesInChunk = size_t{256} << 10;

constexpr const char* kGet =
    "SELECT (SELECT value FROM entries WHERE space = $1::bigint AND key = short_key($2::bytea))";

// Both give a place in the reading, counting from 1, its value, and in the first row the record.
constexpr const char* kReadOne = R"(
  SELECT 1, (SELECT value FROM entries WHERE space = $2::bigint AND key = short_key($3::bytea)),
         (SELECT value FROM entries WHERE space = 0 AND key = $1::bytea))";
constexpr const char* kReadMany = R"(
  SELECT 0, NULL, (SELECT value FROM entries WHERE space = 0 AND key = $1::bytea)
  UNION ALL
  SELECT place, value, NULL
  FROM unnest($3::bytea[]) WITH ORDINALITY wanted (whole, place)
  LEFT JOIN entries ON space = $2::bigint AND key = short_key(whole)
  WHERE coalesce(length(value), 0) <= $4::bigint)";

constexpr const char* kPut = R"(
  INSERT INTO entries VALUES ($1::bigint, short_key($2::bytea), $3::bytea, long_key($2))
  ON CONFLICT (space, key) DO UPDATE SET value = excluded.value)";
constexpr const char* kPutMany = R"(
  INSERT INTO entries
  SELECT $1::bigint, short_key(whole), value, long_key(whole)
  FROM unnest($2::bytea[], $3::bytea[]) given (whole, value)
  ON CONFLICT (space, key) DO UPDATE SET value = excluded.value
  WHERE entries.value <> excluded.value)";
constexpr const char* kErase =
    "DELETE FROM entries WHERE space = $1::bigint AND key = short_key($2::bytea)";
constexpr const char* kDrop = "DELETE FROM entries WHERE space = $1::bigint";
constexpr const char* kHasEntries = "SELECT EXISTS (SELECT FROM entries WHERE space = $1::bigint)";
constexpr const char* kCopy = "COPY entries (space, key, value) FROM STDIN (FORMAT binary)";

constexpr const char* kExpectRecord =
    "SELECT expect_record(($1::bigint % 2147483647)::int, $2::bytea, $3::bytea)";
constexpr const char* kReplace =
    "SELECT replace_entry($1::bigint, $2::bytea, $3::bytea, $4::bytea)";

void check_size(const Change& change) {
  const size_t size = change.key.size() + change.value.size();
  if (size <= kLargestEntry) return;
  throw Error(fmt::format("on PostgreSQL an item or an index key can be up to {} MB, not {:.1f} MB",
                          kLargestEntry >> 20, static_cast<double>(size) / (1 << 20)));
}

void send_change(Link& link, const Change& change) {
  change.erases ? link.send(kErase, {change.space, change.key})
                : link.send(kPut, {change.space, change.key, change.value});
}

// Sends changes, a space at a time, within a transaction. Those to a space that was empty go by
// COPY, which is several times faster but cannot replace a row.
class BulkSender {
 public:
  explicit BulkSender(Link& link) : link_(link) {}

  void add(const Change& change) {
    if (space_ != change.space) {
      finish();
      space_ = change.space;
      was_empty_ = !link_.run(kHasEntries, {change.space}).flag(0, 0);
    }
    if (change.erases) {
      if (!was_empty_) send_change(link_, change);
    } else if (was_empty_ && change.key.size() <= kLongestPlainKey) {
      add_to_copy(change);
    } else {
      keys_.add(change.key);
      values_.add(change.value);
      if (keys_.bytes() + values_.bytes() >= kBytesInChunk) finish();
    }
  }

  void finish() {
    if (std::exchange(is_copying_, false)) {
      link_.copy(std::exchange(rows_, {}) + "\xFF\xFF");
      link_.end_copy();
    }
    if (!keys_.empty()) link_.send(kPutMany, {*space_, keys_.take(), values_.take()});
    link_.finish();
  }

 private:
  void add_to_copy(const Change& change) {
    using std::string_view_literals::operator""sv;
    if (!std::exchange(is_copying_, true)) {
      link_.run_script(kCopy);
      rows_ = "PGCOPY\n\xFF\r\n\0\0\0\0\0\0\0\0\0"sv;  // The signature, no flags, no extension
    }
    rows_ += "\0\3"sv;  // The number of fields
    append_field(rows_, encode_number(change.space));
    append_field(rows_, change.key);
    append_field(rows_, change.value);
    if (rows_.size() < kBytesInChunk) return;
    link_.copy(rows_);
    rows_.clear();
  }

  Link& link_;
  std::optional<Space> space_;
  bool was_empty_ = false;
  bool is_copying_ = false;
  std::string rows_;
  Array keys_;
  Array values_;
};

// The session needs its connection for other things until the commit.
class PostgresIngest final : public Ingest {
 public:
  explicit PostgresIngest(SessionLink& session)
      : session_(session), changes_(session.server().scratch_folder(), kSpoolBytes) {}

  void add(const Change& change) override {
    check_size(change);
    changes_.add(change);
  }

  void commit() override { session_.sync(publish()); }

  Sequence publish() override {
    bool is_interrupted = false;
    const Sequence sequence = write_once(session_, [&](Link& link) {
      try {
        link.run_script("BEGIN");
        send_all(link);
        link.run_script("COMMIT");
      } catch (const Interrupted&) {
        link.roll_back();
        is_interrupted = true;
      } catch (...) {
        link.roll_back();
        throw;
      }
    });
    if (is_interrupted) throw Interrupted();
    return sequence;
  }

 private:
  static constexpr size_t kSpoolBytes = size_t{32} << 20;

  void send_all(Link& link) {
    const Interrupt* const interrupt = session_.interrupt();
    BulkSender sender(link);
    changes_.drain([&](const Change& change) {
      if (interrupt != nullptr && interrupt->raised()) {
        sender.finish();
        throw Interrupted();
      }
      sender.add(change);
    });
    sender.finish();
  }

  SessionLink& session_;
  ChangeSorter changes_;
};

}  // namespace

void send_get(Link& link, Space space, std::string_view key) { link.send(kGet, {space, key}); }

void send_reading(Link& link, const Reading& reading) {
  if (reading.keys.size() == 1) {
    return link.send(kReadOne, {reading.record_key, reading.space, reading.keys.front()});
  }
  Array keys;
  for (const std::string& key : reading.keys) keys.add(key);
  link.send(kReadMany, {reading.record_key, reading.space, keys.take(), kLargestValueInBulk});
}

void take_reading(const Rows& rows, Reading& reading) {
  reading.record.reset();
  reading.values.clear();
  for (int row = 0; row < rows.size(); ++row) {
    if (const auto record = rows.maybe(row, 2)) reading.record = record;
    const uint64_t place = rows.number(row, 0);
    if (place > 0) reading.values.emplace(reading.keys.at(place - 1), rows.maybe(row, 1));
  }
}

void check_sizes(const Batch& batch) {
  for (size_t i = 0; i < batch.size(); ++i) check_size(batch[i]);
}

void send_batch(Link& link, const Conditions& conditions, const Batch& batch) {
  for (const auto& [guard, key, value] : conditions.records) {
    link.send(kExpectRecord, {guard, key, value});
  }
  // While it waits for a guard the server reads nothing, and TCP would take it for dead.
  if (!conditions.records.empty() && batch.memory_used() > kBytesThatSocketsHold) link.catch_up();

  for (size_t i = 0; i < batch.size(); ++i) {
    const Change change = batch[i];
    if (const auto old = conditions.replaced.find(i); old != conditions.replaced.end()) {
      const auto wanted = change.erases ? std::nullopt : std::optional(change.value);
      link.send(kReplace, {change.space, change.key, old->second, wanted});
    } else {
      send_change(link, change);
    }
  }
  for (const Space space : batch.drops()) link.send(kDrop, {space});
}

Sequence write_once(SessionLink& session, FunctionRef<void(Link&)> work) {
  return session.use(SessionLink::Purpose::Data, [&](Link& link) {
    try {
      work(link);
    } catch (const StorageError& error) {
      if (link.is_open()) throw;
      throw WriteInDoubt(fmt::format("{}; the write may or may not be stored", error.what()));
    }
  });
}

std::unique_ptr<Ingest> make_ingest(SessionLink& session) {
  return std::make_unique<PostgresIngest>(session);
}

}  // namespace plectrum::postgres
