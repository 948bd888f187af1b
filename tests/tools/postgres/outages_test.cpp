// Lost connections, a failover, and what is said when a server will not have us.
#include <fmt/core.h>
#include <unistd.h>

#include <atomic>
#include <boost/test/unit_test.hpp>
#include <thread>

#include "plectrum/client.h"
#include "tests/tools/postgres/machines.h"

namespace plectrum::test {
namespace {

// Files the items 1, 2, 3... under its own name until that fails, in a process of its own.
class SteadyWriter {
 public:
  enum class Way { Write, Commit, Print };

  SteadyWriter(const client::Database& database, Way way)
      : session_(database.start_session()), way_(way), thread_([this] { work(); }) {}

  int confirmed() const { return confirmed_; }
  bool has_stopped() const { return has_stopped_; }

  // Once there is a server again.
  void check_nothing_confirmed_is_lost() {
    thread_.join();
    for (int number = 1; number <= confirmed_; ++number) {
      BOOST_TEST(session_.read("STOCK", id(number)).has_value(), id(number) << " is lost");
      if (way_ == Way::Commit) BOOST_TEST(session_.read("COPIES", id(number)).has_value());
    }
    const std::string in_doubt = id(confirmed_ + 1);
    if (way_ == Way::Commit) {
      BOOST_TEST((session_.read("STOCK", in_doubt) == session_.read("COPIES", in_doubt)));
    }
    file(in_doubt);
  }

 private:
  std::string id(int number) const { return fmt::format("{}-{}", static_cast<int>(way_), number); }

  void work() {
    try {
      for (;; ++confirmed_) file(id(confirmed_ + 1));
    } catch (const client::Error&) {
      has_stopped_ = true;
    }
  }

  void file(const std::string& id) {
    if (way_ == Way::Write) return session_.write("STOCK", id, "item");
    if (way_ == Way::Print) {
      session_.run("FILE.ONE " + id);
      return;
    }
    client::Transaction transaction = session_.begin_transaction();
    session_.write("STOCK", id, "item");
    session_.write("COPIES", id, "item");
    transaction.commit();
  }

  client::Session session_;
  Way way_;
  std::atomic<int> confirmed_ = 0;
  std::atomic<bool> has_stopped_ = false;
  std::jthread thread_;
};

// Writers on a primary that has a synchronous standby, through a URL that names both.
struct ReplicatedPair {
  ReplicatedPair() {
    machines.database.sql().wait_until(
        "EXISTS (SELECT FROM pg_stat_replication WHERE sync_state = 'sync')");
    machines.tcl("CREATE-FILE STOCK\nCREATE-FILE COPIES\nDEFINE-FIELD STOCK A 1");
    machines.tcl("CREATE-INDEX STOCK A");
    machines.catalog("FILE.ONE", R"(GET(ARG.) ID ELSE ABORT
OPEN 'STOCK' TO F ELSE ABORT
READU R FROM F, ID ELSE NULL
WRITE 'item' ON F, ID
PRINT 'filed')");
    const client::Database database(url);
    using enum SteadyWriter::Way;
    for (const auto way : {Write, Commit, Print}) writers.emplace_back(database, way);
    for (const SteadyWriter& writer : writers) {
      while (writer.confirmed() < 20 && !writer.has_stopped()) ::usleep(2000);
      BOOST_TEST(!writer.has_stopped());
    }
  }

  ~ReplicatedPair() { primary.crash(); }  // Or a failed test's writers would never stop

  void fail_over() {
    primary.crash();
    for (const SteadyWriter& writer : writers) {
      while (!writer.has_stopped()) ::usleep(2000);
    }
    machines.fails("plectrum --db '" + url + "' -c 'COUNT STOCK'", standby.address().substr(10));
    BOOST_TEST(SqlClient(standby.url()).run("SELECT pg_promote(true, 300)") == "t");
    for (SteadyWriter& writer : writers) writer.check_nothing_confirmed_is_lost();
    BOOST_TEST(machines.succeeds("plectrum --db '" + url + "' -c LIST-LOCKS") == "");
    check_contains(machines.succeeds("plectrum --db '" + url + "' verify"), "No damage");
  }

