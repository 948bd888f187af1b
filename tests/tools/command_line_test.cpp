#include <boost/test/unit_test.hpp>

#include "engine/support/os_access.h"
#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"

namespace plectrum::tools {
namespace {

// Runs shell commands in a new folder, with the built programs on the PATH.
struct CommandLineFixture {
  test::ProcessResult sh(const std::string& command) {
    const std::string path = os->environment("PATH").value_or("/usr/bin:/bin");
    return test::run_process(
        {.arguments = {"sh", "-c", command},
         .folder = folder.path(),
         .environment = {"PLECTRUM_DB",
                         "PATH=" PLECTRUM_BINARY_DIR ":" PLECTRUM_BINARY_DIR "/tests:" + path},
         .seconds_allowed = 120});
  }

  // Its standard output; it must exit 0 with nothing on standard error.
  std::string succeeds(const std::string& command) {
    const test::ProcessResult result = sh(command);
    BOOST_TEST(result.status == 0, command << " exited " << result.status);
    BOOST_TEST(result.errors.empty(), command << " said " << result.errors);
    return result.output;
  }

  test::ProcessResult fails(const std::string& command, int status, const std::string& message) {
    test::ProcessResult result = sh(command);
    BOOST_TEST(result.status == status, command << " exited " << result.status);
    check_has(result.errors, message);
    return result;
  }

  static void check_has(const std::string& text, const std::string& part) {
    BOOST_TEST(text.find(part) != std::string::npos, '"' << part << "\" is not in: " << text);
  }

  void write(const std::string& name, const std::string& text) {
    os->write_file(folder / name, text);
  }

  bool exists(const std::string& name) { return os->kind(folder / name) != PathKind::Missing; }

