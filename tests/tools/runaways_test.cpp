// Programs that take without end. Each must fail alone, while another user stays logged on.
#include <absl/strings/str_split.h>
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/tools/many_users_fixture.h"

namespace plectrum::test {
namespace {

constexpr const char* kOverQuota = "this session would go over its 16 MB of memory";

struct RunawayFixture : ManyUsersFixture {
  // Its shell is the first command, and so gives the host its limits.
  PseudoTerminal& start_bystander(const std::string& limits = "") {
    PseudoTerminal& user = start_shell(cap_on_memory() + limits + "\nexec $0");
    enter(user, "CREATE-FILE STOCK");
    return user;
  }

  void add_users_until_one_is_refused() {
    wait_until([&] {
      PseudoTerminal& newcomer = start("exec $0 -c 'DISPLAY let in.' -c 'SH cat'");
      newcomer.expect("\n");
      return mentions(newcomer.output(), "cannot take another user");
    });
  }

  // All but the bystander leave, and a newcomer is let in again.
  void make_room_and_count(const std::string& file) {
    terminals.erase(std::next(terminals.begin()), terminals.end());
    wait_until([&] { return sh("plectrum -c 'COUNT " + file + "'").status == 0; });
  }

  // The script's database is on a file system of 256 MB that only it can see. It must fill that,
  // and then count an empty file. Returns its standard error.
  std::string fill_small_disk(const std::string& script) {
    write("script",
          "mkdir disk && mount -t tmpfs -o size=256m none disk || exit\n"
          "export PLECTRUM_DB=disk/db\n" +
              script);
    const ProcessResult result = sh("unshare -Urm sh script");
    BOOST_TEST(mentions(result.errors, "its last 64 MB are kept"), result.errors);
    BOOST_TEST((result.status == 0 && mentions(result.output, "0 items counted")), result.output);
    return result.errors;
  }

  int64_t megabytes_of_host(const std::string& measure) {
    const std::string status = os->read_file("/proc/" + host_process() + "/status");
    return std::stoll(status.substr(status.find(measure) + measure.size() + 1)) / 1024;
  }

