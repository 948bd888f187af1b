#include <atomic>
#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

struct TwoTransactors : OneUser {
  explicit TwoTransactors(StoreKind kind) : OneUser(kind) { ann.create_index(file, {"ENDS", "2"}); }

  void check_view(Connection& connection, const Items& model, std::mt19937& random) const {
    const auto snapshot = connection.snapshot();
    const KeyRange range{awkward_bytes(random, 2), awkward_bytes(random, 2)};
    const auto is_outside = [&](const auto& pair) {
      return pair.first < range.from || pair.first >= range.to;
    };
    Items items = model;
    IndexEntries entries = entries_for(model, "2");
    BOOST_REQUIRE(items_in(*snapshot, file) == items);
    BOOST_REQUIRE(entries_in(*snapshot, file, "ENDS") == entries);
    std::erase_if(items, is_outside);
    std::erase_if(entries, is_outside);
    BOOST_REQUIRE(items_in(*snapshot, file, range) == items);
    BOOST_REQUIRE(entries_in(*snapshot, file, "ENDS", range) == entries);

    const auto expected = model.find(range.from);
    std::string live = "(none)";
    std::string frozen = live;
    BOOST_REQUIRE(connection.read(file, range.from, live) == (expected != model.end()));
    BOOST_REQUIRE(snapshot->read(file, range.from, frozen) == (expected != model.end()));
    BOOST_REQUIRE(live == frozen && (expected == model.end() || live == expected->second));
  }

  Connection& ann = connection();
  User bob{*database};
  File file = user->file("F");
};

}  // namespace

BOOST_AUTO_TEST_SUITE(transactions)

PLECTRUM_TEST_ON_BOTH_STORES(nested_transactions_agree_with_a_model, TwoTransactors) {
  std::mt19937 random(1);
  std::vector<Items> levels(1);  // What others see, then what each open level does
  for (int step = 0; step < (postgres ? 400 : 1500); ++step) {
    const unsigned choice = random() % 20;
    const std::string id = awkward_bytes(random, 2);
    if (choice < 3 && levels.size() < 5) {
      ann.begin_transaction();
      levels.emplace_back(levels.back());
    } else if (choice < 6 && levels.size() > 1) {
      const bool commits = random() % 2 == 0;
      commits ? ann.commit() : ann.roll_back();
      levels.erase(levels.end() - (commits ? 2 : 1));
    } else if (choice < 11) {
      ann.erase(file, id);
      levels.back().erase(id);
    } else {
      ann.write(file, id, levels.back()[id] = awkward_bytes(random, 4));
    }
    check_view(ann, levels.back(), random);
    check_view(bob.connection, levels.front(), random);
  }
}

PLECTRUM_TEST_ON_BOTH_STORES(a_snapshot_keeps_the_writes_of_its_moment_and_can_stop_early,
                             TwoTransactors) {
  ann.write(file, "B", "stored");
  ann.begin_transaction();
  ann.write(file, "A", "first");
  ann.write(file, "C", "third");
  const auto snapshot = ann.snapshot();
  ann.write(file, "A", "second");
  ann.roll_back();
  BOOST_TEST(items_in(*snapshot, file).at("A") == "first");
  int visits = 0;
  const auto stop = [&](std::string_view, std::string_view) { return ++visits < 0; };
  snapshot->scan(file, {}, stop);
  snapshot->scan_index(file, "ENDS", {}, stop);
  BOOST_TEST(visits == 2);
}

PLECTRUM_TEST_ON_BOTH_STORES(locks_last_to_the_end_of_the_outermost, TwoTransactors) {
  for (const char* const id : {"kept", "unlocked", "released"}) ann.lock(file, id, true);
  ann.begin_transaction();
  ann.begin_transaction();
  ann.write(file, "written", "x");
  ann.lock_shared(file, "read", true);
  ann.unlock(file, "unlocked");
  ann.lock_execution(1, true);
  ann.unlock_execution(1);
  ann.roll_back();
  BOOST_TEST(ann.list_locks().size() == 5U);
  ann.commit();
  BOOST_TEST(ann.list_locks().size() == 2U);

  ann.begin_transaction();
  ann.unlock_items(0);
  BOOST_TEST(!bob.connection.lock(file, "released", false));
  ann.roll_back();
  BOOST_TEST(ann.list_locks().empty());
}

