// A load is stored whole or not at all, wherever in it the host is killed.
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>
#include <chrono>
#include <csignal>
#include <random>
#include <thread>

#include "tests/support/crash_rounds.h"
#include "tests/tools/many_users_fixture.h"

namespace plectrum::test {
namespace {

constexpr int kRowsLoaded = 8000;
constexpr int kRowsBefore = 100;

// Enough bytes that they are stored as tables, and not through the log.
std::string stock_rows(int count, int quantity) {
  std::string rows = "ID,QTY,NOTE\n";
  for (int i = 0; i < count; ++i) rows += fmt::format("P{},{},x{:0600}\n", i, quantity, i);
  return rows;
}

struct LoadCrashFixture : ManyUsersFixture {
  LoadCrashFixture() {
    write("old.csv", stock_rows(kRowsBefore, 1));
    write("new.csv", stock_rows(kRowsLoaded, 2));
    succeeds(
        "plectrum load STOCK old.csv && plectrum -c 'CREATE-INDEX STOCK QTY' && cp -r db first");
  }

  // Starts from the first database, and kills the host when `wait` returns.
  void kill_load(const std::string& load, const std::function<void()>& wait) {
    succeeds("rm -r db && cp -r first db");
    PseudoTerminal& keeper = start_shell();
    const std::string host = host_process();
    PseudoTerminal& loader = start(load);
    wait();
    ::kill(std::stoi(host), SIGKILL);
    keeper.wait();
    const bool is_confirmed = loader.wait() == 0;
    wait_until([&] { return !is_running(host); });
    terminals.clear();

    const std::string found = succeeds(
        "plectrum verify > /dev/null && plectrum -c 'COUNT STOCK WITH QTY = 1' "
        "-c 'COUNT STOCK WITH QTY = 2' -c 'COUNT STOCK'");
    const auto counts = [](int old_items, int new_items) {
      return fmt::format("{} items counted.\n{} items counted.\n{} items counted.\n", old_items,
                         new_items, old_items + new_items);
    };
    is_whole = found == counts(0, kRowsLoaded);
    BOOST_TEST((is_whole || (!is_confirmed && found == counts(kRowsBefore, 0))), found);
  }

  size_t count_tables() {
    size_t count = 0;
    for (const std::string& name : os->list(folder / "db/store")) count += name.ends_with(".sst");
    return count;
  }

  bool is_whole = false;  // After the last kill
};

BOOST_FIXTURE_TEST_CASE(killing_the_host_during_a_load_leaves_all_or_nothing, LoadCrashFixture) {
  using Clock = std::chrono::steady_clock;
  const std::string load = "exec $0 load STOCK new.csv";

  kill_load(
      "{ head -n 7000 new.csv; touch fed; while echo; do sleep 0.1; done; } | "
      "$0 load --format csv STOCK -",
      [&] { wait_until([&] { return os->kind(folder / "fed") == PathKind::File; }); });
  BOOST_TEST(!is_whole);

  // As the first of its tables appears.
  kill_load(load,
            [&] { wait_until([&, before = count_tables()] { return count_tables() > before; }); });

  Clock::duration whole_load{};
  kill_load(load, [&] {
    const Clock::time_point start = Clock::now();
    terminals.back().expect("items loaded");
    whole_load = Clock::now() - start;
  });
  BOOST_TEST(is_whole);

  std::mt19937 random(1);
  for (unsigned round = 0; round < 4 * crash_rounds(); ++round) {
    const auto delay = whole_load * (40 + random() % 70) / 100;
    kill_load(load, [&] { std::this_thread::sleep_for(delay); });
  }
}

}  // namespace
}  // namespace plectrum::test
