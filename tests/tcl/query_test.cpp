// What .cases files cannot reach: threads, spilling, pages on a terminal and random queries.

#include <fmt/core.h>

#include <algorithm>
#include <boost/test/unit_test.hpp>
#include <random>

#include "basic/device/console.h"
#include "tcl/query/row_sorter.h"
#include "tcl/query/run_query.h"
#include "tcl/session/sentence.h"
#include "tests/tcl/test_session.h"

namespace plectrum::tcl {
namespace {

// A file of random items, and random things to say about it.
class RandomStock : public test::TestSession {
 public:
  explicit RandomStock(unsigned seed) : random_(seed) {
    write("DICT STOCK", "TEXT", "A^1^^^^^^^L^12");
    write("DICT STOCK", "NUMBER", "A^2^^^^^^^R^8");
    write("DICT STOCK", "TAGS", "A^3^^C;4^^^^^L^12");
    write("DICT STOCK", "SIZES", "A^4^^D;3^^^^^R^8");
    write("DICT STOCK", "LONG", "I^STR('x', 253):TEXT^^^1U");
    write("DICT STOCK", "BULK", "A^0^^^^^^AS(4)+N(NUMBER)^R^8");
  }

  size_t below(size_t limit) { return random_() % limit; }
  std::string pick(std::initializer_list<const char*> choices) {
    return choices.begin()[below(choices.size())];
  }

  std::string element() {
    if (below(2) == 0) return std::to_string(static_cast<int>(below(16)) - 4);
    return pick({"", "07", "1.5", "-0", "a", "ab", "abc", "a2", "a10", "b", "B", "\x01", "é"});
  }

  std::string values() {
    std::string text = element();
    while (below(2) == 0) text += pick({"]", "]", "\\"}) + element();
    return text;
  }

  void write_item(size_t number) {
    write("STOCK", std::to_string(number),
          fmt::format("{}^{}^{}^{}", element(), element(), values(), values()));
  }

  std::string field() { return pick({"TEXT", "NUMBER", "TAGS", "SIZES", "LONG", "BULK", "@ID"}); }

  std::string term(const std::string& field) {
    const std::string value = (field == "LONG" ? std::string(253, 'x') : "") + element();
    if (below(6) == 0) return fmt::format("= \"{}{}\"", value, pick({"]", "^", "^]"}));
    return fmt::format("{} \"{}\"", pick({"=", "=", "<", "<=", ">", ">=", "#"}), value);
  }

  std::string selection(int depth = 0) {
    const std::string name = field();
    std::string text = "WITH " + pick({"", "", "", "", "", "NO ", "EVERY "}) + name;
    for (size_t i = 0, terms = below(4); i < terms; ++i) {
      text += (i == 0 ? " " : pick({" AND ", " OR "})) + term(name);
    }
    if (depth > 2 || below(2) == 0) return text;
    return fmt::format("( {} {} {} )", text, pick({"AND", "AND", "OR"}), selection(depth + 1));
  }

  // What follows the verb.
  std::string query() {
    std::string text = "STOCK (C";
    const auto add = [&](const std::string& clause) { text.insert(text.size() - 2, clause + ' '); };
    if (below(5) != 0) add(selection());
    while (below(2) == 0) add(pick({"BY ", "BY ", "BY-DSND ", "BY-EXP "}) + field());
    if (below(8) == 0) add("SAMPLE 5");
    if (below(8) == 0) add("WHEN SIZES " + term("SIZES"));
    if (below(3) == 0) add("TAGS SIZES");
    if (below(4) == 0) {
      const std::string key = pick({"TEXT", "BULK", "NUMBER"});
      text.insert(std::string_view("STOCK ").size(), "BY " + key + ' ');
      add("BREAK-ON " + key + " TOTAL SIZES AVG NUMBER MAX TAGS DET-SUPP");
    }
    return text;
  }

  std::string list(const std::string& query, bool sorts, const QueryBudget& budget) {
    const basic::Console::Capture capture(session.console());
    run_query(session, Sentence::parse("LIST " + query), {QueryAction::List, sorts}, budget);
    return std::string(capture.text());
  }

 private:
  std::mt19937 random_;
};

size_t occurrences(const std::string& text, const std::string& part) {
  size_t count = 0;
  for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1)) ++count;
  return count;
}

