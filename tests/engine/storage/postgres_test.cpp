// What is peculiar to a database on PostgreSQL: its URL, its schema, and other processes.
#include <boost/test/unit_test.hpp>
#include <thread>
#include <vector>

#include "engine/database/confinement.h"
#include "engine/database/verify.h"
#include "engine/postgres/server.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

// Two databases in one process share nothing but the server.
struct TwoMachines : OneUser {
  TwoMachines() : OneUser(StoreKind::Postgres) {}

  uint64_t trips_for(FunctionRef<void()> work) const {
    const Sequence before = here.shared_store()->latest();
    work();
    return here.shared_store()->latest() - before;
  }

  Connection& here = connection();
  File file = user->file("F");
  std::unique_ptr<Database> far_database = Database::open(postgres->url());
  User far{*far_database};
  Connection& there = far.connection;
  File far_file = far.file("F");
};

class CountingTrigger final : public TriggerRunner {
 public:
  std::string run(const Trigger& /*trigger*/, const ItemChange& change) override {
    ++runs;
    return change.new_item.value_or("");
  }

  int runs = 0;
};

bool says(const std::string& text, std::string_view part) { return text.find(part) != text.npos; }

}  // namespace

BOOST_AUTO_TEST_SUITE(postgres_opening)

BOOST_AUTO_TEST_CASE(a_url_is_shown_without_its_password) {
  const std::pair<const char*, const char*> table[] = {
      {"shop.db", "shop.db"},
      {"old/postgres://x", "old/postgres://x"},
      {"postgres://ann:secret@h:1,[::1]:2/db", "postgres://ann@h:1,[::1]:2/db"},
      {"postgresql://h/db?password=secret&schema=s", "postgresql://h/db?schema=s"},
      {"postgresql://h?%70assword=secret&sslpassword=secret&secret", "postgresql://h"},
      {"postgresql://ann:se/cret@h/db", "postgresql://..."},
      {"postgresql://ann:se@cret@h/db", "postgresql://..."},
      {"postgresql://h?password=se@cret", "postgresql://..."},
      {"postgresql://ann:secret", "postgresql://..."},
      {"postgresql:/ann:secret@h", "postgresql://..."},
      {"mysql://ann:secret@h", "mysql://..."}};
  for (const auto& [url, shown] : table) BOOST_TEST(postgres::without_password(url) == shown);
  BOOST_TEST(postgres::without_passwords("SH x --db=postgres://a:secret@h -c postgres") ==
             "SH x --db=postgres://a@h -c postgres");
}

BOOST_AUTO_TEST_CASE(no_failure_to_open_quotes_a_password) {
  const std::string host = PostgresServer::shared().address();
  for (const std::string& url :
       {"postgresql://plectrum:cret@" + host + "/postgres", "postgresql://ann:se/cret@" + host,
        "postgresql://ann:se@cret@" + host, "postgresql://ann:%zzcret@" + host,
        "postgresql://ann:cret@[" + host, "postgresql://" + host + "?password=se&cret",
        "postgresql://" + host + "?password=se&cret=1", "postgresql://" + host + "?password=a=cret",
        "postgress://ann:cret@" + host, "postgresql://ann:cret@" + host + "?schema=A;B"}) {
    const std::string failure = failure_of([&] { Database::open(url); });
    BOOST_TEST((failure != "no error" && !says(failure, "cret")), failure);
  }
}

BOOST_AUTO_TEST_CASE(what_is_not_a_database_is_left_alone) {
  ScratchDatabase place;
  place.sql().run("CREATE TABLE theirs (); CREATE SCHEMA full_one; CREATE SEQUENCE full_one.s");
  const std::string relations = place.sql().run("SELECT count(*) FROM pg_class");
  for (const std::string& url : {place.url(), place.url() + "?schema=full_one"}) {
    BOOST_TEST(says(failure_of([&] { Database::open(url); }), "is not a Plectrum database"));
  }
  BOOST_TEST(says(failure_of([&] { Database::open(place.url(), {.must_exist = true}); }),
                  "there is no database in"));
  BOOST_TEST(place.sql().run("SELECT count(*) FROM pg_class") == relations);
  BOOST_TEST(Database::open(place.url() + "?schema=ours")->is_new());
  BOOST_TEST(!Database::open(place.url() + "?schema=ours")->is_new());
}

