// The contract of Store, which every store must keep.
#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "engine/database/item_access.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

constexpr Space kTestSpace = 1001;
constexpr Space kOtherTestSpace = 1003 | kScanOnly;

struct BareStore : OneUser {
  using OneUser::OneUser;

  Store& store() const { return connection().access().store(); }

  std::string get(std::string_view key) const {
    std::string value = "(none)";
    store().get(kTestSpace, key, [&](std::string_view bytes) { value = bytes; });
    return value;
  }

  void put(const Items& entries, Space space = kTestSpace) const {
    Batch batch;
    for (const auto& [key, value] : entries) batch.put(space, key, value);
    store().write(batch);
  }

  static Items scan(const StoreSnapshot& snapshot, const KeyRange& keys = {},
                    Space space = kTestSpace) {
    Items found;
    snapshot.scan(space, keys, [&](std::string_view key, std::string_view value) {
      if (!found.empty() && found.rbegin()->first >= key) throw std::logic_error("out of order");
      found.emplace_hint(found.end(), key, value);
      return true;
    });
    return found;
  }
};

Items numbered_entries(int count, size_t size) {
  Items entries;
  for (int i = 0; i < count; ++i)
    entries[std::to_string(i)] = std::to_string(i) + std::string(size, '.');
  return entries;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(store_contract)

PLECTRUM_TEST_ON_BOTH_STORES(keys_and_values_are_any_bytes, BareStore) {
  std::string every_byte;
  for (int byte = 0; byte < 256; ++byte) every_byte += static_cast<char>(byte);
  const Items entries{{"", ""},
                      {every_byte, every_byte},
                      {"'); DROP TABLE entries; --", "\\x00 $1 \\."},
                      {"large", std::string(3 << 20, '\xFE')}};
  put(entries);
  reopen();
  for (const auto& [key, value] : entries) BOOST_TEST((get(key) == value));
  BOOST_TEST(get("missing") == "(none)");
  BOOST_TEST((scan(*store().snapshot()) == entries));
  BOOST_TEST(scan(*store().snapshot(), {}, kOtherTestSpace).empty());
  store().check();
}

PLECTRUM_TEST_ON_BOTH_STORES(the_later_change_counts_and_a_drop_takes_one_space, BareStore) {
  put({{"dropped", ""}}, kOtherTestSpace);
  Batch batch;
  batch.put(kTestSpace, "A", "first");
  batch.put(kTestSpace, "A", "second");
  batch.put(kTestSpace, "B", "erased");
  batch.erase(kTestSpace, "B");
  batch.erase(kTestSpace, "C");
  batch.put(kTestSpace, "C", "back");
  batch.drop(kOtherTestSpace);
  const auto before = store().snapshot();
  store().sync(store().write(batch));
  BOOST_TEST((scan(*store().snapshot()) == Items{{"A", "second"}, {"C", "back"}}));
  BOOST_TEST(scan(*before).empty());
  BOOST_TEST(scan(*before, {}, kOtherTestSpace).size() == 1U);
}

// On PostgreSQL, a key of over 2,000 bytes is stored as its start and a hash.
PLECTRUM_TEST_ON_BOTH_STORES(long_keys_keep_their_order, BareStore) {
  std::mt19937 random(1);
  const auto any_key = [&] {
    const size_t starts[] = {0, 1998, 1999, 2000, 2031, 9000};
    return std::string(starts[random() % 6], "A\xFF"[random() % 2]) + awkward_bytes(random, 3);
  };
  Items written;
  Items ingested;
  for (int i = 0; i < 150; ++i) {
    written[any_key()] = std::to_string(i);
    ingested[any_key()] = std::to_string(i);
  }
  put(written);
  const auto ingest = store().begin_ingest();
  for (const auto& [key, value] : ingested) ingest->add({kOtherTestSpace, key, value});
  ingest->commit();

  const auto snapshot = store().snapshot();
  BOOST_TEST((scan(*snapshot) == written));
  BOOST_TEST((scan(*snapshot, {}, kOtherTestSpace) == ingested));
  for (int i = 0; i < 30; ++i) {
    const std::string one = any_key();
    const std::string other = any_key();
    const auto& [from, to] = std::minmax(one, other);
    BOOST_TEST(
        (scan(*snapshot, {from, to}) == Items(written.lower_bound(from), written.lower_bound(to))));
    BOOST_TEST(get(from) == (written.contains(from) ? written[from] : "(none)"));
  }
  store().check();
}

PLECTRUM_TEST_ON_BOTH_STORES(threads_share_a_snapshot_and_its_parts_cover_it, BareStore) {
  const Items entries = numbered_entries(12000, 300);
  const auto ingest = store().begin_ingest();
  for (const auto& [key, value] : entries) ingest->add({kTestSpace, key, value});
  ingest->commit();

  const auto snapshot = store().snapshot();
  const std::vector<KeyRange> parts = snapshot->partition(kTestSpace, 4);
  BOOST_TEST((parts.size() > 1 && parts.size() <= 4));
  BOOST_TEST(snapshot->partition(kOtherTestSpace, 4).size() == 1U);
  put(numbered_entries(100, 1));
  std::vector<Items> found(parts.size());
  {
    std::vector<std::jthread> readers;
    readers.reserve(parts.size());
    for (size_t i = 0; i < parts.size(); ++i) {
      readers.emplace_back([&, i] { found[i] = scan(*snapshot, parts[i]); });
    }
  }
  Items whole;
  for (Items& part : found) {
    whole.merge(part);
    BOOST_TEST(part.empty());
  }
  BOOST_TEST((whole == entries));
}

PLECTRUM_TEST_ON_BOTH_STORES(a_scan_can_stop_and_its_visitor_can_read, BareStore) {
  put(numbered_entries(500, 0));
  const auto snapshot = store().snapshot();
  int visits = 0;
  snapshot->scan(kTestSpace, {}, [&](std::string_view key, std::string_view) {
    BOOST_TEST(snapshot->get(kTestSpace, key, [](std::string_view) {}));
    return ++visits < 100;
  });
  BOOST_TEST(visits == 100);
}

PLECTRUM_TEST_ON_BOTH_STORES(an_ingest_merges_whole_or_not_at_all, BareStore) {
  Items expected = numbered_entries(10, 1);
  put(expected);
  const Items added = numbered_entries(5000, 300);
  for (const bool commits : {false, true}) {
    const auto ingest = store().begin_ingest();
    for (const auto& [key, value] : added) ingest->add({kTestSpace, key, value, key == "7"});
    BOOST_TEST((scan(*store().snapshot()) == expected));
    if (commits) ingest->commit();
  }
  expected = added;
  expected.erase("7");
  reopen();
  BOOST_TEST((scan(*store().snapshot()) == expected));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
