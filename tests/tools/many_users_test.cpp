// Real processes on one folder. Every test in this folder goes through a host; these are about what
// happens between its users.
#include <sys/socket.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <csignal>
#include <ctime>

#include "engine/support/os_access.h"
#include "tests/tools/many_users_fixture.h"
#include "tools/cli/workspace.h"
#include "tools/host/channel.h"
#include "tools/host/client.h"
#include "tools/host/meeting_place.h"

namespace plectrum::tools {
namespace {

using test::kOpenStock;
using test::ManyUsersFixture;
using test::mentions;
using test::PseudoTerminal;

constexpr const char* kLockBolt = "READU R FROM F, 'BOLT' ELSE NULL\n";
constexpr const char* kSpin = "LOOP WHILE 1 DO REPEAT\n";

// A script that starts `command` so many times at once, with $i from 1, and waits for them all.
std::string at_once(int count, const std::string& command) {
  return "mkfifo gate; exec 3<>gate; for i in $(seq " + std::to_string(count) +
         "); do { read go <&3; " + command + " || echo failed >&2; } & done; seq " +
         std::to_string(count) + " >&3; wait";
}

BOOST_FIXTURE_TEST_SUITE(many_users, ManyUsersFixture)

BOOST_AUTO_TEST_CASE(twenty_start_at_once_on_a_new_folder) {
  succeeds(at_once(20, "plectrum -c \"CREATE-FILE F$i\""));
  BOOST_TEST(succeeds("plectrum dump MD | grep -c '\"F[0-9]'") == "20\n");
  BOOST_TEST(succeeds("ls -A db") == "FORMAT\nstore\n");
}

BOOST_AUTO_TEST_CASE(fifty_add_to_one_counter) {
  succeeds("plectrum -c 'CREATE-FILE STOCK'");
  write("add", kOpenStock + std::string("FOR I = 1 TO 200\nREADU N FROM F, 'N' ELSE N = 0\n"
                                        "WRITE N + 1 ON F, 'N'\nNEXT I\n"));
  succeeds(at_once(50, "plectrum run add"));
  BOOST_TEST(take("N") == "10000");
}

BOOST_AUTO_TEST_CASE(the_first_user_disturbs_nobody) {
  for (const std::string_view way : {"OFF", "Ctrl-C", "Ctrl-Z", "hang-up", "kill"}) {
    PseudoTerminal& first =
        start_shell(way == "Ctrl-Z" ? "set -m; $0; echo paused; read line; fg" : "exec $0");
    PseudoTerminal& second = start_shell();
    const std::string host = host_process();
    if (way == "OFF") first.type("OFF\r");
    if (way == "Ctrl-C") first.type("\003");
    if (way == "Ctrl-Z") first.type("\032");
    if (way == "hang-up") first.signal(SIGHUP);
    if (way == "kill") first.signal(SIGKILL);
    if (way.starts_with("Ctrl")) {
      first.expect(way == "Ctrl-C" ? "^C" : "paused");
    } else {
      first.wait();
    }

    BOOST_TEST(mentions(enter(second, "WHO"), "1 MAIN"), way);
    succeeds("plectrum -c WHO");
    BOOST_TEST(host_process() == host, way);
    if (way == "Ctrl-Z") first.type("\rOFF\r");
    if (way == "Ctrl-Z") BOOST_TEST(first.wait() == 0);
    terminals.clear();
    wait_until([&] { return !is_running(host); });
  }
}

BOOST_AUTO_TEST_CASE(a_killed_user_loses_its_locks_whatever_it_was_doing) {
  start_shell_with_stock();
  start_program("READU R FROM F, 'NUT' ELSE NULL\n", "INPUT X\n");
  const std::string spin = kSpin;
  for (const std::string& doing : std::vector<std::string>{
           spin, "BREAK OFF\n" + spin, "BREAK OFF; SLEEP 9999\n", "BREAK OFF; INPUT X\n",
           "BREAK OFF; READU R FROM F, 'NUT' ELSE NULL\n", "DEBUG\nX = 1\n",
           "LOOP CRT SPACE(9999) WHILE 1 DO REPEAT\n", "EXECUTE 'SH read line'\n",
           "LOOP EXECUTE 'COUNT MD' CAPTURING X WHILE 1 DO REPEAT\n"}) {
    PseudoTerminal& user = start_program(kLockBolt, doing + "WRITE 'went on' ON F, 'BOLT'\n");
    BOOST_TEST(mentions(succeeds("plectrum -c LIST-LOCKS"), "BOLT"), doing);
    user.signal(SIGKILL);
    BOOST_TEST(take("BOLT") == "none", doing);
  }
}

BOOST_AUTO_TEST_CASE(a_killed_or_logged_off_user_rolls_back) {
  PseudoTerminal& other = start_shell_with_stock();
  for (const bool is_killed : {true, false}) {
    PseudoTerminal& user = start_program("BEGIN TRANSACTION\nWRITE 'half' ON F, 'BOLT'\n",
                                         kSpin + std::string("COMMIT\nEND TRANSACTION\n"));
    if (is_killed) {
      user.signal(SIGKILL);
    } else {
      enter(other, "LOGOFF 1");
    }
    BOOST_TEST(take("BOLT") == "none");
    wait_until([&] { return !mentions(enter(other, "LISTU"), "plectrum run"); });
  }
}

BOOST_AUTO_TEST_CASE(a_trap_hears_of_the_end_but_cannot_prevent_it) {
  start_shell_with_stock();
  const std::string note = std::string("SUBROUTINE\n") + kOpenStock +
                           "CRT 'unheard'; WRITEU 'cause ':SYSTEM(16) ON F, 'BOLT'\n";
  for (const std::string ending : {"RETURN\n", "STOP\n", "INPUT X\n", "ABORT\n", kSpin}) {
    catalog("TIDY", note + ending + "RETURN\n");
    start_program(std::string("TRAP ON THEN CALL TIDY\nWRITEU 'old' ON F, 'BOLT'\n"),
                  "SLEEP 9999\nWRITE 'went on' ON F, 'BOLT'\n")
        .signal(SIGKILL);
    BOOST_TEST(take("BOLT") == "cause 4", ending);
  }
}

BOOST_AUTO_TEST_CASE(when_the_host_dies_each_user_is_told_and_the_next_recovers) {
  PseudoTerminal& idle = start_shell_with_stock();
  PseudoTerminal& busy = start_program("WRITEU 'kept' ON F, 'BOLT'\n", kSpin);
  PseudoTerminal& typing = start_program("BREAK OFF; ECHO OFF\n", "INPUT X\n");
  const std::string host = host_process();
  ::kill(std::stoi(host), SIGKILL);
  for (PseudoTerminal* user : {&idle, &busy, &typing}) {
    user->expect("has died");
    BOOST_TEST(user->wait() == 1);
    BOOST_TEST(user->has_first_settings());
  }
  wait_until([&] { return !is_running(host); });
  succeeds("test -S db/socket && cp -a db copy");
  BOOST_TEST(take("BOLT") == "kept");
  BOOST_TEST(succeeds("plectrum --db copy -c 'COUNT STOCK'; ls -A copy") ==
             "1 item counted.\nFORMAT\nstore\n");
}

BOOST_AUTO_TEST_CASE(nothing_runs_once_the_last_user_has_left) {
  for (const bool starter_is_last : {true, false}) {
    PseudoTerminal* first = &start_shell();
    PseudoTerminal* last = &start_shell();
    if (starter_is_last) std::swap(first, last);
    const std::string host = host_process();
    enter(*last, "CREATE-FILE F" + host);
    for (PseudoTerminal* user : {first, last}) {
      BOOST_TEST(is_running(host));
      user->type("OFF\r");
      BOOST_TEST(user->wait() == 0);
    }
    BOOST_TEST(!is_running(host));
    BOOST_TEST(succeeds("ls -A db") == "FORMAT\nstore\n");
    succeeds("rm -rf copy && cp -r db copy && plectrum --db copy -c 'COUNT F" + host + "'");
  }
}

BOOST_AUTO_TEST_CASE(the_host_keeps_none_of_a_users_descriptors) {
  write("wait", "CRT 'ready'; INPUT X\n");
  PseudoTerminal& first = start("{ $0 run wait 2>&1 7>&1; } | cat; echo end of file");
  first.expect("ready");
  start_shell();
  first.type("\r");
  first.expect("end of file");

  BOOST_TEST(succeeds("echo '{\"@ID\":\"1\",\"@RECORD\":[]}' > mine.jsonl; "
                      "plectrum load F mine.jsonl > mine.log; plectrum dump F mine.jsonl | cat; "
                      "plectrum dump F | plectrum load G -") ==
             "1 item dumped to mine.jsonl.\n1 item loaded into G.\n");
  const std::string held = succeeds("cd /proc/" + host_process() + "; ls -l cwd fd 2>&1 || true");
  for (const char* name : {"mine.", "pipe:", "/dev/pts"}) BOOST_TEST(!mentions(held, name), held);
  BOOST_TEST(mentions(held, "cwd -> /\n"), held);
}

BOOST_AUTO_TEST_CASE(a_long_path_is_no_obstacle) {
  database = std::string(200, 'a') + '/' + std::string(200, 'b');
  start_shell();
  BOOST_TEST(succeeds("plectrum -c WHO") == "1 MAIN\n");
}

BOOST_AUTO_TEST_CASE(a_copy_with_a_link_to_a_live_socket_is_its_own_database) {
  start_shell();
  succeeds("plectrum --db copy -c WHO && ln db/socket copy/socket");
  BOOST_TEST(succeeds("plectrum --db copy -c WHO") == "0 MAIN\n");

  Channel stray = connect();
  stray.send(Packet(PacketKind::Hello, host_settings_for({}, nullptr).version, "another folder"));
  BOOST_TEST((stray.receive().value_or(Packet(PacketKind::Done)).kind() == PacketKind::TryAgain));
}

BOOST_AUTO_TEST_CASE(a_foreign_folder_keeps_even_a_file_named_socket) {
  const std::string look = "stat -c '%n %y' db db/*";
  const std::string before = succeeds("mkdir db && echo mine > db/socket && " + look);
  fails("plectrum -c WHO", "is not a Plectrum database");
  BOOST_TEST(succeeds(look) == before);
}

// As on a full disk.
BOOST_AUTO_TEST_CASE(without_a_socket_users_take_turns) {
  succeeds("plectrum -c WHO && mkdir db/socket");
  BOOST_TEST(succeeds(at_once(3, "plectrum -c WHO")) == "0 MAIN\n0 MAIN\n0 MAIN\n");
}

BOOST_AUTO_TEST_CASE(different_versions_refuse_each_other) {
  PseudoTerminal& user = start_shell();
  BOOST_CHECK_EXCEPTION(
      run_in_host({.folder = folder / database, .version = "plectrum 99"}, {"plectrum"}), Error,
      [](const Error& error) {
        return mentions(error.what(), "in use by " + host_settings_for({}, nullptr).version +
                                          ", and this is plectrum 99");
      });
  BOOST_TEST(mentions(enter(user, "WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(a_malformed_message_ends_only_its_own_session) {
  PseudoTerminal& user = start_shell();
  const std::string version = host_settings_for({}, nullptr).version;
  const std::string identity = MeetingPlace(folder / database).identity();
  const auto expect_dismissal = [](const Channel& channel) {
    ::shutdown(channel.socket(), SHUT_WR);
    while (channel.receive()) {
    }
  };
  using namespace std::string_view_literals;
  for (const std::string_view bytes : {""sv, "x"sv, "GET / HTTP/1.0\r\n\r\n"sv,
                                       "\1\0\0\0\xFF\xFF\xFF\xFF"sv, "\1\0\0\0\0\0\0\x70z"sv}) {
    const Channel channel = connect();
    ::send(channel.socket(), bytes.data(), bytes.size(), MSG_NOSIGNAL);
    expect_dismissal(channel);
  }
  for (const Packet& hello : {Packet(PacketKind::Run), Packet(PacketKind::Hello, -1),
                              Packet(PacketKind::Hello, version, identity, INT64_MAX)}) {
    const Channel channel = connect();
    channel.send(hello);
    expect_dismissal(channel);
  }
  for (const Packet& reply :
       {Packet(PacketKind::Done), Packet(PacketKind::Done, INT64_MIN, 1, 1, "", -1),
        Packet(PacketKind::Failed), Packet(PacketKind::Complete, "L"), Packet(PacketKind{200})}) {
    const Channel channel = connect();
    channel.send(Packet(PacketKind::Hello, version, identity, std::vector<std::string>()));
    for (int i = 0; i < 9 && channel.receive(); ++i) {
      if (i > 0) channel.send(reply);
    }
    expect_dismissal(channel);
  }
  BOOST_TEST(mentions(enter(user, "WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(a_session_has_a_whole_stack_and_its_failure_is_its_own) {
  PseudoTerminal& user = start_shell("ulimit -s 512; exec $0");
  catalog("AGAIN", "EXECUTE 'AGAIN'\n");
  fails("plectrum -c AGAIN", "nested too deep");
  write("deep", "X = " + std::string(100'000, '(') + '\n');
  fails("plectrum run deep", "deep:1:");
  BOOST_TEST(mentions(enter(user, "WHO"), "0 MAIN"));
}

BOOST_AUTO_TEST_CASE(each_has_its_own_folder_environment_and_time_zone) {
  start_shell("WHOSE=first TZ=AAA-5 exec $0");
  write("clock", "CRT DATE() * 86400 + TIME() - 732 * 86400:\n");
  for (const int hours : {-11, 0, 13}) {
    const std::time_t before = std::time(nullptr);
    const std::string shown = succeeds("TZ=AAA" + std::to_string(-hours) + " plectrum run clock");
    const int64_t utc = std::stoll(shown) - hours * 3600;
    BOOST_TEST((utc >= before && utc <= std::time(nullptr) + 1), shown);
  }
  BOOST_TEST(succeeds("mkdir mine; cd mine; umask 077; "
                      "WHOSE=second plectrum -c 'SH echo $WHOSE ${PWD##*/}'; "
                      "plectrum dump MD md.jsonl > /dev/null; stat -c '%n %a' *") ==
             "second mine\nmd.jsonl 600\n");
}

BOOST_AUTO_TEST_CASE(a_suspended_client_is_not_asked_the_time) {
  start_shell_with_stock();
  // Once in a minute it is, so the user is woken now and then.
  PseudoTerminal& user = start_program(
      kLockBolt, "FOR I = 1 TO 200000; T = TIME() + DATE(); NEXT I\nWRITE 'done' ON F, 'BOLT'\n");
  wait_until([&] {
    user.signal(SIGCONT);
    user.signal(SIGSTOP);
    return mentions(succeeds("plectrum dump STOCK"), "done");
  });
}

BOOST_AUTO_TEST_CASE(a_later_user_has_the_full_terminal) {
  PseudoTerminal& first = start_shell("TERM=dumb exec $0");
  catalog("FORM", std::string("CRT @(-1):@(0,2):'Code':\nINPUT @(10,2) CODE,3\n"
                              "CRT @(0,4):'got ':CODE\n") +
                      kSpin);
  catalog("ROWS", "HEADING 'Top'\nFOR I = 1 TO 99; PRINT I; NEXT I\n");
  PseudoTerminal& user = start_shell();
  user.type("FOR\t\r");
  user.expect_row(2, "Code     ?");
  user.type("ABC");
  user.expect("got ABC");
  user.type("\003");
  user.expect("debugger");
  user.type("/CODE\r");
  user.expect("ABC");
  user.type("\r");
  enter(user, "END");
  user.type("ROWS\r");
  user.expect("-- More --");
  user.type("Q");
  user.expect(":");
  BOOST_TEST(!mentions(enter(first, "WHO"), "Interrupted"));
}

BOOST_AUTO_TEST_CASE(a_recompiled_program_is_picked_up_but_a_running_copy_goes_on) {
  PseudoTerminal& user = start_shell();
  catalog("PART", "SUBROUTINE PART\nCRT 'old part'; INPUT X; CRT 'still old part'\nRETURN\n");
  catalog("WHOLE", "CALL PART\nCRT 'old whole'\n");
  user.type("WHOLE\r");
  user.expect("old part");
  catalog("PART", "SUBROUTINE PART\nCRT 'new part'\nRETURN\n");
  catalog("WHOLE", "CRT 'new whole'\nCALL PART\n");
  BOOST_TEST(mentions(enter(user, ""), "still old part\r\nold whole"));
  BOOST_TEST(mentions(enter(user, "WHOLE"), "new whole\r\nnew part"));
}

BOOST_AUTO_TEST_CASE(the_first_user_sets_the_cache) {
  start_shell("exec $0 --cache 64M");
  succeeds("plectrum -c WHO && plectrum --cache 64M -c WHO");
  const test::ProcessResult result = sh("plectrum --cache 1G -c WHO");
  BOOST_TEST(result.status == 0);
  BOOST_TEST(
      mentions(result.errors, "--cache is ignored, as the database is already open with 64M"));
}

BOOST_AUTO_TEST_CASE(someone_who_waits_for_a_lock_is_told_whose_it_is) {
  PseudoTerminal& user = start_shell_with_stock();
  start_program(kLockBolt, "INPUT X\n");
  user.type("ED STOCK BOLT\r");
  user.expect("Waiting for 'BOLT', which port 1 has locked. Ctrl-C gives up.");
  user.type("\003");
  user.expect("\n:");
  PseudoTerminal& waiter = start_program("", kLockBolt);
  wait_until([&] { return mentions(enter(user, "LIST-LOCKS"), "(waiting)"); });
  waiter.type("\003");
  waiter.expect("The program was waiting for 'BOLT' in STOCK, which port 1 has locked.");
}

BOOST_AUTO_TEST_CASE(listu_shows_everyone) {
  PseudoTerminal& idle = start_shell_with_stock();
  start_program("", "INPUT X\n");
  enter(idle, "CREATE-ACCOUNT SALES");
  enter(idle, "LOGTO SALES");
  start("exec $0 -c \"$(printf 'SH echo ready; read x #\\033[2J')\"").expect("ready");
  BOOST_TEST(succeeds("plectrum -c LISTU | tr -s ' ' | sed -E \"s/ $(id -un || id -u) / me /; "
                      "s/[0-9:]{8} [0-9]+ [A-Z]{3} $(date +%C)../then/\"") ==
             " Port User Account Since Command\n"
             " 0 me SALES then\n"
             " 1 me MAIN then plectrum run program1\n"
             " 2 me MAIN then SH echo ready; read x #?[2J\n"
             " *3 me MAIN then LISTU\n");
}

BOOST_AUTO_TEST_CASE(logoff_ends_another_session) {
  PseudoTerminal& idle = start_shell_with_stock();
  PseudoTerminal& busy = start_program(std::string("BREAK OFF\n") + kLockBolt, kSpin);
  PseudoTerminal& suspended = start_program("LOCK 7\n", "INPUT X\n");
  suspended.signal(SIGSTOP);
  fails("plectrum -c 'LOGOFF 9'", "nobody is logged on at port 9");
  BOOST_TEST(succeeds("plectrum -c 'LOGOFF 2' -c 'LOGOFF 1' -c 'LOGOFF 0' -c LIST-LOCKS") ==
             "Port 2 is logged off.\nPort 1 is logged off.\nPort 0 is logged off.\n");
  suspended.signal(SIGCONT);
  for (PseudoTerminal* user : {&idle, &busy, &suspended}) {
    user->expect("this session was logged off by port");
    BOOST_TEST(user->wait() == 1);
    BOOST_TEST(user->has_first_settings());
  }
}

boost::test_tools::assertion_result can_be_another_user(boost::unit_test::test_unit_id /*test*/) {
  return ::geteuid() == 0 &&
         test::run_process(
             {{"sh", "-c", "setpriv --reuid 60001 --regid 60001 --clear-groups true"}})
                 .status == 0;
}

BOOST_AUTO_TEST_CASE(each_has_only_its_own_rights,
                     *boost::unit_test::precondition(can_be_another_user)) {
  const auto user = [](const std::string& id, const std::string& groups) {
    return "setpriv --reuid " + id + " --regid " + id + ' ' + groups + " ./plectrum ";
  };
  const std::string member = user("60001", "--groups 60000");
  const std::string colleague = user("60002", "--groups 60000");
  const std::string outsider = user("60003", "--clear-groups");
  succeeds("chmod 755 . && cp '" PLECTRUM_EXECUTABLE
           "' . && mkdir -m 777 open && "
           "mkdir db && chgrp 60000 db && chmod 2775 db && umask 077 && echo > secret.jsonl");
  PseudoTerminal& root = start_shell_with_stock();

  BOOST_TEST(succeeds(member + "-c 'SH id -u'") == "60001\n");
  fails(member + "load STOCK secret.jsonl", "Permission denied");
  fails(member + "dump MD md.jsonl", "Permission denied");
  succeeds(member + "dump MD open/md.jsonl");
  BOOST_TEST(succeeds("stat -c %u open/md.jsonl") == "60001\n");
  fails(outsider + "-c WHO", "only those who may write its folder");

  PseudoTerminal& first = start_shell("exec " + member);
  PseudoTerminal& second = start_shell("exec " + member);
  BOOST_TEST(mentions(enter(root, "LISTU"), " 60001 "));
  fails(member + "-c 'LOGOFF 0'", "port 0 is another user's");
  fails(colleague + "-c 'LOGOFF 1'", "port 1 is another user's");
  succeeds(member + "-c 'LOGOFF 1'");
  enter(root, "LOGOFF 2");
  root.type("OFF\r");
  BOOST_TEST((first.wait() == 1 && second.wait() == 1 && root.wait() == 0));

  // Anyone in the group can be the next host, and one who may only read can do that alone.
  PseudoTerminal& next = start_shell("exec " + member);
  succeeds(colleague + "-c 'CREATE-FILE THEIRS'");
  BOOST_TEST(succeeds("plectrum -c 'SH cat secret.jsonl'") == "\n");
  next.type("OFF\r");
  next.wait();
  succeeds(colleague + "-c 'DELETE-FILE THEIRS'");
  BOOST_TEST(succeeds(outsider + "-c 'COUNT STOCK'") == "0 items counted.\n");
  fails(outsider + "-c 'CREATE-FILE MINE'", "Permission denied");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::tools
