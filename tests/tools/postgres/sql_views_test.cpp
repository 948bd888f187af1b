// CREATE-SQL-VIEW, as psql sees it.
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <random>

#include "engine/support/utf8.h"
#include "engine/value/marks.h"
#include "plectrum/client.h"
#include "tests/tools/postgres/machines.h"

namespace plectrum::test {
namespace {

struct ViewsFixture : Machines {
  ViewsFixture() {
    load("--dict BILLS", R"(GUEST^D^1
DAY^D^2^D4-YMD^^10R
AT^D^3^MTS^^8R
TIP^D^4^MD2^^24R
DISH^D^5^^^10L^M^LINES
QTY^D^6^^^5R^M^LINES
PRICE^D^7^MD2^^7R^M^LINES)");
    load("BILLS", "B1^Ann^21186^45296^150^soup]bread^2]3^650]120\nB2^Bo^-5^0^-7^pie^1^1400");
  }

  // Runs as a role that has no rights but those it is given.
  std::string as_reporter(const std::string& statements) {
    return fmt::format("sql -c 'SET ROLE {}' -c \"{}\"", reporter(), statements);
  }
  std::string reporter() const { return "reporter_" + database.name(); }
  void make_reporter() {
    psql(fmt::format(R"(CREATE ROLE {0}; GRANT USAGE ON SCHEMA plectrum_main TO {0};
                        GRANT SELECT ON plectrum_main.bills TO {0})",
                     reporter()));
  }

  std::string psql(const std::string& statements) { return succeeds("sql", statements); }
  std::string view_names() {
    return psql(R"(SELECT schemaname || '.' || viewname FROM pg_views
                   WHERE schemaname ~ '^plectrum_' ORDER BY (schemaname || viewname) COLLATE "C")");
  }
};

// What a text column should give for these bytes, which have no marks.
std::string with_stray_bytes_escaped(std::string_view bytes) {
  std::string text;
  while (!bytes.empty()) {
    const std::string_view character = bytes.substr(0, size_of_code_points(bytes, 1));
    const auto first = static_cast<unsigned char>(character.front());
    text +=
        first != 0 && is_utf8(character) ? std::string(character) : fmt::format("\\{:03o}", first);
    bytes.remove_prefix(character.size());
  }
  return text;
}

BOOST_FIXTURE_TEST_SUITE(sql_views, ViewsFixture)

BOOST_AUTO_TEST_CASE(they_show_what_list_shows) {
  write("fill", R"(OPEN 'BILLS' TO F ELSE ABORT
SEED = 1
FOR I = 1 TO 300
  SEED = MOD(SEED * 2027 + I, 1000003)
  R = 'Zoë':I:@AM:(SEED * 3 - 700000):@AM:(SEED - 500000):@AM:(SEED - 500000):STR('9', MOD(I, 15))
  FOR V = 1 TO 1 + MOD(I, 4)
    R<5,V> = 'd':V ; R<6,V> = V * I ; R<7,V> = MOD(SEED * V, 997) - 99
  NEXT V
  WRITE R ON F, 'X':I
NEXT I)");
  succeeds("plectrum run fill");
  tcl("CREATE-SQL-VIEW BILLS");
  const auto words = [&](const std::string& command) {
    return succeeds(command + " | tr '|' ' ' | awk 'NF { $1 = $1; print }'");
  };
  BOOST_TEST(words("sql -c 'SELECT * FROM plectrum_main.bills ORDER BY id'") ==
             words("plectrum -c 'SORT BILLS GUEST DAY AT TIP COL-HDR-SUPP'"));
  BOOST_TEST(words("sql -c 'SELECT dish, qty, price FROM plectrum_main.bills_lines "
                   "ORDER BY id, position'") ==
             words("plectrum -c 'SORT BILLS DISH QTY PRICE ID-SUPP COL-HDR-SUPP'"));
  BOOST_TEST(
      words("sql -c 'SELECT sum(price) FROM plectrum_main.bills_lines'") ==
      words("plectrum -c 'LIST BILLS TOTAL PRICE FMT \"12R\" ID-SUPP DET-SUPP COL-HDR-SUPP'"));
  BOOST_TEST(psql(R"(SELECT string_agg(data_type, ', ' ORDER BY ordinal_position)
                     FROM information_schema.columns WHERE table_name = 'bills')") ==
             "text, text, date, time without time zone, numeric\n");
}

BOOST_AUTO_TEST_CASE(bad_data_is_null_and_spoils_nothing_else) {
  load("BILLS", R"(C1^^soon^noon^1e5^a]]c^1]x^]]]7
C2^a]b\c^2933629^1]2^ 5^x\y^1\2
C3^^-718431^-1.5^+.5
C4^^2933628.9^86400^NaN
C5^^-718430.9^99999999999999999999999^.
C6^^99999999999999999999999^^)" +
                    std::string(200'000, '9') + "\nC7^");
  const std::string said = tcl("CREATE-SQL-VIEW BILLS");
  check_contains(said, "DAY is not a number in item \"C1\"");
  check_contains(said, "GUEST has several values in item \"C2\"");
  BOOST_TEST(psql("SELECT * FROM plectrum_main.bills WHERE id > 'C' ORDER BY id") ==
             R"(C1|NULL|NULL|NULL|NULL
C2|a
b
c|NULL|NULL|NULL
C3|NULL|NULL|23:59:59|0.005
C4|NULL|9999-12-31|00:00:00|NULL
C5|NULL|0001-01-01|09:46:39|NULL
C6|NULL|NULL|NULL|NULL
C7|NULL|NULL|NULL|NULL
)");
  BOOST_TEST(psql("SELECT * FROM plectrum_main.bills_lines WHERE id > 'C' ORDER BY 1, 2") ==
             R"(C1|1|a|1|NULL
C1|2|NULL|NULL|NULL
C1|3|c|NULL|NULL
C1|4|NULL|NULL|0.07
C2|1|x
y|NULL|NULL
)");
}

