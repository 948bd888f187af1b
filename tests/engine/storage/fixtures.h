#pragma once

#include <map>
#include <memory>
#include <random>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "engine/database/bulk_load.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/database/snapshot.h"
#include "tests/support/postgres_server.h"
#include "tests/support/temporary_folder.h"

// What the tests of the store and the database share.
namespace plectrum::test {

using Items = std::map<std::string, std::string>;
using IndexEntries = std::set<std::pair<std::string, std::string>>;  // Key and id

// A definition is a digit n. An item's keys are its first n bytes and its last n, unless it is
// empty. The item "POISON" cannot be indexed.
std::unique_ptr<IndexKeyer> compile_ends_index(std::string_view definition);
IndexEntries entries_for(const Items& items, std::string_view definition);

// From a tiny alphabet of awkward bytes, so that they often collide.
std::string awkward_bytes(std::mt19937& random, size_t longest);

Items items_in(const Snapshot& snapshot, const File& file, const KeyRange& ids = {});
// Throws if they do not come in order.
IndexEntries entries_in(const Snapshot& snapshot, const File& file, std::string_view index,
                        const KeyRange& keys = {});

void load_items(BulkLoad& load, const Items& items);  // And commits

// A connection that can keep the indexes above.
struct User {
  explicit User(Database& database) : connection(database, interrupt, compile_ends_index) {}

  File file(std::string_view reference);                    // Makes it if need be
  std::string read(const File& file, std::string_view id);  // "(none)" if it is missing
  Items items(const File& file) { return items_in(*connection.snapshot(), file); }

  Interrupt interrupt;
  Connection connection;
};

enum class StoreKind { Embedded, Postgres };

// A new database with one user.
struct OneUser {
  explicit OneUser(DatabaseOptions chosen = {}) : OneUser(StoreKind::Embedded, chosen) {}
  explicit OneUser(StoreKind kind, DatabaseOptions chosen = {});

  void close();
  void reopen();
  Connection& connection() const { return user->connection; }

  TemporaryFolder folder;
  std::unique_ptr<ScratchDatabase> postgres;  // If the database is there, and not in the folder
  DatabaseOptions options;
  std::unique_ptr<Database> database;
  std::unique_ptr<User> user;
};

// Starts the body of two test cases. The fixture is made from a StoreKind.
// NOLINTBEGIN(bugprone-macro-parentheses)
#define PLECTRUM_TEST_ON_BOTH_STORES(name, Fixture)                               \
  struct name##_body : Fixture {                                                  \
    explicit name##_body(StoreKind kind = StoreKind::Embedded) : Fixture(kind) {} \
    void run();                                                                   \
  };                                                                              \
  struct name##_postgres_body : name##_body {                                     \
    name##_postgres_body() : name##_body(StoreKind::Postgres) {}                  \
  };                                                                              \
  BOOST_FIXTURE_TEST_CASE(name, name##_body) { run(); }                           \
  BOOST_FIXTURE_TEST_CASE(name##_on_postgres, name##_postgres_body) { run(); }    \
  void name##_body::run()
// NOLINTEND(bugprone-macro-parentheses)

// "[number] explanation" of the Error that it throws, or "no error".
std::string failure_of(FunctionRef<void()> action);

// The bytes of every file under the folder, by path.
Items files_under(const std::string& folder);

}  // namespace plectrum::test
