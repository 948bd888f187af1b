// The flags of `serve`. These tests only parse, and open no socket.
#include <boost/test/unit_test.hpp>

#include "tools/cli/arguments.h"

namespace plectrum::test {
namespace {

tools::ServeOptions serve_options(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"plectrum", "serve"});
  return tools::parse_arguments(flags).serve;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(http_options)

BOOST_AUTO_TEST_CASE(beyond_loopback_the_server_needs_tls_or_a_flag) {
  BOOST_TEST(serve_options({}).listen.to_string() == "127.0.0.1:8640");
  for (const char* address : {"127.0.0.2:1", "localhost:1", "[::1]:1"}) {
    BOOST_TEST(serve_options({"--listen", address}).listen.is_loopback());
  }
  for (const char* address : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1", "[::ffff:192.0.2.1]:1"}) {
    BOOST_CHECK_THROW(serve_options({"--listen", address}), tools::UsageError);
    BOOST_CHECK_NO_THROW(serve_options({"--listen", address, "--allow-plain-http"}));
    BOOST_CHECK_NO_THROW(serve_options({"--listen", address, "--tls-cert=c", "--tls-key=k"}));
  }
  for (const char* wrong :
       {"--listen=8640", "--listen=127.0.0.1", "--listen=127.0.0.1:65536", "--listen=::1:80",
        "--listen=127.example:80", "--tls-cert=c", "--max-body=0", "--max-body=1048577K",
        "--time-limit=86401", "--lock-wait=86401", "--time-limit=0", "--time-limit=nan",
        "--lock-wait=-1", "--account=MAIN"}) {
    BOOST_TEST_INFO(wrong);
    BOOST_CHECK_THROW(serve_options({wrong}), tools::UsageError);
  }
}

BOOST_AUTO_TEST_CASE(the_limits_of_a_request_have_defaults_and_may_be_large) {
  const tools::ServeOptions usual = serve_options({});
  BOOST_TEST(usual.max_body == size_t{8} << 20);
  BOOST_TEST(usual.time_limit_ms == 30'000);
  BOOST_TEST(usual.lock_wait_ms == 5'000);
  BOOST_CHECK_NO_THROW(serve_options({"--max-body=1G", "--time-limit=86400", "--lock-wait=86400"}));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
