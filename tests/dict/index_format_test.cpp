// Keys and definitions are stored in indexes, so these bytes must never change.

#include <boost/test/unit_test.hpp>
#include <random>
#include <string>
#include <vector>

#include "dict/index_keyer.h"
#include "engine/support/error.h"
#include "engine/value/collation.h"
#include "engine/value/decimal.h"
#include "tests/support/marks.h"

namespace plectrum::dict {
namespace {

std::string sort_key(const std::string& values, Collation collation, bool descending = false) {
  std::string key;
  append_sort_key(key, test::marked(values), collation, descending);
  return key;
}

void check_ascending(const std::vector<std::string>& values, Collation collation) {
  for (size_t i = 1; i < values.size(); ++i) {
    BOOST_TEST_CONTEXT(values[i - 1] << " before " << values[i]) {
      // What follows a key must not matter.
      BOOST_TEST((sort_key(values[i - 1], collation) + '\xFF' < sort_key(values[i], collation)));
      BOOST_TEST((sort_key(values[i], collation, true) + '\xFF' <
                  sort_key(values[i - 1], collation, true)));
    }
  }
}

std::string stored_keys(const std::string& definition, const std::string& item) {
  std::string keys;
  compile_index(test::marked(definition))
      ->keys("K1", test::marked(item),
             [&](std::string_view key) { keys.append(key).push_back('|'); });
  return keys;
}

BOOST_AUTO_TEST_SUITE(index_format)

BOOST_AUTO_TEST_CASE(bytes_compare_value_by_value) {
  check_ascending({"", "]a", std::string(1, '\0'), "\x01", "\x04", "\x05", "10", "9", "Z", "a",
                   "a]", "a]b", "a\\b", "a b", "é"},
                  Collation::Bytes);
}

BOOST_AUTO_TEST_CASE(natural_order_is_empty_then_numbers_then_text) {
  const std::string zeros(150, '0');
  check_ascending(
      {"",      "-1" + zeros, "-100", "-99.5", "-99",  "-0.05", "0",   "." + zeros + "1",
       "0.001", "0.5",        "7",    "7]1",   "7.01", "10",    "101", "1" + zeros,
       "0A",    "1A",         "10A",  "-",     "A",    "A2",    "A2B", "A10",
       "A100",  "A-1",        "AB",   "B1"},
      Collation::Natural);
}

BOOST_AUTO_TEST_CASE(equal_numbers_have_one_key) {
  for (const auto& [a, b] :
       {std::pair{"7", "+07.00"}, {"0", "-0.0"}, {".5", "0.50"}, {"A7", "A007"}}) {
    BOOST_TEST(sort_key(a, Collation::Natural) == sort_key(b, Collation::Natural));
  }
}

BOOST_AUTO_TEST_CASE(keys_of_numbers_agree_with_decimals) {
  std::mt19937_64 random(4);
  const auto number = [&] {
    return Decimal(static_cast<int64_t>(random()) >> (random() % 64),
                   static_cast<int>(random() % 5));
  };
  for (int i = 0; i < 5000; ++i) {
    const Decimal a = number();
    const Decimal b = number();
    const std::string first = sort_key(a.to_string(), Collation::Natural);
    const std::string second = sort_key(b.to_string(), Collation::Natural);
    BOOST_TEST_REQUIRE(((first <=> second) == (a <=> b)), a.to_string() << ", " << b.to_string());
  }
}

// Short elements are encoded a word at a time, and longer ones a byte at a time.
BOOST_AUTO_TEST_CASE(short_elements_have_the_keys_that_long_ones_would) {
  std::mt19937 random(6);
  const std::string padding(9, '0');
  for (int i = 0; i < 3000; ++i) {
    std::string digits;
    std::string text;
    for (size_t size = 1 + random() % 8; digits.size() < size;) {
      digits += "00159"[random() % 5];
      text += "\x04\x05/:q\x7F\x80\xC3zzzzzzzzzzzz"[random() % 20];
    }
    BOOST_REQUIRE(sort_key(digits, Collation::Natural) ==
                  sort_key(padding + digits, Collation::Natural));
    BOOST_REQUIRE(padding + sort_key(text, Collation::Bytes) ==
                  sort_key(padding + text, Collation::Bytes));
  }
}

BOOST_AUTO_TEST_CASE(definitions_of_version_1_give_the_same_keys_for_ever) {
  BOOST_TEST(stored_keys("1^L^^^A^2^^L", "x^Oban") == "VOban|");
  BOOST_TEST(stored_keys("1^L^^^A^1^MCU^L", "a]\x02") == "VA|V\x04\x02|M|");
  BOOST_TEST(stored_keys("1^R^^^A^1^^L", "]0]123]-5]a12") ==
             "V|V\x20|V\x30\x83\x1C\x2E|V\x10\x7E\xBD\xFF|V\x40"
             "a\x03\x82\x1C|M|");
  BOOST_TEST(stored_keys("1^L^F^^I^@FILENAME:@ID:tail^^L^tail^A^1^T2^R", "abcd") == "VFK1cd|");
  BOOST_TEST(stored_keys("1^L^^^A^1^DI^L", "5 MAR") == "?|");
  BOOST_TEST(stored_keys("1^L^^^A^1^^L", std::string(300, 'x')) ==
             "V" + std::string(255, 'x') + "|M|");
}

BOOST_AUTO_TEST_CASE(other_definitions_are_refused) {
  for (const char* definition :
       {"", "2^L^^^A^1^^L", "1^L^^^A^1^", "1^L^^^Q^1^^L", "1^L^^^I^X^^L"}) {
    BOOST_CHECK_THROW(compile_index(test::marked(definition)), Error);
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::dict
