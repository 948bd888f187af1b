#include "engine/database/backup.h"

#include <boost/test/unit_test.hpp>
#include <thread>

#include "engine/database/item_access.h"
#include "engine/database/verify.h"
#include "engine/support/os_access.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

struct BackedUp : OneUser {
  BackedUp() {
    for (int i = 0; i < 4000; ++i) items[std::to_string(i)] = std::string(2000, 'a') + char(i);
    connection().create_index(user->file("F"), {"ENDS", "2"});
    load_items(*connection().begin_load(user->file("F")), items);
  }

  BackupSize back_up_now() { return back_up(connection(), *os, backup); }

  std::unique_ptr<Database> restored() {
    const std::string copy = scratch / std::to_string(++copies);
    restore(*os, backup, copy);
    return Database::open(copy);
  }

  Items restored_items() {
    const auto copy = restored();
    User reader(*copy);
    BOOST_TEST(verify(reader.connection).faults.empty());
    return reader.items(reader.file("F"));
  }

  // Changes a byte in the middle of the largest file whose path has `part` in it.
  void damage(const std::string& under, std::string_view part) const {
    std::pair<std::string, std::string> largest;
    for (const auto& file : files_under(under)) {
      const bool matches = file.first.find(part, under.size()) != std::string::npos;
      if (matches && file.second.size() > largest.second.size()) largest = file;
    }
    largest.second.at(largest.second.size() / 2) ^= 1;
    os->write_file(largest.first, largest.second);
  }

  std::string faults() const {
    std::string text;
    for (const std::string& fault : verify(connection()).faults) text += fault + '\n';
    return text;
  }

  static bool says(const std::string& text, std::string_view part) {
    return text.find(part) != std::string::npos;
  }

  Items items;
  std::unique_ptr<OsAccess> os = make_local_os_access();
  TemporaryFolder scratch;
  std::string backup = scratch / "backup";
  int copies = 0;
};

}  // namespace

BOOST_FIXTURE_TEST_SUITE(backups, BackedUp)

BOOST_AUTO_TEST_CASE(a_later_backup_writes_only_what_has_changed) {
  const BackupSize first = back_up_now();
  BOOST_TEST(first.bytes_written == first.bytes);
  BOOST_TEST(back_up_now().bytes_written == 0U);
  connection().write(user->file("F"), "2000+", items["2000+"] = "new");
  BOOST_TEST(back_up_now().bytes_written < first.bytes / 2);
  BOOST_TEST((restored_items() == items));

  connection().clear_file(user->file("F"));
  back_up_now();
  BOOST_TEST(files_under(backup).size() == 2U);
  BOOST_TEST(restored_items().empty());
}

BOOST_AUTO_TEST_CASE(an_item_may_be_bigger_than_a_part) {
  connection().write(user->file("F"), "BIG", items["BIG"] = std::string(17 << 20, 'b'));
  back_up_now();
  BOOST_TEST((restored_items() == items));
}

BOOST_AUTO_TEST_CASE(a_backup_is_of_one_moment) {
  const File files[] = {user->file("A"), user->file("Z")};
  const std::jthread writer([&](const std::stop_token& stop) {
    User other(*database);
    for (int i = 0; !stop.stop_requested(); ++i) {
      other.connection.begin_transaction();
      for (const File& file : files) other.connection.write(file, "N", std::to_string(i));
      other.connection.commit();
    }
  });
  for (int round = 0; round < 3; ++round) {
    back_up_now();
    const auto copy = restored();
    User reader(*copy);
    BOOST_TEST(reader.read(reader.file("A"), "N") == reader.read(reader.file("Z"), "N"));
  }
}

BOOST_AUTO_TEST_CASE(a_backup_that_fails_leaves_the_earlier_one) {
  back_up_now();
  Items changed = items;
  for (auto& [id, item] : changed) item += "changed";
  load_items(*connection().begin_load(user->file("G")), changed);
  load_items(*connection().begin_load(user->file("F")), changed);
  close();
  damage(folder.path(), ".sst");
  reopen();
  BOOST_CHECK_THROW(back_up_now(), StorageError);
  BOOST_TEST((restored_items() == items));
}

