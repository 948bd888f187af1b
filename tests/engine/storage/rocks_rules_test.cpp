// Where RocksDB, left to itself, would not keep the store's promises.
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <boost/test/unit_test.hpp>
#include <thread>

#include "engine/store/rocks_disk.h"
#include "engine/store/rocks_tables.h"
#include "engine/support/os_access.h"
#include "tests/engine/storage/fixtures.h"

namespace plectrum::test {
namespace {

constexpr Space kRulesSpace = 1001;
constexpr size_t kRecordBytes = 64;  // So that every block of a log starts with a record

void write_record(RocksDisk& disk, int number) {
  Batch batch;
  batch.put(kRulesSpace, std::to_string(1000 + number), std::string(30, 'x'));
  disk.write(batch);
}

size_t count_records(RocksDisk& disk) {
  size_t count = 0;
  disk.latest().scan(kRulesSpace, {}, [&](auto, auto) { return ++count > 0; });
  return count;
}

void ingest_table(RocksDisk& disk, Space space) {
  RocksTables tables(disk);
  tables.add({space, "key", std::string(2 << 20, 'x')});
  tables.finish();
  disk.ingest(tables.paths());
}

}  // namespace

BOOST_AUTO_TEST_SUITE(rocks_rules)

BOOST_AUTO_TEST_CASE(recovery_stops_at_a_hole_in_a_log) {
  constexpr size_t kRecords = 1500;
  const std::pair<size_t, size_t> holes[] = {{10, 64},   {10, 512},      {0, 512},     {512, 1024},
                                             {10, 1024}, {10, kRecords}, {0, kRecords}};
  for (const auto& [from, to] : holes) {
    BOOST_TEST_INFO_SCOPE("records " << from << " to " << to);
    const TemporaryFolder folder;
    {
      RocksDisk disk(folder.path(), true, nullptr);
      for (int i = 0; i < int{kRecords}; ++i) write_record(disk, i);
    }
    for (auto [path, bytes] : files_under(folder.path())) {
      if (!path.ends_with(".log")) continue;
      BOOST_REQUIRE_EQUAL(bytes.size(), kRecords * kRecordBytes);
      std::fill_n(&bytes[from * kRecordBytes], (to - from) * kRecordBytes, '\0');
      make_local_os_access()->write_file(path, bytes);
    }
    for (int runs = 0; runs < 3; ++runs) {
      RocksDisk disk(folder.path(), false, nullptr);
      BOOST_TEST(count_records(disk) == from + runs);
      write_record(disk, 5000 + runs);
      disk.sync();
      BOOST_TEST(count_records(disk) == from + runs + 1);
    }
  }
}

BOOST_AUTO_TEST_CASE(the_current_manifest_is_never_deleted) {
  const TemporaryFolder folder;
  const Items needed = {{folder / "CURRENT", "MANIFEST-000010\n"},
                        {folder / "MANIFEST-000010", "current"}};
  for (const auto& [path, bytes] : needed) make_local_os_access()->write_file(path, bytes);
  make_local_os_access()->write_file(folder / "MANIFEST-00001", "old");
  const RocksEnvironment environment(nullptr);
  for (const char* const name : {"MANIFEST-00001", "MANIFEST-000010"}) {
    BOOST_TEST(environment.env().DeleteFile(folder / name).ok());
  }
  BOOST_TEST((files_under(folder.path()) == needed));
}

BOOST_AUTO_TEST_CASE(a_table_that_goes_during_a_check_is_not_damage) {
  const TemporaryFolder folder;
  {
    RocksDisk disk(folder.path(), true, nullptr);
    for (const Space space : {1, 3, 5}) ingest_table(disk, space);
  }
  std::string last_table;
  for (const auto& file : files_under(folder.path())) {
    if (file.first.ends_with(".sst")) last_table = file.first;
  }
  // As the check opens its first table, the first writer arrives, and drops the last table.
  struct Files : rocksdb::FileSystemWrapper {
    Files() : FileSystemWrapper(Default()) {}
    const char* Name() const override { return "Files"; }
    rocksdb::IOStatus NewRandomAccessFile(const std::string& path,
                                          const rocksdb::FileOptions& options,
                                          std::unique_ptr<rocksdb::FSRandomAccessFile>* file,
                                          rocksdb::IODebugContext* debug) override {
      if (interlude) std::exchange(interlude, nullptr)();
      return target()->NewRandomAccessFile(path, options, file, debug);
    }
    std::function<void()> interlude;
  };
  const auto files = std::make_shared<Files>();
  const std::unique_ptr<rocksdb::Env> env = rocksdb::NewCompositeEnv(files);
  RocksDisk disk(folder.path(), false, env.get());
  files->interlude = [&] {
    Batch batch;
    batch.drop(5);
    disk.write(batch);
    while (env->FileExists(last_table).ok()) std::this_thread::yield();
  };
  BOOST_CHECK_NO_THROW(disk.check());
  BOOST_TEST(!files->interlude);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
