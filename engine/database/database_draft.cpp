#include "engine/database/database_draft.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <utility>

#include "engine/database/database.h"
#include "engine/database/database_folder.h"
#include "engine/database/records.h"
#include "engine/postgres/server.h"
#include "engine/store/embedded_store.h"

namespace plectrum {
namespace {

bool holds_triggers(const Change& entry) {
  return entry.space == kCatalogSpace && entry.key.starts_with(kSectionKeyPrefix) &&
         !SectionRecord::decode(entry.value).triggers.empty();
}

}  // namespace

DatabaseDraft::DatabaseDraft(const std::string& place) {
  if (postgres::is_url(place)) {
    server_ = std::make_unique<postgres::Server>(place, postgres::Opening::Draft);
    store_ = server_->open_store();
  } else {
    start_in_folder(place);
  }
}

void DatabaseDraft::start_in_folder(const std::string& path) {
  if (!DatabaseFolder::holds_database(path)) folder_ = std::make_unique<DatabaseFolder>(path, 0);
  if (!folder_ || !folder_->is_new()) {
    throw Error(fmt::format(
        "'{}' is already a database, and was left alone; name a new or empty folder", path));
  }
  absl::Cleanup undo = [&] { folder_->abandon_making(); };
  store_ = open_embedded_store({.folder = folder_->store_path(), .create = true});
  std::move(undo).Cancel();
}

DatabaseDraft::~DatabaseDraft() {
  ingest_.reset();
  database_.reset();
  store_.reset();
  if (is_finished_) return;
  try {
    folder_ ? folder_->abandon_making() : server_->abandon_draft();
  } catch (const StorageError&) {
    // What is left is no database, and the next to come there throws it away.
  }
}

// A space at a time, so that the small ones get no table of their own.
void DatabaseDraft::add(const Change& entry) {
  if (std::exchange(space_, entry.space) != entry.space) end_filling();
  if (!ingest_) ingest_ = store_->begin_ingest();
  ingest_->add(entry);
  if (folder_ && holds_triggers(entry)) folder_->raise_format(kFormatWithTriggers);
}

void DatabaseDraft::end_filling() {
  if (ingest_) std::exchange(ingest_, nullptr)->commit();
}

Database& DatabaseDraft::database() {
  end_filling();
  if (!database_) database_ = std::make_unique<Database>(std::move(store_));
  return *database_;
}

void DatabaseDraft::finish() {
  end_filling();
  database_.reset();
  store_.reset();
  is_finished_ = true;
  folder_ ? folder_->finish_making() : server_->finish_draft();
}

}  // namespace plectrum