BOOST_AUTO_TEST_CASE(a_damaged_backup_restores_nothing_and_the_next_mends_it) {
  back_up_now();
  damage(backup, "parts");
  BOOST_TEST(says(failure_of([&] { restored(); }), "is damaged"));
  BOOST_TEST(os->list(scratch / "1").empty());
  back_up_now();
  BOOST_TEST((restored_items() == items));
  damage(backup, "BACKUP");
  BOOST_TEST(says(failure_of([&] { restored(); }), "BACKUP is not as it was written"));
}

BOOST_AUTO_TEST_CASE(nothing_else_is_overwritten) {
  back_up_now();
  const Items before = files_under(scratch.path());
  const OneUser other;
  const auto back_up_other = [&](const std::string& to) {
    return failure_of([&] { back_up(other.connection(), *os, to); });
  };
  BOOST_TEST(says(back_up_other(backup), "another database"));
  BOOST_TEST(says(back_up_other(scratch.path()), "not a Plectrum backup"));
  BOOST_TEST(says(failure_of([&] { restore(*os, backup, folder.path()); }), "already a database"));
  BOOST_TEST(says(failure_of([&] { restore(*os, backup, backup); }), "left alone"));
  BOOST_TEST(says(failure_of([&] { restore(*os, folder.path(), scratch / "new"); }), "not a"));
  BOOST_TEST(says(failure_of([&] { restore(*os, scratch / "new", backup); }), "the backup first"));
  BOOST_TEST((files_under(scratch.path()) == before));
}

BOOST_AUTO_TEST_CASE(a_damaged_table_is_named_and_never_gives_a_wrong_item) {
  BOOST_TEST(faults().empty());
  close();
  damage(folder.path(), ".sst");
  reopen();
  BOOST_TEST(says(faults(), "\nF in account MAIN: "));
  BOOST_TEST(says(faults(), ".sst"));
  const File file = user->file("F");
  int failures = 0;
  for (const auto& [id, item] : items) {
    try {
      BOOST_REQUIRE(user->read(file, id) == item);
    } catch (const StorageError&) {
      ++failures;
    }
  }
  BOOST_TEST(failures > 0);
}

BOOST_AUTO_TEST_CASE(verify_names_a_wrong_index_and_a_wrong_catalog) {
  Batch batch;
  batch.put(user->file("F").section().record.items, "1", "not indexed");
  batch.erase(kCatalogSpace, section_key(user->file("G").number()));
  batch.erase(connection().master_dictionary().section().record.items, "G");
  connection().access().store().write(batch);
  BOOST_TEST(faults() ==
             "index ENDS of F in account MAIN: it does not agree with the items; make it again\n"
             "G in account MAIN: its record is missing from the catalog\n"
             "G in account MAIN: it has no D item in the MD\n");
}

BOOST_AUTO_TEST_CASE(damage_in_a_log_is_not_taken_for_a_torn_end) {
  for (int i = 0; i < 20; ++i) {
    connection().write(user->file("G"), std::to_string(i), std::string(1000, 'x'));
    connection().sync();
  }
  // As a crash would leave it: closing would move the log's writes to a table.
  const Items crashed = files_under(folder.path());
  close();
  for (const auto& file : files_under(folder.path())) os->remove(file.first);
  for (const auto& [path, bytes] : crashed) os->write_file(path, bytes);
  damage(folder.path(), ".log");
  BOOST_TEST(says(failure_of([&] { reopen(); }), "the database is damaged"));

  os->remove(folder / "store/SYNCED");
  reopen();
  const size_t left = user->items(user->file("G")).size();
  BOOST_TEST((left > 0 && left < 20));
  connection().write(user->file("G"), "later", "kept");
  reopen();
  BOOST_TEST(user->items(user->file("G")).size() == left + 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
