// What a session on PostgreSQL is told when its connection or its server fails.
#include <boost/test/unit_test.hpp>
#include <thread>

#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

struct FragileUser : OneUser {
  FragileUser() : OneUser(StoreKind::Postgres) {}

  void cut_off() const {
    postgres->sql().run(
        "SELECT pg_terminate_backend(pid, 60000) FROM plectrum.sessions WHERE port = " +
        std::to_string(ann.port()));
  }

  // As a crash or a failover would look, whatever was lost.
  void cut_off_with_new_epoch() const {
    postgres->sql().run(
        "SELECT pg_terminate_backend(pid, 60000) FROM pg_stat_activity "
        "WHERE datname = current_database() AND application_name = 'plectrum';"
        "TRUNCATE plectrum.epoch, plectrum.sessions, plectrum.locks");
  }

  Connection& ann = connection();
  File file = user->file("F");
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(postgres_failures, FragileUser)

BOOST_AUTO_TEST_CASE(a_write_on_a_lost_connection_fails_and_is_not_repeated) {
  ann.write(file, "A", "first");
  cut_off();
  BOOST_CHECK_THROW(ann.write(file, "A", "second"), StorageError);
  ann.sync();
  BOOST_TEST(user->read(file, "A") == "first");
  BOOST_TEST(ann.port() == 0);
}

BOOST_AUTO_TEST_CASE(nothing_is_written_under_a_lock_that_was_lost) {
  User bob(*database);
  ann.lock(file, "A", true);
  cut_off();
  BOOST_TEST(bob.connection.lock(bob.file("F"), "A", false));
  for (int tries = 0; tries < 3; ++tries) {
    BOOST_CHECK_THROW(ann.write_and_unlock(file, "A", "stale"), StorageError);
    ann.sync();
    ann.end_command();
  }
  ann.unlock(file, "A");
  BOOST_TEST(user->read(file, "A") == "(none)");
  BOOST_TEST(!ann.lock(file, "A", false));
}

BOOST_AUTO_TEST_CASE(a_lost_lock_is_reported_even_if_it_is_only_released) {
  ann.lock_execution(1, true);
  cut_off();
  ann.sync();
  ann.unlock_execution(1);
  BOOST_CHECK_THROW(ann.end_command(), StorageError);
  BOOST_TEST(ann.lock_execution(1, false));
}

BOOST_AUTO_TEST_CASE(a_waiter_hears_of_its_own_loss_and_of_its_rivals) {
  User bob(*database);
  const auto cut_off_when_one_waits = [&] {
    postgres->sql().wait_until("EXISTS (SELECT FROM plectrum.locks WHERE turn > 0)");
    cut_off();
  };
  bob.connection.lock_execution(1, true);
  std::thread cutter(cut_off_when_one_waits);
  BOOST_CHECK_THROW(ann.lock_execution(1, true), StorageError);
  cutter.join();

  ann.lock_execution(2, true);
  cutter = std::thread(cut_off_when_one_waits);
  BOOST_TEST(bob.connection.lock_execution(2, true));
  cutter.join();
}

BOOST_AUTO_TEST_CASE(a_commit_on_a_lost_connection_is_in_doubt) {
  ann.begin_transaction();
  ann.write(file, "A", "unsure");
  cut_off();
  BOOST_CHECK_THROW(ann.commit(), CommitInDoubt);
  BOOST_TEST(ann.transaction_depth() == 0);
  BOOST_TEST(user->read(file, "A") == "(none)");
}

BOOST_AUTO_TEST_CASE(a_loss_between_commands_is_not_noticed) {
  user->items(file);
  ann.sync();
  ann.end_command();
  cut_off_with_new_epoch();
  BOOST_TEST(user->items(file).empty());
  ann.write(file, "A", "item");
  ann.sync();
}

BOOST_AUTO_TEST_CASE(what_was_only_read_before_a_failover_is_never_confirmed) {
  ann.sync();
  user->read(file, "A");
  cut_off_with_new_epoch();
  BOOST_CHECK_THROW(ann.sync(), StorageError);
  BOOST_CHECK_THROW(ann.write(file, "B", "later"), StorageError);
  BOOST_CHECK_THROW(ann.sync(), StorageError);
  ann.end_command();
  ann.sync();
  BOOST_TEST(user->read(file, "B") == "(none)");
}

BOOST_AUTO_TEST_CASE(a_host_with_another_database_is_refused) {
  postgres->sql().run("UPDATE plectrum.plectrum_format SET identity = gen_random_uuid()");
  cut_off();
  BOOST_CHECK_THROW(user->read(file, "A"), StorageError);
  BOOST_TEST(failure_of([&] { user->read(file, "A"); }).find("another database") !=
             std::string::npos);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_AUTO_TEST_SUITE(postgres_standby)

BOOST_AUTO_TEST_CASE(nothing_is_confirmed_while_the_standby_is_missing) {
  const PostgresServer server(std::vector<std::string>{"synchronous_commit=off"});
  const auto database = Database::open(server.url());
  User writer(*database);
  User reader(*database);
  const File file = writer.file("F");
  SqlClient sql(server.url());
  sql.run("ALTER SYSTEM SET synchronous_standby_names = 'absent'");
  sql.run("SELECT pg_reload_conf()");
  // Commits start to wait a moment after the setting shows.
  std::thread canceller([&] {
    sql.wait_until("EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep')");
    sql.run("SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE wait_event = 'SyncRep'");
  });
  std::string failure = "no error";
  while (failure == "no error") {
    writer.connection.write(file, "A", "unconfirmed");
    failure = failure_of([&] { writer.connection.sync(); });
  }
  canceller.join();
  BOOST_TEST(failure.find("did not confirm") != std::string::npos, failure);

  BOOST_TEST(reader.read(reader.file("F"), "A") == "unconfirmed");
  reader.interrupt.raise();
  BOOST_CHECK_THROW(reader.connection.sync(), StorageError);
  sql.wait_until("NOT EXISTS (SELECT FROM pg_stat_activity WHERE wait_event = 'SyncRep')");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
