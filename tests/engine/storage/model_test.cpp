// Seeded property tests of the store and the database against plain maps.
#include <atomic>
#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "engine/store/change_sorter.h"
#include "engine/store/embedded_store.h"
#include "engine/store/hot_index.h"
#include "engine/store/hot_table.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

bool in_key_range(const KeyRange& range, const std::string& key) {
  return key >= range.from && (!range.to || key < *range.to);
}

struct ModelFile {
  Items items;
  std::map<std::string, std::string> indexes;  // Definitions, by name
};

// Does random things to one file and to its model.
class ModelRun {
 public:
  ModelRun(unsigned seed, StoreKind kind, size_t cache_bytes)
      : random_(seed), one_(kind, {cache_bytes}) {
    attach();
  }

  void step() {
    const unsigned choice = random_() % 1000;
    if (choice < 400) return write();
    if (choice < 500) return erase();
    if (choice < 930) return read();
    if (choice < 950) return check_old_snapshot_and_take_another();
    if (choice < 965) return select();
    if (choice < 980) return load();
    if (choice < 988) return change_index();
    if (choice < 992) return clear();
    if (choice < 994) return remake();
    reopen();
  }

  void reopen() {
    snapshot_.reset();
    one_.reopen();
    attach();
    check(*snapshot_, model_);
  }

 private:
  Connection& connection() { return one_.connection(); }
  std::string any_id() { return awkward_bytes(random_, 3); }

  std::string any_item(size_t most_padding) {
    return awkward_bytes(random_, 3) + std::string(random_() % most_padding, '.') +
           awkward_bytes(random_, 3);
  }

  KeyRange any_range() {
    KeyRange range{awkward_bytes(random_, 2)};
    if (random_() % 4 != 0) range.to = awkward_bytes(random_, 3);
    return range;
  }

  void attach() {
    file_ = one_.user->file("F");
    snapshot_ = connection().snapshot();
    snapshot_model_ = model_;
  }

  void write() {
    const std::string id = any_id();
    const size_t paddings[] = {1, 50, 50, 900, 20000};
    model_.items[id] = any_item(paddings[random_() % 5]);
    connection().write(file_, id, model_.items[id]);
  }

  void erase() {
    const std::string id = any_id();
    model_.items.erase(id);
    connection().erase(file_, id);
  }

  static std::string item_in(const ModelFile& model, const std::string& id) {
    return model.items.contains(id) ? model.items.at(id) : "(none)";
  }

  void read() {
    const std::string id = any_id();
    std::string old = "(none)";
    snapshot_->read(file_, id, old);
    BOOST_REQUIRE(old == item_in(snapshot_model_, id));
    BOOST_REQUIRE(one_.user->read(file_, id) == item_in(model_, id));
  }

  void select() {
    const SelectList ids = connection().select(file_);
    BOOST_REQUIRE(ids.size() == model_.items.size());
    size_t next = 0;
    for (const auto& [id, item] : model_.items) BOOST_REQUIRE(ids[next++] == id);
  }

  void load() {
    const bool commits = random_() % 4 != 0;
    const size_t padding = random_() % 2 == 0 ? 10 : 150000;
    const auto load = connection().begin_load(file_);
    load->set_rules(0, {.on_conflict = [](const LoadConflict&) {}});
    Items firsts;
    for (unsigned count = random_() % 40; count > 0; --count) {
      const std::string id = any_id();
      const std::string item = any_item(padding);
      load->add(id, item);
      if (commits && firsts.emplace(id, item).second) model_.items[id] = item;
    }
    if (commits) load->commit();
  }

  void change_index() {
    const std::string name = random_() % 2 == 0 ? "I" : "J";
    if (random_() % 3 == 0 && model_.indexes.erase(name) != 0) {
      return connection().delete_index(file_, name);
    }
    model_.indexes[name] = std::to_string(random_() % 4);
    connection().create_index(file_, {name, model_.indexes[name]});
  }

  void clear() {
    model_.items.clear();
    connection().clear_file(file_);
  }

  void remake() {
    connection().delete_file({"F"});
    check(*snapshot_, snapshot_model_);
    model_ = {};
    attach();
  }

  void check_old_snapshot_and_take_another() {
    check(*snapshot_, snapshot_model_);
    attach();
  }

  void check(const Snapshot& snapshot, const ModelFile& model) {
    Items whole;
    for (const KeyRange& part : snapshot.partition(file_, 1 + random_() % 5)) {
      Items items = items_in(snapshot, file_, part);
      whole.merge(items);
      BOOST_REQUIRE(items.empty());
    }
    BOOST_REQUIRE(whole == model.items);

    const KeyRange range = any_range();
    std::erase_if(whole, [&](const auto& item) { return !in_key_range(range, item.first); });
    BOOST_REQUIRE(items_in(snapshot, file_, range) == whole);

    BOOST_REQUIRE(snapshot.indexes(file_).size() == model.indexes.size());
    for (const auto& [name, definition] : snapshot.indexes(file_)) {
      BOOST_REQUIRE(definition == model.indexes.at(name));
      IndexEntries entries = entries_for(model.items, definition);
      BOOST_REQUIRE(entries_in(snapshot, file_, name) == entries);
      std::erase_if(entries, [&](const auto& entry) { return !in_key_range(range, entry.first); });
      BOOST_REQUIRE(entries_in(snapshot, file_, name, range) == entries);
    }
  }

