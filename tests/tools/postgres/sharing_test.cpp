// What one process sees of another's work, when all that they share is a PostgreSQL server.
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <csignal>

#include "plectrum/client.h"
#include "tests/tools/postgres/machines.h"

namespace plectrum::test {
namespace {

struct MachinesWithStock : Machines {
  MachinesWithStock() { load("STOCK", "BOLT^10\nNUT^20"); }

  // Each has its number as its argument.
  void run_at_once(int count, const std::string& source) {
    write_program("worker", "GET(ARG.) ME ELSE ABORT\n" + source);
    succeeds(fmt::format(
        "for i in $(seq {}); do plectrum run worker $i || echo failed >&2 & done; wait", count));
  }

  std::string read(const std::string& id) {
    return run("READ R FROM F, '" + id + "' ELSE R = 'none'\nCRT R:");
  }
};

// Workers go on only when all six have started, so that they do overlap.
constexpr const char* kWaitForAllSix = R"(WRITE '' ON F, 'HERE':ME
FOR I = 1 TO 6
  LOOP
    READ R FROM F, 'HERE':I THEN EXIT
    NAP 10
  REPEAT
NEXT I
)";

BOOST_FIXTURE_TEST_SUITE(postgres_sharing, MachinesWithStock)

BOOST_AUTO_TEST_CASE(six_add_to_one_counter) {
  run_at_once(6, kWaitForAllSix + std::string(R"(FOR I = 1 TO 150
  IF MOD(ME, 2) THEN TRANSACTION START
  READU N FROM F, 'N' ELSE N = 0
  WRITE N + 1 ON F, 'N'
  IF MOD(ME, 2) THEN TRANSACTION COMMIT
NEXT I)"));
  BOOST_TEST(read("N") == "900");
}

BOOST_AUTO_TEST_CASE(an_execution_lock_guards_plain_reads_and_writes) {
  run_at_once(6, kWaitForAllSix + std::string(R"(FOR I = 1 TO 50
  LOCK 7
  READ N FROM F, 'N' ELSE N = 0
  WRITE N + 1 ON F, 'N'
  UNLOCK 7
NEXT I)"));
  BOOST_TEST(read("N") == "300");
}

BOOST_FIXTURE_TEST_CASE(six_start_at_once_on_a_new_database, Machines) {
  succeeds("for i in $(seq 6); do plectrum -c \"CREATE-FILE F$i\" || echo failed >&2 & done; wait");
  check_contains(succeeds("plectrum verify"), "No damage in 6 files");
}

BOOST_AUTO_TEST_CASE(every_kind_of_lock_holds_across_processes) {
  const std::string ask = R"(READU R FROM F, 'BOLT' LOCKED CRT 'U': ELSE NULL
RELEASE
READL R FROM F, 'BOLT' LOCKED CRT 'L': ELSE NULL
READU R FROM F, 'NUT' LOCKED CRT 'N': ELSE NULL
FILELOCK F LOCKED CRT 'F':
LOCK 7 ELSE CRT 'X':)";
  for (const auto& [take, refused] : {std::pair{"RECORDLOCKU F, 'BOLT'", "ULF"},
                                      {"RECORDLOCKL F, 'BOLT'", "UF"},
                                      {"FILELOCK F", "ULNF"},
                                      {"LOCK 7", "X"}}) {
    PseudoTerminal& holder = start_program(take, "");
    BOOST_TEST(run(ask) == refused, take);
    holder.type("\r");
    BOOST_TEST(holder.wait() == 0);
    BOOST_TEST(run(ask) == "", take);
  }
}

BOOST_AUTO_TEST_CASE(the_next_holder_sees_the_write_though_it_had_read_the_item) {
  PseudoTerminal& holder =
      start_program("READU R FROM F, 'BOLT' ELSE ABORT", "WRITE 11 ON F, 'BOLT'\nINPUT CUE");
  PseudoTerminal& waiter = start_program(
      "SELECT F\nREADNEXT ID ELSE ABORT\nREAD R FROM F, ID ELSE ABORT\nREAD R FROM F, 'BOLT' ELSE "
      "ABORT",
      "READU R FROM F, 'BOLT' ELSE ABORT\nREAD S FROM F, 'NUT' ELSE ABORT\nCRT 'got ':R:' ':S");
  waiter.type("\r");
  wait_for_waiter();
  run("WRITE 21 ON F, 'NUT'");
  holder.type("\r");
  waiter.expect("got 11 21");
}

BOOST_AUTO_TEST_CASE(a_killed_holder_loses_its_locks_and_its_transaction) {
  // The command alone, and then with its host, as when a machine dies.
  for (const std::string victims :
       {"$(cat holder)",
        "$(grep -ls \"^PPid:.$(cat holder)$\" /proc/[0-9]*/status | cut -d/ -f3) $(cat holder)"}) {
    PseudoTerminal& holder = start_program("LOCK 7\nTRANSACTION START\nWRITE 0 ON F, 'BOLT'", "");
    succeeds("mv started holder");
    PseudoTerminal& waiter =
        start_program("", "READU R FROM F, 'BOLT' ELSE ABORT\nLOCK 7\nCRT 'got ':R");
    waiter.type("\r");
    wait_for_waiter();
    sh("kill -9 " + victims);
    BOOST_TEST(holder.wait() != 0);
    waiter.expect("got 10");
    BOOST_TEST(waiter.wait() == 0);
    BOOST_TEST(tcl("LIST-LOCKS") == "");
  }
}

BOOST_AUTO_TEST_CASE(a_killed_or_interrupted_waiter_holds_up_nobody) {
  for (const int signal : {SIGKILL, SIGINT}) {
    PseudoTerminal& holder = start_program("RECORDLOCKU F, 'BOLT'", "");
    PseudoTerminal& waiter = start_program("", "RECORDLOCKU F, 'BOLT'");
    waiter.type("\r");
    wait_for_waiter();
    waiter.signal(signal);
    succeeds("eventually '! plectrum -c LIST-LOCKS | grep waiting'");
    holder.type("\r");
    BOOST_TEST(run("RECORDLOCKU F, 'BOLT'\nCRT 'got it':") == "got it");
  }
}

BOOST_AUTO_TEST_CASE(a_deadlock_ends_one_party_and_names_both) {
  PseudoTerminal& first = start_program("RECORDLOCKU F, 'BOLT'", "LOCK 7\nCRT 'through'");
  PseudoTerminal& second = start_program("LOCK 7", "RECORDLOCKU F, 'BOLT'\nCRT 'through'");
  first.type("\rEND\r");  // To the debugger, which opens at a fatal error
  wait_for_waiter();
  second.type("\rEND\r");
  const int first_status = first.wait();
  BOOST_TEST(first_status + second.wait() == 1);
  const std::string& told = (first_status == 0 ? second : first).output();
  for (const char* part : {"deadlock", "BOLT", "lock 7"}) check_contains(told, part);
}

BOOST_AUTO_TEST_CASE(a_recompiled_program_reaches_a_running_session) {
  catalog("SUB", "SUBROUTINE SUB\nCRT 'old sub'\nRETURN");
  catalog("TOP", "CRT 'old top'\nCALL SUB");
  PseudoTerminal& shell = start_shell();
  check_contains(enter(shell, "TOP"), "old top\r\nold sub");
  PseudoTerminal& program = start_program("CALL SUB", "EXECUTE 'WHO'\nCALL SUB");
  catalog("SUB", "SUBROUTINE SUB\nCRT 'new sub'\nRETURN");
  catalog("TOP", "CRT 'new top'\nCALL SUB");
  check_contains(enter(shell, "TOP"), "new top\r\nnew sub");
  program.type("\r");
  program.expect("new sub");
}

BOOST_AUTO_TEST_CASE(a_running_program_keeps_a_new_index_in_step) {
  PseudoTerminal& program =
      start_program("WRITE 30 ON F, 'PIN'", "WRITE 40 ON F, 'PIN'\nDELETE F, 'NUT'");
  tcl("DEFINE-FIELD STOCK QTY 1\nCREATE-INDEX STOCK QTY");
  program.type("\r");
  BOOST_TEST(program.wait() == 0);
  check_contains(tcl("EXPLAIN COUNT STOCK WITH QTY = \"40\""), "1 item found in the index");
  check_contains(succeeds("plectrum verify"), "1 index");
}

BOOST_AUTO_TEST_CASE(a_running_program_obeys_a_new_trigger_until_it_goes) {
  catalog("DOUBLE", "SUBROUTINE DOUBLE(T, E, F, ID, OLD, NEW)\nNEW = NEW * 2\nRETURN");
  PseudoTerminal& program = start_program(
      "WRITE 1 ON F, 'A'", "WRITE 1 ON F, 'B'\nCRT 'again'\nINPUT CUE\nWRITE 1 ON F, 'C'");
  tcl("CREATE-TRIGGER STOCK BEFORE WRITE DOUBLE");
  program.type("\r");
  program.expect("again");
  tcl("DELETE-TRIGGER STOCK ALL");
  program.type("\r");
  BOOST_TEST(program.wait() == 0);
  BOOST_TEST(read("A") + read("B") + read("C") == "121");
}

BOOST_AUTO_TEST_CASE(a_running_program_follows_a_cleared_file) {
  const std::string look = "READ R FROM F, 'BOLT' ELSE R = 'none'\nCRT 'saw ':R";
  PseudoTerminal& reader = start_program(look, look);
  PseudoTerminal& writer = start_program(look, "WRITE 5 ON F, 'PIN'");
  tcl("CLEAR-FILE DATA STOCK");
  reader.type("\r");
  reader.expect("saw none");
  writer.type("\r");
  BOOST_TEST(writer.wait() == 0);
  BOOST_TEST(succeeds("plectrum dump STOCK") == "{\"@ID\":\"PIN\",\"@RECORD\":[\"5\"]}\n");
}

BOOST_AUTO_TEST_CASE(a_running_program_cannot_use_a_deleted_file) {
  const std::string look = "READ R FROM F, 'BOLT' ELSE NULL";
  PseudoTerminal* const programs[] = {&start_program(look, look),
                                      &start_program(look, "WRITE 5 ON F, 'PIN'")};
  PseudoTerminal& shell = start_shell();
  check_contains(enter(shell, "COUNT STOCK"), "2 items");
  tcl("DELETE-FILE STOCK");
  load("STOCK", "RIVET^1");
  for (PseudoTerminal* program : programs) {
    program->type("\rEND\r");
    program->expect("has been deleted");
    BOOST_TEST(program->wait() == 1);
  }
  check_contains(enter(shell, "COUNT STOCK"), "1 item");
}

BOOST_AUTO_TEST_CASE(writers_without_locks_leave_sound_indexes) {
  tcl("DEFINE-FIELD STOCK QTY 1\nDEFINE-FIELD STOCK BIN 2\nCREATE-INDEX STOCK QTY");
  run_at_once(6, kWaitForAllSix + std::string(R"(FOR I = 1 TO 120
  ID = 'P':MOD(I * ME, 4)
  IF MOD(I + ME, 5) THEN WRITE ME:@VM:I:@AM:MOD(I, 7) ON F, ID ELSE DELETE F, ID
  IF ME = 1 AND I = 40 THEN EXECUTE 'CREATE-INDEX STOCK BIN' CAPTURING SAID
  IF ME = 2 AND I = 20 THEN CLEARFILE F
NEXT I)"));
  check_contains(succeeds("plectrum verify"), "2 indexes");
}

BOOST_AUTO_TEST_CASE(an_item_past_256_mb_is_refused) {
  write_program("huge", "WRITE SPACE(256 * 1024 * 1024) ON F, 'K'\n");
  fails("plectrum run huge", "can be up to 256 MB");
}

BOOST_AUTO_TEST_CASE(ids_and_items_are_any_bytes) {
  std::string every_byte;
  for (int byte = 0; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  const std::string long_id(16'383, 'k');
  const std::vector<std::string> texts = {"'); DROP TABLE entries; --",
                                          "$1",
                                          "\\x41",
                                          "A",
                                          "\\.\n",
                                          "%_",
                                          "NULL",
                                          std::string(1, '\0'),
                                          std::string("A\0B", 3),
                                          every_byte,
                                          long_id + 'a',
                                          long_id + 'b'};
  tcl("CLEAR-FILE DATA STOCK\nDEFINE-FIELD STOCK QTY 1\nCREATE-INDEX STOCK QTY");
  const client::Database library(database.url());
  client::Session writer = library.start_session();
  client::Session reader = library.start_session();
  for (const std::string& text : texts) {
    BOOST_TEST(writer.try_lock("STOCK", text));
    BOOST_TEST(!reader.try_lock("STOCK", text));
    writer.unlock("STOCK", text);
    writer.write("STOCK", text, text + text);
  }
  succeeds("plectrum dump STOCK all.jsonl && plectrum load AGAIN all.jsonl && plectrum verify");
  succeeds("plectrum --db folder load STOCK all.jsonl");
  succeeds("plectrum --db folder dump STOCK | cmp - all.jsonl");
  for (const std::string& text : texts) {
    BOOST_TEST((reader.read("STOCK", text) == text + text));
    BOOST_TEST((reader.read("AGAIN", text) == text + text));
  }
}

BOOST_AUTO_TEST_CASE(the_library_shares_locks_and_transactions_with_commands) {
  client::Session session = client::Database(database.url()).start_session();
  client::Transaction transaction = session.begin_transaction();
  session.write("STOCK", "BOLT", "11");
  BOOST_TEST(run("READU R FROM F, 'BOLT' LOCKED CRT 'locked': ELSE NULL") == "locked");
  BOOST_TEST(read("BOLT") == "10");
  transaction.commit();
  BOOST_TEST(read("BOLT") == "11");
  run("WRITE 11 ON F, 'PIN'");
  std::string ids;
  for (const client::Row& row : session.query("SSELECT STOCK WITH *A1 = ?", {"11"})) {
    ids += row.cells().front() + ' ';
  }
  BOOST_TEST(ids == "BOLT PIN ");
}

BOOST_AUTO_TEST_CASE(two_servers_answer_for_one_database) {
  catalog("ADD", R"(SUBROUTINE ADD(N)
OPEN 'STOCK' TO F ELSE ABORT
READU R FROM F, 'BOLT' ELSE ABORT
WRITE R + N ON F, 'BOLT'
RETURN)");
  catalog("VIEW", "SUBROUTINE VIEW(VERB)\nEXECUTE VERB:' STOCK'\nRETURN");
  tcl("EXPOSE ADD VIEW");
  const std::string said = succeeds(R"sh(
token=$(plectrum -c 'CREATE-TOKEN web READ-WRITE')
plectrum serve --listen 127.0.0.1:0 > a 2> a.log & a=$!
plectrum serve --listen 127.0.0.1:0 > b 2> b.log & b=$!
trap 'kill $a $b; wait' EXIT
eventually 'test -s a -a -s b'
api() {
  read -r _ _ url < "$1"; path=$2; shift 2
  curl -q -sS --noproxy '*' -H "Authorization: Bearer $token" -w '%{http_code}\n' "$url$path" "$@"
}
add() { for i in $(seq 10); do api "$1" /v1/call/ADD -d '{"N":"1"}'; done > /dev/null; }
add a & adding=$!
add b; wait $adding
api a /v1/items/STOCK/BOLT
api b /v1/query -d '{"query":"LIST STOCK WITH *A1 = ?","parameters":["20"]}'
api a /v1/call/VIEW -d '{"VERB":"CREATE-SQL-VIEW"}'
api a /v1/call/VIEW -d '{"VERB":"DELETE-SQL-VIEW"}'
sql -c "SELECT count(pg_terminate_backend(pid, 100000)) > 0 FROM pg_stat_activity
        WHERE datname = current_database() AND application_name = 'plectrum'"
api b /v1/items/STOCK/NUT -X PUT -d '{"@RECORD":["21"]}'
api a /v1/items/STOCK/NUT
plectrum -c 'DELETE-TOKEN web'
api b /v1/items/STOCK/BOLT
)sh");
  for (const char* part : {R"(["30"])", R"("NUT")", "cannot change SQL views", R"(["21"])"}) {
    check_contains(said, part);
  }
  BOOST_TEST(said.find("403") < said.rfind("403"), said);
  BOOST_TEST(said.ends_with("401\n"), said);
}

BOOST_AUTO_TEST_CASE(dumps_and_backups_are_as_from_a_folder) {
  succeeds(R"(set -e
seq 5000 | awk 'BEGIN { print "ID,NAME,DUE" } { print $1 ",n" $1 % 97 "," $1 ".25" }' > bills.csv
for db in "$PLECTRUM_DB" folder; do
  plectrum --db "$db" load BILLS bills.csv
  plectrum --db "$db" -c 'CREATE-INDEX BILLS NAME'
  plectrum --db "$db" dump BILLS | plectrum --db "$db" load BILLS -
done
plectrum --db folder dump BILLS expected.csv
plectrum dump --format csv BILLS | cmp - expected.csv
plectrum backup safe
plectrum restore safe "$PLECTRUM_DB?schema=restored"
plectrum --db "$PLECTRUM_DB?schema=restored" dump --format csv BILLS | cmp - expected.csv
plectrum --db "$PLECTRUM_DB?schema=restored" verify)");
  write("bad.csv", "ID,NAME,DUE\n9001,x,1\n9002,y,much\n");
  fails("plectrum load BILLS bad.csv", "much");
  check_contains(tcl("COUNT BILLS"), "5000 items");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
