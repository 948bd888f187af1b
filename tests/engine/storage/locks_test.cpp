#include <algorithm>
#include <atomic>
#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "engine/database/item_access.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

struct TwoLockers : OneUser {
  explicit TwoLockers(StoreKind kind) : OneUser(kind) {}

  void wait_for_waiters(ptrdiff_t count) const {
    if (postgres) {  // Another connection would take a port
      return postgres->sql().wait_until("(SELECT count(*) FROM plectrum.locks WHERE turn > 0) = " +
                                        std::to_string(count));
    }
    const Locks& locks = ann.connection.access().store().locks();
    const auto waits = [](const LockClaim& claim) { return claim.waiting; };
    while (std::ranges::count_if(locks.claims(), waits) != count)
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }

  std::string listing() const {
    std::string text;
    for (const LockInfo& lock : ann.connection.list_locks()) {
      text +=
          std::to_string(lock.port) + ':' + lock.file + ':' + lock.id + (lock.waiting ? "? " : " ");
    }
    return text;
  }

  User& ann = *user;
  User bob{*database};
  File file = ann.file("F");
};

}  // namespace

BOOST_AUTO_TEST_SUITE(record_locks)

PLECTRUM_TEST_ON_BOTH_STORES(a_lock_is_on_exactly_one_item_of_one_section, TwoLockers) {
  BOOST_TEST(ann.connection.lock(file, "1", false));
  BOOST_TEST(ann.connection.lock(file, "1", true));
  BOOST_TEST(!bob.connection.lock(bob.file("F"), "1", false));
  BOOST_TEST(bob.connection.lock(file, "01", false));
  BOOST_TEST(bob.connection.lock(bob.file("DICT F"), "1", false));
  BOOST_TEST(bob.connection.lock_execution(1, false));
  BOOST_TEST(!ann.connection.lock_execution(1, false));
  BOOST_TEST(listing() == "0:F:1 1::1 1:DICT F:1 1:F:01 ");

  bob.connection.unlock(file, "1");
  ann.connection.clear_file(file);
  BOOST_TEST(!bob.connection.lock(file, "1", false));
  ann.connection.unlock(file, "1");
  BOOST_TEST(bob.connection.lock(file, "1", false));
  bob.connection.unlock_execution(1);
  BOOST_TEST(ann.connection.lock_execution(1, false));
}

PLECTRUM_TEST_ON_BOTH_STORES(a_program_frees_only_the_locks_of_its_own_level, TwoLockers) {
  ann.connection.lock(file, "outer", true);
  ann.connection.lock_execution(1, true);
  ann.connection.set_lock_level(2);
  ann.connection.lock(file, "outer", true);
  ann.connection.lock(file, "inner", true);
  ann.connection.lock_execution(2, true);
  ann.connection.unlock_items(1);
  BOOST_TEST(listing() == "0::1 0::2 0:F:outer ");
  ann.connection.unlock_executions(2);
  BOOST_TEST(listing() == "0::1 0:F:outer ");
  ann.connection.unlock_executions(0);
  BOOST_TEST(listing() == "0:F:outer ");
}

PLECTRUM_TEST_ON_BOTH_STORES(locks_and_the_port_go_with_the_connection, TwoLockers) {
  auto leaver = std::make_unique<User>(*database);
  const User stayer(*database);
  leaver->connection.lock(file, "1", true);
  leaver->connection.lock_execution(5, true);
  std::thread waiter([&] { ann.connection.lock(file, "1", true); });
  wait_for_waiters(1);
  leaver.reset();
  waiter.join();
  BOOST_TEST(listing() == "0:F:1 ");
  BOOST_TEST(stayer.connection.port() == 3);
  BOOST_TEST(User(*database).connection.port() == 2);
}

PLECTRUM_TEST_ON_BOTH_STORES(waiters_are_served_in_order_of_asking, TwoLockers) {
  ann.connection.lock(file, "1", true);
  std::string order;
  std::vector<std::jthread> waiters;
  for (const char name : std::string("abcde")) {
    waiters.emplace_back([&, name] {
      User user(*database);
      user.connection.lock(file, "1", true);
      order += name;
    });
    wait_for_waiters(std::ssize(waiters));
  }
  ann.connection.unlock(file, "1");
  ann.connection.lock(file, "1", true);
  BOOST_TEST(order == "abcde");
}

