#pragma once

#include <list>
#include <memory>
#include <mutex>
#include <string_view>

#include "engine/database/catalog.h"
#include "engine/postgres/server.h"

namespace plectrum {

// The connections of one process to a database on PostgreSQL, each with its own view of the
// catalog. They are kept for the next session, and all last as long as this does. Thread-safe.
class CatalogPool {
 public:
  CatalogPool(std::string_view url, postgres::Opening opening) : server_(url, opening) {}

  const postgres::Server& server() const { return server_; }

  std::shared_ptr<Catalog> lend(const Interrupt& interrupt);  // Until the last copy has gone

 private:
  struct Entry {
    std::unique_ptr<SharedStore> store;
    std::unique_ptr<Catalog> catalog;
    bool is_free = false;
  };

  Entry* take_free_entry();
  Entry& add_entry();
  void take_back(Entry& entry) noexcept;

  postgres::Server server_;
  std::mutex mutex_;
  std::list<Entry> entries_;
};

}  // namespace plectrum
