// Work that would go on for ever, or for minutes, can be stopped. If not, these tests hang.
#include <boost/test/unit_test.hpp>
#include <chrono>
#include <thread>

#include "basic/compiler/compile.h"
#include "basic/library/includes.h"
#include "tests/tcl/test_session.h"

namespace plectrum::test {
namespace {

struct Endless : TestSession {
  // Whether the work was still going on when its user was logged off.
  bool is_stopped(FunctionRef<bool()> work) {
    const std::jthread stopper([this] {
      std::this_thread::sleep_for(std::chrono::milliseconds(100));
      terminal.interrupt().end();
    });
    return !work() && session.has_logged_off();
  }

  bool program_is_stopped(const std::string& dialect, std::string_view source) {
    basic::ItemIncludes includes(session.connection());
    const auto program = basic::compile(basic::SourceFile::from_os_file("main.bas", source),
                                        includes, {.dialect = dialect})
                             .program;
    BOOST_REQUIRE(program);
    return is_stopped([&] { return session.run(program, {.words = {"main.bas"}}); });
  }

  // Whether the command was still going on at Ctrl-C.
  bool is_interrupted(std::string_view command) {
    const std::jthread stopper([this] {
      std::this_thread::sleep_for(std::chrono::milliseconds(50));
      terminal.interrupt().raise();
    });
    run(command);
    return complained_of("Interrupted.");
  }

  // Each value after the first is quick to read, but slow to add to or compare with that one.
  void write_slow_item() {
    std::string values(20'000, '9');
    for (int i = 0; i < 200'000; ++i) values += "].1";
    write("F", "1", values + '^' + std::string(20'000, '7') + '^' + std::string(2'000'000, 'a'));
    write("DICT F", "MANY", "A^1^^^^^^^R^9");
    write("DICT F", "LONG", "A^3^^^^^^^L^9");
    write("DICT F", "PRODUCT", "A^1^^^^^^F;1;2R;*;2R;R^R^9");
  }
};

// With no loop, so that only the one function can notice.
constexpr const char* kSlowValues =
    "BIG = STR(9, 20000); MANY = BIG:STR(@VM:'.1', 2000000); "
    "LONG = STR('a', 2000000); ";
constexpr const char* kSlowStatements[] = {
    "X = SUM(MANY)",
    "X = SUMMATION(MANY)",
    "X = MAXIMUM(MANY)",
    "X = MOD(REUSE(BIG), MANY)",
    "X = LTS(REUSE(BIG), MANY)",
    "X = TRIMS(MANY, 'a':STR(CHAR(204):CHAR(129), 999999))",
    "LOCATE(BIG:0, MANY, 1; X; 'AR') ELSE NULL",
    "X = OCONV(MANY, 'P':STR('(3A);', 99999):'(3A)')",
    "X = OCONV(LONG, STR('MCU':@VM, 99999):'MCL')",
    "X = OCONV('.':BIG, 'R':STR('1,2;', 99999):'1,2')",
    "X = MATCHFIELD(LONG, STR('0A1N':@VM, 99999), 1)",
    "X = STR(LONG, 20) MATCHES STR('0A1N':@VM, 99999)",
};

}  // namespace

BOOST_AUTO_TEST_SUITE(endless_work)

BOOST_FIXTURE_TEST_CASE(an_error_trap_that_sets_itself_off, Endless) {
  BOOST_TEST(program_is_stopped("cdc", "10 ON ERROR GOTO 10\n20 X=LOG(-1)\n30 END"));
}

BOOST_FIXTURE_TEST_CASE(one_function_of_many_values, Endless) {
  for (const std::string statement : kSlowStatements) {
    write("BP", "SLOW", kSlowValues + statement);
    run("BASIC BP SLOW");
    BOOST_TEST(is_interrupted("RUN BP SLOW"), statement << ": " << terminal.errors);
  }
}

BOOST_FIXTURE_TEST_CASE(one_item_of_a_query, Endless) {
  write_slow_item();
  const std::string gaps = "COUNT F WITH LONG = \"[" + std::string(99'999, '^') + "b]\"";
  for (const std::string& query : std::initializer_list<std::string>{
           "SUM F MANY", "SORT F BY-EXP MANY BREAK-ON MANY MAX LONG DET-SUPP", "SUM F PRODUCT",
           "LIST F EVAL \"SUM(MANY)\"", "COUNT F WITH MANY LIKE LONG", gaps}) {
    BOOST_TEST(is_interrupted(query), query.substr(0, 40) << ": " << terminal.errors);
  }
}

BOOST_FIXTURE_TEST_CASE(an_index_key, Endless) {
  write_slow_item();
  BOOST_TEST(is_interrupted("CREATE-INDEX F PRODUCT"));

  write("BP", "PUT", "OPEN 'G' ELSE STOP^WRITE TRANS('F', 1, -1, 'X') ON 1");
  write("DICT G", "PRODUCT", read("DICT F", "PRODUCT"));
  run("BASIC BP PUT");
  run("CREATE-INDEX G PRODUCT");
  BOOST_TEST(is_interrupted("RUN BP PUT"));
  BOOST_TEST(read("G", "1") == "(none)");
}

BOOST_FIXTURE_TEST_CASE(the_index_keys_of_a_commit_stop_only_with_the_session, Endless) {
  write_slow_item();
  write("DICT G", "PRODUCT", read("DICT F", "PRODUCT"));
  run("CREATE-INDEX G PRODUCT");
  Connection& connection = session.connection();
  connection.begin_transaction();
  write("G", "QUICK", "1]2^3");
  terminal.interrupt().raise();
  BOOST_CHECK_NO_THROW(connection.commit());

  terminal.interrupt().clear();
  connection.begin_transaction();
  write("G", "SLOW", read("F", "1"));
  terminal.interrupt().end();
  BOOST_CHECK_THROW(connection.commit(), Interrupted);
  BOOST_TEST(read("G", "QUICK") + read("G", "SLOW") == "1]2^3(none)");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