BOOST_AUTO_TEST_CASE(an_item_or_a_number_past_its_limit_is_null) {
  write("fill", R"(OPEN 'BILLS' TO F ELSE ABORT
FOR I = 0 TO 1
  WRITE 'Al':STR(@AM, 3):STR(1, 1000 + I) ON F, 'N':I
  WRITE 'Al':STR(@AM, 8):SPACE(32 * 1024 * 1024 - 10 + I) ON F, 'S':I
NEXT I)");
  tcl("CREATE-SQL-VIEW BILLS");
  succeeds("plectrum run fill");
  BOOST_TEST(
      psql("SELECT id, guest, tip > 0 FROM plectrum_main.bills WHERE id > 'N' ORDER BY id") ==
      "N0|Al|t\nN1|Al|NULL\nS0|Al|NULL\nS1|NULL|NULL\n");
}

BOOST_AUTO_TEST_CASE(fields_past_the_limit_are_named_and_left_out) {
  std::string fields = "F1^D^1";
  for (int i = 2; i <= 1501; ++i) fields += fmt::format("\nF{0}^D^{0}", i);
  load("--dict WIDE", fields);
  check_contains(tcl("CREATE-SQL-VIEW WIDE"), "F1501 was left out: the view has no more room");
  BOOST_TEST(psql("SELECT count(*) FROM information_schema.columns WHERE table_name = 'wide'") ==
             "1501\n");  // With the id
}

