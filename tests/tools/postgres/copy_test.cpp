// The command `copy`, between folders and PostgreSQL.
#include "engine/database/copy.h"

#include <fmt/core.h>

#include <boost/test/unit_test.hpp>

#include "dict/index_keyer.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/database/item_access.h"
#include "tests/tools/postgres/machines.h"

namespace plectrum::test {
namespace {

constexpr const char* kMakeBusiness = R"sh(set -e
export PLECTRUM_DB=first
plectrum demo
mkdir src
printf 'SUBROUTINE SHOUT(T, E, F, ID, OLD, NEW)\nNEW = UPCASE(NEW)\nRETURN\n' > src/SHOUT
echo '{"@ID64":"AP/+Jw==","@RECORD64":"AP79/Fw="}' | plectrum load NOTES -
seq 8000 | awk '{ printf "{\"@ID\":\"%d\",\"@RECORD\":[\"%0200d\"]}\n", $1, $1 }' |
  plectrum load BULK -
plectrum <<END
LOAD BP src
BASIC BP SHOUT
CATALOG BP SHOUT
CREATE-TRIGGER NOTES BEFORE WRITE SHOUT
CREATE-INDEX CUSTOMERS CITY
CREATE-FILE DATA ORDERS,OLD
SSELECT PRODUCTS
SAVE-LIST RANGE
CREATE-TOKEN web READ-WRITE
EXPOSE ORDER.POST
CREATE-ACCOUNT BRANCH
LOGTO BRANCH
CREATE-FILE TEAS
END
)sh";

constexpr const char* kDescribeBusiness = R"sh(
describe() (
  set -e
  export PLECTRUM_DB="$1"
  plectrum verify
  for file in MD ORDERS ORDERS,OLD NOTES BULK; do plectrum dump $file; done
  plectrum dump --dict ORDERS
  plectrum --account BRANCH -c 'COUNT TEAS'
  plectrum -c LIST-TOKENS -c LIST-EXPOSED -c 'LIST-INDEX CUSTOMERS' -c 'GET-LIST RANGE' \
    -c 'CT PRODUCTS'
  echo '{"@ID":"1","@RECORD":["quiet"]}' | plectrum load NOTES -
  plectrum -c 'CT NOTES 1' -c 'DELETE NOTES 1'
)
)sh";

std::string error_of_receiving(std::string_view stream, const std::string& place) {
  try {
    receive_database([&] { return std::exchange(stream, {}); }, place, dict::compile_index);
  } catch (const Error& error) {
    return error.what();
  }
  return "nothing";
}

BOOST_FIXTURE_TEST_SUITE(copies, Machines)

BOOST_AUTO_TEST_CASE(everything_goes_there_and_back) {
  succeeds(kMakeBusiness);
  const std::string describe = kDescribeBusiness;
  const std::string expected = succeeds(describe + "describe first");
  for (const char* part : {"001 QUIET", "web READ-WRITE", "CITY", "1 index"}) {
    check_contains(expected, part);
  }
  std::string source = "first";
  for (const std::string place :
       {"second", "\"$PLECTRUM_DB\"", "\"$PLECTRUM_DB?schema=other\"", "last"}) {
    check_contains(succeeds(fmt::format("plectrum copy {} {}", source, place)),
                   "Copied and verified 9 files");
    BOOST_TEST((succeeds(fmt::format("{}describe {}", describe, place)) == expected), place);
    source = place;
  }
  succeeds("cmp first/FORMAT last/FORMAT");
}

BOOST_AUTO_TEST_CASE(what_is_there_is_left_alone) {
  succeeds("plectrum --db folder -c WHO && mkdir papers && touch papers/will");
  fails("plectrum copy missing \"$PLECTRUM_DB\"", "no database");
  fails("plectrum copy \"$PLECTRUM_DB\" new", "no database");
  fails("plectrum dump --all new", "no database");
  database.sql().run("CREATE TABLE theirs ()");
  fails("plectrum copy folder \"$PLECTRUM_DB\"", "left alone");
  fails("plectrum copy folder \"$PLECTRUM_DB?schema=public\"", "left alone");
  database.sql().run("DROP TABLE theirs");
  load("STOCK", "BOLT^10");
  fails("plectrum copy folder \"$PLECTRUM_DB\"", "already a database");
  fails("plectrum copy \"$PLECTRUM_DB\" folder", "already a database");
  fails("plectrum copy folder folder", "already a database");
  fails("plectrum copy folder papers", "left alone");
  fails("plectrum --db folder copy folder new", "no --db");
  fails("plectrum copy folder", "DEST is required");
  check_contains(tcl("COUNT STOCK"), "1 item");
  BOOST_TEST(succeeds("echo * papers/*") == "folder papers papers/will\n");
}

