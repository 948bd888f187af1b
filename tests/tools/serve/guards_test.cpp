// Who may do what through the server.
#include <boost/test/unit_test.hpp>

#include "tests/tools/serve/served_demo.h"

namespace plectrum::test {
namespace {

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
  // It refuses the id NO, writes to the MD for the id MD, and otherwise marks the item.
  void add_trigger_rule() {
    write("rule.jsonl",
          R"x({"@ID":"RULE","@RECORD":["SUBROUTINE RULE(WHEN, EVENT, FILE, ID, OLD, NEW)",)x"
          R"x("IF ID = 'NO' THEN STOP 202, ID", "OPEN 'MD' TO MD ELSE STOP",)x"
          R"x("IF ID = 'MD' THEN WRITE 'x' ON MD, 'X'", "NEW<2> = 'seen'", "RETURN"]})x");
    tcl("LOAD SOURCE rule.jsonl\nBASIC SOURCE RULE\nCATALOG SOURCE RULE");
  }

  void check_untouched() { check({{"api GET /v1/items/PRODUCTS/TOUCHED", 404, ""}}); }
};

}  // namespace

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

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