  // The processor time that it has used outside the kernel.
  int64_t ticks_of_host() {
    const std::vector<std::string> fields =
        absl::StrSplit(os->read_file("/proc/" + host_process() + "/stat"), ") ");
    const std::vector<std::string> numbers = absl::StrSplit(fields.back(), ' ');
    return std::stoll(numbers.at(11));
  }
};

bool can_mount(boost::unit_test::test_unit_id /*test*/) {
  return run_process({{"sh", "-c", "unshare -Urm mount -t tmpfs none /tmp"}, "/"}).status == 0;
}

constexpr const char* kHoarders[] = {
    "X = 'ab'; LOOP WHILE 1 DO X = X:X REPEAT",
    "X = ''; LOOP WHILE 1 DO X<-1> = SPACE(999) REPEAT",
    "DIM A(500000); FOR I = 1 TO 500000; A(I) = SPACE(200); NEXT I",
    "N = 40000000; DIM A(N)",
    "DIM A(500000); FOR I = 1 TO 500000; SELECT 'A' TO A(I); NEXT I",
    "CALL DEEPER",
    "X = SPACE(900000000)",
    "X = ''; X<900000000> = 1",
    "X = CHANGE(SPACE(30000), ' ', SPACE(30000))",
    "X = SORT(STR(@AM, 4000000))",
    "SELECT STR(@AM, 4000000)",
    "X = FMTS(STR('1':@VM, 900), 'L#999999')",
    "HEADING STR(\"'L'\", 1000000)",
    "I = 0; LOOP WHILE 1 DO I = I + 1; WRITE SPACE(999) ON F, I REPEAT",
    "TRANSACTION START; LOOP WHILE 1 DO WRITE SPACE(9999) ON F, 1 REPEAT",
    "I = 0; LOOP WHILE 1 DO\nI = I + 1; READU X FROM F, I:SPACE(99) ELSE NULL\nREPEAT",
    "LOOP WHILE 1 DO DATA SPACE(999) REPEAT",
    "EXECUTE 'WHO' STACKING STR(@AM, 4000000)",
    "EXECUTE 'DISPLAY ':STR('a ', 2000000)",
    "PRINTER ON; LOOP WHILE 1 DO PRINT SPACE(9999) REPEAT",
    "OPENSEQ '/dev/zero' TO Z ELSE STOP\nREADSEQ X FROM Z ELSE STOP",
};

BOOST_FIXTURE_TEST_SUITE(runaways, RunawayFixture)

BOOST_AUTO_TEST_CASE(one_that_hoards_memory_is_rolled_back_and_unlocked) {
  PseudoTerminal& bystander = start_bystander();
  catalog("DEEPER", "SUBROUTINE DEEPER\nDIM A(9999)\nCALL DEEPER\nRETURN\n");
  for (const std::string hoarder : kHoarders) {
    write("hog",
          fmt::format("{}TRANSACTION START\nWRITE 'lost' ON F, 'BOLT'\n{}\n", kOpenStock, hoarder));
    const ProcessResult result = sh("plectrum --session-memory 16M run hog");
    BOOST_TEST((result.status == 1 && mentions(result.errors, kOverQuota)),
               hoarder << " exited " << result.status << ": " << result.errors.substr(0, 300));
    BOOST_TEST(take("BOLT") == "none", hoarder);
  }
  BOOST_TEST(mentions(enter(bystander, "COUNT STOCK"), "0 items counted"));
  if (!kHasSanitizer) BOOST_TEST(megabytes_of_host("VmHWM") < 400);
}

BOOST_AUTO_TEST_CASE(an_endless_line_of_multics_error_output_is_refused) {
  write("hog", fmt::format("10 file #1: \":error_output\"\n20 margin #1: 0\n"
                           "30 print #1: \"{}\";\n40 goto 30\n50 end\n",
                           std::string(4000, 'x')));
  const ProcessResult result = sh("plectrum --session-memory 16M run --dialect multics hog");
  BOOST_TEST((result.status == 1 && mentions(result.errors, kOverQuota)));
}

BOOST_AUTO_TEST_CASE(the_error_says_where_and_the_session_goes_on) {
  PseudoTerminal& user = start_shell("PLECTRUM_SESSION_MEMORY=16M exec $0");
  catalog("DEEPER", "SUBROUTINE DEEPER\nDIM A(9999)\nCALL DEEPER\nRETURN\n");
  catalog("HOG", "CALL DEEPER\n");
  catalog("TALK", "LOOP WHILE 1 DO PRINT SPACE(9999) REPEAT\n");
  catalog("BOSS",
          "EXECUTE 'HOG (A'\nX = SPACE(9000000); X = ''\n"
          "EXECUTE 'TALK (A' CAPTURING X\n");
  const std::string said = enter(user, "BOSS (A");
  BOOST_TEST(mentions(said, std::string("BP/DEEPER:3:1: error: [B28] ") + kOverQuota), said);
  BOOST_TEST(mentions(said, "BP/TALK:1:"), said);
  BOOST_TEST(!mentions(said, "BP/BOSS:2:"), said);

  catalog("FITS", "FOR I = 1 TO 20; X = SPACE(7000000 + I); NEXT I\nPRINT 'fits'\n");
  BOOST_TEST(mentions(enter(user, "FITS"), "fits"));
}

BOOST_AUTO_TEST_CASE(the_quota_holds_for_queries_loads_input_and_the_classic_basics) {
  start_bystander();
  const std::string small = "plectrum --session-memory 16M ";
  succeeds(R"(echo '{"@ID":"1","@RECORD":[]}' | plectrum load STOCK -)");
  fails(small + "-c 'LIST STOCK EVAL \"SPACE(99999999)\"'", kOverQuota);
  fails("head -c 40M /dev/zero | tr '\\0' y > row; " + small + "load --format csv STOCK row",
        "row: a row is too long, perhaps as a quote is not closed: " + std::string(kOverQuota));
  fails(small + "< row", kOverQuota);
  write("classic", "10 dim a(5000,5000)\n20 let a(1,1) = 1\n30 end\n");
  fails(small + "run --dialect multics classic", "16 MB of memory");
}

// Each would take gigabytes, from items and programs of under a megabyte.
BOOST_AUTO_TEST_CASE(the_quota_holds_for_a_long_text_that_is_repeated_for_many_values) {
  start_bystander();
  const std::string small = "plectrum --session-memory 16M ";
  write("fill", std::string(kOpenStock) + R"(WRITE STR(1:@VM, 99999):@AM:SPACE(99999) ON F, 1
    OPEN 'DICT', 'STOCK' TO D ELSE STOP
    WRITE 'A':@AM:1:STR(@AM, 6):'C;1;2' ON D, 'JOINED'
    WRITE 'A':@AM:1:STR(@AM, 6):'S;2;2' ON D, 'CHOSEN'
    WRITE 'I':@AM:'TRANS("STOCK", @RECORD<1>, 2, "X")' ON D, 'FETCHED'
    WRITE 'D':@AM:3 ON D, 'KEY'
    EXECUTE 'CREATE-INDEX STOCK KEY')");
  succeeds("plectrum run fill");
  for (const char* field : {"JOINED", "CHOSEN", "FETCHED"}) {
    fails(fmt::format("{}-c 'SUM STOCK {}'", small, field), kOverQuota);
  }
  write("keys", std::string(kOpenStock) + "WRITE @AM:@AM:STR(@VM, 999999) ON F, SPACE(16000)\n");
  fails(small + "run keys", kOverQuota);
}

BOOST_AUTO_TEST_CASE(index_keys_do_not_depend_on_the_writers_quota) {
  write("put", std::string(kOpenStock) +
                   "GET(ARG.) NAME ELSE STOP\nWRITE STR(NAME:@VM, 999):@AM:SPACE(30000) ON F, 1\n");
  write("define",
        "OPEN 'DICT', 'STOCK' ELSE STOP\nWRITE 'A':@AM:1:STR(@AM, 6):'C;1;2' ON 'JOINED'\n");
  succeeds("plectrum -c 'CREATE-FILE STOCK' && plectrum run define && plectrum run put OLD");
  succeeds("plectrum -c 'CREATE-INDEX STOCK JOINED'");
  fails("plectrum --session-memory 16M run put NEW", kOverQuota);
  BOOST_TEST(mentions(succeeds("plectrum -c 'COUNT STOCK WITH JOINED = \"OLD]\"'"), "1 item"));
  BOOST_TEST(mentions(succeeds("plectrum verify"), "No damage"));
}

BOOST_AUTO_TEST_CASE(a_flood_of_warnings_is_all_shown_in_its_place) {
  write("moan",
        "FOR I = 1 TO 3000\nX = Y\nIF MOD(I, 1000) = 500 THEN PRINT I\nNEXT I\nABORT 'end'\n");
  const std::string shown =
      succeeds("plectrum run moan 2>&1 | grep -oE '^[0-9]+|B10|end$' | uniq -c | xargs");
  BOOST_TEST(shown == "500 B10 1 500 1000 B10 1 1500 1000 B10 1 2500 500 B10 1 end\n");

  write("spin", "FOR I = 1 TO 300; X = Y; NEXT I\nX = LAST\nLOOP WHILE 1 DO REPEAT\n");
  start("exec $0 run spin").expect("LAST has not been assigned");
}

BOOST_AUTO_TEST_CASE(endless_messages_are_not_all_kept) {
  catalog("MOAN", "FOR I = 1 TO 99; PUT(MSG.) 'A', SPACE(1000000); NEXT I\nPUT(MSG.) 'LAST'\n");
  write("boss", "EXECUTE 'MOAN' RETURNING X\nN = DCOUNT(X, @AM)\nCRT N:' ':X<N>:\n");
  BOOST_TEST(succeeds("plectrum run boss") == "68 LAST");
}

// Each level runs a query whose field calls BASIC, and the last compiles the deepest of programs.
BOOST_AUTO_TEST_CASE(the_deepest_nesting_fits_the_stack) {
  PseudoTerminal& bystander = start_bystander();
  catalog("DEEPEST", "X = " + std::string(490, '(') + '1' + std::string(490, ')') + '\n');
  catalog(
      "FIELD",
      "SUBROUTINE FIELD(R)\nCOMMON /C/ N\nN = N + 1; R = 1\n"
      "IF N < 198 THEN EXECUTE 'SELECT STOCK WITH DEEP BY @ID' ELSE EXECUTE 'BASIC BP DEEPEST'\n"
      "RETURN\n");
  succeeds(R"sh(echo '{"@ID":"1","@RECORD":[]}' | plectrum load STOCK - &&
                plectrum -c "DEFINE-FIELD STOCK DEEP EVAL 'SUBR(\"FIELD\")'")sh");
  BOOST_TEST(mentions(succeeds("plectrum -c 'COUNT STOCK WITH DEEP'"), "'DEEPEST' compiled."));
  BOOST_TEST(mentions(enter(bystander, "WHO"), "0 MAIN"));
}

// Each level goes through 60 fields before it calls BASIC again.
BOOST_AUTO_TEST_CASE(programs_and_fields_that_nest_without_end_do_not_overflow_the_stack) {
  PseudoTerminal& bystander = start_bystander();
  catalog("AGAIN", "SUBROUTINE AGAIN(R)\nR = ITEMTOJSON('STOCK', 1, '')\nRETURN\n");
  std::string fields = R"json({"@ID":"@","@RECORD":["PH","A1"]})json"
                       "\n";
  for (int i = 1; i <= 60; ++i) {
    fields += fmt::format(R"json({{"@ID":"A{}","@RECORD":["I","{}","","","9L"]}})json"
                          "\n",
                          i, i < 60 ? fmt::format("A{}", i + 1) : "SUBR('AGAIN')");
  }
  write("fields.jsonl", fields + R"json({"@ID":"N","@RECORD":["D","1","","","9L"]})json");
  write("start", "CALL AGAIN(R)\n");
  fails("plectrum load --dict STOCK fields.jsonl && plectrum run start",
        "have started one another");
  BOOST_TEST(mentions(enter(bystander, "WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(one_that_opens_files_without_end_leaves_some_for_others) {
  PseudoTerminal& bystander = start_bystander("ulimit -n 128");
  write("text", "a line\n");
  const std::string hoard =
      "DIM A(999); FOR I = 1 TO 999\nOPENSEQ 'text' TO A(I) ON ERROR EXIT ELSE EXIT\nNEXT I\n"
      "CRT 'opened ':I - 1:'.'\n";
  for (int i = 0; i < 3; ++i) {
    const PseudoTerminal& hog = start_program(hoard, "INPUT X\n");
    BOOST_TEST((i > 0 || mentions(hog.output(), "opened 32.")), hog.output());
    if (i == 0) BOOST_TEST(take("BOLT") == "none");
  }
  // Users take what the files have left, until only the store's are free.
  add_users_until_one_is_refused();
  BOOST_TEST(mentions(enter(bystander, "CREATE-FILE MORE"), "MORE created"));
  make_room_and_count("MORE");
}

BOOST_AUTO_TEST_CASE(a_client_that_stops_reading_holds_up_nobody) {
  PseudoTerminal& bystander = start_bystander();
  catalog("NOISY",
          "SUBROUTINE NOISY(A, B, C, ID, D, E)\n"
          "IF ID = 'LOUD' THEN LOOP WHILE 1 DO PRINT SPACE(9999) REPEAT\nRETURN\n");
  enter(bystander, "CREATE-TRIGGER STOCK AFTER WRITE NOISY");
  start_program("", "WRITE 1 ON F, 'LOUD'\n").signal(SIGSTOP);
  write("quiet", std::string(kOpenStock) + "WRITE 'written' ON F, 'BOLT'\n");
  succeeds("plectrum run quiet");
  BOOST_TEST(take("BOLT") == "written");
}

// Left alone, the code would take minutes over its one item.
BOOST_AUTO_TEST_CASE(ctrl_c_stops_a_code_between_its_operations) {
  PseudoTerminal& user = start_bystander();
  write("fill", std::string(kOpenStock) + R"(WRITE STR(1:@VM, 2000000) ON F, 1
    OPEN 'DICT', 'STOCK' TO D ELSE STOP
    R = 'A':@AM:1; R<8> = 'F;1':STR(';1;+', 999)
    WRITE R ON D, 'SLOW')");
  succeeds("plectrum run fill");
  const int64_t ticks = ticks_of_host();
  user.type("SUM STOCK SLOW\r");
  wait_until([&] { return ticks_of_host() > ticks + 30; });
  user.type("\x03");
  BOOST_TEST(!mentions(user.expect("\n:"), "Total"));
  BOOST_TEST(mentions(enter(user, "COUNT STOCK"), "1 item counted"));
}

// Stacks so large soon use up the address space, which a sanitizer will not let us cap.
BOOST_AUTO_TEST_CASE(a_user_for_whom_there_is_no_thread_is_refused,
                     *boost::unit_test::enable_if<!kHasSanitizer>()) {
  PseudoTerminal& bystander = start_bystander("ulimit -s 262144");
  add_users_until_one_is_refused();
  BOOST_TEST(mentions(enter(bystander, "WHO"), "0 MAIN"));
  make_room_and_count("STOCK");
}

BOOST_AUTO_TEST_CASE(a_load_without_end_is_stopped_before_the_disk_is_full,
                     *boost::unit_test::precondition(can_mount)) {
  fill_small_disk(R"(fallocate -l 150M disk/ballast
    plectrum -c 'CREATE-FILE STOCK'
    item=$(head -c 60000 /dev/zero | tr '\0' x)
    yes "{\"@ID\":\"1\",\"@RECORD\":[\"$item\"]}" | plectrum load STOCK -
    plectrum -c 'CREATE-FILE NOTES' -c 'COUNT STOCK')");
}

BOOST_AUTO_TEST_CASE(one_that_writes_without_end_is_stopped_before_the_disk_is_full,
                     *boost::unit_test::precondition(can_mount)) {
  write("hog", std::string(kOpenStock) +
                   "I = 0; LOOP WHILE 1 DO I = I + 1; WRITE SPACE(99999) ON F, I REPEAT\n");
  const std::string errors = fill_small_disk(R"(
    plectrum -c 'CREATE-FILE STOCK' -c 'SH plectrum run hog; true' -c 'CREATE-FILE NOTES' \
      -c 'SH plectrum -c "CLEAR-FILE STOCK"' -c 'COUNT STOCK')");
  BOOST_TEST(mentions(errors, "hog:2:"), errors);
}

BOOST_AUTO_TEST_CASE(the_reserve_of_a_large_disk_is_less_than_a_quarter,
                     *boost::unit_test::precondition(can_mount)) {
  write("hog", std::string(kOpenStock) +
                   "I = 0; LOOP WHILE 1 DO I = I + 1; WRITE SPACE(99999) ON F, I REPEAT\n");
  write("script", R"(mkdir disk && mount -t tmpfs -o size=2100m none disk || exit
    fallocate -l 1550M disk/ballast
    plectrum --db disk/db -c 'CREATE-FILE STOCK' && plectrum --db disk/db run hog)");
  fails("unshare -Urm sh script", "its last 512 MB are kept");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