PLECTRUM_TEST_ON_BOTH_STORES(an_interrupted_waiter_leaves_the_queue, TwoLockers) {
  ann.connection.lock(file, "1", true);
  const std::jthread interrupter([&] {
    wait_for_waiters(1);
    bob.interrupt.raise();
  });
  BOOST_CHECK_THROW(bob.connection.lock(file, "1", true), Interrupted);
  ann.connection.unlock(file, "1");
  BOOST_TEST(listing().empty());
}

PLECTRUM_TEST_ON_BOTH_STORES(a_deadlock_names_every_party_and_spares_the_others, TwoLockers) {
  User cat(*database);
  ann.connection.lock(file, "A", true);
  bob.connection.lock(file, "B", true);
  cat.connection.lock_execution(7, true);
  std::thread first([&] { bob.connection.lock_execution(7, true); });
  std::thread second([&] {
    cat.connection.lock(file, "A", true);
    cat.connection.unlock_executions(0);
  });
  wait_for_waiters(2);
  BOOST_TEST(failure_of([&] { ann.connection.lock(file, "B", true); }) ==
             "[] deadlock: port 0 wants 'B' in F, held by port 1, which is waiting for execution "
             "lock 7, held by port 2, which is waiting for 'A' in F, held by port 0");
  ann.connection.unlock_items(0);
  first.join();
  second.join();
  BOOST_TEST(listing() == "1::7 1:F:B 2:F:A ");
}

PLECTRUM_TEST_ON_BOTH_STORES(readers_share_a_lock_but_do_not_pass_a_waiting_writer, TwoLockers) {
  User cat(*database);
  User dan(*database);
  BOOST_TEST(ann.connection.lock_shared(file, "1", false));
  BOOST_TEST(bob.connection.lock_shared(file, "1", false));
  std::thread writer([&] { cat.connection.lock(file, "1", true); });
  wait_for_waiters(1);
  BOOST_TEST(ann.connection.lock_shared(file, "1", false));
  BOOST_TEST(!dan.connection.lock_shared(file, "1", false));
  std::thread reader([&] { dan.connection.lock_shared(file, "1", true); });
  wait_for_waiters(2);
  BOOST_TEST(listing() == "0:F:1 1:F:1 2:F:1? 3:F:1? ");

  BOOST_TEST(!ann.connection.lock(file, "1", false));
  bob.connection.unlock(file, "1");
  BOOST_TEST(ann.connection.lock(file, "1", false));  // An upgrade goes ahead of both
  ann.connection.unlock(file, "1");
  writer.join();
  BOOST_TEST(listing() == "2:F:1 3:F:1? ");
  cat.connection.unlock(file, "1");
  reader.join();
}

PLECTRUM_TEST_ON_BOTH_STORES(two_upgrades_are_a_deadlock, TwoLockers) {
  ann.connection.lock_shared(file, "1", true);
  bob.connection.lock_shared(file, "1", true);
  const std::jthread upgrader([&] { bob.connection.lock(file, "1", true); });
  wait_for_waiters(1);
  BOOST_TEST(failure_of([&] { ann.connection.lock(file, "1", true); }).starts_with("[] deadlock"));
  ann.connection.unlock_items(0);
}

PLECTRUM_TEST_ON_BOTH_STORES(a_file_lock_waits_for_the_items_and_then_keeps_others_out,
                             TwoLockers) {
  User cat(*database);
  ann.connection.lock_shared(file, "1", true);
  bob.connection.lock_execution(3, true);
  BOOST_TEST(!bob.connection.lock_file(file, false));
  std::thread locker([&] { bob.connection.lock_file(file, true); });
  wait_for_waiters(1);
  BOOST_TEST(!cat.connection.lock(file, "2", false));
  BOOST_TEST(ann.connection.lock(file, "2", false));  // The file lock is waiting for her anyway
  BOOST_TEST(failure_of([&] { ann.connection.lock_execution(3, true); }) ==
             "[] deadlock: port 0 wants execution lock 3, held by port 1, which is waiting for all "
             "of F, held in part by port 0");
  ann.connection.unlock_items(0);
  locker.join();
  BOOST_TEST(!ann.connection.lock_shared(file, "9", false));
  BOOST_TEST(!ann.connection.lock_file(file, false));
  BOOST_TEST(ann.connection.lock(ann.file("DICT F"), "9", false));
  BOOST_TEST(bob.connection.lock(file, "9", false));
  bob.connection.unlock_file(file);
  BOOST_TEST(ann.connection.lock(file, "", false));
  BOOST_TEST(!ann.connection.lock(file, "9", false));
}