BOOST_AUTO_TEST_CASE(a_newer_format_is_refused_unchanged) {
  ScratchDatabase place;
  Database::open(place.url());
  place.sql().run(
      "DROP TABLE plectrum.plectrum_format;"
      "CREATE TABLE plectrum.plectrum_format AS SELECT 2 AS version");
  BOOST_TEST(says(failure_of([&] { Database::open(place.url()); }), "has format 2"));
  BOOST_TEST(place.sql().run("TABLE plectrum.plectrum_format") == "2");
}

BOOST_AUTO_TEST_CASE(all_who_start_on_an_empty_database_at_once_succeed) {
  const ScratchDatabase place;
  std::vector<std::string> outcomes(6);
  {
    std::vector<std::jthread> starters;
    starters.reserve(outcomes.size());
    for (size_t i = 0; i < outcomes.size(); ++i) {
      starters.emplace_back([&, i] {
        outcomes[i] = failure_of([&] {
          const auto database = Database::open(place.url());
          User(*database).file("F" + std::to_string(i));
        });
      });
    }
  }
  for (const std::string& outcome : outcomes) BOOST_TEST(outcome == "no error");
  const auto database = Database::open(place.url());
  User user(*database);
  const Verification found = verify(user.connection);
  BOOST_TEST((found.faults.empty() && found.files == outcomes.size()));
}

BOOST_AUTO_TEST_CASE(a_role_with_only_a_schema_can_do_everything) {
  ScratchDatabase place;
  const std::string role = place.name() + "_clerk";
  place.sql().run("CREATE ROLE " + role +
                  " LOGIN PASSWORD 'pw'; CREATE SCHEMA plectrum AUTHORIZATION " + role);
  {
    const auto database = Database::open("postgres://" + role + ":pw@" +
                                         PostgresServer::shared().address() + '/' + place.name());
    User user(*database);
    load_items(*user.connection.begin_load(user.file("F")), {{"A", "loaded"}});
    user.connection.lock(user.file("F"), "A", true);
    BOOST_TEST(verify(user.connection).faults.empty());
  }
  place.sql().run("DROP OWNED BY " + role + "; DROP ROLE " + role);
}

BOOST_AUTO_TEST_CASE(a_draft_is_no_database_until_it_is_finished) {
  const ScratchDatabase place;
  const auto open = [&](bool must_exist) {
    return failure_of([&] { Database::open(place.url(), {.must_exist = must_exist}); });
  };
  postgres::Server draft(place.url(), postgres::Opening::Draft);
  BOOST_TEST(says(open(false), "still being made"));
  BOOST_TEST(says(open(true), "there is no database"));
  draft.finish_draft();
  BOOST_TEST(open(true) == "no error");
  BOOST_CHECK_THROW(postgres::Server(place.url(), postgres::Opening::Draft), Error);
}

BOOST_AUTO_TEST_SUITE_END()

BOOST_FIXTURE_TEST_SUITE(postgres_sharing, TwoMachines)

BOOST_AUTO_TEST_CASE(an_open_file_follows_what_is_done_to_it_elsewhere) {
  here.write(file, "A", "cleared");
  there.clear_file(far_file);
  here.write(file, "B", "written");
  BOOST_TEST((far.items(far_file) == Items{{"B", "written"}}));
  there.clear_file(far_file);
  there.write(far_file, "C", "theirs");
  BOOST_TEST(user->read(file, "C") == "theirs");

  there.create_index(far_file, {"ENDS", "1"});
  here.write(file, "C", "mine");
  BOOST_TEST(
      (entries_in(*there.snapshot(), far_file, "ENDS") == IndexEntries{{"e", "C"}, {"m", "C"}}));

  there.delete_file({"F"});
  BOOST_TEST(failure_of([&] { here.write(file, "D", ""); }) ==
             "[201] the file 'F' has been deleted");
  BOOST_TEST(postgres->sql().run("SELECT count(*) FROM plectrum.entries WHERE space <> 0") == "0");
}

BOOST_AUTO_TEST_CASE(a_trigger_made_elsewhere_runs_at_the_next_write) {
  CountingTrigger trigger;
  here.run_triggers_with(trigger);
  const auto set_triggers = [&](size_t count) {
    there.change_triggers(far_file, [&](std::vector<Trigger>& all) { all.resize(count); });
  };
  for (const bool in_transaction : {false, true}) {
    here.lock(file, "A", true);
    for (const size_t count : {1, 0}) {
      trigger.runs = 0;
      set_triggers(count);
      if (in_transaction) here.begin_transaction();
      here.write(file, "A", "item");
      if (in_transaction) here.commit();
      BOOST_TEST(trigger.runs == static_cast<int>(count));
    }
  }
}

