// Work that would go on for ever, or for minutes, can be stopped. If not, these tests hang.
#include <boost/test/unit_test.hpp>
#include <chrono>
#include <thread>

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
};

}  // namespace

BOOST_AUTO_TEST_SUITE(endless_work)

BOOST_FIXTURE_TEST_CASE(an_error_trap_that_sets_itself_off, Endless) {
  BOOST_TEST(program_is_stopped("cdc", "10 ON ERROR GOTO 10\n20 X=LOG(-1)\n30 END"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
