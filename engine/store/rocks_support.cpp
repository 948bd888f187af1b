#include "engine/store/rocks_support.h"

#include <rocksdb/filter_policy.h>
#include <rocksdb/table.h>

#include <cstdarg>
#include <memory>

#include "engine/support/error.h"

namespace plectrum {
namespace {

// Failures come back as statuses, and a diary would only fill the folder with files.
class SilentLogger final : public rocksdb::Logger {
 public:
  SilentLogger() : Logger(rocksdb::InfoLogLevel::NUM_INFO_LOG_LEVELS) {}
  void Logv(const char* /*format*/, va_list /*arguments*/) override {}
  void Logv(rocksdb::InfoLogLevel /*level*/, const char* /*format*/,
            va_list /*arguments*/) override {}
};

// RocksDB would resume by itself when a full disk has room again, starting a new log unasked.
class NoAutomaticRecovery final : public rocksdb::EventListener {
 public:
  void OnErrorRecoveryBegin(rocksdb::BackgroundErrorReason /*reason*/, rocksdb::Status /*error*/,
                            bool* recover) override {
    *recover = false;
  }
};

rocksdb::TableFactory* new_table_factory() {
  rocksdb::BlockBasedTableOptions table;  // TableFile reads just this kind
  table.format_version = 5;
  table.checksum = rocksdb::kXXH3;
  table.block_size = 4 << 10;   // A random read copies and checks a whole one
  table.no_block_cache = true;  // The hot table is above it, and the system's cache below
  table.filter_policy.reset(rocksdb::NewBloomFilterPolicy(10));
  return rocksdb::NewBlockBasedTableFactory(table);
}

}  // namespace

rocksdb::Options rocks_options(rocksdb::Env& env) {
  rocksdb::Options options;
  options.env = &env;
  options.info_log = std::make_shared<SilentLogger>();
  options.fail_if_options_file_error = false;  // RocksEnvironment refuses to write one
  options.db_host_id.clear();                  // Else every table would name this machine
  options.table_factory.reset(new_table_factory());
  options.compression = rocksdb::kNoCompression;

  // Recovery stops at the first gap in the logs, and an error stops all writing.
  options.wal_recovery_mode = rocksdb::WALRecoveryMode::kPointInTimeRecovery;
  options.max_bgerror_resume_count = 0;
  options.listeners.push_back(std::make_shared<NoAutomaticRecovery>());

  // A short run should do as little as it can.
  options.avoid_flush_during_recovery = true;
  options.allow_fallocate = false;
  options.max_open_files = 20;  // The least. It would read the index of each as it starts
  options.max_file_opening_threads = 1;
  options.skip_stats_update_on_db_open = true;
  options.stats_dump_period_sec = 0;
  options.stats_persist_period_sec = 0;

  // RocksDisk starts each flush itself, well before a memtable is this big.
  options.write_buffer_size = size_t{256} << 20;
  options.max_write_buffer_number = 4;
  options.check_flush_compaction_key_order = false;
  options.allow_concurrent_memtable_write = false;

  // The disk starts work early, so that a sync has little to wait for.
  options.bytes_per_sync = options.wal_bytes_per_sync = 1 << 20;

  options.level_compaction_dynamic_level_bytes = true;
  options.level0_file_num_compaction_trigger = 12;
  options.level0_slowdown_writes_trigger = 24;
  options.level0_stop_writes_trigger = 40;
  options.target_file_size_base = uint64_t{128} << 20;
  return options;
}

void check_status(const rocksdb::Status& status, std::string_view action) {
  if (status.ok()) return;
  throw StorageError("cannot " + std::string(action) + " the database: " + status.ToString());
}

uint64_t rocks_property(rocksdb::DB& db, const std::string& name) {
  uint64_t value = 0;
  db.GetIntProperty(name, &value);
  return value;
}

}  // namespace plectrum
