// The C++ library, against real hosts.
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <csignal>
#include <functional>
#include <thread>

#include "engine/support/os_access.h"
#include "plectrum/client.h"
#include "tests/support/crash_rounds.h"
#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"
#include "tools/host/meeting_place.h"
#include "tools/library/helper_process.h"

namespace plectrum::client {
namespace {

using Kind = Error::Kind;
using Texts = std::vector<std::string>;

constexpr const char* kCountingTrigger = R"(SUBROUTINE TALLY(T, E, F, ID, OLD, NEW)
IF NEW = "bad" THEN ABORT "that is bad"
OPEN "SUMS" TO SUMS ELSE ABORT 201, "SUMS"
READU SUM FROM SUMS, "ALL" ELSE SUM = 0
WRITE SUM + NEW - OLD ON SUMS, "ALL"
RETURN)";

Error error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error;
  }
  throw std::logic_error("nothing was thrown");
}

void check_throws(const std::function<void()>& action, Kind kind, const std::string& part) {
  const Error error = error_of(action);
  BOOST_TEST(static_cast<int>(error.kind()) == static_cast<int>(kind), error.what());
  BOOST_TEST(std::string(error.what()).find(part) != std::string::npos, error.what());
}

// A line for each row, with blanks between its cells.
std::string lines_of(Rows rows) {
  std::string lines;
  for (const Row& row : rows) lines += join(row.cells(), ' ') + '\n';
  return lines;
}

struct LibraryFixture {
  LibraryFixture() {
    session.run("CREATE-FILE F");
    session.run("CREATE-FILE BP");
    session.write("DICT F", "N", join({"A", "1", "", "", "", "", "", "", "L", "9"}));
  }

  void catalog(const std::string& name, const std::string& source) {
    session.write("BP", name, join(split(source, '\n')));
    session.run("BASIC BP " + name);
    session.run("CATALOG BP " + name);
  }

  void add_counting_trigger() {
    session.run("CREATE-FILE SUMS");
    catalog("TALLY", kCountingTrigger);
    session.run("CREATE-TRIGGER F AFTER WRITE DELETE TALLY");
  }

  // More than one batch of rows.
  void fill_file() {
    catalog("FILL", "OPEN 'F' TO F ELSE STOP\nFOR N = 10000 TO 29999\nWRITE N ON F, N\nNEXT N");
    session.run("FILL");
  }

  void wait_for_someone_to_wait() {
    while (session.run("LIST-LOCKS").find("waiting") == std::string::npos) ::usleep(1000);
  }

  void kill_host() const {
    const Descriptor socket = tools::MeetingPlace(path).connect();
    ucred host{};
    socklen_t size = sizeof host;
    BOOST_REQUIRE(::getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &host, &size) == 0);
    ::kill(host.pid, SIGKILL);
  }

  std::string script_named(const std::string& name, const std::string& text) const {
    make_local_os_access()->write_file(folder / name, "#!/bin/sh\n" + text);
    ::chmod((folder / name).c_str(), 0755);
    return folder / name;
  }

  test::TemporaryFolder folder;
  std::string path = folder / "db";
  Database database{path};
  Session session = database.start_session();
};

BOOST_FIXTURE_TEST_SUITE(library, LibraryFixture)

BOOST_AUTO_TEST_CASE(items_are_any_bytes) {
  const std::string odd("a\0\xFE\xFF \"", 6);
  const std::string large(3 << 20, 'x');
  BOOST_TEST(!session.read("F", odd));
  for (const std::string& item : {odd, std::string(), large}) {
    session.write("F", odd, item);
    BOOST_TEST((database.start_session().read("f", odd) == item));
  }
  session.erase("F", odd);
  BOOST_TEST(!session.read("F", odd));
  BOOST_TEST(!session.read("F", large));
  check_throws([&] { session.write("F", large, ""); }, Kind::Other, "the limit is");
  BOOST_TEST(error_of([&] { session.read("G", "1"); }).code() == "201");
  BOOST_TEST(error_of([&] { session.read("", "1"); }).code() == "201");
  BOOST_TEST(split(join({"", "a", ""})) == (Texts{"", "a", ""}));
  BOOST_TEST(split("").empty());
}

// It takes several gigabytes, so it runs only when it is named.
BOOST_AUTO_TEST_CASE(limits_that_are_costly_to_reach, *boost::unit_test::disabled()) {
  const std::string huge((size_t{1} << 30) + 1, 'x');
  check_throws([&] { session.write("F", "1", huge); }, Kind::Other, "larger than 1 GB");
  BOOST_TEST(!session.read("F", "1"));
}

