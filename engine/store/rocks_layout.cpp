#include "engine/store/rocks_layout.h"

#include <rocksdb/db.h>
#include <rocksdb/listener.h>

#include <algorithm>
#include <utility>

#include "engine/store/memory_table.h"
#include "engine/store/rocks_memtable.h"
#include "engine/store/table_file.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

// A merge can delete a file between our hearing of it and opening it.
constexpr int kLayoutAttempts = 8;

class DeletionListener final : public rocksdb::EventListener {
 public:
  explicit DeletionListener(std::shared_ptr<LayoutTracker> tracker)
      : tracker_(std::move(tracker)) {}

  void OnTableFileDeleted(const rocksdb::TableFileDeletionInfo& deletion) override {
    tracker_->note_deleted_file(deletion.file_path);
  }

 private:
  std::shared_ptr<LayoutTracker> tracker_;
};

// Puts a file just under the lowest that it overlaps. Files that were written in order of key then
// share a level, whatever RocksDB has made of them so far.
void add_to_levels(std::vector<RocksLayout::Level>& levels,
                   const std::shared_ptr<const TableFile>& file) {
  const auto place_in = [&](const RocksLayout::Level& level) {
    return std::partition_point(level.begin(), level.end(), [&](const auto& other) {
      return other->highest() < file->lowest();
    });
  };
  const auto overlaps = [&](const RocksLayout::Level& level) {
    const auto next = place_in(level);
    return next != level.end() && (*next)->lowest() <= file->highest();
  };
  auto level = std::find_if(levels.rbegin(), levels.rend(), overlaps).base();
  if (level == levels.end()) level = levels.emplace(level);
  level->insert(place_in(*level), file);
}

}  // namespace

void LayoutTracker::attach(rocksdb::Options& options) {
  options.memtable_factory = make_memtable_factory(shared_from_this());
  options.listeners.push_back(std::make_shared<DeletionListener>(shared_from_this()));
}

std::shared_ptr<const RocksLayout> LayoutTracker::current(rocksdb::DB& db) {
  for (int attempt = 1;; ++attempt) {
    std::unique_lock guard(mutex_);
    if (current_) return current_;
    try {
      return survey(db, guard);
    } catch (const StorageError&) {
      if (attempt == kLayoutAttempts) throw;
    }
  }
}

// The memory tables are listed first: one that is flushed meanwhile is then there twice, which
// does no harm.
std::shared_ptr<const RocksLayout> LayoutTracker::survey(rocksdb::DB& db,
                                                         std::unique_lock<std::mutex>& guard) {
  const uint64_t changes = changes_;
  const auto layout = std::make_shared<RocksLayout>(RocksLayout{memory_tables_, {}});
  const auto known = files_;
  guard.unlock();

  // Not GetColumnFamilyMetaData(), which can miss the file of a table just noted as flushed.
  std::vector<rocksdb::LiveFileMetaData> tables;
  db.GetLiveFilesMetaData(&tables);
  decltype(files_) files;
  // The latest changes come first. RocksDB does not promise that, so the model tests check it.
  for (const rocksdb::LiveFileMetaData& table : tables) {
    const auto found = known.find(table.relative_filename);
    auto file =
        found != known.end() ? found->second : std::make_shared<TableFile>(*db.GetEnv(), table);
    add_to_levels(layout->levels, file);
    files.emplace(table.relative_filename, std::move(file));
  }

  guard.lock();
  if (changes == changes_) {
    current_ = layout;
    files_.swap(files);
  }
  return layout;
}

void LayoutTracker::pin(rocksdb::DB& db) {
  const std::shared_ptr<const RocksLayout> layout = current(db);
  const std::lock_guard guard(mutex_);
  current_ = layout;
  is_pinned_ = true;
}

// Needs the mutex.
void LayoutTracker::outdate() {
  ++changes_;
  if (!is_pinned_) current_.reset();
}

void LayoutTracker::note_new_files() {
  const std::lock_guard guard(mutex_);
  outdate();
}

void LayoutTracker::note_deleted_file(const std::string& path) {
  // Closing the file frees its space, which is slow, so that comes after the mutex is released.
  decltype(files_)::node_type file;
  const std::lock_guard guard(mutex_);
  file = files_.extract(path.substr(path.rfind('/') + 1));
  outdate();
}

void LayoutTracker::note_new_memory_table(std::shared_ptr<MemoryTable> table) {
  const std::lock_guard guard(mutex_);
  memory_tables_.insert(memory_tables_.begin(), std::move(table));
  outdate();
}

void LayoutTracker::note_flushed(const MemoryTable& table) {
  const std::lock_guard guard(mutex_);
  std::erase_if(memory_tables_, [&](const auto& listed) { return listed.get() == &table; });
  outdate();
}

}  // namespace plectrum
