// The real server, driven with curl.
#include <boost/test/unit_test.hpp>

#include "tests/tools/serve/served_demo.h"

namespace plectrum::test {

BOOST_FIXTURE_TEST_SUITE(http_routes, ServedDemo)

BOOST_AUTO_TEST_CASE(an_order_is_entered_and_posted) {
  serve();
  check({
      {R"(api PUT '/v1/items/ORDERS/2001?format=named' -H 'If-None-Match: *' -d '{"CUST":"C6",
          "PLACED":"2026-03-05","STATUS":"OPEN","PRODUCT":["ASSAM","CUPS"],"QTY":[4,1],
          "PRICE":[11.20,"34.50"]}')",
       201, R"("VALUE":"79.30")"},
      {"api GET /v1/items/ORDERS/2001", 200,
       R"(["C6","21249","OPEN",["ASSAM","CUPS"],["4","1"],["1120","3450"]])"},
      {R"(api POST /v1/call/ORDER.POST -d '{"ID":2001}')", 200,
       R"({"ID":"2001","POSTED":"1","MESSAGE":"Posted order 2001 for 79.30.)"},
      {R"(api POST /v1/call/ORDER.POST -d '{"ID":"2001"}')", 200, R"("POSTED":"0")"},
      {R"(api POST /v1/call/ORDER.POST -d '{"ID":"1009"}')", 200, "6 short of OAT"},
      {R"(api POST /v1/call/ORDER.POST -d '{"ID":"7"}')", 422, "'7' is not on file"},
      {"api GET '/v1/items/CUSTOMERS/C6?format=named'", 200, R"("BALANCE":"79.30")"},
      {R"(query 'LIST PRODUCTS ? STOCK' '"ASSAM"')", 200, R"({"@ID":"ASSAM","STOCK":"60"})"},
  });
  BOOST_TEST(succeeds("plectrum -c 'POST.ORDER 2001'") == "Order 2001 has already been posted.\n");
}

BOOST_AUTO_TEST_CASE(thirty_two_clients_and_a_terminal_lose_no_update) {
  serve("--lock-wait 200 --time-limit 200");
  succeeds(R"(
    api PUT /v1/items/PRODUCTS/PIN -d '{"@RECORD":["Pin","3","1000"]}'
    api PUT /v1/items/PRODUCTS/TALLY -d '{"@RECORD":["0"]}'
    order='{"@RECORD":["C6","21256","OPEN","PIN","2","3"]}'
    count_one() {
      while :; do
        IFS='"' read -r _ _ _ _ _ _ _ count _ etag _ <<END
$(api GET /v1/items/PRODUCTS/TALLY -w '%header{etag}' | tr -d '\n')
END
        case $(api PUT /v1/items/PRODUCTS/TALLY -H "If-Match: \"$etag\"" -o /dev/null \
               -d "{\"@RECORD\":[\"$((count + 1))\"]}") in
          200) return ;;
          412) ;;
          *) echo 'the tally failed' >&2; return ;;
        esac
      done
    }
    for client in $(seq 32); do (
      for n in 1 2 3; do api PUT /v1/items/ORDERS/$client-$n -d "$order"; done
      for n in 1 2 3; do api POST /v1/call/ORDER.POST -d "{\"ID\":\"$client-$n\"}"; done
      count_one
    ) & done
    for n in 1 2 3 4; do api PUT /v1/items/ORDERS/T$n -d "$order"; plectrum -c "POST.ORDER T$n"; done
    wait)");
  check({
      {"api GET /v1/items/PRODUCTS/PIN", 200, R"(["Pin","3","800"])"},
      {"api GET '/v1/items/CUSTOMERS/C6?format=named'", 200, R"("BALANCE":"6.00")"},
      {R"(query 'COUNT ORDERS WITH PRODUCT = ? AND WITH STATUS = ?' '"PIN","POSTED"')", 200,
       R"({"COUNT":"100"})"},
      {"api GET /v1/items/PRODUCTS/TALLY", 200, R"(["32"])"},
  });
}

