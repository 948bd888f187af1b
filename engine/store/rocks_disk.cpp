#include "engine/store/rocks_disk.h"

#include <fcntl.h>
#include <rocksdb/convenience.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cstring>
#include <thread>
#include <utility>

#include "engine/store/rocks_support.h"
#include "engine/support/descriptor.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

constexpr std::string_view kLoadTablePrefix = "loading-";

// A memtable is a quarter of what this run has written, within these bounds, so that closing never
// has much to flush and a long run still makes big tables.
constexpr uint64_t kSmallestMemtable = uint64_t{8} << 20;
constexpr uint64_t kLargestMemtable = uint64_t{64} << 20;

constexpr uint64_t kWorthReclaiming = uint64_t{1} << 20;

// What one run may leave for the next.
constexpr uint64_t kMostBytesToReplay = uint64_t{256} << 10;
constexpr size_t kMostLogsToReplay = 4;
constexpr uint64_t kSmallTableBytes = uint64_t{1} << 20;
constexpr size_t kMostUnmergedTables = 16;

std::vector<std::string> paths_in_store(rocksdb::Env& env, const std::string& folder) {
  std::vector<std::string> paths;
  check_status(env.GetChildren(folder, &paths), "open");
  for (std::string& path : paths) path.insert(0, folder + '/');
  return paths;
}

bool is_log_path(std::string_view path) { return path.ends_with(".log"); }

bool name_starts_with(std::string_view path, std::string_view prefix) {
  return path.substr(path.rfind('/') + 1).starts_with(prefix);
}