  test::TemporaryFolder folder;
  std::unique_ptr<OsAccess> os = make_local_os_access();
};

constexpr const char* kEchoArgumentsProgram =
    "FOR I = 1 TO 9\nGET(ARG.) A THEN PRINT '<':A:'>':\nNEXT I\nPRINT\n";
constexpr const char* kOneItemDump = "{\"@ID\":\"1\",\"@RECORD\":[\"a\"]}\n";

BOOST_FIXTURE_TEST_SUITE(command_line, CommandLineFixture)

BOOST_AUTO_TEST_CASE(help_and_version_touch_nothing) {
  BOOST_TEST(succeeds("plectrum --version").starts_with("plectrum "));
  check_has(succeeds("plectrum --help"), "Examples:");
  for (const std::string command : {"run", "check", "load", "dump", "demo"}) {
    const std::string page = succeeds("plectrum " + command + " --help");
    check_has(page.substr(0, page.find('\n')), command);
    BOOST_TEST(succeeds("plectrum help " + command) == page);
  }
  BOOST_TEST(os->list(folder.path()).empty());
}

BOOST_AUTO_TEST_CASE(wrong_usage_exits_2_and_touches_nothing) {
  const std::pair<std::string, std::string> cases[] = {
      {"--bogus", "unknown option --bogus"},
      {"frobnicate", "unknown command frobnicate"},
      {"lod F f.csv", "(did you mean load?)"},
      {"LIST ORDERS", "a sentence of TCL goes after -c"},
      {"hello.bas", "goes after run"},
      {"restore safe", "Usage: plectrum restore SOURCE DIR\nFor its options"},
      {"--session-memory 1M", "--session-memory must be at least 8M"},
      {"help frobnicate", "unknown command frobnicate"},
      {"-c", "-c"},
      {"-c LIST ORDERS", "ORDERS; put quotes round"},
      {"-c WHO demo", "-c cannot go with demo"},
      {"--db", "--db"},
      {"--db '' demo", "--db cannot be empty"},
      {"--db a --db b demo", "--db"},
      {"--cache lots", "--cache takes a size"},
      {"--cache 99999999999G", "--cache takes a size"},
      {"run", "FILE is required"},
      {"run --bogus a.bas", "unknown option --bogus"},
      {"run --dialect klingon a.bas", "klingon"},
      {"check", "FILE is required"},
      {"check --dialect klingon a.bas", "klingon"},
      {"load F", "PATH is required"},
      {"load --format xml F -", "xml"},
      {"load --encoding klingon F -", "klingon"},
      {"load --id A --id-sequence F -", "cannot go with"},
      {"dump --all F out", "just the PATH"},
      {"dump", "FILE is required"},
      {"dump F a b", "unexpected argument b"},
      {"demo demo", "unexpected argument demo"},
  };
  for (const auto& [arguments, message] : cases) {
    BOOST_TEST(fails("plectrum " + arguments, 2, message).output.empty());
  }
  BOOST_TEST(os->list(folder.path()).empty());
}

BOOST_AUTO_TEST_CASE(a_mistyped_database_is_not_saved_as_an_empty_one) {
  for (const std::string command : {"backup safe", "verify", "dump --all safe"}) {
    fails("plectrum --db shpo " + command, 1, "there is no database in 'shpo'");
  }
  BOOST_TEST(os->list(folder.path()).empty());
}

BOOST_AUTO_TEST_CASE(likely_slips_are_named) {
  fails("echo A,B > f.csv; plectrum load f.csv F", 1, "as in: plectrum load F f.csv");
  fails("PLECTRUM_SESSION_MEMORY=lots plectrum -c WHO", 2, "PLECTRUM_SESSION_MEMORY takes a size");
  BOOST_TEST(!exists("plectrum.db"));
  fails("plectrum -c WHO && plectrum backup safe && plectrum --db safe -c WHO", 1, "but a backup");
}

BOOST_AUTO_TEST_CASE(the_database_is_the_flag_then_the_variable_then_the_default) {
  succeeds("PLECTRUM_DB=variable plectrum --db flag --cache 64M -c WHO");
  BOOST_TEST((os->list(folder.path()) == std::vector<std::string>{"flag"}));
  succeeds("PLECTRUM_DB=variable plectrum -c WHO");
  BOOST_TEST((exists("variable") && !exists("plectrum.db")));
  succeeds("PLECTRUM_DB= plectrum -c WHO");
  BOOST_TEST(exists("plectrum.db"));
  succeeds("plectrum load F - --db after");
  BOOST_TEST(exists("after"));
}

BOOST_AUTO_TEST_CASE(a_folder_that_is_not_a_database_is_left_alone) {
  os->make_folder(folder / "photos");
  write("photos/cat.jpg", "cat");
  fails("plectrum --db photos -c WHO", 1, "photos");
  fails("plectrum --db photos/cat.jpg -c WHO", 1, "cat.jpg");
  BOOST_TEST(succeeds("ls -A photos; cat photos/*") == "cat.jpg\ncat");
}

BOOST_AUTO_TEST_CASE(sentences_and_scripts_stop_at_a_failure_or_off) {
  BOOST_TEST(fails("plectrum -c 'DISPLAY a' -c NO.SUCH -c 'DISPLAY b'", 1, "NO.SUCH").output ==
             "a\n");
  BOOST_TEST(succeeds("plectrum -c 'DISPLAY [a,b]' -c '' -c OFF -c 'DISPLAY b'") == "[a,b]\n");
  write("script", "\xEF\xBB\xBF* remark\r\nDISPLAY a\r\nNO.SUCH\r\nDISPLAY b\r\n");
  BOOST_TEST(fails("plectrum < script", 1, "NO.SUCH").output == "a\n");
}

BOOST_AUTO_TEST_CASE(a_script_may_end_its_lines_in_cr) {
  write("script", "DISPLAY a\rDISPLAY b\r");
  BOOST_TEST(succeeds("plectrum < script") == "a\nb\n");
}

BOOST_AUTO_TEST_CASE(a_legacy_code_page_gets_a_warning_but_marks_do_not) {
  os->make_folder(folder / "src");
  write("src/P", "* Café\nPRINT 'a\xFDz'\n");
  succeeds("plectrum run src/P && plectrum load BP src");
  write("src/P", "\n* Caf\xE9\nPRINT 'M\xFCller'\n");
  for (const std::string arguments : {"run src/P", "check src/P", "load BP src"}) {
    fails("plectrum " + arguments, 0, "src/P, line 2: warning: the text is not UTF-8");
  }
}

BOOST_AUTO_TEST_CASE(accounts) {
  fails("plectrum --account SALES -c WHO", 1, "SALES");
  fails("plectrum --account SALES load F -", 1, "SALES");
  succeeds("plectrum -c 'CREATE-ACCOUNT SALES' && plectrum --account SALES load F -");
  BOOST_TEST(succeeds("plectrum --account SALES -c WHO -c 'COUNT F'") ==
             "0 SALES\n0 items counted.\n");
  fails("plectrum dump F", 1, "F");
}

BOOST_AUTO_TEST_CASE(what_follows_the_program_is_its_own) {
  write("echo.bas", kEchoArgumentsProgram);
  BOOST_TEST(succeeds("plectrum run echo.bas --help --db x -- 'a b' '' load '(D'") ==
             "<--help><--db><x><--><a b><><load><(D>\n");
  write("check", kEchoArgumentsProgram);
  BOOST_TEST(succeeds("plectrum run check run") == "<run>\n");
  write("-odd.bas", kEchoArgumentsProgram);
  BOOST_TEST(succeeds("plectrum run --dialect ultimate -- -odd.bas -c") == "<-c>\n");
}

BOOST_AUTO_TEST_CASE(a_program_can_be_a_command) {
  for (const std::string line : {"#!/usr/bin/env plectrum\n", "#!/usr/bin/env -S plectrum run\n"}) {
    write("greet", line + kEchoArgumentsProgram);
    BOOST_TEST(succeeds("chmod +x greet && ./greet -v x") == "<-v><x>\n");
  }
}

BOOST_AUTO_TEST_CASE(a_program_that_fails_exits_1) {
  fails("plectrum run missing.bas", 1, "missing.bas");
  BOOST_TEST(!exists("plectrum.db"));
  write("bad.bas", "#!/usr/bin/env plectrum\nPRINT 'ran'\nX = (1\n");
  BOOST_TEST(fails("plectrum run bad.bas", 1, "bad.bas:3:").output.empty());
  write("abort.bas", "PRINT 'ran'\nABORT\n");
  BOOST_TEST(fails("plectrum run abort.bas", 1, "").output == "ran\n");
}

BOOST_AUTO_TEST_CASE(check_reports_every_error_and_opens_no_database) {
  write("a.bas", "X = (1\nPRINT 1\nY = 2 +\n");
  write("b.bas", "PRINT 1\nGOTO NOWHERE\n");
  const std::string errors = fails("plectrum check a.bas gone.bas b.bas", 1, "gone.bas").errors;
  for (const char* place : {"a.bas:1:", "a.bas:3:", "b.bas:2:"}) check_has(errors, place);

  os->make_folder(folder / "inc");
  write("inc/SETUP", "X = 1\n");
  write("c.bas", "$INCLUDE SETUP\nPRINT X\n");
  fails("plectrum check c.bas", 1, "SETUP");
  BOOST_TEST(succeeds("plectrum check -I other -I inc c.bas c.bas").empty());
  BOOST_TEST(!exists("plectrum.db"));
  BOOST_TEST(succeeds("plectrum run -I inc c.bas") == "1\n");
}

BOOST_AUTO_TEST_CASE(check_tells_the_programs_in_a_checkout_from_the_rest) {
  for (const char* name : {"app/BP", "app/LIB", "app/.git"}) os->make_folder(folder / name);
  write("app/BP/MAIN", "$INCLUDE LIB OPENING\nCALL FAR(1, 2)\nEND\n");
  write("app/BP/TYPO", "PRINT (1\n");
  write("app/BP/NEWER", "X = FROBNICATE(1)\nPRINT X\n");
  write("app/LIB/OPENING", "RETURN TO NOWHERE.HERE\nNOWHERE.HERE:\n");
  write("app/LIB/FAR.b", "SUBROUTINE FAR(A)\nRETURN\n");
  write("app/NOTES", "These are notes.\nNobody could run them.\n");
  write("app/logo", std::string("\x89PNG\0\0", 6));
  write("app/.git/config", "[core]\n");
  succeeds("ln -s .. app/BP/loop");

  const test::ProcessResult result = fails("plectrum check app", 1, "FAR takes 1 argument, not 2");
  check_has(result.output, "2 of 4 programs compile (50%), with 2 errors and 1 warning.");
  check_has(result.output, "1 include, and 2 files");
  check_has(result.output, "1  the function FROBNICATE");
  const test::ProcessResult json = fails("plectrum check --format json app gone", 1, "");
  BOOST_TEST(json.errors.empty());
  check_has(json.output, R"({"file":"gone","line":0,"column":0,"severity":"error")");
  fails("plectrum check --format xml app", 2, "text or json");
}

BOOST_AUTO_TEST_CASE(load_and_dump_use_the_standard_streams) {
  write("one.jsonl", kOneItemDump);
  BOOST_TEST(succeeds("cat one.jsonl | plectrum load F -") == "1 item loaded into F.\n");
  for (const std::string path : {"", "-", "/dev/stdout", "/proc/self/fd/1"}) {
    BOOST_TEST(succeeds("plectrum dump F " + path) == kOneItemDump);
  }
  BOOST_TEST(succeeds("echo kept > log; plectrum dump F >> log; cat log") ==
             std::string("kept\n") + kOneItemDump);
  BOOST_TEST(succeeds("plectrum dump F copy.jsonl") == "1 item dumped to copy.jsonl.\n");
  fails("echo nonsense | plectrum load F -", 1, "standard input:1:1");
  fails("plectrum load F missing.jsonl", 1, "missing.jsonl");
  fails("plectrum dump MISSING out.jsonl", 1, "MISSING");
  BOOST_TEST(!exists("out.jsonl"));
}

BOOST_AUTO_TEST_CASE(a_pipe_can_be_read_twice_and_may_be_gzip) {
  // The last row makes the column text, long after the first were taken for amounts.
  succeeds("(echo id,sum,notes; seq -f '%g,1.50,padding-padding-padding' 40000; echo 0,none,) > f");
  sh("cat f | plectrum load --format csv F -; (head -9 f | gzip; tail -n +10 f | gzip) | "
     "plectrum load --format csv G -");
  for (const std::string file : {"F", "G"}) {
    BOOST_TEST(succeeds("plectrum dump " + file + " | grep -c '\"1.50\"'") == "40000\n");
  }
}

BOOST_AUTO_TEST_CASE(a_load_that_is_stopped_at_any_moment_is_all_or_nothing) {
  succeeds("(echo id,name,more; seq -f '%g,new,padding-padding-padding' 30000) > f.csv");
  succeeds("printf 'id,name\\n1,old\\n' | plectrum --db before load --format csv F -");
  succeeds("plectrum --db before -c 'CREATE-INDEX F NAME'");
  const std::string state =
      "(plectrum dump F; plectrum dump --dict F; plectrum -c 'COUNT F WITH NAME = \"new\"') | "
      "cksum";
  const std::string restore = "rm -rf plectrum.db; cp -r before plectrum.db; ";
  const std::string before = succeeds(restore + state);
  const std::string after = succeeds("plectrum load F f.csv > log 2>&1; " + state);
  BOOST_TEST(before != after);

  for (const std::string signal : {"INT", "KILL"}) {
    const std::string stop = std::string(restore).append("timeout -s ").append(signal);
    // The pipe stays open, so this load cannot end.
    sh("rm -f p; mkfifo p; exec 3<> p; head -99 f.csv >&3; " + stop + " 0.5 plectrum load F p");
    BOOST_TEST(succeeds(state) == before);
    for (const char* seconds : {" 0.02", " 0.05", " 0.1", " 0.2", " 0.5"}) {
      sh(std::string(stop).append(seconds).append(" plectrum load F f.csv"));
      // A load that was already committing goes on in the host, which holds the folder until it
      // ends.
      const std::string now = succeeds("flock plectrum.db true; " + state);
      BOOST_TEST((now == before || now == after), signal << seconds);
    }
  }
}

BOOST_AUTO_TEST_CASE(loading_a_dictionary_makes_the_whole_file) {
  write("one.jsonl", kOneItemDump);
  succeeds("plectrum load --dict F one.jsonl");
  BOOST_TEST(succeeds("plectrum dump F").empty());
  BOOST_TEST(succeeds("plectrum dump --dict F") == kOneItemDump);
  succeeds("plectrum load F,OLD one.jsonl");
  BOOST_TEST(succeeds("plectrum dump F,OLD") == kOneItemDump);
}

BOOST_AUTO_TEST_CASE(output_that_cannot_be_written_is_a_failure) {
  write("one.jsonl", kOneItemDump);
  succeeds("plectrum load F one.jsonl");
  for (const std::string arguments : {"dump F", "-c WHO", "--help"}) {
    fails("plectrum " + arguments + " > /dev/full", 1, "No space left");
    fails("plectrum " + arguments + " >&-", 1, "cannot write");
  }
  BOOST_TEST(succeeds("plectrum dump F") == kOneItemDump);
}

BOOST_AUTO_TEST_CASE(the_demo_works_from_an_installed_copy) {
  succeeds("'" PLECTRUM_CMAKE "' --install '" PLECTRUM_BINARY_DIR "' --prefix here");
  const std::string tour = succeeds("here/bin/plectrum --db 'my shop' demo");
  check_has(tour, "Posted order 1007 for 269.70. The Daily Grind now owes 451.85.");
  check_has(tour, "here/bin/plectrum --db 'my shop'\n");
}

BOOST_AUTO_TEST_CASE(the_demo_can_be_run_again_and_keeps_changes) {
  succeeds("plectrum demo");
  check_has(succeeds("plectrum -c 'POST.ORDER 1008'"), "Posted order 1008 for 76.70.");
  check_has(succeeds("plectrum -c 'POST.ORDER 1008'"), "already been posted");
  const std::string dump_all = "for f in CUSTOMERS PRODUCTS ORDERS; do plectrum dump $f; done";
  const std::string before = succeeds(dump_all);
  check_has(succeeds("plectrum -c 'POST.ORDER 1009'"), "6 short of OAT");
  check_has(succeeds("plectrum demo"), "Welcome back");
  BOOST_TEST(succeeds(dump_all) == before);
  succeeds("plectrum -c 'SORT PRODUCTS BY STOCK' -c 'CT DEMO.BP ORDER.POST' -c 'LISTDICT ORDERS'");
  check_has(succeeds("plectrum -c 'DELETE-FILE PRODUCTS' && plectrum demo"), "Kenyan beans");
}

BOOST_AUTO_TEST_CASE(the_demo_leaves_other_files_of_its_names_alone) {
  write("one.jsonl", kOneItemDump);
  const std::string before = succeeds("plectrum load ORDERS one.jsonl > log; plectrum dump MD");
  fails("plectrum demo", 1, "its own ORDERS");
  BOOST_TEST(succeeds("plectrum dump ORDERS") == kOneItemDump);
  BOOST_TEST(succeeds("plectrum dump MD") == before);
}

BOOST_AUTO_TEST_CASE(the_case_runner_finds_each_kind_of_failure) {
  write("a.cases", R"(--- items F
1^a]b
=== passes
--- tcl
DISPLAY 1
CT F 1
--- words
...
001   a]b
=== output
--- tcl
DISPLAY  a
--- output
...
b
=== status
--- tcl
WHO
--- error
=== message
--- tcl
NO.SUCH
--- error
something else
=== noise
--- basic
PRINT "x" + 1
--- output
1
)");
  const test::ProcessResult cases = sh("run_cases '" PLECTRUM_EXECUTABLE "' a.cases");
  BOOST_TEST(cases.status == 1);
  for (const char* line : {"a.cases:13: output: the output differs", "a.cases:17: status: exit",
                           "a.cases:23: message: standard error lacks",
                           "a.cases:26: noise: unexpected standard error", "1 passed, 4 failed"}) {
    check_has(cases.output, line);
  }
}

BOOST_AUTO_TEST_CASE(the_case_runner_checks_each_example_of_a_page) {
  write("page.md",
        "```sh\nexit 9\n```\n```tcl\nDISPLAY a\n```\n```output\nstale\n```\n"
        "````text\n```tcl\nNO.SUCH\n```\n````\n"
        "  ```sh\n  plectrum -c 'DISPLAY b'\n  ```\n```output\nb\n```\n```tcl\nNO.SUCH\n```\n");
  const test::ProcessResult page =
      sh("run_cases '" PLECTRUM_EXECUTABLE "' page.md | grep -o '^page.md:[0-9]*'");
  BOOST_TEST(page.output == "page.md:7\npage.md:21\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::tools
