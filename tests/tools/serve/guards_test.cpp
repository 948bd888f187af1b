// What the server refuses, and how it ends. It only ever listens on loopback here.
#include <boost/test/unit_test.hpp>
#include <csignal>

#include "tests/tools/serve/served_demo.h"
#include "tools/cli/arguments.h"

namespace plectrum::test {
namespace {

// Otherwise a client that is refused for its headers may be cut off while it sends its body.
constexpr const char* kAsksFirst = "-H 'Expect: 100-continue' --expect100-timeout 200";

// Each first makes a change that is allowed, which a refusal must undo.
constexpr const char* kTouch = "OPEN 'PRODUCTS' TO P ELSE STOP\nWRITE 'x' ON P, 'TOUCHED'\n";

constexpr const char* kOsStatements = R"(BEGIN CASE
CASE A = "read"; OSREAD B FROM "reader" ON ERROR NULL ELSE NULL
CASE A = "write"; OSWRITE "x" ON "out" ON ERROR NULL
CASE A = "path"; OPENPATH "." TO F ON ERROR NULL ELSE NULL
CASE A = "run"; PCPERFORM "touch out"
CASE A = "chdir"; B = CHDIR("..")
CASE A = "putenv"; B = PUTENV("SECRET=other")
CASE A = "who"; B = @LOGNAME:":":GETENV("SECRET")
CASE 1
  IF A = "seq" THEN OPENSEQ "out" TO F ELSE NULL
  IF A # "seq" THEN OPENSEQ A, "out" TO F ELSE NULL
  WRITESEQ "line" ON F ELSE NULL
END CASE)";

struct GuardedDemo : ServedDemo {
  void expose_tools() {
    expose("DO", kTouch + std::string("EXECUTE A CAPTURING B RETURNING E"));
    expose("PUT", kTouch + std::string("OPEN A TO F ELSE STOP 201, A\nWRITE 'PQ' ON F, 'NEW'"));
  }

  // It refuses the id NO, writes to the MD for the id MD, and otherwise marks the item.
  void add_trigger_rule() {
    write("rule.jsonl",
          R"x({"@ID":"RULE","@RECORD":["SUBROUTINE RULE(WHEN, EVENT, FILE, ID, OLD, NEW)",)x"
          R"x("IF ID = 'NO' THEN STOP 202, ID", "OPEN 'MD' TO MD ELSE STOP",)x"
          R"x("IF ID = 'MD' THEN WRITE 'x' ON MD, 'X'", "NEW<2> = 'seen'", "RETURN"]})x");
    tcl("LOAD SOURCE rule.jsonl\nBASIC SOURCE RULE\nCATALOG SOURCE RULE");
  }

  void check_untouched() { check({{"api GET /v1/items/PRODUCTS/TOUCHED", 404, ""}}); }

  // A terminal user, who holds order 1008 until there is a file called `go`.
  pid_t hold_order() {
    write("hold", "OPEN 'ORDERS' TO F ELSE STOP\nREADU R FROM F, '1008' ELSE NULL\nINPUT X\n");
    const pid_t user = start(
        "{ until [ -e go ] || [ ! -e hold ]; do sleep 0.05; done; echo; } | plectrum run hold > "
        "held");
    wait_until("plectrum -c LIST-LOCKS | grep 1008");
    return user;
  }

  pid_t start_blocked_posting() {
    const pid_t client = start(R"(api POST /v1/call/ORDER.POST -d '{"ID":"1008"}' > posted 2>&1)");
    wait_until("plectrum -c LIST-LOCKS | grep waiting");
    return client;
  }
};

tools::ServeOptions serve_options(std::vector<std::string> flags) {
  flags.insert(flags.begin(), {"plectrum", "serve"});
  return tools::parse_arguments(flags).serve;
}

}  // namespace

// These only parse, and open no socket.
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

BOOST_FIXTURE_TEST_SUITE(http_guards, GuardedDemo)

