// Programs and the shell on a real pseudo-terminal.
#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <csignal>
#include <fstream>
#include <memory>

#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"
#include "tests/tools/pseudo_terminal.h"

namespace plectrum::test {
namespace {

constexpr std::string_view kMorePrompt = "-- More --";

struct TerminalFixture {
  void write_program(std::string_view source) { std::ofstream(folder / "P") << source; }

  PseudoTerminal& start(std::vector<std::string> arguments) {
    terminal.reset();
    terminal = std::make_unique<PseudoTerminal>(std::move(arguments), options);
    return *terminal;
  }

  PseudoTerminal& run_program(std::string_view source) {
    write_program(source);
    return start({PLECTRUM_EXECUTABLE, "run", "P"});
  }

  PseudoTerminal& start_shell() {
    start({PLECTRUM_EXECUTABLE}).expect("OFF leaves.\r\n:");
    return *terminal;
  }

  // Runs a command in the shell, and returns all that it showed.
  std::string enter(const std::string& command) {
    terminal->type(command + '\r');
    return terminal->expect("\n:");
  }

  ProcessResult run_in_sh(const std::string& script) {
    return run_process(
        {{"sh", "-c", script, PLECTRUM_EXECUTABLE}, folder.path(), "", {"PLECTRUM_DB"}});
  }

  // BP holds the program P, compiled, and ROWS holds 100 items.
  void make_files(std::string_view source) {
    write_program(
        "EXECUTE 'CREATE-FILE ROWS'; OPEN 'ROWS' TO F ELSE STOP\n"
        "FOR I = 100 TO 199; WRITE 'x' ON F,'R':I; NEXT I\n"
        "OPEN 'DICT','ROWS' TO D ELSE STOP\nWRITE 'A':@AM:1 ON D,'SURNAME'\n");
    BOOST_REQUIRE_EQUAL(run_in_sh("$0 run P").status, 0);
    write_program(source);
    const ProcessResult result =
        run_in_sh("mkdir src && cp P src && $0 load BP src && $0 -c 'BASIC BP P'");
    BOOST_REQUIRE_MESSAGE(result.status == 0, result.errors);
  }

