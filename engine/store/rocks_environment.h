#pragma once

#include <memory>

#include "engine/support/function_ref.h"

namespace rocksdb {
class Env;
}

namespace plectrum {

// The file system as RocksDB is given it.
//
// After two kinds of failure, RocksDB deletes files without which the database could never be
// opened. They are kept, and the next run that writes deletes any that turn out not to be needed:
// - The tables of an ingestion that failed only in syncing the manifest that already names them.
// - The current manifest, when a new one could not be written (until RocksDB 9.5).
class RocksEnvironment {
 public:
  explicit RocksEnvironment(rocksdb::Env* base);  // Null for the real one
  ~RocksEnvironment();

  rocksdb::Env& env() const { return *env_; }

  // No table is deleted by this thread during the call. For one thread at a time.
  void keeping_tables(FunctionRef<void()> ingest);

  // From now on no file is made, renamed or deleted. An instance of RocksDB that only reads, or
  // has failed, can then go on serving its readers while another takes over the folder.
  void retire();

 private:
  class Files;

  std::shared_ptr<Files> files_;
  std::unique_ptr<rocksdb::Env> env_;
};

}  // namespace plectrum