BOOST_AUTO_TEST_CASE(all_but_health_needs_a_token_that_is_not_revoked) {
  write("none", "\n");
  write("wrong", "plectrum_00\n");
  serve();
  for (const std::string token : {"as=none ", "as=wrong "}) {
    check({
        {token + "api GET /v1/health", 200, R"({"status":"ok"})"},
        {token + "api GET /v1/items/ORDERS/1001 -i", 401, "WWW-Authenticate: Bearer"},
        {token + "api GET /v1/openapi.json", 401, "unauthorized"},
        {token + "api GET /elsewhere", 401, "unauthorized"},
        {token + "query 'COUNT ORDERS'", 401, "unauthorized"},
        {token + "call ORDER.POST", 401, "unauthorized"},
        {"seq 99999 | " + token + "api PUT /v1/items/ORDERS/1 -d @- " + kAsksFirst, 401,
         "unauthorized"},
    });
  }
  check({
      {"as=reader api GET /v1/items/ORDERS/1001", 200, "POSTED"},
      {"plectrum -c 'DELETE-TOKEN reader'; as=reader api GET /v1/items/ORDERS/1001", 401, ""},
      {"plectrum -c 'CREATE-TOKEN reader' > new; as=new api GET /v1/items/ORDERS/1001", 200, ""},
      {"as=reader api GET /v1/items/ORDERS/1001", 401, "revoked"},
  });
  // The hash, which is still in the store's log, shows that a token there would have been found.
  succeeds(R"sh(grep -rq "$(tr -d '\n' < new | sha256sum | cut -c 1-64)" db &&
              ! grep -rq "$(cut -c 10- new)" db log)sh");
}

BOOST_AUTO_TEST_CASE(a_read_only_token_and_a_query_write_nothing) {
  expose_tools();
  expose("LOOK", "OPEN 'PRODUCTS' TO P ELSE STOP\nREAD B FROM P, A ELSE NULL");
  succeeds(R"sh(echo '{"@ID":"SLY","@RECORD":["I","SUBR(\"DO\",@ID)","","","9L","S"]}' |
              plectrum load --dict ORDERS -)sh");
  serve("--allow-os-files");
  check({
      {R"(as=reader api PUT /v1/items/PRODUCTS/TOUCHED -d '{"@RECORD":[]}')", 403, "only read"},
      {"as=reader api DELETE /v1/items/PRODUCTS/OAT", 403, "forbidden"},
      {"as=reader call DO WHO", 403, "only read"},
      {"as=reader call LOOK OAT", 200, "Oat milk"},
      {"query 'LIST ORDERS SLY'", 403, "only read"},
      {"api GET '/v1/items/ORDERS/1001?format=named'", 403, "only read"},
      {R"(query 'LIST ORDERS TO \"out\"')", 400, "cannot use TO"},
      {"query 'LIST ORDERS (P'", 400, "LPTR"},
      {"query 'REFORMAT ORDERS CUST'", 400, "LIST, SORT or COUNT"},
      {"query 'DELETE ORDERS 1001'", 400, "LIST, SORT or COUNT"},
  });
  check_untouched();
  succeeds("test ! -e out");
}

BOOST_AUTO_TEST_CASE(only_what_is_exposed_can_be_called) {
  succeeds(R"(echo '{"@ID":"CALC","@RECORD":["K","EVAL"]}' | plectrum load MD -)");
  serve();
  const std::string subr = R"( \\SUBR(\"ORDER.VALUE\",@RECORD)\\)";
  check({
      {"call ORDER.VALUE", 404, "is exposed"},
      {"call POST.ORDER", 404, "is exposed"},
      {"query 'LIST ORDERS EVAL" + subr + "'", 400, "cannot use EVAL"},
      {"query 'LIST ORDERS CALC" + subr + "'", 400, "cannot use CALC"},
      {"query 'LIST ORDERS WITH QTY = EVAL" + subr + "'", 400, "cannot use EVAL"},
      {"query 'LIST ORDERS X HEADING EVAL" + subr + " AS X'", 400, "bad_request"},
      {R"(query 'LIST ORDERS QTY CONV \"MD2\"')", 400, "cannot use CONV"},
      {"query 'LIST ORDERS USING PRODUCTS OAT'", 400, "cannot use USING"},
      {"plectrum -c 'UNEXPOSE ORDER.POST'; api POST /v1/call/ORDER.POST", 404, "is exposed"},
  });
}