BOOST_AUTO_TEST_SUITE(queries)

BOOST_AUTO_TEST_CASE(an_index_never_changes_a_result) {
  size_t served = 0;
  for (unsigned seed = 1; seed <= 3; ++seed) {
    RandomStock stock(seed);
    // On a terminal an index is also used for the order of a report.
    stock.terminal.is_terminal = seed == 2;
    stock.run("TERM 500,9999");
    for (size_t i = 0; i < 40; ++i) stock.write_item(i);
    stock.run("CREATE-INDEX STOCK TEXT NUMBER TAGS SIZES LONG BULK");
    BOOST_TEST_REQUIRE(stock.succeeded, stock.terminal.errors);
    for (int round = 0; round < 250; ++round) {
      stock.write_item(stock.below(60));
      if (round % 3 == 0) stock.run(fmt::format("DELETE STOCK {}", stock.below(60)));
      if (round == 150) stock.run("CLEAR-FILE STOCK");
      if (round == 220) stock.write("DICT STOCK", "NUMBER", "A^1^^^^^^^R^8");
      const std::string query = stock.pick({"LIST ", "SORT "}) + stock.query();
      const std::string indexed = stock.run(query);
      BOOST_TEST_REQUIRE(stock.succeeded, query << ": " << stock.terminal.errors);
      std::string unindexed = query;
      unindexed.insert(query.size() - 2, "NO-INDEX ");
      BOOST_TEST_REQUIRE(indexed == stock.run(unindexed), "seed " << seed << ": " << query);
      served += occurrences(stock.run("EXPLAIN " + query), "the index on");
    }
  }
  BOOST_TEST(served > 200U);
}

BOOST_AUTO_TEST_CASE(threads_and_memory_never_change_a_result) {
  RandomStock stock(7);
  constexpr size_t kItems = 2500;
  std::string ids;
  for (size_t i = 0; i < kItems; ++i) {
    stock.write_item(i);
    // The ballast makes the file large enough to be read in parts.
    stock.write("STOCK", std::to_string(i),
                stock.read("STOCK", std::to_string(i)) + '^' + std::string(500, 'z'));
    ids += fmt::format(" '{}'", i * 7 % kItems);
  }
  for (int round = 0; round < 24; ++round) {
    std::string query = stock.query();
    const std::string shown = query;
    if (round % 3 == 0) query.insert(std::string_view("STOCK").size(), ids);
    const bool sorts = round % 2 == 0;
    const std::string plain = stock.list(query, sorts, {.threads = 1});
    BOOST_TEST_REQUIRE((stock.list(query, sorts, {.threads = 4}) == plain), shown);
    BOOST_TEST_REQUIRE((stock.list(query, sorts, {.threads = 3, .memory = 6000}) == plain), shown);
  }
}