PLECTRUM_TEST_ON_BOTH_STORES(a_connection_that_goes_rolls_back, TwoTransactors) {
  {
    User leaver(*database);
    leaver.connection.begin_transaction();
    leaver.connection.write(file, "A", "lost");
  }
  BOOST_TEST(bob.read(file, "A") == "(none)");
  BOOST_TEST(ann.list_locks().empty());
}

PLECTRUM_TEST_ON_BOTH_STORES(a_commit_that_fails_stores_nothing, TwoTransactors) {
  const File doomed = bob.file("G");
  for (const bool poisoned : {true, false}) {
    ann.begin_transaction();
    ann.write(file, "A", "lost");
    ann.write(poisoned ? file : doomed, "B", "POISON");
    if (!poisoned) bob.connection.delete_file({"G"});
    BOOST_CHECK_THROW(ann.commit(), Error);
    BOOST_TEST(ann.transaction_depth() == 0);
    BOOST_TEST(user->items(file).empty());
    BOOST_TEST(ann.list_locks().empty());
  }
}

PLECTRUM_TEST_ON_BOTH_STORES(a_commit_follows_what_others_have_done_to_the_file, TwoTransactors) {
  ann.begin_transaction();
  ann.write(file, "A", "mine");
  bob.connection.clear_file(file);
  bob.connection.write(file, "A", "theirs");
  bob.connection.create_index(file, {"LATE", "1"});
  ann.commit();
  const Items expected{{"A", "mine"}};
  BOOST_TEST((bob.items(file) == expected));
  BOOST_TEST((entries_in(*ann.snapshot(), file, "LATE") == entries_for(expected, "1")));
}

PLECTRUM_TEST_ON_BOTH_STORES(changes_to_whole_files_are_refused, TwoTransactors) {
  ann.begin_transaction();
  BOOST_CHECK_THROW(ann.clear_file(file), Error);
  BOOST_CHECK_THROW(ann.delete_file({"F"}), Error);
  BOOST_CHECK_THROW(ann.begin_load(file), Error);
  BOOST_CHECK_THROW(ann.create_index(file, {"NEW", "1"}), Error);
  BOOST_CHECK_THROW(ann.delete_index(file, "ENDS"), Error);
  BOOST_CHECK_THROW(ann.erase(ann.master_dictionary(), "F"), Error);
}

// The locks are taken in any order, so some transfers deadlock and are rolled back.
PLECTRUM_TEST_ON_BOTH_STORES(no_snapshot_shows_part_of_a_transfer, TwoTransactors) {
  const File files[] = {file, user->file("G")};
  for (const File& each : files) load_items(*ann.begin_load(each), {{"0", "0"}, {"1", "0"}});
  std::atomic<int> working = 6;
  std::vector<std::jthread> tellers;
  for (unsigned seed = 0; seed < 6; ++seed) {
    tellers.emplace_back([&, seed] {
      User teller(*database);
      const File own[] = {teller.file("F"), teller.file("G")};
      std::mt19937 random(seed);
      for (int i = 0; i < (postgres ? 20 : 60); ++i) {
        teller.connection.begin_transaction();
        const std::string failure = failure_of([&] {
          for (const int amount : {i, -i}) {
            const File& chosen = own[random() % 2];
            const std::string id = std::to_string(random() % 2);
            teller.connection.lock_shared(chosen, id, true);
            const int balance = std::stoi(teller.read(chosen, id));
            teller.connection.write(chosen, id, std::to_string(balance + amount));
          }
        });
        failure == "no error" ? teller.connection.commit() : teller.connection.roll_back();
      }
      --working;
    });
  }
  for (bool last = false; !last;) {
    last = working == 0;
    const auto snapshot = ann.snapshot();
    int total = 0;
    for (const File& each : files) {
      for (const auto& [id, item] : items_in(*snapshot, each)) total += std::stoi(item);
    }
    BOOST_REQUIRE(total == 0);
    BOOST_REQUIRE(entries_in(*snapshot, file, "ENDS") ==
                  entries_for(items_in(*snapshot, file), "2"));
  }
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