BOOST_AUTO_TEST_CASE(transactions_nest_and_roll_back_by_themselves) {
  Session other = database.start_session();
  Transaction outer = session.begin_transaction();
  session.write("F", "KEPT", "1");
  {
    const Transaction inner = session.begin_transaction();
    session.write("F", "UNDONE", "1");
    check_throws([&] { outer.commit(); }, Kind::Other, "still open");
  }
  BOOST_TEST(!other.read("F", "KEPT"));
  BOOST_TEST(!other.try_lock("F", "KEPT"));
  outer.commit();
  BOOST_TEST(lines_of(other.query("SSELECT F")) == "KEPT\n");
  BOOST_TEST(other.try_lock("F", "KEPT"));
  check_throws([&] { outer.commit(); }, Kind::Other, "already ended");

  outer = session.begin_transaction();
  Transaction inner = session.begin_transaction();
  session.erase("F", "NONE");
  outer.roll_back();
  check_throws([&] { inner.commit(); }, Kind::Other, "already ended");
  BOOST_TEST(other.try_lock("F", "NONE"));
}

BOOST_AUTO_TEST_CASE(locks_are_waited_for_interrupted_and_found_to_deadlock) {
  Session other = database.start_session();
  session.lock("F", "S", LockMode::Shared);
  BOOST_TEST(other.try_lock("F", "S", LockMode::Shared));
  session.lock("F", "A");
  session.write("F", "A", "1");
  other.lock("F", "B");

  Kind kind = Kind::Other;
  std::thread waiter([&] { kind = error_of([&] { other.lock("F", "A"); }).kind(); });
  wait_for_someone_to_wait();
  check_throws([&] { session.lock("F", "B"); }, Kind::Deadlock, "deadlock");
  other.interrupt();
  waiter.join();
  BOOST_TEST((kind == Kind::Interrupted));

  waiter = std::thread([&] { other.lock("F", "A"); });
  wait_for_someone_to_wait();
  session.unlock("F", "A");
  waiter.join();
  BOOST_TEST(!session.try_lock("F", "A"));
  other = database.start_session();
  BOOST_TEST(session.try_lock("F", "A"));
}

BOOST_AUTO_TEST_CASE(commands_take_answers_and_give_output) {
  catalog("GREET", "INPUT NAME\nPRINT 'Hello, ':NAME:UNSET");
  BOOST_TEST(session.run("GREET", {"Ann"}).ends_with("Hello, Ann0\n"));
  BOOST_TEST(session.warnings().find("UNSET") != std::string::npos);
  check_throws([&] { session.run("GREET"); }, Kind::Other, "input");
  check_throws([&] { session.run("NO.SUCH"); }, Kind::Other, "is not a verb");
  BOOST_TEST(session.run("SH echo hello") == "hello\n");
  BOOST_TEST(session.run("LISTU").find("LISTU") != std::string::npos);
  BOOST_TEST(database.start_session().run("LISTU").find("library: ") != std::string::npos);
  check_throws([&] { (void)database.start_session("NONE"); }, Kind::Other, "not an account");
  check_throws([&] { session.run("OFF"); }, Kind::Ended, "logged off");
  check_throws([&] { session.read("F", "1"); }, Kind::Ended, "logged off");
}

BOOST_AUTO_TEST_CASE(subroutines_answer_refuse_and_fail) {
  catalog("HALVE", R"(SUBROUTINE HALVE(N, CALLS)
COMMON /KEPT/ COUNT
IF N < 0 THEN STOP "not below zero"
IF N = 0 THEN CALL NOBODY
COUNT = COUNT + 1 ; CALLS = COUNT ; N = N / 2
PRINT "halved"
RETURN)");
  BOOST_TEST(session.call("HALVE", {"5", ""}) == (Texts{"2.5", "1"}));
  BOOST_TEST(session.output() == "halved\n");
  BOOST_TEST(session.call("HALVE", {"4", ""}) == (Texts{"2", "2"}));
  const Error refusal = error_of([&] { session.call("HALVE", {"-1", ""}); });
  BOOST_TEST((refusal.kind() == Kind::Refused));
  BOOST_TEST(refusal.reason() == "not below zero");
  check_throws([&] { session.call("HALVE", {"0", ""}); }, Kind::Other, "BP/HALVE:4:");
  check_throws([&] { session.call("HALVE"); }, Kind::Other, "takes 2 arguments");
  BOOST_TEST(error_of([&] { session.call("NOBODY"); }).code() == "B25");
}