BOOST_AUTO_TEST_CASE(a_sort_spills_past_its_budget) {
  const test::TemporaryFolder folder;
  std::mt19937 random(3);
  std::vector<RowSorter> sorters;
  sorters.emplace_back(folder / ".", 2000);
  sorters.emplace_back(folder / ".", 50'000);
  std::vector<std::string> keys;
  for (int i = 0; i < 3000; ++i) {
    // Some keys differ only after a long start, and one row is larger than any buffer.
    const std::string& key =
        keys.emplace_back(std::string(random() % 3 * 9, 'k') + std::to_string(random()));
    sorters[i % 2].add(key, key + std::string(i == 1000 ? 600'000 : 0, ' '));
  }
  for (RowSorter& sorter : sorters) {
    sorter.sort();
    BOOST_TEST(sorter.spilled_runs() > 0U);
  }
  std::vector<std::string> rows;
  RowSorter::drain(sorters,
                   [&](std::string_view row) { rows.emplace_back(row.substr(0, row.find(' '))); });
  std::sort(keys.begin(), keys.end());
  BOOST_TEST((rows == keys));
}

BOOST_AUTO_TEST_CASE(keys_sort_as_bytes_wherever_they_first_differ) {
  std::mt19937 random(4);
  RowSorter sorter(".", SIZE_MAX);
  std::vector<std::string> keys(20'000);
  for (std::string& key : keys) {
    key.assign(random() % 7 * 15, random() % 2 == 0 ? 'k' : '\0');
    for (size_t more = random() % 5; more > 0; --more) key += static_cast<char>(random() % 4 * 85);
    sorter.add(key, key);
  }
  sorter.sort();
  std::vector<std::string> rows;
  RowSorter::drain({&sorter, 1}, [&](std::string_view row) { rows.emplace_back(row); });
  std::sort(keys.begin(), keys.end());
  BOOST_TEST((rows == keys));
}

BOOST_AUTO_TEST_CASE(a_sort_that_cannot_spill_says_so) {
  const test::TemporaryFolder folder;
  RowSorter sorter(folder / "missing", 1);
  BOOST_CHECK_THROW(sorter.add("key", "row"), StorageError);
}

BOOST_AUTO_TEST_CASE(a_report_pages_on_a_terminal) {
  test::TestSession user(true);
  for (int i = 10; i < 22; ++i) user.write("F", "id" + std::to_string(i), "");
  user.run("TERM 40,10");
  const std::string report = "SORT F HEADING \"Top 'PN'\" FOOTING \"Foot\"";

  // Nine lines above the prompt: three of headings, four of rows and two of footing.
  const std::string all = user.run(report, "\n\n");
  BOOST_TEST(all.find("Top 2\nF.........\n\nid14\nid15\nid16\nid17\n\nFoot\n") != std::string::npos,
             all);
  BOOST_TEST(occurrences(all, "Foot") == 3U);
  BOOST_TEST(all.ends_with("12 items listed.\n"));

  const std::string declined = user.run(report, "Q");
  BOOST_TEST(occurrences(declined, "id1") == 4U);
  BOOST_TEST(user.terminal.errors == "");

  BOOST_TEST(user.run(report + " NOPAGE", "Q").ends_with("12 items listed.\n"));
  BOOST_TEST(user.terminal.input == "Q");
}

BOOST_AUTO_TEST_CASE(an_interrupt_stops_every_kind_of_run) {
  RandomStock stock(5);
  std::string ids;
  for (size_t i = 0; i < 3000; ++i) ids += " '1'";
  stock.write_item(1);
  for (const char* clauses : {"", " BY TEXT", " TOTAL NUMBER DET-SUPP"}) {
    stock.terminal.interrupt().raise();
    BOOST_CHECK_THROW(stock.list("STOCK" + ids + clauses, false, {.threads = 3}), Interrupted);
  }
}

BOOST_AUTO_TEST_CASE(a_failure_on_another_thread_comes_after_the_rows_before_it) {
  RandomStock stock(6);
  stock.write("DICT STOCK", "STRICT", "A^1^^^^^^TSTOCK;V;;1^L^5");
  stock.write("STOCK", "good", "good");
  stock.write("STOCK", "bad", "absent");
  std::string query = "LIST STOCK";
  for (size_t i = 0; i < 5000; ++i) query += i == 2500 ? " 'bad'" : " 'good'";
  BOOST_TEST(occurrences(stock.run(query + " STRICT (CI"), "good") == 2500U);
  BOOST_TEST(stock.complained_of("absent"));
}

BOOST_AUTO_TEST_CASE(absurd_nesting_is_an_error) {
  RandomStock stock(8);
  stock.write_item(1);
  std::string groups;
  for (int i = 0; i < 5000; ++i) groups += "( ";
  stock.write("DICT STOCK", "DEEP", "A^0^^^^^^A" + groups);
  stock.write("DICT STOCK", "F200", "D^1");
  stock.write("DICT STOCK", "P30", "PH^TEXT");
  for (int i = 0; i < 200; ++i) {
    stock.write("DICT STOCK", fmt::format("F{}", i), fmt::format("I^F{}", i + 1));
    if (i < 30)
      stock.write("DICT STOCK", fmt::format("P{}", i), fmt::format("PH^P{0} P{0}", i + 1));
  }
  for (const auto& [clause, complaint] :
       {std::pair{groups.c_str(), "nest"}, {"DEEP", "nests"}, {"F0", "deep"}, {"P0", "phrase"}}) {
    stock.run(fmt::format("LIST STOCK {}", clause));
    BOOST_TEST(stock.complained_of(complaint), stock.terminal.errors.substr(0, 200));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::tcl