BOOST_AUTO_TEST_CASE(a_write_removes_the_entries_of_an_item_that_it_never_saw) {
  here.create_index(file, {"ENDS", "1"});
  for (const char* const theirs : {"xx", "", "yy"}) {
    user->read(file, "A");
    *theirs != '\0' ? there.write(far_file, "A", theirs) : there.erase(far_file, "A");
    here.write(file, "A", "ab");
    BOOST_TEST(
        (entries_in(*here.snapshot(), file, "ENDS") == IndexEntries{{"a", "A"}, {"b", "A"}}));
  }
}

BOOST_AUTO_TEST_CASE(locks_are_named_even_in_files_that_were_never_opened_here) {
  there.create_account("BRANCH");
  there.log_to("BRANCH");
  far.file("G");
  const File folder = there.open_folder("/some/folder");
  for (const File& each :
       {there.master_dictionary(), far.file("DICT G"), far.file("G,OLD"), folder}) {
    there.lock(each, "A", true);
  }
  std::string names;
  for (const LockInfo& lock : here.list_locks()) names += lock.file + ';';
  BOOST_TEST(names == "MD;DICT G;G,OLD;/some/folder;");
  BOOST_TEST(here.lock(here.open_folder("/another"), "A", false));
  BOOST_TEST(!here.lock(here.open_folder("/some/folder"), "A", false));
}

BOOST_AUTO_TEST_CASE(a_request_cannot_write_a_file_that_holds_programs_elsewhere) {
  Confinement bounds(0);
  bounds.allow_writes();
  User request(*database);
  request.connection.confine(bounds);
  const File own = request.file("F");
  request.connection.write(own, "A", "data");
  there.mark_as_holding_programs(far_file);
  BOOST_TEST(says(failure_of([&] { request.connection.write(own, "A", ""); }), "holds programs"));
}

BOOST_AUTO_TEST_CASE(an_update_takes_two_round_trips_even_with_an_index) {
  here.create_index(file, {"ENDS", "1"});
  const auto update = [&] {
    here.lock_to_read(file, "A", false, false);
    here.write_and_unlock(file, "A", user->read(file, "A") + '+');
  };
  BOOST_TEST(trips_for(update) == 2U);
  BOOST_TEST(there.list_locks().empty());
  const auto commit_update = [&] {
    here.begin_transaction();
    update();
    here.commit();
  };
  BOOST_TEST(trips_for(commit_update) == 3U);  // The third is the sync
  BOOST_TEST(far.read(far_file, "A") == "(none)++");
}

BOOST_AUTO_TEST_CASE(a_loop_reads_ahead_but_never_past_a_lock_or_a_write) {
  Items items;
  for (int i = 1000; i < 1600; ++i)
    items[std::to_string(i)] = i == 1100 ? std::string(1 << 20, 'x') : "old";
  load_items(*here.begin_load(file), items);
  const SelectList ids = here.select(file);
  here.expect_reads(ids, 0);
  size_t next = 0;
  const auto read_on = [&](size_t count) {
    for (; count > 0; --count, ++next) {
      BOOST_REQUIRE(user->read(file, ids[next]) == items[std::string(ids[next])]);
    }
  };
  BOOST_TEST(trips_for([&] { read_on(400); }) < 200U);  // About 8, unless the machine is very busy

  const auto change_next_there = [&] {
    there.write(far_file, ids[next], items[std::string(ids[next])] = "new");
  };
  change_next_there();
  here.lock(file, "another", true);
  read_on(10);
  change_next_there();
  here.sync();
  read_on(10);
  here.write(file, ids[next], items[std::string(ids[next])] = "own");
  read_on(10);
  there.write(far_file, ids[next - 1], "again");
  BOOST_TEST(user->read(file, ids[next - 1]) == "again");
}

BOOST_AUTO_TEST_CASE(an_item_that_is_too_big_is_refused_and_the_session_goes_on) {
  here.lock(file, "A", true);
  const std::string failure =
      failure_of([&] { here.write(file, "A", std::string(257 << 20, 'x')); });
  BOOST_TEST(says(failure, "up to 256 MB"));
  BOOST_TEST(here.holds_lock(file, "A"));
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
