// How the server, or a request, ends.
#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/tools/serve/served_demo.h"

namespace plectrum::test {

BOOST_FIXTURE_TEST_SUITE(http_stopping, ServedDemo)

BOOST_AUTO_TEST_CASE(sigterm_finishes_the_requests_in_flight) {
  serve("--lock-wait 200 --time-limit 200");
  const pid_t user = hold_order();
  const pid_t client = start_blocked_posting();
  succeeds("plectrum -c LISTU | grep 'writer: POST /v1/call/ORDER.POST'");
  ::kill(server(), SIGTERM);
  wait_until("! api GET /v1/health -f");
  write("go", "");
  BOOST_TEST(wait_for(client) == 0);
  BOOST_TEST(wait_for(user) == 0);
  BOOST_TEST(wait_for(server()) == 0);
  check({{"cat posted", 200, "Posted order 1008"}});
  wait_until("test ! -e db/socket");
}

BOOST_AUTO_TEST_CASE(logoff_ends_a_request_or_the_server) {
  serve("--lock-wait 200 --time-limit 200");
  hold_order();
  const pid_t client = start_blocked_posting();
  const auto log_off = [&](const std::string& command) {
    succeeds("plectrum -c \"LOGOFF $(plectrum -c LISTU | awk '/" + command + "/ {print $1}')\"");
  };
  log_off("writer: POST");
  wait_for(client);
  check({{"cat posted", 500, "in_doubt"}, {"api GET /v1/items/ORDERS/1008", 200, "OPEN"}});
  log_off("plectrum serve");
  BOOST_TEST(wait_for(server()) == 1);
}

BOOST_AUTO_TEST_CASE(a_killed_server_rolls_back_and_leaves_the_others_working) {
  serve("--lock-wait 200 --time-limit 200");
  const pid_t user = hold_order();
  const pid_t client = start_blocked_posting();
  ::kill(server(), SIGKILL);
  BOOST_TEST(wait_for(client) != 0);
  wait_until("! plectrum -c LIST-LOCKS | grep waiting");
  write("go", "");
  BOOST_TEST(wait_for(user) == 0);
  succeeds("plectrum -c 'CT ORDERS 1008' | grep OPEN");
}

BOOST_AUTO_TEST_CASE(what_was_answered_outlives_the_host) {
  serve();
  const std::string children = "/proc/" + std::to_string(server()) + "/task/*/children";
  check({{"host=$(cat " + children + R"();
          api POST /v1/call/ORDER.POST -d '{"ID":"1008"}' && kill -KILL $host)",
          200, "Posted"}});
  BOOST_TEST(wait_for(server()) == 1);
  succeeds("grep 'has died' log && plectrum -c 'CT ORDERS 1008' | grep POSTED");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
