// A program that reads a file in order must see every write, however far ahead the store has read.
#include "engine/store/read_ahead.h"

#include <boost/test/unit_test.hpp>

#include "engine/support/error.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

constexpr int kWalkedItems = 12000;

std::string walked_id(int number) { return std::to_string(100000 + number); }

Items items_to_walk(char filling) {
  Items items;
  for (int i = 0; i < kWalkedItems; ++i) {
    items[walked_id(i)] = std::string(i == 9000 ? 600000 : 100 + i % 150, filling);
  }
  return items;
}

BOOST_AUTO_TEST_SUITE(reading_ahead)

BOOST_AUTO_TEST_CASE(a_walk_sees_what_others_write_erase_and_load_in_front_of_it) {
  for (const size_t cache_bytes : {size_t{0}, size_t{64} << 10, size_t{64} << 20}) {
    OneUser one({cache_bytes});
    Items model = items_to_walk('a');
    load_items(*one.connection().begin_load(one.user->file("F")), model);
    one.reopen();
    User other(*one.database);
    const File file = one.user->file("F");
    std::mt19937 random(3);
    for (int at = 0; at < kWalkedItems; at += random() % 900 == 0 ? 40 : 1) {
      const std::string near = walked_id(at + static_cast<int>(random() % 30));
      if (at == 7000) {
        model = items_to_walk('b');
        load_items(*other.connection.begin_load(file), model);
      } else if (at > 2000 && random() % 50 == 0) {
        other.connection.write(file, near, model[near] = std::to_string(at));
      } else if (at > 2000 && random() % 200 == 0) {
        other.connection.erase(file, near);
        model.erase(near);
      }
      const std::string id = walked_id(random() % 300 == 0 ? at / 2 : at);
      BOOST_REQUIRE(one.user->read(file, id) == (model.contains(id) ? model.at(id) : "(none)"));
    }
  }
}

BOOST_AUTO_TEST_CASE(select_gives_every_id_of_a_file_that_is_scanned_in_parts) {
  OneUser one;
  const File file = one.user->file("F");
  load_items(*one.connection().begin_load(file), items_to_walk('a'));
  const SelectList ids = one.connection().select(file);
  BOOST_REQUIRE(ids.size() == kWalkedItems);
  for (int i = 0; i < kWalkedItems; ++i) BOOST_REQUIRE(ids[i] == walked_id(i));
}

BOOST_AUTO_TEST_CASE(a_run_gives_each_item_until_a_scan_fails) {
  const Items items = items_to_walk('a');
  ReadAhead ahead([&](Space /*space*/, const KeyRange& keys, KeyValueVisitor visit) {
    auto item = items.lower_bound(keys.from);
    for (; visit(item->first, item->second); ++item) {
      if (item->first == walked_id(8000)) throw StorageError("damaged");
    }
    return Sequence{5};
  });
  int at = 0;
  for (; !ahead.find(1, walked_id(at)); ++at) ahead.note_read(1, walked_id(at), true);
  BOOST_TEST(at == 16);
  BOOST_TEST(!ahead.find(2, walked_id(at)));
  BOOST_TEST(!ahead.find(1, walked_id(at) + "x"));
  for (; const auto item = ahead.find(1, walked_id(at)); ++at) {
    BOOST_REQUIRE(item->value == items.at(walked_id(at)) && item->as_of == 5);
  }
  BOOST_TEST((at > 4000 && at <= 8000));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
