#pragma once

#include <memory>
#include <string>

#include "engine/store/store.h"

namespace plectrum {

class Database;
class DatabaseFolder;
namespace postgres {
class Server;
}

// A database that is being made from the entries of another. Until finish() nobody else can open
// it, and if that never comes, however the process ends, there is no database there.
class DatabaseDraft {
 public:
  // Throws Error, and changes nothing, unless the folder or URL is missing or empty.
  explicit DatabaseDraft(const std::string& place);
  ~DatabaseDraft();

  void add(const Change& entry);  // In order of space and key
  Database& database();           // For checking it, once all have been added
  void finish();

 private:
  void start_in_folder(const std::string& path);
  void end_filling();

  std::unique_ptr<DatabaseFolder> folder_;  // One of these two
  std::unique_ptr<postgres::Server> server_;
  std::unique_ptr<Store> store_;
  std::unique_ptr<Ingest> ingest_;
  std::unique_ptr<Database> database_;
  Space space_ = 0;
  bool is_finished_ = false;
};

}  // namespace plectrum