  std::mt19937 random_;
  OneUser one_;
  File file_;
  ModelFile model_;
  std::unique_ptr<Snapshot> snapshot_;
  ModelFile snapshot_model_;
};

struct SmallCache : OneUser {
  explicit SmallCache(StoreKind kind) : OneUser(kind, {64 << 10}) {}
};

}  // namespace

BOOST_AUTO_TEST_SUITE(storage_model)

BOOST_AUTO_TEST_CASE(a_file_behaves_as_a_map_with_any_size_of_cache) {
  unsigned seed = 0;
  for (const size_t cache_bytes : {0, 16 << 10, 128 << 10, 64 << 20}) {
    BOOST_TEST_CONTEXT("cache of " << cache_bytes) {
      ModelRun run(++seed, StoreKind::Embedded, cache_bytes);
      for (int i = 0; i < 2500; ++i) run.step();
      run.reopen();
    }
  }
}

BOOST_AUTO_TEST_CASE(a_file_behaves_as_a_map_on_postgres) {
  ModelRun run(5, StoreKind::Postgres, 0);
  for (int i = 0; i < 2500; ++i) run.step();
  run.reopen();
}

PLECTRUM_TEST_ON_BOTH_STORES(indexes_agree_with_items_under_concurrent_writers, SmallCache) {
  const OneUser& one = *this;
  const File file = one.user->file("F");
  one.connection().create_index(file, {"ENDS", "2"});
  std::atomic<bool> finished = false;
  std::vector<std::jthread> writers;
  for (const unsigned seed : {1, 2, 3}) {
    writers.emplace_back([&, seed] {
      User user(*one.database);
      const File file = user.file("F");
      for (std::mt19937 random(seed); !finished;) {
        const std::string id = awkward_bytes(random, 2);
        const unsigned choice = random() % 400;
        if (choice == 0) user.connection.clear_file(file);
        if (choice == 1) user.connection.create_index(file, {"ENDS", "2"});
        if (choice == 2) load_items(*user.connection.begin_load(file), {{id, "loaded"}});
        if (choice < 100) user.connection.erase(file, id);
        if (choice >= 100) user.connection.write(file, id, awkward_bytes(random, 5));
      }
    });
  }
  for (int checks = 0; checks < 150; ++checks) {
    one.connection().write(file, "MINE", std::to_string(checks));
    const auto snapshot = one.connection().snapshot();
    BOOST_TEST(
        (entries_in(*snapshot, file, "ENDS") == entries_for(items_in(*snapshot, file), "2")));
  }
  finished = true;
}

// Readers race with a writer, with evictions, with the warmer and with each other's cache fills.
BOOST_AUTO_TEST_CASE(no_reader_sees_half_a_batch_or_an_older_value) {
  constexpr Space kSpace = 7;
  constexpr unsigned kKeys = 40;
  const TemporaryFolder folder;
  const auto store = open_embedded_store({folder.path(), true, 24 << 10});
  std::atomic<bool> finished = false;
  std::atomic<int> steps_back = 0;
  const auto read_until_finished = [&](unsigned seed) {
    int newest = 0;
    for (std::mt19937 random(seed); !finished;) {
      int version = 0;
      store->get(kSpace, std::to_string(random() % kKeys),
                 [&](std::string_view value) { version = std::stoi(std::string(value)); });
      if (version < std::exchange(newest, version)) ++steps_back;
    }
  };
  {
    const std::jthread readers[] = {std::jthread(read_until_finished, 1),
                                    std::jthread(read_until_finished, 2)};
    for (int version = 1; version <= 600; ++version) {
      Batch batch;
      for (unsigned key = 0; key < kKeys; ++key) {
        batch.put(kSpace, std::to_string(key), std::to_string(version) + std::string(200, ' '));
      }
      store->write(batch);
    }
    finished = true;
  }
  BOOST_TEST(steps_back == 0);
}

BOOST_AUTO_TEST_CASE(the_hot_table_is_bounded_and_keeps_what_is_read) {
  constexpr size_t kLimit = 256 << 10;
  HotTable table(kLimit);
  const auto is_hot = [&](const std::string& key) {
    return table.get(1, key, 0, [](std::string_view) {}).outcome == HotTable::Outcome::Found;
  };
  const std::string value(100, 'v');
  table.fill({1, "favourite", value}, 0);
  for (int i = 0; i < 10000; ++i) {
    BOOST_REQUIRE(is_hot("favourite"));
    table.fill({1, std::to_string(i), value}, 0);
  }
  size_t kept = 0;
  for (int i = 0; i < 10000; ++i) kept += is_hot(std::to_string(i)) ? value.size() : 0;
  BOOST_TEST(kept < kLimit);
  BOOST_TEST(kept > kLimit / 4);
}

