// The limits on what one request or one client may take.
#include <boost/test/unit_test.hpp>

#include "tests/tools/serve/served_demo.h"

namespace plectrum::test {

BOOST_FIXTURE_TEST_SUITE(http_limits, ServedDemo)

BOOST_AUTO_TEST_CASE(bodies_are_limited) {
  serve("--max-body 100K");
  const auto put = [](const std::string& digits, const std::string& more) {
    return R"(printf '{"@RECORD":["%0)" + digits + R"(d"]}' 0 |)" +
           "api PUT /v1/items/ORDERS/BIG -o reply -d @- " + more + " > status; cat reply status";
  };
  const std::string chunked = "-H 'Transfer-Encoding: chunked'";
  check({
      {put("102385", kAsksFirst), 413, "too_large"},
      {put("102385", chunked), 413, "too_large"},
      {put("102384", ""), 201, ""},
      {put("102384", chunked), 200, ""},
  });
}

BOOST_AUTO_TEST_CASE(headers_are_limited_and_must_frame_the_body_in_one_way) {
  serve();
  const std::string get = "api GET /v1/items/ORDERS/1007 ";
  const std::string put = "api PUT /v1/items/ORDERS/1 -d {} ";
  check({
      {get + "-H \"X: $(printf %060000d 0)\"", 200, ""},
      {get + "-H \"X: $(printf %070000d 0)\"", 431, ""},
      {"api GET /v1/items/ORDERS/$(printf %070000d 0)", 414, ""},
      {"api GET /v1/items/ORDERS/$(printf %016384d 0 | sed s/0/%2F/g)", 404, "not_found"},
      {put + "-H 'Transfer-Encoding: gzip'", 400, "bad_request"},
      {put + "-H 'Content-Length: 2' -H 'content-length: 3'", 400, "bad_request"},
  });
}

BOOST_AUTO_TEST_CASE(a_header_that_the_library_would_misread_is_refused) {
  serve();
  const std::string erase = "api DELETE /v1/items/ORDERS/1007 ";
  const std::string post = R"(api POST /v1/call/ORDER.POST -d '{"ID":"1008"}' -H Content-Length: )";
  check({
      {erase + R"(-H 'If-Match : "old"')", 400, "one line"},
      {erase + R"sh(-H "$(printf 'If-Match: "older",\r\n "old"')")sh", 400, "one line"},
      {post + "-H 'Content-Length : 13'", 400, "one line"},
      {erase + R"sh(-H 'If-Match-Note: x' -H "$(printf 'If-Match: "old",\t*')")sh", 204, ""},
  });
}

BOOST_AUTO_TEST_CASE(connections_are_limited) {
  serve();
  write("crowd", R"sh(read -r _ _ url < started
    for i in $(seq 512); do exec {last}<> "/dev/tcp/127.0.0.1/${url##*:}"; done
    printf 'GET /v1/health HTTP/1.1\r\n\r\n' >&$last; head -c 15 <&$last
    curl -q -s --noproxy '*' "$url/v1/health" || echo ', and no more')sh");
  BOOST_TEST(succeeds("bash crowd") == "HTTP/1.1 200 OK, and no more\n");
  wait_until("api GET /v1/health");
}

BOOST_AUTO_TEST_CASE(the_words_of_a_query_are_limited) {
  serve();
  check({
      {R"sh(query "COUNT PRODUCTS $(yes ID-SUPP | head -n 9998 | xargs)")sh", 200, "8"},
      {R"sh(query "COUNT PRODUCTS $(yes ID-SUPP | head -n 9999 | xargs)")sh", 400,
       "over 10000 words"},
  });
}

// All want one lock, and so stay under way until its holder goes.
BOOST_AUTO_TEST_CASE(requests_past_64_wait_their_turn) {
  expose("TAKE", "OPEN 'ORDERS' TO F ELSE STOP\nREADU B FROM F, A ELSE NULL");
  serve("--lock-wait 250 --time-limit 250");
  const pid_t user = hold_order();
  const pid_t crowd = start("for i in $(seq 65); do call TAKE 1008 > reply.$i & done; wait");
  const std::string count_waiting = "plectrum -c LIST-LOCKS | grep -c waiting";
  wait_until("test $(" + count_waiting + ") -ge 64");
  BOOST_TEST(sh("api GET /v1/items/PRODUCTS/OAT --max-time 1").status == 28);  // curl gave up
  BOOST_TEST(succeeds(count_waiting) == "64\n");
  write("go", "");
  BOOST_TEST(wait_for(user) == 0);
  BOOST_TEST(wait_for(crowd) == 0);
  BOOST_TEST(succeeds("grep -l '200$' reply.* | wc -l") == "65\n");
}

BOOST_AUTO_TEST_CASE(a_request_that_waits_its_turn_has_the_same_time_limit) {
  expose("DOZE", "SLEEP 1000");
  serve("--time-limit 3");
  succeeds("for i in $(seq 80); do call DOZE > reply.$i & done; wait");
  BOOST_TEST(succeeds("grep -l -e time_limit -e 'too busy' reply.* | wc -l") == "80\n");
  wait_until("api GET /v1/items/PRODUCTS/OAT | grep 200$");
}

// Each `cat` ends only when the server closes the connection.
BOOST_AUTO_TEST_CASE(a_silent_client_is_cut_off) {
  serve("--time-limit 0.5");
  write("idle", R"sh(read -r _ _ url < started
    address=/dev/tcp/127.0.0.1/${url##*:}
    exec 3<> "$address" 4<> "$address" 5<> "$address"
    printf 'GET /v1/health HTTP/1.1\r\nHost:' >&4
    printf 'GET /v1/health HTTP/1.1\r\n\r\n' >&5
    cat <&3; cat <&4; cat <&5)sh");
  BOOST_TEST(succeeds("bash idle | grep HTTP") == "HTTP/1.1 200 OK\r\n");
}

// Each reply is far more than a socket holds. A write fails only once the server has closed.
BOOST_AUTO_TEST_CASE(a_client_that_does_not_take_its_reply_is_cut_off) {
  write("fill", "OPEN 'PRODUCTS' TO P ELSE STOP\nWRITE STR('x', 30000000) ON P, 'HUGE'\n");
  succeeds("plectrum run fill");
  serve("--time-limit 10");
  write("stall", R"sh(read -r _ _ url < started
    exec 3<> "/dev/tcp/127.0.0.1/${url##*:}"
    printf '%s HTTP/1.1\r\nAuthorization: Bearer %s\r\nContent-Length: %s\r\n\r\n%s' \
      "$1" "$(cat reader)" "${#2}" "$2" >&3
    head -n 1 <&3
    trap '' PIPE
    while printf x >&3; do sleep 0.1; done 2> /dev/null)sh");
  BOOST_TEST(succeeds(R"(bash stall 'GET /v1/items/PRODUCTS/HUGE' &
      bash stall 'POST /v1/query' '{"query":"LIST PRODUCTS DESCRIPTION"}'; wait)") ==
             "HTTP/1.1 200 OK\r\nHTTP/1.1 200 OK\r\n");
  wait_until("! plectrum -c LISTU | grep reader:");
  check({{"query 'COUNT PRODUCTS'", 200, "9"}});
}

BOOST_AUTO_TEST_CASE(memory_is_limited) {
  expose("HOG", kTouch + std::string("X = 'ab'; LOOP WHILE 1 DO X = X:X REPEAT"));
  serve("--session-memory 16M");
  check({
      {"call HOG", 500, "would go over its 16 MB of memory"},
      {"query 'COUNT PRODUCTS'", 200, "8"},
  });
  BOOST_TEST(succeeds("plectrum -c LIST-LOCKS -c 'COUNT PRODUCTS'") == "8 items counted.\n");
}

BOOST_AUTO_TEST_CASE(time_is_limited) {
  expose("SPIN", kTouch + std::string("BREAK OFF\nLOOP WHILE 1 DO REPEAT"));
  expose("DOZE", kTouch + std::string("SLEEP 1000"));
  expose_tools();
  serve("--time-limit 0.5 --allow-os-commands");
  check({
      {"call SPIN", 504, "time_limit"},
      {"call DOZE", 504, "time_limit"},
      {"call DO 'SH sleep 1000'", 504, "time_limit"},
  });
  // A body that never ends, though it is never silent for long.
  BOOST_TEST(sh("while echo; do sleep 0.2; done | api PUT /v1/items/ORDERS/1 -T -").status != 0);
  BOOST_TEST(succeeds("plectrum -c LIST-LOCKS -c 'COUNT PRODUCTS'") == "8 items counted.\n");
}

BOOST_AUTO_TEST_CASE(a_record_lock_is_respected_but_not_waited_for_without_end) {
  expose("ASK", "OPEN 'ORDERS' TO F ELSE STOP\nB = RECORDLOCKED(F, A)");
  serve("--lock-wait 0.1");
  const pid_t user = hold_order();
  check({
      {R"(api PUT /v1/items/ORDERS/1008 -d '{"@RECORD":[]}')", 423, "'1008' in ORDERS is locked"},
      {"api DELETE /v1/items/ORDERS/1008", 423, "locked"},
      {R"(api POST /v1/call/ORDER.POST -d '{"ID":"1008"}')", 423, "locked"},
      {"api GET /v1/items/ORDERS/1008", 200, "OPEN"},
      {"call ASK 1008", 200, R"("B":"-2")"},
  });
  write("go", "");
  BOOST_TEST(wait_for(user) == 0);
  check({{"api DELETE /v1/items/ORDERS/1008", 204, ""}});
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