BOOST_AUTO_TEST_CASE(the_md_dictionaries_and_programs_cannot_be_written) {
  succeeds(R"sh(echo '{"@ID":"EQUATES","@RECORD":["EQU X TO 1"]}' > include.jsonl
    plectrum load EARLY include.jsonl && plectrum load LATE include.jsonl
    echo '{"@ID":"MENU","@RECORD":["PQ","IF A = 1 [MORE.PROCS NEXT] 10"]}' | plectrum load PROCS -
    echo '{"@ID":"NEXT","@RECORD":["PQ","10 X"]}' | plectrum load MORE.PROCS -
    plectrum load MD - <<'END'
{"@ID":"MENU","@RECORD":["PQ","(PROCS MENU)"]}
{"@ID":"OUTSIDE","@RECORD":["PQ","(INBOX MENU)"]}
{"@ID":"TO.MD","@RECORD":["Q"]}
{"@ID":"TO.DICT","@RECORD":["Q","","DICT ORDERS"]}
{"@ID":"TO.SOURCE","@RECORD":["Q","MAIN","SOURCE"]}
END)sh");
  tcl("CREATE-FILE BP\nCREATE-FILE INBOX FOLDER inbox");
  add_trigger_rule();
  expose("FIRST", "$INCLUDE EARLY EQUATES");
  expose_tools();
  serve();
  expose("SECOND", "$INCLUDE LATE EQUATES");
  for (const std::string file : {"MD", "voc", "TO.MD", "DICT ORDERS", "TO.DICT", "BP", "DEMO.BP",
                                 "SOURCE", "TO.SOURCE", "EARLY", "LATE", "PROCS", "MORE.PROCS"}) {
    const std::string path = "/v1/items/$(echo " + file + " | sed 's/ /%20/')/NEW";
    check({
        {"api PUT " + path + R"( -d '{"@RECORD":["PQ"]}')", 403, "cannot change"},
        {"api DELETE " + path, 403, "cannot change"},
        {"call PUT '" + file + "'", 403, "cannot change"},
    });
  }
  for (const std::string command :
       {"DELETE MD MENU", "BASIC SOURCE DO", "CATALOG SOURCE DO", "DECATALOG SOURCE DO",
        "CREATE-FILE X", "DELETE-FILE ORDERS", "CLEAR-FILE ORDERS", "CREATE-INDEX ORDERS CUST",
        "CREATE-ACCOUNT X", "CREATE-TOKEN x READ-WRITE", "DELETE-TOKEN reader", "LIST-TOKENS",
        "EXPOSE ORDER.VALUE", "UNEXPOSE DO", "CLEAR-LOCKS",
        "CREATE-TRIGGER ORDERS BEFORE WRITE RULE", "LIST ORDERS (P"}) {
    check({{"call DO '" + command + "'", 403, "forbidden"}});
  }
  check_untouched();
  check({{"call DO 'LOGOFF 0'; call PUT CUSTOMERS", 200, ""}});
}

BOOST_AUTO_TEST_CASE(triggers_run_and_are_confined_too) {
  add_trigger_rule();
  tcl("CREATE-TRIGGER ORDERS BEFORE WRITE RULE");
  serve();
  check({
      {R"(api PUT /v1/items/ORDERS/OK -d '{"@RECORD":["a"]}')", 201, R"(["a","seen"])"},
      {R"(api PUT /v1/items/ORDERS/NO -d '{"@RECORD":["a"]}')", 422, "refused"},
      {R"(api PUT /v1/items/ORDERS/MD -d '{"@RECORD":["a"]}')", 403, "master dictionary"},
      {"query 'COUNT ORDERS'", 200, R"("10")"},
  });
}

BOOST_AUTO_TEST_CASE(a_token_stays_in_its_account) {
  expose_tools();
  succeeds(R"(plectrum -c 'CREATE-ACCOUNT PAY'
    plectrum --account PAY -c 'CREATE-TOKEN writer READ-WRITE' > pay
    echo '{"@ID":"ANN","@RECORD":["900"]}' | plectrum --account PAY load WAGES -
    echo '{"@ID":"WAGES","@RECORD":["Q","PAY","WAGES"]}' | plectrum load MD -
    echo '{"@ID":"WAGE","@RECORD":["A","0","","","","","","TWAGES;X;;1","L","9"]}' |
      plectrum load --dict ORDERS -)");
  serve();
  check({
      {"as=pay api GET /v1/items/WAGES/ANN", 200, "900"},
      {"as=pay api GET /v1/items/ORDERS/1001", 404, "no file"},
      {"as=pay call DO WHO", 404, "is exposed"},
      {"api GET /v1/items/WAGES/ANN", 404, "another account"},
      {"api GET /v1/items/DICT%20WAGES/X", 404, "another account"},
      {"query 'LIST WAGES'", 404, "WAGES"},
      {"query 'LIST ORDERS WAGE' | grep -c -e 900 -e ^200; call PUT WAGES", 422, "0\n"},
      {"call DO LIST-LOCKS", 200, "TOUCHED"},
  });
  write("hold", "OPEN 'WAGES' TO F ELSE STOP\nREADU R FROM F, 'ANN' ELSE NULL\nSLEEP 300\n");
  start("exec plectrum --account PAY run hold");
  wait_until("plectrum -c LIST-LOCKS | grep ANN");
  BOOST_TEST(succeeds("call DO LIST-LOCKS").find("ANN") == std::string::npos);
  BOOST_TEST(succeeds("plectrum --account PAY -c LIST-TOKENS") == "writer READ-WRITE\n");
}