  TemporaryFolder folder;
  PseudoTerminal::Options options{folder.path()};
  std::unique_ptr<PseudoTerminal> terminal;
};

bool shows(std::string_view output, std::string_view text) {
  return output.find(text) != std::string_view::npos;
}

BOOST_FIXTURE_TEST_SUITE(programs_on_a_terminal, TerminalFixture)

BOOST_AUTO_TEST_CASE(a_form_is_filled_in_place) {
  PseudoTerminal& user = run_program(
      "CRT @(-1):@(0,2):'Code':@(0,3):'Due':@(0,4):'Town':\n"
      "INPUT @(10,2) CODE,3\n"
      "INPUT @(10,3) DUE 'D'\n"
      "TOWN = 'Hull'; INPUT @(10,4):TOWN 'L(#8)'\n"
      "CRT @(0,6):CODE:'|':DUE:'|':TOWN\n");
  user.expect_row(2, "Code     ?");
  user.type("AXX");  // The third character ends the field
  user.expect_row(3, "Due      ?");
  user.type("soon\r");
  user.expect_row(23, "Entry must be a DATE");
  user.type(
      "5/18/96\x7f"
      "5\r");
  user.expect_row(3, "Due      ?18 MAY 1995");
  user.expect_row(23, "");
  user.expect_row(4, "Town     ?Hull....");
  user.type("Ely");
  user.expect_row(4, "Town     ?Ely.....");
  user.type("\r");
  user.expect_row(6, "AXX|10000|Ely");
  BOOST_TEST(user.wait() == 0);
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(a_classic_program_traps_the_attention_key) {
  write_program(
      "10 ON ATTENTION GOTO 30\n"
      "20 INPUT N\n"
      "30 PRINT \"AT\";ASL(0)\n"
      "40 ON ATTENTION GOTO 70\n"
      "50 INPUT N\n"
      "60 GOTO 60\n"
      "70 PRINT \"NEXT\";N\n"
      "80 INPUT N\n");
  PseudoTerminal& user = start({PLECTRUM_EXECUTABLE, "run", "--dialect", "cdc", "P"});
  user.expect("? ");
  user.type("\x03");
  user.expect("AT 20");
  user.expect("? ");
  user.type("7\r");
  user.expect("7\r\n");
  user.type("\x03");
  user.expect("NEXT 7");
  user.expect("? ");
  user.type("\x03");  // No trap is set now
  user.expect("Interrupted");
  BOOST_TEST(user.wait() == 1);
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(function_keys_end_a_field) {
  PseudoTerminal& user = run_program(
      "INPUTCONTROL FUNCKEYS\n"
      "LOOP INPUT X; CRT '[':X:' ':SYSTEM(12):']' UNTIL X = 'end' REPEAT\n");
  for (const auto& [keys, reply] : {std::pair{"a\033OP", "[a 209]"},
                                    {"\033[24~", "[ 220]"},
                                    {"\033[1;2Q", "[ 226]"},
                                    {"b\033[A", "[b 243]"},
                                    {"\033OD", "[ 242]"},
                                    {"\033[3~", "[ 127]"},
                                    {"\033[99~", "[ 246]"},
                                    {"c\t", "[c 9]"},
                                    {"\x7f", "[ 8]"},
                                    {"d\n", "[d 10]"},
                                    {"end\r", "[end 13]"}}) {
    user.expect("?");
    user.type(keys);
    user.expect(reply);
  }
  BOOST_TEST(user.wait() == 0);
}

BOOST_AUTO_TEST_CASE(echo_off_hides_a_password) {
  PseudoTerminal& user =
      run_program("ECHO OFF; INPUT P; ECHO ON; INPUT Q; INPUT K,0; CRT LEN(P):Q:SEQ(K)\n");
  user.expect("?");
  user.type("secret\rseen\r\033");
  user.expect("6seen27");
  BOOST_TEST(!shows(user.output(), "secret"));
  BOOST_TEST(shows(user.output(), "?seen"));
}

BOOST_AUTO_TEST_CASE(typeahead_is_counted_and_cleared) {
  PseudoTerminal& user = run_program(
      "N = SYSTEM(11); CRT 'ready'\n"
      "LOOP UNTIL SYSTEM(11) = 4 DO RQM 0; REPEAT\n"
      "INPUTCLEAR; INPUT X; CRT '[':X:']'\n");
  user.expect("ready");
  user.type("old\r");
  user.expect("?");
  user.type("new\r");
  user.expect("[new]");
}

BOOST_AUTO_TEST_CASE(a_heading_pauses_between_pages) {
  options.depth = 10;
  PseudoTerminal& user = run_program(
      "HEADING \"Top 'PN'\"; FOOTING 'Foot'\nFOR I = 1 TO 99; PRINT 'line ':I; NEXT I\n");
  user.expect(kMorePrompt);
  user.expect_row(0, "Top 1");
  user.expect_row(7, "line 7");
  user.expect_row(8, "Foot");
  user.type(" ");
  user.expect(kMorePrompt);
  user.expect_row(0, "Top 2");
  user.expect_row(1, "line 8");
  user.type("q");
  user.wait();
  BOOST_TEST(!shows(user.output(), "line 15"));
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(output_appears_while_the_program_computes) {
  PseudoTerminal& user = run_program("CRT 'one'; CRT 'two':\nLOOP WHILE 1 DO REPEAT\n");
  BOOST_TEST(user.expect("two").ends_with("one\r\n"));
}

BOOST_AUTO_TEST_CASE(break_off_ignores_ctrl_c) {
  PseudoTerminal& user = run_program(
      "BREAK OFF; BREAK KEY 0; BREAK ON\nINPUT X\nBREAK ON\nFOR I = 1 TO 9; NEXT I; CRT 'got "
      "':X\n");
  user.expect("?");
  user.type("\003");
  user.type("on\r");
  user.expect("got on");
  BOOST_TEST(user.wait() == 0);
}

BOOST_AUTO_TEST_CASE(a_trap_hears_of_a_refused_ctrl_c_during_input) {
  make_files("SUBROUTINE P\nCRT 'cause ':SYSTEM(16); DATA 'stacked'\nRETURN\n");
  BOOST_REQUIRE_EQUAL(run_in_sh("$0 -c 'CATALOG BP P'").status, 0);
  PseudoTerminal& user = run_program("TRAP ON THEN CALL P\nBREAK OFF; INPUT X; CRT 'got ':X\n");
  user.expect("?");
  user.type("\003");
  user.expect("cause 1");
  user.expect("got stacked");
}

BOOST_AUTO_TEST_CASE(settings_come_back_after_any_signal) {
  for (const int signal : {SIGTERM, SIGHUP, SIGQUIT, SIGSEGV, SIGABRT, SIGTRAP, SIGPWR, SIGRTMAX}) {
    PseudoTerminal& user = run_program("ECHO OFF; INPUT X\n");
    user.expect("?");
    BOOST_TEST(!user.has_first_settings());
    user.signal(signal);
    BOOST_TEST(user.wait() == 128 + signal);
    BOOST_TEST(user.has_first_settings());
  }
}

BOOST_AUTO_TEST_CASE(a_style_ends_with_the_command) {
  PseudoTerminal& user = run_program("CRT @(-19):'reversed'\n");
  user.expect("reversed");
  user.expect("\033[m");
  BOOST_TEST(user.wait() == 0);
}

BOOST_AUTO_TEST_CASE(settings_come_back_while_suspended) {
  write_program("INPUT X,2; CRT 'got ':X\n");
  PseudoTerminal& user =
      start({"/bin/sh", "-mc", "$0 run P; echo paused; read x; fg", PLECTRUM_EXECUTABLE});
  user.expect("?");
  user.type("\032");
  user.expect("paused");
  BOOST_TEST(user.has_first_settings());
  user.type("\r");
  user.expect("run P");
  user.type("ab");
  user.expect("got ab");
  BOOST_TEST(user.wait() == 0);
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(an_os_command_gets_the_usual_settings) {
  PseudoTerminal& user = run_program("INPUT X; EXECUTE 'SH echo waiting; read x; echo got $x'\n");
  user.expect("?");
  user.type("\r");
  user.expect("waiting");
  BOOST_TEST(user.has_first_settings());
  user.type("it\r");
  user.expect("got it");
}

BOOST_AUTO_TEST_CASE(ctrl_d_is_the_end_of_input) {
  make_files("LOOP INPUT X WHILE 1 DO REPEAT\n");
  PseudoTerminal& user = start({PLECTRUM_EXECUTABLE, "-c", "RUN BP P (A"});
  user.expect("?");
  user.type("\004");
  user.expect("end of input");
  BOOST_TEST(user.wait() == 1);
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(cursor_codes_come_from_terminfo) {
  const std::string_view source =
      "CRT '<':@(4,2):@(7):@(-4):@(-17):@(-18):@(-31,3):@(-49)[1,3]:@(-40):@(-101,2):'>'\n";
  run_program(source).expect("<\033[3;5H\033[8G\033[K\033[4m\033[24m\033[31mlqk>");
  options.environment = {"NO_COLOR=1"};
  run_program(source).expect("\033[24mlqk>");
  options.environment = {"TERM=no-such-terminal"};
  BOOST_TEST(run_program(source).wait() == 0);
  BOOST_TEST(!shows(terminal->output(), "\033"));
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(shell_on_a_terminal, TerminalFixture)

BOOST_AUTO_TEST_CASE(it_outlives_errors_and_ends_at_ctrl_d) {
  PseudoTerminal& user = start_shell();
  BOOST_TEST(shows(enter("NONSENSE"), "[3]"));
  BOOST_TEST(shows(enter("DISPLAY Zoë"), "\nZoë"));
  user.type("\004");
  BOOST_TEST(user.wait() == 0);
  BOOST_TEST(user.has_first_settings());
}

BOOST_AUTO_TEST_CASE(history_lasts_and_can_be_searched) {
  start_shell();
  for (const char* command : {"DISPLAY apple", "DISPLAY pear", " DISPLAY private"}) enter(command);
  terminal->signal(SIGHUP);
  terminal->wait();
  BOOST_TEST(terminal->has_first_settings());

  start_shell();
  BOOST_TEST(shows(enter("\033[A"), "\npear"));
  terminal->type("\022app");
  terminal->expect("apple");
  terminal->type("\r");
  terminal->expect("\napple");
}

BOOST_AUTO_TEST_CASE(tab_completes_verbs_files_fields_keywords_and_ids) {
  make_files("NULL\n");
  start_shell();
  BOOST_TEST(shows(enter("cou\tro\twith sur\t= \"x\""), "100 items counted."));
  BOOST_TEST(shows(enter("LIST ROWS 'R100' col-hdr\t"), "\nR100"));
  BOOST_TEST(shows(enter("CT DICT RO\t\t"), "001 A"));
  terminal->type("CT ROWS R19\t");
  BOOST_TEST(shows(terminal->expect("R199"), "R190"));
}

BOOST_AUTO_TEST_CASE(tab_completes_the_items_of_a_folder) {
  const ProcessResult made =
      run_in_sh("$0 -c 'CREATE-FILE BP FOLDER' && echo one > BP/FIRST && echo two > BP/SECOND");
  BOOST_REQUIRE_EQUAL(made.status, 0);
  start_shell();
  BOOST_TEST(shows(enter("CT BP se\t"), "001 two"));
  BOOST_REQUIRE_EQUAL(run_in_sh("mv BP moved").status, 0);
  terminal->type("CT BP \t");
  terminal->expect("\a");
  BOOST_TEST(shows(enter("\025WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(reports_fit_the_window_and_pause) {
  make_files("CRT SYSTEM(2):'x':SYSTEM(3)\n");
  PseudoTerminal& user = start_shell();
  user.resize(50, 12);
  BOOST_TEST(shows(enter("RUN BP P"), "50x11"));
  for (const std::string command : {"SORT ROWS", "CT ROWS *"}) {
    user.type(command + '\r');
    const std::string page = user.expect(kMorePrompt);
    BOOST_TEST(std::count(page.begin(), page.end(), '\n') == 12);
    user.type(" ");
    user.expect(kMorePrompt);
    user.type("Q");
    BOOST_TEST(!shows(user.expect(":"), "R1"));
  }
  user.type("SORT ROWS\r");
  user.expect(kMorePrompt);
  user.type("n");
  BOOST_TEST(!shows(user.expect("100 items listed.\r\n:"), kMorePrompt));
  BOOST_TEST(!shows(enter("SORT ROWS (N"), kMorePrompt));
}

BOOST_AUTO_TEST_CASE(ctrl_c_stops_the_command_and_not_the_shell) {
  make_files("CRT 'busy'\nLOOP WHILE 1 DO REPEAT\n");
  PseudoTerminal& user = start_shell();
  user.type("DISPLAY half");
  user.expect("half");
  user.type("\003");
  user.expect("^C\r\n:");
  user.type("RUN BP P\r");
  user.expect("busy");
  user.type("\003");
  user.expect("debugger");
  enter("END");
  for (const auto& [command, sign] :
       {std::pair{"SORT ROWS\r", kMorePrompt.data()}, {"COPY ROWS R100\r", "TO:"}}) {
    user.type(command);
    user.expect(sign);
    user.type("\003");
    user.expect("\n:");
  }
  BOOST_TEST(shows(enter("WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(a_program_leaves_neither_echo_nor_break_off) {
  make_files("ECHO OFF; BREAK OFF\n");
  PseudoTerminal& user = start_shell();
  enter("RUN BP P");
  user.type("COPY ROWS R100\r");
  user.expect("TO:");
  user.type("shown");
  user.expect("shown");
  user.type("\003");
  BOOST_TEST(shows(user.expect("\n:"), "Interrupted"));
}

BOOST_AUTO_TEST_CASE(ed_takes_control_keys_for_marks) {
  PseudoTerminal& user = start_shell();
  enter("CREATE-FILE NOTES");
  user.type("ED NOTES N\r");
  user.expect("\n.");
  enter("I a\035b\026\034c\034d\rFI");
  BOOST_TEST(shows(enter("CT NOTES N"), R"(001 a]b\c\d)"));
}

BOOST_AUTO_TEST_CASE(an_active_list_shows_in_the_prompt) {
  make_files("NULL\n");
  options.environment = {"NO_COLOR=1"};
  PseudoTerminal& user = start_shell();
  BOOST_TEST(!shows(user.output(), "\033[1m"));
  user.type("SELECT ROWS\r");
  user.expect("100 items selected.\r\n::");
}

BOOST_AUTO_TEST_CASE(a_broken_character_does_not_take_the_next_key_with_it) {
  start_shell();
  BOOST_TEST(enter("DISPLAY caf\xE9s\xE9").ends_with("\ncafs\r"));
}

BOOST_AUTO_TEST_CASE(the_cursor_goes_no_further_than_its_limit) {
  run_program("PRINT @(9998):@(9999):@(10000,10000)\n")
      .expect("\033[9999G\033[10000G\033[10000;10000H");
}

// Row 4 and column 28 are sent as "$<", as a delay begins.
BOOST_AUTO_TEST_CASE(a_cursor_address_is_not_taken_for_a_delay) {
  std::ofstream(folder / "entry") << "bytes|bytes,\n\tcup=\\E=%p1%{32}%+%c%p2%{32}%+%c$<2>,\n";
  BOOST_REQUIRE_EQUAL(run_in_sh("tic -o terminfo entry").status, 0);
  options.environment = {"TERM=bytes", "TERMINFO=" + folder / "terminfo"};
  run_program("PRINT @(28,4):'there'\n").expect("\033=$<there");
}

BOOST_AUTO_TEST_CASE(someone_who_types_a_command_is_given_hints) {
  make_files("PRINT 'old'\n");
  start_shell();
  BOOST_TEST(enter("LIST-LOCKS").ends_with("\nNobody has a lock.\r"));
  BOOST_TEST(enter("LISTDICT ROWS")
                 .ends_with("\nName    Type Definition Conv Heading Format Notes\r\nSURNAME A    "
                            "1\r\n1 item listed.\r"));
  BOOST_TEST(enter("RUN BP P").find("warning") == std::string::npos);
  BOOST_REQUIRE_EQUAL(run_in_sh("echo 'PRINT 2' >> src/P && $0 load BP src").status, 0);
  BOOST_TEST(enter("RUN BP P").ends_with("BASIC BP P compiles it again\r\nold\r"));
  terminal->type("ED BP NEW\r");
  terminal->expect("I starts the input");
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(standard_streams_in_pipes, TerminalFixture)

BOOST_AUTO_TEST_CASE(input_is_read_however_it_was_saved) {
  write_program("PROMPT ''; INPUT A; INPUT B,0; INPUT C; INPUT D; CRT A:'|':B:'|':C:'|':D\n");
  for (const char* filter :
       {"cat", "sed 's/$/\\r/'", "sed '1s/^/\\xEF\\xBB\\xBF/'",
        "sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16", "iconv -f UTF-8 -t UTF-32",
        R"({ printf '\0\0\376\377'; iconv -f UTF-8 -t UTF-32BE; })"}) {
    const std::string script = std::string("printf 'Zoë\\néa\\nlast' | ") + filter + " | $0 run P";
    BOOST_TEST(run_in_sh(script).output == "Zoë|é|a|last\n", filter);
  }
}

BOOST_AUTO_TEST_CASE(lost_output_is_a_failure) {
  write_program("CRT 'x'\n");
  const ProcessResult full = run_in_sh("$0 run P > /dev/full");
  BOOST_TEST(full.status == 1);
  BOOST_TEST(shows(full.errors, "No space left"));

  write_program("LOOP CRT 'x' WHILE 1 DO REPEAT\n");
  const ProcessResult closed = run_in_sh("{ $0 run P; echo status $? >&2; } | head -1");
  BOOST_TEST(shows(closed.errors, "Broken pipe"));
  BOOST_TEST(shows(closed.errors, "status 1"));
}

BOOST_AUTO_TEST_CASE(a_prompt_is_out_before_the_wait) {
  write_program("CRT 'name':; INPUT A; CRT A\n");
  const ProcessResult result = run_in_sh(
      "mkfifo reply; $0 run P < reply | { exec 3> reply; head -c 5; echo Ann >&3; cat; }");
  BOOST_TEST(result.output == "name?Ann\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