BOOST_AUTO_TEST_CASE(queries_give_rows) {
  const std::string sly = "x\" OR N = \"[]";
  session.write("F", "A",
                "1\xFD"
                "2");
  session.write("F", "B", sly);
  BOOST_TEST(session.query("LIST F N").columns() == (Texts{"@ID", "N"}));
  BOOST_TEST(lines_of(session.query("sort F 'A' N")) ==
             "A 1\xFD"
             "2\n");
  BOOST_TEST(lines_of(session.query("COUNT F")) == "2\n");
  BOOST_TEST(lines_of(session.query("SSELECT F WITH N = ?", {sly})) == "B\n");
  BOOST_TEST(lines_of(session.query("SSELECT F WITH N = ?", {"[]"})).empty());
  session.run("SELECT F 'B'");
  Rows rows = session.query("LIST F N");
  const Row row = *rows.next();
  BOOST_TEST(rows.next() == nullptr);
  BOOST_TEST(row["n"] == row[1]);
  BOOST_TEST(row[0] == "B");
  check_throws([&] { (void)row["M"]; }, Kind::Other, "no column 'M'");
  check_throws([&] { (void)row[2]; }, Kind::Other, "no column 2");

  rows = session.query("LIST F 'A' 'Z'");
  BOOST_TEST(rows.next() != nullptr);
  check_throws([&] { rows.next(); }, Kind::Other, "'Z'");
  for (const char* wrong : {"", "DELETE F A", "LIST F TO 'out'", "LIST F WITH N = ?", "LIST F M"}) {
    BOOST_CHECK_THROW(lines_of(session.query(wrong)), Error);
  }
}

BOOST_AUTO_TEST_CASE(a_session_works_on_while_its_queries_are_open) {
  fill_file();
  Rows first = session.query("SORT F N");
  session.run("CLEAR-FILE BP");
  session.write("F", "29999", "changed");
  BOOST_TEST((*session.query("SSELECT F").next())[0] == "10000");  // And is dropped
  Rows second = session.query("SSELECT F");
  int expected = 10000;
  for (const Row& row : first) {
    const std::string number = std::to_string(expected++);
    BOOST_REQUIRE(row["N"] == number && (*second.next())[0] == number);
  }
  BOOST_TEST(expected == 30000);

  std::vector<Rows> open;
  check_throws(
      [&] {
        while (open.size() < 40) open.push_back(session.query("SELECT F"));
      },
      Kind::Other, "over 32 queries");
  BOOST_TEST(open.size() == 32U);
  while (!open.empty()) open.pop_back();
  BOOST_TEST(lines_of(session.query("COUNT F")) == "20000\n");
}

BOOST_AUTO_TEST_CASE(threads_with_triggers_lose_no_update) {
  add_counting_trigger();
  check_throws([&] { session.write("F", "A", "bad"); }, Kind::Refused, "TALLY refused");
  std::vector<std::thread> writers;
  writers.reserve(6);
  for (int writer = 1; writer <= 6; ++writer) {
    writers.emplace_back([this, writer] {
      Session own = database.start_session();
      for (int n = 0; n < 100; ++n)
        own.write("F", std::to_string(n % 3), std::to_string(n * writer));
    });
  }
  for (std::thread& writer : writers) writer.join();
  int sum = 0;
  for (const Row& row : session.query("LIST F N")) sum += std::stoi(row["N"]);
  BOOST_TEST(session.read("SUMS", "ALL").value_or("") == std::to_string(sum));
}