BOOST_AUTO_TEST_CASE(a_copy_is_of_one_moment_while_users_work) {
  write_program("move", R"(FOR I = 1 TO 5000 ; WRITE 0 ON F, I ; NEXT I
OPEN 'BANK' TO B ELSE ABORT
CRT 'started'
LOOP
  READ R FROM F, 'STOP' THEN EXIT
  TRANSACTION START
  READU N FROM B, 'N' ELSE N = 0
  WRITE N + 1 ON B, 'N'
  WRITE N + 1 ON F, 'N'
  TRANSACTION COMMIT
REPEAT)");
  write_program("stop", "WRITE 1 ON F, 'STOP'");
  const std::string copy = R"sh(set -e
plectrum -c 'CREATE-FILE STOCK' -c 'CREATE-FILE BANK'
plectrum run move &
trap 'plectrum run stop; wait' EXIT
eventually "plectrum -c 'CT BANK N'"
plectrum copy "$PLECTRUM_DB" "$to"
plectrum --db "$to" -c 'CT BANK N' > bank
plectrum --db "$to" -c 'CT STOCK N' | cmp - bank)sh";
  succeeds("to=copied; " + copy);
  succeeds("to=$PLECTRUM_DB?schema=copied; PLECTRUM_DB=busy; " + copy);
}

BOOST_AUTO_TEST_CASE(a_killed_copy_is_no_database_and_can_be_run_again) {
  load("STOCK", "BOLT^10");
  succeeds("plectrum copy \"$PLECTRUM_DB\" folder");
  // Holds up the last step of all, when every item is stored and checked.
  database.sql().run(R"(CREATE FUNCTION public.pause() RETURNS trigger LANGUAGE plpgsql AS $$
  BEGIN PERFORM pg_advisory_xact_lock(7); RAISE 'too late'; END $$;
CREATE FUNCTION public.add_pause() RETURNS event_trigger LANGUAGE plpgsql AS $$ BEGIN
  CREATE OR REPLACE TRIGGER pause BEFORE UPDATE ON slow.plectrum_format EXECUTE FUNCTION public.pause();
END $$;
CREATE EVENT TRIGGER add_pause ON ddl_command_end WHEN TAG IN ('CREATE SEQUENCE')
  EXECUTE FUNCTION public.add_pause();
SELECT pg_advisory_lock(7))");
  const std::string to_slow = "slow=$PLECTRUM_DB?schema=slow; ";
  check_contains(sh(to_slow + R"sh(plectrum copy folder "$slow" & copy=$!
eventually "sql -c 'SELECT 1 FROM pg_locks WHERE objid = 7 AND NOT granted' | grep 1"
plectrum --db "$slow" -c 'COUNT STOCK'
kill -9 $copy; wait)sh")
                     .errors,
                 "still being made");
  database.sql().run("SELECT pg_advisory_unlock(7); DROP FUNCTION public.pause CASCADE");
  database.sql().wait_until(R"(NOT EXISTS (SELECT FROM pg_stat_activity
      WHERE datname = current_database() AND application_name = 'plectrum'))");
  fails(to_slow + "plectrum --db $slow verify", "no database");
  check_contains(succeeds(to_slow + "plectrum copy folder $slow"), "1 file");
}

BOOST_AUTO_TEST_CASE(a_copy_that_is_cut_short_changed_or_unsound_is_thrown_away) {
  succeeds(R"(export PLECTRUM_DB=source; echo '{"@ID":"1","@RECORD":["precious"]}' |
plectrum load STOCK - && plectrum -c 'DEFINE-FIELD STOCK A 1' -c 'CREATE-INDEX STOCK A')");
  const std::unique_ptr<Database> source = Database::open(folder / "source");
  const Interrupt interrupt;
  Connection connection(*source, interrupt, dict::compile_index);
  const auto stream = [&] {
    std::string whole;
    send_database(connection, [&](std::string_view piece) { whole += piece; });
    return whole;
  };
  const std::string sound = stream();
  std::string changed = sound;
  changed[changed.find("precious")] = 'P';
  Batch behind_the_index;
  behind_the_index.put(connection.open_file({"STOCK"}).section().items, "2", "unindexed");
  connection.access().store().write(behind_the_index);
  const std::string unsound = stream();

  for (const std::string& place : {folder / "copy", database.url()}) {
    for (const size_t size : {size_t{5}, sound.size() / 2, sound.size() - 32, sound.size() - 1}) {
      check_contains(error_of_receiving(sound.substr(0, size), place), "could not all be read");
    }
    check_contains(error_of_receiving(changed, place), "did not read back");
    check_contains(error_of_receiving(unsound, place), "index A of STOCK");
    fails("plectrum --db '" + place + "' verify", "no database");
    BOOST_TEST(error_of_receiving(sound, place) == "nothing");
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