PLECTRUM_TEST_ON_BOTH_STORES(a_cycle_that_only_the_queue_makes_is_no_deadlock, TwoLockers) {
  User cat(*database);
  ann.connection.lock_shared(file, "1", true);
  cat.connection.lock_execution(1, true);
  const std::jthread writer([&] { bob.connection.lock(file, "1", true); });
  wait_for_waiters(1);
  const std::jthread reader([&] {
    cat.connection.lock_shared(file, "1", true);
    cat.connection.unlock_items(0);
    cat.connection.unlock_executions(0);
  });
  wait_for_waiters(2);
  BOOST_TEST(ann.connection.lock_execution(1, true));
  ann.connection.unlock_items(0);
}

// It would hang if a deadlock went unseen, or a waiter were forgotten.
PLECTRUM_TEST_ON_BOTH_STORES(random_lockers_never_overlap_and_never_hang, TwoLockers) {
  constexpr int kItems = 4;
  int values[kItems] = {};
  std::atomic<int> additions = 0;
  std::atomic<bool> overlapped = false;
  const auto lock_something = [&](Connection& connection, std::mt19937& random) {
    const unsigned kind = random() % 8;
    const int item = static_cast<int>(random() % kItems);
    const bool wait = random() % 4 != 0;
    const std::string id = std::to_string(item);
    if (!(kind == 0  ? connection.lock_file(file, wait)
          : kind < 4 ? connection.lock(file, id, wait)
                     : connection.lock_shared(file, id, wait))) {
      return;
    }
    const int before = values[item];
    std::this_thread::yield();
    if (values[item] != before) overlapped = true;
    if (kind >= 4) return;
    values[item] = before + 1;
    ++additions;
  };
  std::vector<std::jthread> lockers;
  for (unsigned seed = 0; seed < 6; ++seed) {
    lockers.emplace_back([&, seed] {
      User user(*database);
      std::mt19937 random(seed);
      for (int round = 0; round < (postgres ? 40 : 100); ++round) {
        failure_of([&] {
          for (int i = 0; i < 3; ++i) lock_something(user.connection, random);
        });
        user.connection.unlock_items(0);
      }
    });
  }
  lockers.clear();
  BOOST_TEST(!overlapped);
  BOOST_TEST(values[0] + values[1] + values[2] + values[3] == additions);
}

PLECTRUM_TEST_ON_BOTH_STORES(clearing_all_locks_hands_each_to_its_waiter, TwoLockers) {
  ann.connection.lock(file, "1", true);
  ann.connection.lock(file, "2", true);
  std::thread waiter([&] { bob.connection.lock(file, "1", true); });
  wait_for_waiters(1);
  User(*database).connection.clear_locks();
  waiter.join();
  ann.connection.unlock_items(0);
  BOOST_TEST(listing() == "1:F:1 ");
}

PLECTRUM_TEST_ON_BOTH_STORES(a_counter_under_a_lock_loses_no_update, TwoLockers) {
  ann.connection.write(file, "N", "0");
  std::vector<std::jthread> adders(8);
  for (std::jthread& adder : adders) {
    adder = std::jthread([&] {
      User user(*database);
      const File own = user.file("F");
      for (int i = 0; i < 200; ++i) {
        user.connection.lock_to_read(own, "N", false, true);
        user.connection.write_and_unlock(own, "N",
                                         std::to_string(std::stoi(user.read(own, "N")) + 1));
      }
    });
  }
  adders.clear();
  BOOST_TEST(ann.read(file, "N") == "1600");
}

// PostgreSQL has room for only a few thousand of its own locks, and indexes only short keys.
PLECTRUM_TEST_ON_BOTH_STORES(there_may_be_many_locks_with_long_ids, TwoLockers) {
  const std::string long_id(kMaxIdSize - 1, '\xFF');
  for (int i = 0; i < 15000; ++i) ann.connection.lock(file, std::to_string(i), true);
  BOOST_TEST(ann.connection.lock(file, long_id + 'A', false));
  BOOST_TEST(!bob.connection.lock(file, long_id + 'A', false));
  BOOST_TEST(!bob.connection.lock(file, "14999", false));
  BOOST_TEST(bob.connection.lock(file, long_id + 'B', false));
  BOOST_TEST(bob.connection.lock_covering(file, "7").value_or(LockInfo{-1}).port == 0);
  ann.connection.unlock_items(0);
  BOOST_TEST(listing() == "1:F:" + long_id + "B ");
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