BOOST_AUTO_TEST_CASE(a_crash_leaves_a_write_and_its_trigger_both_or_neither) {
  add_counting_trigger();
  catalog("CHURN", R"(OPEN "F" TO F ELSE STOP
LOOP
  WRITE RND(1000) ON F, RND(50)
  DELETE F, RND(50)
REPEAT)");
  for (unsigned round = 0; round < 3 * test::crash_rounds(); ++round) {
    Session churner = database.start_session();
    Kind kind = Kind::Other;
    std::thread churn([&] { kind = error_of([&] { churner.run("CHURN"); }).kind(); });
    const std::optional<std::string> before = session.read("SUMS", "ALL");
    while (session.read("SUMS", "ALL") == before) ::usleep(1000);
    const std::string confirmed = "CONFIRMED" + std::to_string(round);
    session.write("F", confirmed, "7");
    ::usleep(round % 7 * 10'000);
    kill_host();
    churn.join();
    BOOST_TEST((kind == Kind::Ended));
    check_throws([&] { session.read("F", "1"); }, Kind::Ended, "has died");

    session = database.start_session();
    BOOST_TEST(session.read("F", confirmed).has_value());
    int sum = 0;
    for (const Row& row : session.query("LIST F N")) sum += std::stoi(row["N"]);
    BOOST_TEST(session.read("SUMS", "ALL").value_or("") == std::to_string(sum));
  }
}

BOOST_AUTO_TEST_CASE(an_idle_session_can_be_logged_off) {
  Session other = database.start_session();
  const Transaction open = other.begin_transaction();
  other.write("F", "A", "1");
  const test::ProcessResult logoff =
      test::run_process({{PLECTRUM_EXECUTABLE, "--db", path, "-c", "LOGOFF 1"}, folder.path()});
  BOOST_TEST(logoff.status == 0, logoff.errors);
  BOOST_TEST(session.try_lock("F", "A"));
  check_throws([&] { other.read("F", "A"); }, Kind::Ended, "logged off by port 2");
}

BOOST_AUTO_TEST_CASE(a_forked_child_has_its_own_sessions_which_die_with_it) {
  catalog("HOG", "OPEN 'F' TO F ELSE STOP\nREADU R FROM F, 'A' ELSE NULL\nLOOP REPEAT");
  const pid_t child = ::fork();
  if (child == 0) {
    const bool is_refused = error_of([&] { session.read("F", "A"); }).kind() == Kind::Ended;
    session = database.start_session();
    if (is_refused) session.run("HOG");
    ::_exit(1);
  }
  while (session.run("LIST-LOCKS").empty() && ::waitpid(child, nullptr, WNOHANG) == 0) {
    ::usleep(1000);
  }
  BOOST_REQUIRE(!session.try_lock("F", "A"));
  ::kill(child, SIGKILL);
  ::waitpid(child, nullptr, 0);
  session.lock("F", "A");
}

BOOST_AUTO_TEST_CASE(the_host_ends_with_the_last_object) {
  const std::string other_path = folder / "other";
  const auto old_handler = std::signal(SIGCHLD, SIG_IGN);  // So there is no child to reap
  {
    Rows rows = Database(other_path).start_session().query("COUNT MD");
    const Transaction open = Database(other_path).start_session().begin_transaction();
    BOOST_TEST(tools::MeetingPlace(other_path).is_claimed());
  }
  BOOST_TEST(!tools::MeetingPlace(other_path).is_claimed());
  std::signal(SIGCHLD, old_handler);

  const Session moved = std::move(session);
  check_throws([&] { session.read("F", "1"); }, Kind::Other, "moved from");
}

BOOST_AUTO_TEST_CASE(what_cannot_be_opened_is_explained) {
  const auto open_with = [&](const std::string& executable) {
    return Database(path, {executable});
  };
  check_throws([&] { return Database(folder.path()); }, Kind::Ended, "is not a Plectrum database");
  check_throws([] { return Database(""); }, Kind::Other, "cannot be empty");
  check_throws([&] { open_with(folder / "none"); }, Kind::Ended, "cannot run");
  check_throws([&] { open_with(script_named("old", "exit 2")); }, Kind::Ended, "status 2");
  // Ready, at level 0.
  const std::string level_0 = R"(printf '\1\0\0\0\10\0\0\0\0\0\0\0\0\0\0\0' >&3; cat <&3)";
  check_throws([&] { open_with(script_named("early", level_0)); }, Kind::Ended, "as new as");
}

// The first library says this, byte for byte, and every later host must answer in the same way.
BOOST_AUTO_TEST_CASE(the_protocol_does_not_change) {
  const auto number = [](char n) { return n + std::string(7, '\0'); };
  const auto text = [&](const std::string& bytes) { return number(bytes.size()) + bytes; };
  const auto packet = [](char kind, const std::string& fields) {
    return std::string{kind, 0, 0, 0, static_cast<char>(fields.size()), 0, 0, 0} + fields;
  };
  const std::string item = text("F") + text("A");
  const std::string none = number(0);
  const std::string yes = number(1);
  const std::pair<std::string, std::string> exchanges[] = {
      {packet(17, text("MAIN") + text("old")), packet(2, "")},
      {packet(23, ""), packet(2, "")},
      {packet(21, item + none + yes), packet(2, yes)},
      {packet(19, item + text("x") + text("a later field")), packet(2, "")},
      {packet(24, ""), packet(2, "")},
      {packet(18, item), packet(2, yes + text("x"))},
      {packet(26, text("DISPLAY a") + none), packet(4, text("a\n")) + packet(2, "")},
      {packet(28, text("SELECT F") + none), packet(2, none + yes + text("@ID") + yes + text("A"))},
      {packet(20, item), packet(2, "")},
      {packet(22, item), packet(2, "")},
      {packet(25, ""), packet(3, none + text("") + text("no transaction is open") + text(""))}};

  detail::HelperProcess helper(PLECTRUM_EXECUTABLE, path);
  const Descriptor socket = helper.take_socket();
  const auto receive = [&](size_t size) {
    std::string bytes(size, '?');
    ::recv(socket.get(), bytes.data(), size, MSG_WAITALL);
    return bytes;
  };
  BOOST_TEST(receive(16).starts_with(packet(1, yes).substr(0, 8)));
  for (const auto& [request, reply] : exchanges) {
    BOOST_REQUIRE(socket.write_all(request));
    BOOST_REQUIRE(receive(reply.size()) == reply);
  }
  BOOST_REQUIRE(socket.write_all(packet(16, "")));
  BOOST_TEST(helper.wait().empty());
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::client
