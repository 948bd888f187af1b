#include "engine/database/database.h"

#include <algorithm>
#include <utility>

#include "engine/database/catalog_pool.h"
#include "engine/database/database_folder.h"
#include "engine/store/embedded_store.h"
#include "engine/support/machine_memory.h"

namespace plectrum {

size_t default_cache_bytes() {
  constexpr uint64_t kStep = uint64_t{256} << 20;
  static const size_t bytes = std::clamp<uint64_t>(machine_memory() / 8 / kStep, 2, 16) * kStep;
  return bytes;
}

std::unique_ptr<Database> Database::open(const std::string& place, const DatabaseOptions& options) {
  if (postgres::is_url(place)) {
    using enum postgres::Opening;
    auto pool = std::make_unique<CatalogPool>(place, options.must_exist ? Existing : ExistingOrNew);
    return std::unique_ptr<Database>(new Database(std::move(pool)));
  }
  auto claimed = std::make_unique<DatabaseFolder>(place, options.busy_wait_ms);
  auto store = open_embedded_store({.folder = claimed->store_path(),
                                    .create = claimed->is_new(),
                                    .cache_bytes = options.cache_bytes});
  if (claimed->is_new()) claimed->finish_making();
  auto database = std::make_unique<Database>(std::move(store));
  database->folder_ = std::move(claimed);
  return database;
}

Database::Database(std::unique_ptr<Store> store)
    : store_(std::move(store)),
      catalog_(std::make_shared<Catalog>(*store_, [this](unsigned format) {
        if (folder_) folder_->raise_format(format);
      })) {}

Database::Database(std::unique_ptr<CatalogPool> pool) : pool_(std::move(pool)) {}

Database::~Database() = default;

std::shared_ptr<Catalog> Database::catalog_for(const Interrupt& interrupt) {
  return pool_ ? pool_->lend(interrupt) : catalog_;
}

bool Database::is_new() const {
  return pool_ ? pool_->server().is_new() : folder_ && folder_->is_new();
}

const std::string& Database::scratch_folder() const {
  if (pool_) return pool_->server().scratch_folder();
  return folder_ ? folder_->path() : store_->scratch_folder();
}

std::string Database::warning() const {
  if (!pool_ || pool_->server().syncs()) return {};
  return "PostgreSQL has fsync off, so a power cut there can lose or damage the database";
}

const std::string& Database::folder() const {
  static const std::string none;
  return folder_ ? folder_->path() : none;
}

}  // namespace plectrum
