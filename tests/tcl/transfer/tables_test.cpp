// The formats that have a column for each field: CSV, TSV and named JSON.

#include <fmt/core.h>

#include "engine/value/dynamic_array.h"
#include "tcl/transfer/streams/input.h"
#include "tests/tcl/transfer/transfer_fixture.h"

namespace plectrum::test {
namespace {

// Enough rows for several chunks, each on two lines.
std::string many_rows(int count) {
  std::string text = "id,name,amount,day\n";
  for (int n = 1; n <= count; ++n) text += fmt::format("{0},\"name\n{0:080}\",{0},2026-01-01\n", n);
  return text;
}

BOOST_FIXTURE_TEST_SUITE(transfer_tables, TransferFixture)

BOOST_AUTO_TEST_CASE(any_text_survives_each_named_format) {
  unsigned seed = 0;
  for (const auto& [flags, path] : {std::pair{"", "f.csv"},
                                    {"", "f.tsv"},
                                    {" --no-formula-guard", "f.csv.gz"},
                                    {" --named", "f.jsonl"},
                                    {" --named", "f.json"}}) {
    ItemsById items;
    ++seed;
    for (const auto& [id, item] : awkward_items(seed, 3000, 14 * seed, false)) {
      if (!has_marks(id)) items[id] = item.substr(0, item.find_last_not_of(kAttributeMark) + 1);
    }
    const std::string name = "F" + std::to_string(seed);
    fill(name, items);
    succeeds("DUMP " + name + flags, path);
    succeeds("LOAD " + name + ".COPY", path);
    BOOST_TEST((items_of(name + ".COPY") == items), path);
  }
}

BOOST_AUTO_TEST_CASE(converted_values_survive_with_their_dictionary) {
  std::mt19937 random(1);
  const auto number = [&](int range) { return static_cast<int>(random() % range) - range / 2; };
  ItemsById items;
  for (int id = 0; id < 300; ++id) {
    items[std::to_string(id)] = marked(fmt::format(
        "{}^{}]{}^{}^{}^{}^{}^{}", number(90'000), number(90'000), number(900), number(90'000),
        number(2'000'000'000), number(900), number(900'000), random() % 86'400));
  }
  fill("F", items);
  int attribute = 0;
  for (const std::string code : {"D2/", "D4.E", "D", "MD2,$", "MR3C", "MD2,E", "MTS"}) {
    ++attribute;
    write("DICT F", fmt::format("F{}", attribute), fmt::format("D^{}^{}", attribute, code));
  }
  for (const std::string path : {"f.csv", "f.tsv", "f.json"}) {
    succeeds("DUMP F --named", path);
    run("CLEAR-FILE F");
    succeeds("LOAD F", path);
    BOOST_TEST(terminal.errors.empty(), terminal.errors);
    BOOST_TEST((items_of("F") == items), path);
  }
}

BOOST_AUTO_TEST_CASE(a_file_as_people_save_it_gives_the_same_items) {
  const std::string latin1 = "id,name,due,sum\n1,M\xFCller \xFD\xFE,2026-03-25,1234.50\n2,B,,-7\n";
  const std::string rows = "1,Müller ýþ,2026-03-25,1234.50\n2,B,,-7\n";
  const std::string texts[] = {
      "id,name,due,sum\n" + rows,
      "\xEF\xBB\xBFid,name,due,sum\n" + rows,
      latin1,
      in_utf16(latin1),
      "id,name,due,sum\r\n1,Müller ýþ,2026-03-25,1234.50\r\n\r\n,,,\r\n2,B,,-7\r\n\x1A",
      "id,name,due,sum\r1,Müller ýþ,2026-03-25,1234.50\r2,B,,-7",
      "id;name;due;sum\n1;Müller ýþ;25.03.2026;1.234,50\n2;B;;-7\n",
      "id;name;due;sum\n1;Müller ýþ;25/3/26;1\u00A0234,5\n2;B;;7,00-\n",
      "id\tname\tdue\tsum\n1\tMüller ýþ\t3/25/2026\t1,234.50\n2\tB\t\t(7.00)\n",
      "sep=|\nid|name|due|sum\n1|Müller ýþ|25-Mar-26|1234.50\n2|B||\u22127\n",
      "Debts\n\nid,name,due,sum\n" + rows,
      "Debts,,,\nid,name,due,sum\n" + rows,
      "Made by,Ann\nOn,2026-01-01\n\nid,name,due,sum\n" + rows,
      " ID , Name\u00A0,\" due \",sum \n" + rows,
      "id, name, due, sum\n1, Müller ýþ , \"March 25th, 2026\", \"1,234.50\"\n2, B, , -7\n",
      ",id,name,due,sum,\n,1,Müller ýþ,2026-03-25 00:00:00,1.23450E+03,\n,2,B,,-7,\n",
      "id,name,due,sum\n1,Müller ýþ,Wednesday 25 March 2026,1234.50,\n2,B,,-7,\n",
      R"({"id":1,"name":"Müller ýþ","due":"2026-03-25","sum":1234.50}
{"sum":-7,"id":"2","name":"B"})",
  };
  int number = 0;
  for (const std::string& text : texts) {
    const std::string name = "F" + std::to_string(++number);
    save("f.txt", text);
    for (const char* into : {"a new file", "one with fields"}) {
      succeeds("LOAD " + name, "f.txt");
      BOOST_TEST(shown(name) == "1^Müller ýþ^21269^123450 2^B^^-700",
                 into << " from " << text << " has " << shown(name));
      run("CLEAR-FILE " + name);
    }
  }
}

BOOST_AUTO_TEST_CASE(a_column_is_converted_only_if_every_value_fits) {
  struct Example {
    std::string header, one, other, conversion, stored;
  };
  const Example examples[] = {
      {"v", "1.5", "2.25", "MD2", "150"},
      {"v", "$1,000.00", "-$2", "MD2$", "100000"},
      {"v", "1,234", "5", "", "1234"},
      {"v", "12,50", "3,5", "MD2", "1250"},
      {"v", "0.000000001", "1", "MD9", "1"},
      {"v", "13/01/2026", "03/04/2026", "D4-YMD", "21198"},
      {"v", "03.04.2026", "", "D4-YMD", "21278"},
      {"v", "04/04/2026", "", "D4-YMD", "21279"},
      {"Phone bill", "1.5", "2", "MD1", "15"},
  };
  const Example texts[] = {
      {"v", "1.5", "007"},
      {"v", "1.5", "+44.20"},
      {"v", "1.5", "n/a"},
      {"v", "1.5", "1234567890123456"},
      {"v", "1.5", "0.1234567891"},
      {"v", "1.5", "1,23,4"},
      {"v", "555 123 456", "1"},
      {"v", "555.123.456", "1"},
      {"v", "1,2", "3,4"},
      {"v", "(1)", "2"},
      {"v", "12E3", "1"},
      {"v", "1.23457E+11", "1"},
      {"v", "1.2.10", "1.2.11"},
      {"v", "2026-03-04", "2026-02-30"},
      {"v", "2026-03-04 10:30", ""},
      {"v", "13/01/2026", "01/13/2026"},
      {"v", "March 2026", "May 5"},
      {"Phone no.", "555.1234", "555.1200"},
  };
  int number = 0;
  const auto check = [&](const Example& example, const std::string& stored) {
    const std::string name = "F" + std::to_string(++number);
    save("f.csv",
         fmt::format("id,{}\na,\"{}\"\nb,\"{}\"\n", example.header, example.one, example.other));
    succeeds("LOAD " + name, "f.csv");
    BOOST_TEST(read(name, "a") == stored);
    const std::string field = read("DICT " + name, "@").substr(3);
    BOOST_TEST(read("DICT " + name, field).starts_with("D^1^" + example.conversion + '^'),
               example.one);
  };
  for (const Example& example : examples) check(example, example.stored);
  for (const Example& example : texts) check(example, example.one);
}

BOOST_AUTO_TEST_CASE(the_last_row_of_a_long_file_counts_as_much_as_the_first) {
  const std::string rows = many_rows(8000);
  save("f.csv", rows + "last,x,0.5,soon\n");
  succeeds("LOAD F", "f.csv");
  BOOST_TEST(read("F", "7").ends_with("7^70^2026-01-01"));
  BOOST_TEST(items_of("F").size() == 8001U);

  save("f.csv", rows + "bad,x\n7,again,1,2026-01-01\n");
  fails("LOAD G", "f.csv", "f.csv:16002:6: this row has 2 columns, but the header has 4");
  succeeds("LOAD G --rejects \"" + (folder / "bad.csv") + '"', "f.csv");
  BOOST_TEST(complained_of("f.csv:16003:1: the id \"7\" is repeated; it is also on line 14"));
  BOOST_TEST(saved("bad.csv") == "id,name,amount,day\nbad,x\n7,again,1,2026-01-01\n");
  BOOST_TEST(read("G", "7").ends_with("7^7^21186"));

  save("f.csv", rows);
  succeeds("LOAD H --id-sequence", "f.csv");
  for (const auto& [id, item] : items_of("H")) BOOST_REQUIRE(extract(item, {1}) == id);

  std::string objects;
  for (int n = 1; n <= 8000; ++n) objects += fmt::format("{{\"id\":{0},\"a\":\"x{0:080}\"}},\n", n);
  save("f.json", '[' + objects + R"({"id":0,"late":"2026-01-01"}])");
  succeeds("LOAD J", "f.json");
  BOOST_TEST(read("J", "0") == "^21186");
  save("f.json", '[' + objects);
  fails("LOAD K", "f.json", "the file is cut short");
}

BOOST_AUTO_TEST_CASE(a_merge_keeps_attributes_and_indexes_right) {
  ItemsById items;
  for (int n = 0; n < 3000; n += 2) items[std::to_string(n)] = marked("old^kept^^");
  fill("F", items);
  write("DICT F", "NAME", "D^1");
  run("CREATE-INDEX F NAME");
  std::string text = "id,name\n";
  for (int n = 0; n < 3000; n += n < 1000 ? 1 : 333) {
    text += fmt::format("{},new\n", n);
    items[std::to_string(n)] = marked(n % 2 == 0 ? "new^kept^^" : "new");
  }
  save("f.csv", text);
  succeeds("LOAD F", "f.csv");
  BOOST_TEST((items_of("F") == items));
  BOOST_TEST(run("COUNT F WITH NAME = \"new\"") == "1007 items counted.\n");
  BOOST_TEST(run("COUNT F WITH NAME = \"old\"") == "996 items counted.\n");
}

BOOST_AUTO_TEST_CASE(text_in_an_unknown_encoding_is_not_guessed_at) {
  save("f.csv", "id,name\n1,\xC8\xE2\xE0\xED\xEE\xE2\n");
  fails("LOAD F", "f.csv", "f.csv:2:3: the text is not UTF-8, and does not look like Windows-1252");
  succeeds("LOAD F --encoding windows-1251", "f.csv");
  BOOST_TEST(shown("F") == "1^Иванов");
  save("f.csv", "id,name\n1,Zoë\n2,Zo\xEB\n");
  fails("LOAD F", "f.csv", "f.csv:3:5: this is not UTF-8, though other text in the file is");
  save("f.csv", "PK\3\4");
  fails("LOAD F", "f.csv", "is a workbook");
  save("f.json", "");
  fails("LOAD F", "f.json", "is empty");
}

BOOST_AUTO_TEST_CASE(a_file_may_grow_between_readings_but_not_change) {
  const std::string rows = "id,name\n" + std::string(1 << 20, 'x');
  const auto read_again_as = [&](const std::string& bytes) -> std::string {
    save("f.csv", rows);
    tcl::Input input(*os, folder / "f.csv", folder.path());
    input.start(2 * rows.size());
    save("f.csv", bytes);
    try {
      return input.start(2 * rows.size());
    } catch (const Error& error) {
      return error.what();
    }
  };
  BOOST_TEST((read_again_as(rows + "more") == rows + "more"));
  for (const std::string& other :
       {"name,id" + rows.substr(7), rows.substr(0, 1 << 20), std::string()}) {
    BOOST_TEST(read_again_as(other).ends_with("f.csv changed while it was being read"));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