BOOST_AUTO_TEST_CASE(items) {
  tcl("CREATE-FILE BARE");
  serve();
  const std::string tag = "tag=$(api GET /v1/items/BARE/1 -o /dev/null -w '%header{etag}'); ";
  const std::string dated = "api PUT '/v1/items/ORDERS/1001?format=named' -d ";
  const std::string oat = "api PUT '/v1/items/PRODUCTS/OAT?format=named' -d ";
  check({
      {"api GET /v1/items/BARE/1", 404, R"({"error":{"code":"not_found")"},
      {"api GET /v1/items/NONE/1", 404, "no file 'NONE'"},
      {"api DELETE /v1/items/BARE/1", 404, "not_found"},
      {R"(api PUT /v1/items/BARE/1 -H 'If-Match: *' -d '{"@RECORD":[]}')", 412, "not on file"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@ID":"1","@RECORD":["é",["b",["c","d"]]]}')", 201,
       R"({"@ID":"1","@RECORD":["é",["b",["c","d"]]]})"},
      {"api GET '/v1/items/bare/1?format=named'", 200, R"("*A1":"é","*A2":["b",["c","d"]]})"},
      {"api HEAD /v1/items/BARE/1 -I", 200, "ETag: \""},
      {R"(api PUT /v1/items/BARE/1 -H 'If-None-Match: *' -d '{"@RECORD":[]}')", 412, "exists"},
      {tag + R"(api GET /v1/items/BARE/1 -H "If-None-Match: \"x\", W/$tag")", 304, ""},
      {tag + R"(api DELETE /v1/items/BARE/1 -H "If-Match: W/$tag")", 412, "has changed"},
      {"api DELETE /v1/items/BARE/1 -H 'If-Match;'", 412, "has changed"},
      {tag + R"(api DELETE /v1/items/BARE/1 -H 'If-Match: "x"' -H "If-Match: $tag")", 204, ""},

      {R"(api PUT /v1/items/BARE/a%2Fb+%20%00%FF -d '{"@RECORD64":"/wA="}')", 201,
       R"({"@ID64":"YS9iKyAA/w==","@RECORD64":"/wA="})"},
      {"api GET /v1/items/BARE/$(printf %016385d 1)", 400, "the limit is 16384"},
      {"api GET /v1/items/BARE/", 400, "the id is empty"},
      {"api GET /v1/items/BARE/%4", 400, "hexadecimal"},
      {"api GET /v1/items/BARE/a/b", 404, "%2F"},
      {"api GET '/v1/items/BARE/1?fromat=named'", 400, "format=named"},
      {"api GET /v1/items/DICT%20ORDERS/QTY", 200, R"(["D","5",)"},
      {"api POST /v1/items/BARE/1 -i", 405, "Allow: GET, HEAD, PUT, DELETE"},

      {"api PUT /v1/items/BARE/1", 400, "expected a JSON object"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":["a"]')", 400, "not valid JSON"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":["a"]} {}')", 400, "not valid JSON"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":["a" "b"]}')", 400, "not valid JSON"},
      {R"(printf '{"@RECORD":["\376"]}' | api PUT /v1/items/BARE/1 -d @-)", 400, "not UTF-8"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":[[[["a"]]]]}')", 400, "nested deeper"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":"a"}')", 400, "array of attributes"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@RECORD":[],"@RECORD":[]}')", 400, "repeated"},
      {R"(api PUT /v1/items/BARE/1 -d '{"@ID":"2","@RECORD":[]}')", 400, "not that in the path"},
      {R"(api PUT /v1/items/BARE/1 -d '{"NAME":"a"}')", 400, "format=named"},
      {"api PUT /v1/items/BARE/1 -d '{}'", 400, "no @RECORD"},
      {"api GET /v1/items/BARE/1", 404, ""},

      {dated + R"('{"PLACED":"05/03/2026"}')", 400, "could be mistaken"},
      {dated + R"('{"PLACED":"25.03.2026"}')", 400, "could be mistaken"},
      {dated + R"('{"PLACED":"soon"}')", 400, "is not a date"},
      {dated + R"('{"PLACED":"5 March 2026"}')", 200, "05 MAR 2026"},
      {R"(api PUT /v1/items/BARE/$(printf %016384d 0 | sed s/0/%2F/g) -o reply -d '{"@RECORD":[]}')",
       201, ""},
      {oat + R"('{"STOK":1}')", 400, "did you mean STOCK"},
      {oat + R"('{"PRICE":"cheap"}')", 400, "is not an amount"},
      {oat + R"('{"STOCK":1,"*A3":2}')", 400, "both for attribute 3"},
      {oat + R"('{"@ID":"RYE"}')", 400, "not the item's id"},
      {oat + R"('{"price":"1,000","*A5":"x"}')", 200, R"("PRICE":"1,000.00","STOCK":"9")"},
      {"api GET '/v1/items/PRODUCTS/OAT?format=named' -w '' |" + oat + "@-", 200, "Oat milk"},
      {"api GET /v1/items/PRODUCTS/OAT", 200, R"(["Oat milk, 12 litres","100000","9","","x"])"},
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

BOOST_AUTO_TEST_CASE(a_parameter_stays_a_value) {
  serve();
  const std::string by_name = "query 'COUNT CUSTOMERS WITH NAME = ?' ";
  check({
      {by_name + R"('"The Daily Grind"')", 200, R"("1")"},
      {by_name + R"('"x\" OR WITH NAME # \"x"')", 200, R"("0")"},
      {by_name + R"('"NAME"')", 200, R"("0")"},
      {by_name + R"('"[]"')", 200, R"("0")"},
      {by_name + R"('"The]"')", 200, R"("0")"},
      {by_name + R"('""')", 200, R"("0")"},
      {R"(api PUT /v1/items/CUSTOMERS/TO -d "{\"@RECORD\":[\"[\\\"'\\\\^ (P ?\"]}")", 201, ""},
      {by_name + R"("\"[\\\"'\\\\^ (P ?\"")", 200, R"("1")"},
      {R"(query 'LIST ONLY CUSTOMERS ? ?' '"TO","NAME"')", 200, "[\n{\"@ID\":\"TO\"}\n]"},
      {R"(query 'COUNT CUSTOMERS WITH NAME LIKE ?' '"The..."')", 200, R"("1")"},
      {R"(query 'COUNT ORDERS WITH PLACED BETWEEN ? AND ?' '"2 MAR 2026","4 MAR 2026"')", 200,
       R"("3")"},
      {"query 'SORT ONLY ORDERS SAMPLE ?' 1", 200, "[\n{\"@ID\":\"1001\"}\n]"},
      {R"(query '? ORDERS' '"LIST"')", 400, "LIST, SORT or COUNT"},
      {R"(query 'LIST ?' '"ORDERS"')", 400, "cannot stand for the file"},
      {R"(query 'LIST ORDERS WITH ? = 1' '"QTY"')", 400, "Expected a field"},
      {R"(query 'SORT ORDERS BY ?' '"QTY"')", 400, "Expected a field"},
      {R"(query 'LIST ORDERS QTY FMT ?' '"9R"')", 400, "cannot follow FMT"},
      {by_name, 400, "1 ? and 0 parameters"},
      {by_name + "1,2", 400, "1 ? and 2 parameters"},
      {by_name + "[1,2]", 400, "one value"},
      {"query 'LIST ORDERS STATSU'", 400, "did you mean STATUS"},
      {"query 'LIST NONE'", 404, "NONE"},
      {"query ''", 400, "LIST, SORT or COUNT"},
      {R"(api POST /v1/query -d '{"sql":"LIST ORDERS"}')", 400, "the body must be like"},
  });
}

BOOST_AUTO_TEST_CASE(a_long_result_is_streamed_or_visibly_broken) {
  expose("TRIP", "A = ''\nIF B = '29000' THEN ABORT");
  succeeds(R"sh(seq 10000 29999 | sed 's/.*/{"@ID":"&","@RECORD":["&&"]}/' | plectrum load BIG -
    echo '{"@ID":"TRIP","@RECORD":["I","SUBR(\"TRIP\",@ID)","","","9L","S"]}' |
      plectrum load --dict BIG -)sh");
  serve();
  const std::string list = R"(api POST /v1/query -w '' -d '{"query":"LIST BIG *A1)";
  BOOST_TEST(succeeds(list + R"("}' -D headers | jq -r 'length, .[-1]["*A1"]'
                              grep -c 'Transfer-Encoding: chunked' headers)") ==
             "20000\n2999929999\n1\n");

  const ProcessResult broken = sh(list + R"( TRIP"}')");
  BOOST_TEST(broken.status != 0);
  BOOST_TEST((broken.output.starts_with("[\n{") && !broken.output.ends_with("]\n")));
  succeeds("grep 'broken off' log");

  sh(list + R"("}' | head -c 10)");
  wait_until("! plectrum -c LISTU | grep /v1/query");
  check({{"query 'COUNT BIG'", 200, "20000"}});
}

BOOST_AUTO_TEST_CASE(calls) {
  expose("ECHO", "B = DCOUNT(A, CHAR(254)):' ':A<2,2>");
  expose("SPOIL", R"(OPEN "PRODUCTS" TO F ELSE STOP
WRITE "spoilt" ON F, "OAT"
BEGIN CASE
CASE A = "abort"; ABORT
CASE A = "refuse"; STOP 202, "why"
CASE A = "off"; EXECUTE "OFF"
CASE A = "ask"; INPUT B
CASE A = "call"; CALL NOWHERE
CASE A = "nest"
  TRANSACTION START ELSE ABORT
  TRANSACTION COMMIT ELSE ABORT
  STOP 202, "nested"
END CASE)");
  serve();
  check({
      {R"(api POST /v1/call/ECHO -d '{"A":["a",[true,0.10,null,["x","y"]]]}')", 200,
       R"({"A":["a",["1","0.10","",["x","y"]]],"B":"2 0.10"})"},
      {R"(api POST /v1/call/ECHO -d '{"A":{"k":[1]}}')", 200, R"("A":"{\"k\":[1]}")"},
      {"api POST /v1/call/ECHO", 200, R"({"A":"","B":"0 "})"},
      {R"(api POST /v1/call/ECHO -d '{"C":1}')", 400, "the subroutine has A, B"},
      {"api POST /v1/call/ECHO -d '[1]'", 400, "expected a JSON object"},
      {"api GET /v1/call/ECHO", 405, "POST"},
      {"call SPOIL abort", 422, "refused"},
      {"call SPOIL refuse", 422, "'why' is not on file"},
      {"call SPOIL nest", 422, "nested"},
      {"call SPOIL off", 500, "logged the session off"},
      {"call SPOIL ask", 500, "SOURCE/SPOIL:8"},
      {"call SPOIL call", 500, "NOWHERE"},
      {"api GET /v1/items/PRODUCTS/OAT", 200, "Oat milk"},
  });
  BOOST_TEST(succeeds("plectrum -c LIST-LOCKS").empty());
  expose("ECHO", "B = 'compiled again'");
  check({{"call ECHO", 200, "compiled again"}});
}

BOOST_AUTO_TEST_CASE(nothing_passes_from_one_request_to_the_next) {
  expose("LITTER", R"(COMMON /KEPT/ SEEN
COMMON ALSO
B = "fresh"
IF SEEN = "yes" OR ALSO = "yes" THEN B = "common"
READNEXT ID THEN B = "list"
IF @TRANSACTION.LEVEL # 1 THEN B = "transaction"
IF @USER0 = "yes" THEN B = "variable"
@USER0 = "yes"
IF SYSTEM(2) # 80 THEN B = "width"
IF A = "ask" THEN INPUT B
SEEN = "yes"; ALSO = "yes"
OPEN "ORDERS" TO F ELSE STOP
READU ORDER FROM F, "1001" ELSE NULL
LOCK 3
EXECUTE "TERM 132"
EXECUTE "SELECT ORDERS"
DATA "stacked")");
  serve();
  check({
      {"call LITTER", 200, "fresh"},
      {"call LITTER", 200, "fresh"},
      {"as=reader call LITTER ask", 500, "failed"},
      {"query 'COUNT PRODUCTS'", 200, R"("8")"},
  });
  BOOST_TEST(succeeds("plectrum -c LIST-LOCKS").empty());
}

BOOST_AUTO_TEST_CASE(the_description_has_what_is_exposed_and_no_loose_reference) {
  serve();
  BOOST_TEST(succeeds(R"(api GET /v1/openapi.json -w '' | jq -c '. as $all | (.paths | keys),
      (.paths["/v1/call/ORDER.POST"].post.requestBody.content[].schema.properties | keys_unsorted),
      ([.. | .["$ref"]? | strings | split("/")[1:] as $path | $all | getpath($path)] | all)')") ==
             R"(["/v1/call/ORDER.POST","/v1/health","/v1/items/{file}/{id}","/v1/openapi.json",)"
             "\"/v1/query\"]\n[\"ID\",\"POSTED\",\"MESSAGE\"]\ntrue\n");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