  PostgresServer primary{{"synchronous_standby_names=*"}};
  PostgresServer standby{{"--standby-of", primary.url()}};
  Machines machines{primary};
  // The standby comes first, and must be passed over while it is one.
  std::string url = fmt::format("postgresql://plectrum:{}@{},{}/{}", primary.password(),
                                standby.address(), primary.address(), machines.database.name());
  std::list<SteadyWriter> writers;
};

BOOST_FIXTURE_TEST_SUITE(postgres_outages, Machines)

BOOST_FIXTURE_TEST_CASE(no_confirmed_write_is_lost_in_a_failover, ReplicatedPair) { fail_over(); }

BOOST_FIXTURE_TEST_CASE(nothing_is_confirmed_until_the_standby_has_it, ReplicatedPair) {
  SqlClient to_standby(standby.url());
  to_standby.run("ALTER SYSTEM SET primary_conninfo = ''");
  to_standby.run("SELECT pg_reload_conf()");
  machines.database.sql().wait_until(R"(NOT EXISTS (SELECT FROM pg_stat_replication)
      AND (SELECT count(*) FROM pg_stat_activity WHERE wait_event = 'SyncRep') >= 3)");
  fail_over();
}

BOOST_AUTO_TEST_CASE(on_error_catches_a_lost_connection_and_the_next_statement_connects) {
  load("STOCK", "BOLT^10");
  for (const std::string statement :
       {"READ R FROM F, 'BOLT' ON ERROR CRT 'caught' ELSE NULL",
        "READU R FROM F, 'BOLT' ON ERROR CRT 'caught' ELSE NULL",
        "WRITE 0 ON F, 'BOLT' ON ERROR CRT 'caught'", "DELETE F, 'BOLT' ON ERROR CRT 'caught'"}) {
    PseudoTerminal& program =
        start_program("", statement + "\nREADU R FROM F, 'BOLT' ELSE R = 'none'\nCRT 'then ':R");
    cut_connections();
    program.type("\r");
    program.expect("caught");
    program.expect("then 10");
    BOOST_TEST(program.wait() == 0);
  }
}

BOOST_AUTO_TEST_CASE(a_program_cannot_write_under_a_lock_that_it_has_lost) {
  for (const std::string lock : {"READU R FROM F, 'BOLT' ELSE ABORT", "LOCK 7", "FILELOCK F"}) {
    load("STOCK", "BOLT^10");
    PseudoTerminal& program = start_program(lock, R"(FAILED = 0
FOR TRY = 1 TO 3
  WRITE 'stale' ON F, 'BOLT' ON ERROR FAILED = FAILED + 1
NEXT TRY
CRT FAILED:' failed'
RELEASE
UNLOCK
READU R FROM F, 'BOLT' ELSE ABORT
CRT 'then ':R)");
    cut_connections();
    run(lock + "\nWRITE 'theirs' ON F, 'BOLT'");
    program.type("\r");
    program.expect("3 failed");
    program.expect("then theirs");
  }
}

BOOST_AUTO_TEST_CASE(a_transaction_does_not_outlive_its_connection) {
  load("STOCK", "BOLT^10");
  PseudoTerminal& program = start_program("TRANSACTION START\nWRITE 0 ON F, 'BOLT'",
                                          "TRANSACTION COMMIT ON ERROR CRT 'caught'");
  cut_connections();
  program.type("\r");
  program.expect("caught");
  check_contains(tcl("CT STOCK BOLT"), "001 10");
}

BOOST_AUTO_TEST_CASE(a_program_that_never_asks_still_hears_of_its_lost_lock) {
  load("STOCK", "BOLT^10");
  PseudoTerminal& program = start_program("LOCK 7", "UNLOCK 7");
  cut_connections();
  program.type("\r");
  BOOST_TEST(program.wait() == 1);
  check_contains(program.output(), "lock");
}

BOOST_AUTO_TEST_CASE(a_wait_for_a_lock_ends_with_the_connection) {
  load("STOCK", "BOLT^10");
  start_program("RECORDLOCKU F, 'BOLT'", "");
  const std::string holders = database.sql().run(
      "SELECT string_agg(pid::text, ',') FROM pg_stat_activity WHERE datname = current_database()");
  PseudoTerminal& waiter = start_program("", "RECORDLOCKU F, 'BOLT' ON ERROR CRT 'caught'");
  waiter.type("\r");
  wait_for_waiter();
  database.sql().run(fmt::format(
      "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() "
      "AND pid NOT IN ({})",
      holders));
  waiter.expect("caught");
}

BOOST_AUTO_TEST_CASE(a_write_is_never_sent_twice) {
  load("STOCK", "BOLT^10");
  // A sequence counts even in a transaction that is undone.
  database.sql().run(R"(CREATE SEQUENCE plectrum.tries;
CREATE FUNCTION hang_up() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
  PERFORM nextval('plectrum.tries'), pg_terminate_backend(pg_backend_pid()), pg_sleep(100);
END $$;
CREATE TRIGGER hang_up AFTER INSERT ON plectrum.entries FOR EACH ROW WHEN (NEW.key = 'FATAL')
  EXECUTE FUNCTION hang_up())");
  write_program("program", "WRITE 1 ON F, 'FATAL' ON ERROR CRT 'caught'");
  check_contains(sh("plectrum run program 2>&1").output, "caught");
  BOOST_TEST(database.sql().run("SELECT last_value, is_called FROM plectrum.tries") == "1|t");
}

BOOST_AUTO_TEST_CASE(a_shell_goes_on_after_its_connection_is_lost) {
  load("STOCK", "BOLT^10");
  PseudoTerminal& shell = start_shell();
  check_contains(enter(shell, "COUNT STOCK"), "1 item");
  cut_connections();
  load("STOCK", "NUT^20");
  check_contains(enter(shell, "COUNT STOCK"), "2 items");
}

BOOST_AUTO_TEST_CASE(no_message_has_a_password) {
  const PostgresServer& server = PostgresServer::shared();
  const std::string& secret = server.password();
  const auto check_hidden = [&](const std::string& said) {
    BOOST_TEST(said.find(secret) == said.npos, said);
  };
  // However libpq reads the rest, these keep it to our own server.
  const std::string here = "host=127.0.0.1&port=" + server.address().substr(10);
  succeeds("plectrum --db folder -c WHO && plectrum --db folder backup safe");
  for (const char* form :
       {"postgresql://plectrum:wrong{0}@{1}/postgres", "postgres://plectrum:{0}@{1}/missing",
        "postgresql://{1}/missing?user=plectrum&password={0}",
        "postgresql://{1}/missing?user=plectrum&pass%77ord={0}&sslpassword={0}",
        "postgresql://plectrum:{0}@{1}/postgres?nonsense=1",
        "postgresql://plectrum:{0}@{1}/postgres?schema=No!",
        "postgresql://plectrum:%zz{0}@{1}/postgres", "postgresql://plectrum:a@{0}@{1}/x?{2}",
        "postgresql://plectrum:a/{0}@{1}/x?{2}", "postgresql://plectrum:{0}@[{1}/x?{2}",
        "postgresql://{1}/x?password=a={0}", "postgress://plectrum:{0}@{1}/postgres"}) {
    write("url", fmt::format(fmt::runtime(form), secret, server.address(), here));
    for (const std::string command : {"--db \"$url\" -c WHO", "--db \"$url\" verify",
                                      "copy folder \"$url\"", "restore safe \"$url\""}) {
      check_hidden(fails("url=$(cat url); plectrum " + command, "plectrum: "));
    }
  }
  for (const std::string arguments :
       {"\"$PLECTRUM_DB\"", "verify \"$PLECTRUM_DB\"", "--bd=\"$PLECTRUM_DB\"", "verify",
        "copy \"$PLECTRUM_DB\" new", "copy a b \"$PLECTRUM_DB\"", "restore \"$PLECTRUM_DB\" new",
        "--db folder backup \"$PLECTRUM_DB\""}) {
    check_hidden(fails("plectrum " + arguments, "plectrum: "));
  }
  write("users", "EXECUTE 'LISTU'\nSH = 'SH plectrum -c LISTU'\nEXECUTE SH\n");
  check_hidden(succeeds(R"(set -e
plectrum --db "$PLECTRUM_DB" demo
plectrum --db "$PLECTRUM_DB" run users
plectrum restore safe "$PLECTRUM_DB?schema=restored"
plectrum copy folder "$PLECTRUM_DB?schema=copied")"));
  check_hidden(fails("plectrum copy folder \"$PLECTRUM_DB\"", "already a database"));
  check_hidden(start_shell().output());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
