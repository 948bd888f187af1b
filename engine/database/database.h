#pragma once

#include <cstddef>
#include <memory>
#include <string>

namespace plectrum {

class Catalog;
class CatalogPool;
class DatabaseFolder;
class Interrupt;
class Store;

// An eighth of the memory that this process may use, from 512 MB to 4 GB.
size_t default_cache_bytes();

struct DatabaseOptions {
  size_t cache_bytes = default_cache_bytes();  // The most that the table of hot items may hold
  int busy_wait_ms = 10000;  // How long to wait for another process to leave the folder
  bool must_exist = false;   // Of one on PostgreSQL
};

// An open database: accounts, their files and the locks on their items. Thread-safe. Sessions use
// it through a Connection each, all of which must go before it does.
class Database {
 public:
  // Opens the database in a folder or at a PostgreSQL URL, making it if the place is missing or
  // empty. Throws Error, and changes nothing, if it holds something else or a newer format.
  static std::unique_ptr<Database> open(const std::string& place,
                                        const DatabaseOptions& options = {});
  // The database in a store that is already open, and may be empty. It has no folder.
  explicit Database(std::unique_ptr<Store> store);
  // Stores what is still unwritten, but cannot report a failure: Connection::sync() does.
  ~Database();

  // Whether open() made it.
  bool is_new() const;
  const std::string& folder() const;          // Empty if it has none
  const std::string& scratch_folder() const;  // With room for temporary files
  std::string warning() const;                // Why the promise may not hold there, if it may not

 private:
  friend class Connection;

  explicit Database(std::unique_ptr<CatalogPool> pool);
  std::shared_ptr<Catalog> catalog_for(const Interrupt& interrupt);  // For one connection

  std::unique_ptr<CatalogPool> pool_;  // On PostgreSQL, in place of all the rest
  std::unique_ptr<DatabaseFolder> folder_;
  std::unique_ptr<Store> store_;
  std::shared_ptr<Catalog> catalog_;
};

}  // namespace plectrum