BOOST_AUTO_TEST_CASE(the_hot_table_refuses_a_value_that_a_write_has_overtaken) {
  HotTable table(64 << 10);
  Batch too_big_to_keep;
  too_big_to_keep.put(1, "K", std::string(64 << 10, 'n'));
  table.write(too_big_to_keep, [] { return 5; });
  const auto answer = table.get(1, "K", 9, [](std::string_view) {});
  BOOST_TEST((answer.outcome == HotTable::Outcome::Unknown && answer.sequence == 5));
  BOOST_TEST(!table.fill({1, "K", "stale"}, 4).has_value());
}

BOOST_AUTO_TEST_CASE(a_long_run_of_unread_writes_passes_the_hot_table_by) {
  HotTable table(16 << 20);
  Sequence last = 0;
  const auto write = [&](const std::string& key) {
    Batch batch;
    batch.put(1, key, "new");
    table.write(batch, [&] { return ++last; });
  };
  const auto get = [&](const std::string& key) {
    return table.get(1, key, last, [](std::string_view value) { BOOST_TEST(value == "new"); });
  };
  table.fill({1, "known", "old"}, 0);
  for (int i = 0; i < 20000; ++i) write(std::to_string(i));
  write("known");
  write("late");
  BOOST_TEST((get("known").outcome == HotTable::Outcome::Found));
  BOOST_TEST((get("late").outcome == HotTable::Outcome::Unknown && get("late").sequence == last));
  write("late");
  BOOST_TEST((get("late").outcome == HotTable::Outcome::Found));
}

BOOST_AUTO_TEST_CASE(the_hot_index_finds_all_that_is_left_among_colliding_hashes) {
  std::mt19937 random(1);
  HotIndex index;
  std::vector<bool> is_there(300);
  // Few hashes, of which some are at the very end, so that searches are long and wrap round.
  const auto hash_of = [](uint32_t place) { return ~(place % 13 * 0x1111'1111); };
  for (int step = 0; step < 20000; ++step) {
    const uint32_t place = random() % is_there.size();
    const auto found = index.find(hash_of(place), [&](uint32_t other) { return other == place; });
    BOOST_REQUIRE(found == (is_there[place] ? place : HotIndex::kNowhere));
    is_there[place] ? index.remove(hash_of(place), place) : index.add(hash_of(place), place);
    is_there[place].flip();
  }
}

BOOST_AUTO_TEST_CASE(the_sorter_keeps_the_last_change_to_each_key_whatever_its_budget) {
  const TemporaryFolder folder;
  for (const size_t budget : {1, 3000, 400000, 1 << 30}) {
    std::mt19937 random(budget);
    ChangeSorter sorter(folder.path(), budget);
    Items model;
    for (int i = 0; i < 1500; ++i) {
      const Space space = random() % 3;
      const std::string key = "shared" + awkward_bytes(random, 1) +
                              std::string(random() % 2 * 8, 'k') + awkward_bytes(random, 2);
      const bool erases = random() % 5 == 0;
      const std::string value = std::to_string(i) + std::string(i % 100 == 0 ? 200000 : 0, '.');
      sorter.add({space, key, value, erases});
      model[encode_number(space) + key] = erases ? "erased" : value;
    }
    BOOST_TEST(files_under(folder.path()).empty());
    auto expected = model.begin();
    sorter.drain([&](const Change& change) {
      BOOST_REQUIRE(expected != model.end());
      BOOST_REQUIRE(encode_number(change.space).append(change.key) == expected->first);
      BOOST_REQUIRE((change.erases ? "erased" : change.value) == (expected++)->second);
    });
    BOOST_TEST((expected == model.end()));
  }
}

BOOST_AUTO_TEST_CASE(a_big_file_divides_evenly_and_a_small_one_not_at_all) {
  const OneUser one;
  const File file = one.user->file("F");
  one.connection().write(file, "CUSTOMER-0", "small");
  BOOST_TEST(one.connection().snapshot()->partition(file, 4).size() == 1U);

  Items items;
  for (int i = 0; i < 4000; ++i) items["CUSTOMER-" + std::to_string(i)] = std::string(1000, 'x');
  load_items(*one.connection().begin_load(file), items);
  const auto snapshot = one.connection().snapshot();
  const std::vector<KeyRange> parts = snapshot->partition(file, 4);
  BOOST_TEST(parts.size() == 4U);
  for (const KeyRange& part : parts) BOOST_TEST(items_in(*snapshot, file, part).size() > 800U);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
