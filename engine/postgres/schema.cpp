#include "engine/postgres/schema.h"

#include <fmt/core.h>

#include "engine/postgres/schema_sql.h"

namespace plectrum::postgres {
namespace {

constexpr uint64_t kLatestSchemaFormat = 1;

// Every statement is a look-up by key, whatever the statistics say of a table that was small when
// it was planned. The server gives up a silent client after 25 seconds, which frees its locks.
constexpr const char* kSettings = R"(
  SET synchronous_commit = off;
  SET default_transaction_isolation = 'read committed';
  SET client_min_messages = warning;
  SET standard_conforming_strings = on;
  SET statement_timeout = 0;
  SET lock_timeout = 0;
  SET idle_session_timeout = 0;
  SET idle_in_transaction_session_timeout = 0;
  SET tcp_keepalives_idle = 10;
  SET tcp_keepalives_interval = 5;
  SET tcp_keepalives_count = 3;
  SET tcp_user_timeout = 25000;
  SET client_connection_check_interval = 1000;
  SET plan_cache_mode = force_generic_plan;
  SET enable_seqscan = off;
  SET enable_bitmapscan = off;
  SET enable_hashjoin = off;
  SET enable_mergejoin = off;
  SET max_parallel_workers_per_gather = 0;
  SET jit = off;
)";

// The keys of these locks are arbitrary. Those of other advisory locks are pairs of numbers.
constexpr const char* kExcludeOtherMakers = "SELECT pg_advisory_xact_lock(8100956935183889773)";
constexpr const char* kClaimDraft =
    "SELECT pg_try_advisory_lock('plectrum_format'::regclass::int, 0)";
constexpr const char* kDisclaimDraft =
    "SELECT pg_advisory_unlock('plectrum_format'::regclass::int, 0)";

constexpr const char* kHasFormat = R"(
  SELECT EXISTS (SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
                 WHERE n.nspname = $1::text AND c.relname = 'plectrum_format'))";

constexpr const char* kSchemaIsEmpty = R"(
  SELECT NOT EXISTS (SELECT FROM pg_depend
                     WHERE refclassid = 'pg_namespace'::regclass AND refobjid = n.oid
                       AND classid <> 'pg_default_acl'::regclass)
  FROM pg_namespace n WHERE nspname = $1::text)";

constexpr const char* kHasForeignTables = R"(
  SELECT EXISTS (
    SELECT FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
    WHERE c.relkind IN ('r', 'p') AND n.nspname !~ '^(pg_|information_schema$)'
      AND NOT EXISTS (SELECT FROM pg_class
                      WHERE relname = 'plectrum_format' AND relnamespace = n.oid)
      AND NOT EXISTS (SELECT FROM pg_depend
                      WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')))";

// A commit waits only if it has logged something. The log has one order, so that covers the rest.
constexpr const char* kMakeDurable = R"(
  SELECT set_config('synchronous_commit', 'on', true), pg_logical_emit_message(true, 'plectrum', '')
  WHERE current_setting('synchronous_standby_names') <> ''
     OR pg_current_wal_flush_lsn() < pg_current_wal_insert_lsn())";

constexpr const char* kStartEpoch =
    "INSERT INTO epoch SELECT WHERE NOT EXISTS (SELECT FROM epoch) ON CONFLICT DO NOTHING";
constexpr const char* kWhereabouts =
    "SELECT identity, epoch.id, current_setting('fsync')::boolean FROM plectrum_format, epoch";

[[noreturn]] void fail_no_database(const Address& address) {
  throw Error(fmt::format("there is no database in '{}'", address.shown));
}

bool has_format(Link& link, const Address& address) {
  return link.run(kHasFormat, {address.schema}).flag(0, 0);
}

// Returns whether the schema is there.
bool check_place_is_free(Link& link, const Address& address) {
  const Rows schema = link.run(kSchemaIsEmpty, {address.schema});
  const bool exists = schema.size() > 0;
  if (exists ? schema.flag(0, 0)
             : address.names_schema || !link.run(kHasForeignTables).flag(0, 0)) {
    return exists;
  }
  throw Error(fmt::format(
      "'{}' is not a Plectrum database, and was left alone; name an empty PostgreSQL database, or "
      "add schema=NAME to the URL to use a new or empty schema in this one",
      address.shown));
}

// Returns whether it is finished.
bool check_format(Link& link, const Address& address) {
  const uint64_t format = link.run("SELECT max(version) FROM plectrum_format").number(0, 0);
  if (format > kLatestSchemaFormat) {
    throw Error(fmt::format(
        "the database '{}' has format {}, and this Plectrum reads up to format {}; it was left "
        "unchanged, and needs a newer Plectrum",
        address.shown, format, kLatestSchemaFormat));
  }
  if (format == 0) throw StorageError("the database is damaged: plectrum_format is empty");
  return link.run("SELECT is_finished FROM plectrum_format").flag(0, 0);
}

bool open_or_make_schema(Link& link, const Address& address, Opening opening) {
  if (!has_format(link, address)) {
    if (opening == Opening::Existing) fail_no_database(address);
    if (!check_place_is_free(link, address)) {
      link.run_script(fmt::format("CREATE SCHEMA \"{}\"", address.schema));
    }
    link.run_script(std::string(kEntriesSql) + kSessionsSql + kLocksSql);
  }
  if (check_format(link, address)) {
    if (opening != Opening::Draft) return false;
    throw Error(fmt::format("'{}' is already a database, and was left alone", address.shown));
  }
  if (opening == Opening::Existing) fail_no_database(address);
  if (!link.run(kClaimDraft).flag(0, 0)) {
    throw Error(fmt::format("the database '{}' is still being made; try again when that is done",
                            address.shown));
  }
  link.run_script("TRUNCATE entries");  // Of a draft whose maker died
  if (opening == Opening::Draft) return true;
  link.run_script("UPDATE plectrum_format SET is_finished = true");
  link.run(kDisclaimDraft);
  return true;
}

}  // namespace

void configure(Link& link, const Address& address) {
  link.run_script(fmt::format("SET search_path = \"{}\"; {}", address.schema, kSettings));
}

bool open_schema(Link& link, const Address& address, Opening opening) {
  if (opening != Opening::Draft && has_format(link, address) && check_format(link, address)) {
    return false;
  }
  // The lock has a statement of its own, so that the next one sees what its last holder made.
  link.run_script(std::string("BEGIN; ") + kExcludeOtherMakers);
  try {
    const bool is_new = open_or_make_schema(link, address, opening);
    link.run_script("COMMIT");
    return is_new;
  } catch (...) {
    link.close();
    throw;
  }
}

void finish_draft(Link& link) {
  link.run_script("UPDATE plectrum_format SET is_finished = true");
  make_durable(link);
}

void abandon_draft(Link& link) { link.run_script("TRUNCATE entries"); }

// A wait for a standby that is cancelled ends with a warning, and then reports success.
void make_durable(Link& link) {
  link.take_warning();
  link.run(kMakeDurable);
  const std::string warning = link.take_warning();
  if (!warning.empty()) throw StorageError("PostgreSQL did not confirm the writes: " + warning);
}

Whereabouts whereabouts(Link& link) {
  link.send(kStartEpoch);
  const Rows row = link.run(kWhereabouts);
  if (row.size() != 1) throw StorageError("the database is damaged: it has lost its identity");
  return {std::string(row.bytes(0, 0)), std::string(row.bytes(0, 1)), row.flag(0, 2)};
}

}  // namespace plectrum::postgres