BOOST_AUTO_TEST_CASE(any_bytes_are_shown_as_text) {
  const std::vector<std::string> pieces = {
      "a",    "\\",   "376",  "134",  "«",    "»",    "€",    "😀",    std::string(1, '\0'),
      "\x80", "\x8F", "\x90", "\x9F", "\xA0", "\xBF", "\xC0", "\xC2", "\xDF",
      "\xE0", "\xED", "\xEF", "\xF0", "\xF3", "\xF4", "\xF5", "\xFB", "\xFF"};
  tcl("CLEAR-FILE DATA BILLS\nCREATE-SQL-VIEW BILLS");
  client::Session session = client::Database(database.url()).start_session();
  client::Transaction transaction = session.begin_transaction();
  std::mt19937 random(1);
  std::string expected;
  for (int number = 1000; number < 1400; ++number) {
    std::string bytes;
    for (int i = 0; i < 60; ++i) bytes += pieces[random() % pieces.size()];
    session.write("BILLS", std::to_string(number) + bytes, bytes + kAttributeMark + "1");
    expected += fmt::format("{0}{1}|{1}|1968-01-01\n", number, with_stray_bytes_escaped(bytes));
  }
  const std::string long_id(16'384, '\xE9');
  session.write("BILLS", long_id, "long");
  transaction.commit();
  BOOST_TEST((psql("SELECT id, guest, day FROM plectrum_main.bills WHERE day = day ORDER BY id") ==
              expected));
  BOOST_TEST(psql(R"(SELECT guest FROM plectrum_main.bills WHERE id = repeat('\351', 16384))") ==
             "long\n");
}

BOOST_AUTO_TEST_CASE(each_field_has_a_type_or_a_reason) {
  load("--dict MIX", R"(@^PH^NO
@ID^D^0
NO^D^0^^^5R
PART^A^1^^C;2^^^^^L^5
COST^A^2^^^^^MR24,$^^R^9
PHONE^D^3^ML(###-####)^^9L^M
NAME^D^4^MCU
FEE^A^5^^^^^MR2(#10)^^R^10
YEAR^D^6^DY
TAIL^D^6^D2*1/
WHO^A^4^^^^^TBILLS;X;;1^^L^9
SUM^A^2^^^^^^F;2;S^R^9
TWICE^I^FEE * 2
BROKEN^D^x
ROW^A^9998)");
  load("MIX", "007^p]q^12345]5^5551234^ann^250");
  const std::string said = tcl("CREATE-SQL-VIEW MIX");
  for (const char* part :
       {"View plectrum_main.mix (id text, no text, name text, fee numeric)",
        "View plectrum_main.mix_part (id text, position integer, part text, cost numeric)",
        "View plectrum_main.mix_phone (id text, position integer, phone text)",
        "YEAR was left out: SQL cannot apply its conversion, DY.", "TAIL was left out",
        "WHO was left out", "SUM was left out: it is computed",
        "TWICE was left out: it is computed", "ROW was left out",
        "BROKEN was left out: DICT MIX, item BROKEN, attribute 2"}) {
    check_contains(said, part);
  }
  BOOST_TEST(psql("TABLE plectrum_main.mix; TABLE plectrum_main.mix_part") ==
             "007|007|ann|2.50\n007|1|p|1.2345\n007|2|q|0.0005\n");
}

BOOST_AUTO_TEST_CASE(names_stay_names) {
  std::string long_name;
  for (int i = 0; i < 40; ++i) long_name += "é";
  const std::string fields = fmt::format(
      "x\"; DROP TABLE entries; --^D^1\nID^D^2\nA.B^D^3\nA-B^D^4\nselect^D^5\n"
      "{0}1^D^6\n{0}2^D^7\n\xE9{1}^D^8\nPOSITION^D^9^^^^M^'); --$$",
      long_name, '\0');
  for (const char* file : {"A.B", "A_B", "\"O'\\\\\"", "BILLS.LINES"}) {
    load(fmt::format("--dict {}", file), fields);
    load(file, "k^1^2^3^4^5^6^7^8^9");
  }
  psql("CREATE SCHEMA plectrum_main; CREATE VIEW plectrum_main.a_b AS SELECT 'theirs'");
  const std::string said =
      tcl("CREATE-SQL-VIEW A.B\nCREATE-SQL-VIEW A_B\nCREATE-SQL-VIEW \"O'\\\"\n"
          "CREATE-SQL-VIEW BILLS.LINES\nCREATE-SQL-VIEW BILLS\nCREATE-SQL-VIEW A.B\n"
          "DELETE-SQL-VIEW BILLS.LINES");
  check_contains(said,
                 fmt::format("(id text, x___drop_table_entries____ text, id_2 text, a_b text, "
                             "a_b_2 text, select text, {} text, {}_2 text, __ text)",
                             long_name.substr(0, 62), long_name.substr(0, 60)));
  check_contains(said, "position integer, position_2 text");
  BOOST_TEST(view_names() == R"(plectrum_main_2.a_b
plectrum_main_2.a_b_2
plectrum_main_2.a_b_________
plectrum_main_2.a_b__________2
plectrum_main_2.bills
plectrum_main_2.bills_lines_2
plectrum_main_2.o__
plectrum_main_2.o___________
plectrum_main.a_b
)");
  BOOST_TEST(psql("TABLE plectrum_main_2.o__") == "k|1|2|3|4|5|6|7|8\n");
}

BOOST_AUTO_TEST_CASE(they_belong_to_the_files_own_account) {
  tcl("CREATE-ACCOUNT BRANCH\nLOGTO BRANCH\nCREATE-FILE BILLS\nCREATE-FILE DATA BILLS,OLD\n"
      "CREATE-SQL-VIEW BILLS,OLD");
  load("--account BRANCH MD", "THEIRS^Q^MAIN^BILLS");
  check_contains(tcl("LOGTO BRANCH\nCREATE-SQL-VIEW THEIRS"), "guest text");
  BOOST_TEST(view_names() ==
             "plectrum_branch.bills_old\nplectrum_main.bills\nplectrum_main.bills_lines\n");
  fails("plectrum --account BRANCH -c 'DELETE-SQL-VIEW BILLS'", "has no SQL view");
}

BOOST_AUTO_TEST_CASE(they_follow_the_file) {
  tcl("CREATE-SQL-VIEW BILLS");
  const std::string ids = "SELECT string_agg(id, ' ' ORDER BY id) FROM plectrum_main.bills";
  load("BILLS", "B3^Cy");
  BOOST_TEST(psql(ids) == "B1 B2 B3\n");
  tcl("CLEAR-FILE DATA BILLS");
  BOOST_TEST(psql(ids) == "NULL\n");
  load("BILLS", "B4^Di");
  tcl("CREATE-INDEX BILLS GUEST");
  BOOST_TEST(psql(ids) == "B4\n");
  tcl("DELETE-FILE BILLS");
  load("OTHER", "B5^Ed");
  BOOST_TEST(psql(ids) == "NULL\n");
  BOOST_TEST(tcl("DELETE-SQL-VIEW bills") ==
             "View plectrum_main.bills deleted.\nView plectrum_main.bills_lines deleted.\n");
  BOOST_TEST(view_names() + psql("SELECT to_regclass('plectrum.view_ids')") == "NULL\n");
}

BOOST_AUTO_TEST_CASE(a_reporter_reads_only_the_view_and_nobody_writes_it) {
  load("SECRETS", "CLASSIFIED^x");
  tcl("CREATE-SQL-VIEW BILLS");
  make_reporter();
  load("BILLS", "B3^Zoë");
  BOOST_TEST(succeeds(as_reporter("SELECT guest FROM plectrum_main.bills ORDER BY id")) ==
             "Ann\nBo\nZoë\n");
  fails(as_reporter("TABLE plectrum.entries"), "permission denied");
  fails(as_reporter("TABLE plectrum_main.bills_lines"), "permission denied");
  const ProcessResult watched = sh(as_reporter(R"(SET enable_indexscan = off;
SET enable_bitmapscan = off;
CREATE FUNCTION pg_temp.show(text) RETURNS boolean COST 0.0001 LANGUAGE plpgsql
  AS 'BEGIN RAISE NOTICE ''%'', \$1; RETURN true; END';
SELECT count(*) FROM plectrum_main.bills WHERE pg_temp.show(id))"));
  check_contains(watched.errors, "B1");
  BOOST_TEST(watched.errors.find("CLASSIFIED") == std::string::npos);
  for (const std::string view : {"plectrum_main.bills", "plectrum_main.bills_lines"}) {
    for (const char* change :
         {"DELETE FROM {}", "UPDATE {} SET id = NULL", "INSERT INTO {} DEFAULT VALUES"}) {
      fails(fmt::format("sql -c '{}'", fmt::format(fmt::runtime(change), view)), "cannot");
    }
  }
}

BOOST_AUTO_TEST_CASE(making_them_again_keeps_names_readers_and_dependants) {
  tcl("CREATE-SQL-VIEW BILLS");
  make_reporter();
  psql(R"(ALTER VIEW plectrum_main.bills RENAME TO "The ""Bills""";
          CREATE VIEW tips AS SELECT sum(tip) FROM plectrum_main."The ""Bills""")");
  check_contains(tcl("DEFINE-FIELD BILLS NOTE 8\nCREATE-SQL-VIEW BILLS"), "note text");
  tcl("DELETE DICT BILLS GUEST DISH QTY PRICE");
  fails("plectrum -c 'CREATE-SQL-VIEW BILLS'", "depend");
  fails("plectrum -c 'DELETE-SQL-VIEW BILLS'", "depend");
  BOOST_TEST(psql("TABLE tips; SELECT count(*) FROM plectrum_main.bills_lines; DROP VIEW tips") ==
             "1.43\n3\n");
  tcl("CREATE-SQL-VIEW BILLS");
  BOOST_TEST(view_names() == "plectrum_main.The \"Bills\"\n");
  psql(R"(ALTER VIEW plectrum_main."The ""Bills""" RENAME TO bills)");
  BOOST_TEST(succeeds(as_reporter("SELECT * FROM plectrum_main.bills WHERE id = 'B1'")) ==
             "B1|2026-01-01|12:34:56|1.50|NULL\n");
}

BOOST_AUTO_TEST_CASE(a_look_up_by_id_reads_no_other_item) {
  succeeds(R"(seq 5000 | awk '{ print "{\"@ID\":\"" $1 "\",\"@RECORD\":[\"x\"]}" }' |
              plectrum load BILLS -)");
  tcl("CREATE-SQL-VIEW BILLS");
  make_reporter();
  for (const std::string& query :
       {as_reporter("EXPLAIN SELECT * FROM plectrum_main.bills WHERE id = 'B1'"),
        std::string(R"(sql -c "EXPLAIN SELECT * FROM plectrum_main.bills
                       JOIN plectrum_main.bills_lines USING (id) WHERE id = 'B1'")")}) {
    const std::string plan = succeeds(query);
    check_contains(plan, "Index Scan using view_ids");
    BOOST_TEST(plan.find("entries_pkey on entries e") == plan.npos, plan);
    BOOST_TEST(plan.find("Seq Scan") == plan.npos, plan);
  }
}

BOOST_AUTO_TEST_CASE(several_can_make_them_at_once) {
  succeeds(
      "for i in 1 2 3; do plectrum -c 'CREATE-SQL-VIEW BILLS' || echo failed >&2 & done; wait");
  BOOST_TEST(view_names() == "plectrum_main.bills\nplectrum_main.bills_lines\n");
}

BOOST_AUTO_TEST_CASE(what_cannot_have_one_is_refused) {
  tcl("CREATE-FILE PAPERS FOLDER papers");
  write("inside", "BEGIN WORK\nEXECUTE 'CREATE-SQL-VIEW BILLS'\nROLLBACK\nABORT");
  for (const auto& [arguments, message] :
       {std::pair{"-c 'CREATE-SQL-VIEW BILS'", "BILLS"},
        {"-c 'CREATE-SQL-VIEW DICT BILLS'", "is a dictionary"},
        {"-c 'CREATE-SQL-VIEW MD'", "is a dictionary"},
        {"-c 'CREATE-SQL-VIEW PAPERS'", "folder of OS files"},
        {"-c 'CREATE-SQL-VIEW BILLS TIP'", "TIP"},
        {"-c 'DELETE-SQL-VIEW BILLS'", "has no SQL view"},
        {"run inside", "inside a transaction"},
        {"--db folder -c 'CREATE-FILE F' -c 'CREATE-SQL-VIEW F'", "need a database on PostgreSQL"},
        {"--db folder -c 'DELETE-SQL-VIEW F'", "need a database on PostgreSQL"}}) {
    fails(fmt::format("plectrum {}", arguments), message);
  }
  const std::string latin = "latin_" + database.name();
  psql("CREATE DATABASE " + latin + " ENCODING LATIN1 TEMPLATE template0");
  fails(fmt::format("plectrum --db {} -c 'CREATE-FILE F' -c 'CREATE-SQL-VIEW F'",
                    PostgresServer::shared().url(latin)),
        "in UTF8");
  BOOST_TEST(view_names() == "");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