// A killed process can leave writes that only the system's cache has. They must be durable before
// anyone sees them, and before any later write is.
void sync_leftovers(rocksdb::Env& env, const std::string& folder) {
  for (const std::string& path : paths_in_store(env, folder)) {
    if (!is_log_path(path) && !name_starts_with(path, "MANIFEST-")) continue;
    std::unique_ptr<rocksdb::RandomRWFile> file;
    if (env.NewRandomRWFile(path, &file, {}).ok()) {
      check_status(file->Sync(), "open");
      continue;
    }
    // It is another user's. RocksDB cannot sync what it may only read, but the system can.
    const Descriptor readable(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
    if (readable && ::fsync(readable.get()) != 0 && errno != EROFS && errno != EINVAL) {
      check_status(rocksdb::Status::IOError(path, std::strerror(errno)), "open");
    }
  }
}

// Every table stays open, and a big database has more than the usual soft limit allows.
void allow_many_open_files() {
  constexpr rlim_t kPlenty = 65536;
  rlimit limit{};
  if (getrlimit(RLIMIT_NOFILE, &limit) != 0 || limit.rlim_cur >= kPlenty) return;
  limit.rlim_cur = std::min(limit.rlim_max, kPlenty);
  setrlimit(RLIMIT_NOFILE, &limit);
}

std::shared_ptr<rocksdb::DB> share_with_environment(
    rocksdb::DB* db, const std::shared_ptr<RocksEnvironment>& environment) {
  return {db, [environment](rocksdb::DB* closing) { delete closing; }};
}

bool has_background_error(rocksdb::DB& db) {
  return rocks_property(db, rocksdb::DB::Properties::kBackgroundErrors) != 0;
}

rocksdb::WriteBatch rocks_batch(const Batch& batch) {
  rocksdb::WriteBatch updates(batch.memory_used());
  batch.for_each([&](const Change& change) {
    const uint64_t space = __builtin_bswap64(change.space);
    const std::array<rocksdb::Slice, 2> parts{
        {{reinterpret_cast<const char*>(&space), sizeof space}, change.key}};
    const rocksdb::SliceParts key(parts.data(), parts.size());
    const rocksdb::Slice value(change.value);
    check_status(change.erases ? updates.Delete(key) : updates.Put(key, {&value, 1}), "write to");
  });
  for (const Space space : batch.drops()) {
    check_status(updates.DeleteRange(rocks_key(space), rocks_key(space + 1)), "write to");
  }
  return updates;
}

// Much cheaper than an attempt to open RocksDB on a disk that is still full.
void check_for_room(rocksdb::Env& env, const std::string& folder) {
  constexpr size_t kProbeBytes = size_t{256} << 10;
  const std::string path = folder + '/' + std::string(kLoadTablePrefix) + "probe";
  check_status(rocksdb::WriteStringToFile(&env, std::string(kProbeBytes, '.'), path, true),
               "write to");
  env.DeleteFile(path).PermitUncheckedError();
}

// For background work that RocksDB gives no way to wait for. It stops at a background error.
void wait_while(rocksdb::DB& db, FunctionRef<bool()> condition) {
  while (condition() && !has_background_error(db)) {
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
}

// Newest first.
std::vector<rocksdb::SstFileMetaData> unmerged_tables(rocksdb::DB& db) {
  rocksdb::ColumnFamilyMetaData tables;
  db.GetColumnFamilyMetaData(&tables);
  return tables.levels.front().files;
}

// Keeps short runs from piling up tiny tables, without rewriting any big one.
void merge_small_tables(rocksdb::DB& db) {
  std::vector<std::string> names;
  for (const rocksdb::SstFileMetaData& table : unmerged_tables(db)) {
    if (table.size > kSmallTableBytes || table.being_compacted) break;
    names.push_back(table.name);
  }
  rocksdb::CompactionOptions options;
  options.compression = rocksdb::kNoCompression;
  if (names.size() > 1) db.CompactFiles(options, names, 0).PermitUncheckedError();
}

// Closing abandons a compaction, so a series of short runs might never finish one.
void wait_for_overdue_compaction(rocksdb::DB& db) {
  wait_while(db, [&] {
    return unmerged_tables(db).size() > kMostUnmergedTables &&
           rocks_property(db, rocksdb::DB::Properties::kNumRunningCompactions) != 0;
  });
}

}  // namespace

RocksDisk::RocksDisk(std::string folder, bool create, rocksdb::Env* base_env)
    : folder_(std::move(folder)), environment_(base_env) {
  allow_many_open_files();
  if (create) {
    open_to_write(Opening::Create);
  } else {
    sync_leftovers(env(), folder_);
    open_to_read();
  }
}

RocksDisk::~RocksDisk() {
  reclaimer_.reset();
  if (!writable_ || failed_) return;
  try {
    change([this](rocksdb::DB& db) { tidy(db); });
  } catch (const StorageError&) {
    // The logs still have everything.
  }
}

void RocksDisk::open_to_read() {
  // As it closes, such an instance of some versions deletes the tables that came after it opened.
  const auto environment = std::make_shared<RocksEnvironment>(&env());
  environment->retire();
  rocksdb::Options options = rocks_options(environment->env());
  tracker_ = std::make_shared<LayoutTracker>();
  tracker_->attach(options);
  // The form without column families would read the folder twice.
  std::vector<rocksdb::ColumnFamilyHandle*> handles;
  rocksdb::DB* db = nullptr;
  check_status(rocksdb::DB::OpenForReadOnly(
                   options, folder_, {{rocksdb::kDefaultColumnFamilyName, options}}, &handles, &db),
               "open");
  current_ = share_with_environment(db, environment);
  check_status(db->DestroyColumnFamilyHandle(handles.front()), "open");
  sync_mark_.check_reached(db->GetLatestSequenceNumber());
  tracker_->pin(*db);
}

// Needs write_mutex_. The instance before serves reads meanwhile, from its pinned layout.
void RocksDisk::open_to_write(Opening opening) {
  const auto environment = std::make_shared<RocksEnvironment>(&env());
  rocksdb::Options options = rocks_options(environment->env());
  auto tracker = std::make_shared<LayoutTracker>();
  tracker->attach(options);
  options.create_if_missing = opening == Opening::Create;
  // After a failed sync, the end of a log may be in the system's cache and never reach the disk.
  options.avoid_flush_during_recovery = opening != Opening::Recover;
  rocksdb::DB* db = nullptr;
  check_status(rocksdb::DB::Open(options, folder_, &db),
               opening == Opening::Create ? "make" : "write to");
  std::shared_ptr<rocksdb::DB> opened = share_with_environment(db, environment);
  // Merging can wait for the users. If it falls too far behind, RocksDB slows the writers.
  env()
      .LowerThreadPoolCPUPriority(rocksdb::Env::LOW, rocksdb::CpuPriority::kLow)
      .PermitUncheckedError();
  sync_mark_.check_reached(db->GetLatestSequenceNumber());
  if (!unsynced_.empty()) {
    rocksdb::WriteBatch updates = rocks_batch(unsynced_);
    check_status(db->Write({}, &updates), "write to");
    // If they have filled the memtable, the next write starts a new log.
    check_status(db->SyncWAL(), "write to");
  }
  if (!writable_) {
    for (const std::string& path : paths_in_store(env(), folder_)) {
      if (name_starts_with(path, kLoadTablePrefix)) env().DeleteFile(path).PermitUncheckedError();
    }
  }
  writer_environment_ = environment;
  const std::lock_guard guard(current_mutex_);
  current_.swap(opened);
  tracker_.swap(tracker);
  writable_ = true;
}

// Needs write_mutex_.
void RocksDisk::recover() {
  if (writable_) {
    rocksdb::CancelAllBackgroundWork(current_.get(), true);
    writer_environment_->retire();
    tracker_->pin(*current_);
  }
  check_for_room(env(), folder_);
  open_to_write(Opening::Recover);
  failed_ = false;
}

RocksView RocksDisk::latest() {
  const std::lock_guard guard(current_mutex_);
  return {tracker_->current(*current_), RocksView::kLatest};
}

RocksView RocksDisk::freeze() {
  const std::lock_guard guard(current_mutex_);
  return {tracker_->current(*current_), current_->GetLatestSequenceNumber()};
}

// A newer instance may merge away the tables that an older one has yet to check. Opening is seen
// through to its end, since merging starts before that.
void RocksDisk::check() {
  const auto instance = [this] {
    const std::lock_guard guard(write_mutex_);
    return current_;
  };
  for (;;) {
    const std::shared_ptr<rocksdb::DB> db = instance();
    const rocksdb::Status status = db->VerifyChecksum();
    if (status.ok() || db == instance()) return check_status(status, "read");
  }
}

void RocksDisk::write(const Batch& batch) {
  rocksdb::WriteBatch updates = rocks_batch(batch);
  change([&](rocksdb::DB& db) {
    check_status(db.Write({}, &updates), "write to");
    unsynced_.append(batch);
    for (const Space space : batch.drops()) {
      reclaimer_->post(
          [this, instance = std::weak_ptr(current_), space] { reclaim(instance, space); });
    }
    bytes_written_ += updates.GetDataSize();
    if (rocks_property(db, rocksdb::DB::Properties::kCurSizeActiveMemTable) >=
        std::clamp(bytes_written_ / 4, kSmallestMemtable, kLargestMemtable)) {
      flush(db, Flush::Start);
    }
  });
}

void RocksDisk::sync() {
  change([this](rocksdb::DB& db) { sync_log(db); });
}

// Only within change().
void RocksDisk::sync_log(rocksdb::DB& db) {
  check_status(db.SyncWAL(), "write to");
  unsynced_.recycle();
  sync_mark_.set(db.GetLatestSequenceNumber());
}

// A sync that is tried again can succeed without the data, and RocksDB aborts if a log that has
// failed is synced. So one thing at a time touches the log, and after a failure a new log starts.
void RocksDisk::change(FunctionRef<void(rocksdb::DB&)> action) {
  const std::lock_guard guard(write_mutex_);
  if (!lasting_failure_.empty()) throw StorageError(lasting_failure_);
  try {
    if (failed_ || (writable_ && has_background_error(*current_))) recover();
    if (!writable_) open_to_write(Opening::Ordinary);
    action(*current_);
  } catch (...) {
    failed_ = true;
    throw;
  }
}

// Only within change(). A flush starts a new log. If the old one were not synced first, a power cut
// could take its end and leave the new one, and recovery would not notice the gap.
void RocksDisk::flush(rocksdb::DB& db, Flush mode) {
  sync_log(db);
  rocksdb::FlushOptions options;
  options.wait = mode == Flush::Finish;
  options.allow_write_stall = true;
  check_status(db.Flush(options), "write to");
}

std::string RocksDisk::new_table_path() {
  uint64_t number = 0;
  change([&](rocksdb::DB&) { number = ++tables_named_; });  // Opening removes the old ones
  return folder_ + '/' + std::string(kLoadTablePrefix) + std::to_string(number);
}

void RocksDisk::ingest(const std::vector<std::string>& table_paths) {
  change([&](rocksdb::DB& db) {
    flush(db, Flush::Finish);
    rocksdb::IngestExternalFileOptions options;
    options.move_files = true;
    options.write_global_seqno = false;
    try {
      writer_environment_->keeping_tables(
          [&] { check_status(db.IngestExternalFile(table_paths, options), "write to"); });
      tracker_->note_new_files();
    } catch (const StorageError& error) {
      // Opening again might bring the tables in, unknown to the hot table and the open files.
      lasting_failure_ = std::string(error.what()) + "; every user must leave the database";
      throw StorageError(lasting_failure_);
    }
  });
}

// Gives back the disk space of a dropped space now, rather than when compaction next passes. A view
// that still reads it keeps its files open.
void RocksDisk::reclaim(const std::weak_ptr<rocksdb::DB>& instance, Space space) {
  using Properties = rocksdb::DB::Properties;
  const std::shared_ptr<rocksdb::DB> kept = instance.lock();
  if (!kept || approximate_size(space) < kWorthReclaiming) return;
  rocksdb::DB& db = *kept;
  const auto is_in_use = [&] { return !failed_ && current_ == kept; };  // Needs write_mutex_
  // This makes the drop durable before any file goes. Writers need not wait for the flush to end.
  change([&](rocksdb::DB& current) { flush(current, Flush::Start); });
  wait_while(db, [&] {
    const std::lock_guard guard(write_mutex_);
    return is_in_use() && rocks_property(db, Properties::kNumImmutableMemTable) != 0;
  });

  const std::string start = rocks_key(space);
  // Short of the next space, whose writes would make the compaction start a flush of its own.
  const std::string end = rocks_key(space, std::string(8, '\xFF'));
  const rocksdb::Slice from(start);
  const rocksdb::Slice to(end);
  {
    const std::lock_guard guard(write_mutex_);
    if (!is_in_use() || has_background_error(db)) return;
    failed_ = !rocksdb::DeleteFilesInRange(&db, db.DefaultColumnFamily(), &from, &to).ok();
  }
  if (approximate_size(space) < kWorthReclaiming) return;
  rocksdb::CompactRangeOptions options;
  options.exclusive_manual_compaction = false;
  options.bottommost_level_compaction = rocksdb::BottommostLevelCompaction::kForceOptimized;
  check_status(db.CompactRange(options, &from, &to), "write to");
}

void RocksDisk::tidy(rocksdb::DB& db) {
  size_t logs = 0;
  uint64_t bytes = 0;
  for (const std::string& path : paths_in_store(env(), folder_)) {
    uint64_t size = 0;
    if (!is_log_path(path) || !env().GetFileSize(path, &size).ok()) continue;
    ++logs;
    bytes += size;
  }
  if (logs > kMostLogsToReplay || bytes > kMostBytesToReplay) {
    flush(db, Flush::Finish);
    merge_small_tables(db);
  }
  wait_for_overdue_compaction(db);
}

}  // namespace plectrum