BOOST_AUTO_TEST_CASE(the_os_is_out_of_reach) {
  expose_tools();
  expose("OS", kOsStatements);
  tcl("CREATE-FILE INBOX FOLDER inbox");
  write("items.jsonl", R"({"@ID":"1","@RECORD":[]})");
  serve();
  for (const std::string way : {"read", "write", "seq", "path", "run", "chdir", "putenv"}) {
    check({{"call OS " + way, 403, "forbidden"}});
  }
  check({
      {"call OS who", 200, R"("B":"writer:")"},
      {"api GET /v1/items/INBOX/1", 403, "--allow-os-files"},
      {"query 'LIST INBOX'", 403, "--allow-os-files"},
      {"call DO 'SH touch out'", 403, "--allow-os-commands"},
      {"call DO 'DUMP ORDERS out.csv'", 403, "--allow-os-files"},
      {R"(call DO 'LIST ORDERS TO \"out\"')", 403, "--allow-os-files"},
      {"call DO 'LOAD ORDERS items.jsonl'", 403, "forbidden"},
  });
  check_untouched();
  succeeds("test ! -e out -a ! -e out.csv");
}

BOOST_AUTO_TEST_CASE(where_allowed_the_os_is_as_the_server_sees_it_and_not_the_host) {
  expose("DO", "EXECUTE A CAPTURING B");
  expose("OS", kOsStatements);
  tcl("CREATE-FILE INBOX FOLDER inbox\nCREATE-FILE BP FOLDER bp");
  hold_order();  // Who has started the host, with no SECRET
  serve("--allow-os-commands");
  check({
      {R"(call DO "SH echo 'it is' \$SECRET")", 200, "it is hush"},
      {"as=reader call DO 'SH true'", 403, "only read"},
      {"call DO 'DUMP ORDERS out.csv'", 403, "--allow-os-files"},
  });
  serve("--allow-os-files");
  check({
      {"as=reader call DO 'DUMP ORDERS out.csv'", 403, "only read"},
      {"test ! -e out.csv && call DO 'DUMP ORDERS out.csv' && test -s out.csv", 200, ""},
      {"call DO 'SH true'", 403, "--allow-os-commands"},
      {"as=reader call OS seq", 403, "only read"},
      {"test ! -e out && call OS INBOX", 200, ""},
      {"api GET /v1/items/INBOX/out", 200, R"(["line"])"},
      {"api DELETE /v1/items/INBOX/out", 403, "it is a folder"},
      {"call OS BP", 403, "holds programs"},
      {"call OS chdir", 403, "working folder"},
  });
}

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

BOOST_AUTO_TEST_CASE(the_target_may_be_a_whole_url) {
  serve();
  const std::string get = "api GET / --request-target $(cut -d ' ' -f 3 started)";
  check({
      {get + "'/v1/items/PRODUCTS/OAT?format=named'", 200, "STOCK"},
      {get + "/v1/health", 200, "ok"},
      {get, 404, "no such path"},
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

BOOST_AUTO_TEST_CASE(tls) {
  succeeds(
      "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test "
      "-addext subjectAltName=IP:127.0.0.1 -keyout key -out cert 2> /dev/null");
  const ProcessResult bad =
      sh("plectrum serve --listen 127.0.0.1:0 --tls-cert cert --tls-key cert");
  BOOST_TEST((bad.status == 1 && bad.errors.find("certificate and key") != std::string::npos));

  serve("--tls-cert cert --tls-key key");
  check({{"grep https: started && api GET /v1/items/ORDERS/1001 --cacert cert", 200, "POSTED"}});
  BOOST_TEST(sh("sed -i s/https/http/ started && api GET /v1/health").status != 0);
}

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
