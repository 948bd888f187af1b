#include "engine/store/rocks_environment.h"

#include <absl/cleanup/cleanup.h>
#include <rocksdb/env.h>
#include <rocksdb/file_system.h>

#include <atomic>
#include <thread>

#include "engine/store/rocks_log.h"

namespace plectrum {

class RocksEnvironment::Files final : public rocksdb::FileSystemWrapper {
 public:
  using FileSystemWrapper::FileSystemWrapper;

  const char* Name() const override { return "PlectrumFiles"; }

  rocksdb::IOStatus DeleteFile(const std::string& path, const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override {
    const bool is_kept_table = keeper == std::this_thread::get_id() && path.ends_with(".sst");
    if (retired || is_kept_table || may_be_current_manifest(path)) return rocksdb::IOStatus::OK();
    return target()->DeleteFile(path, options, debug);
  }

  rocksdb::IOStatus NewSequentialFile(const std::string& path, const rocksdb::FileOptions& options,
                                      std::unique_ptr<rocksdb::FSSequentialFile>* file,
                                      rocksdb::IODebugContext* debug) override {
    rocksdb::IOStatus status = target()->NewSequentialFile(path, options, file, debug);
    if (status.ok() && path.ends_with(".log")) *file = log_ending_at_hole(std::move(*file));
    return status;
  }

  rocksdb::IOStatus NewWritableFile(const std::string& path, const rocksdb::FileOptions& options,
                                    std::unique_ptr<rocksdb::FSWritableFile>* file,
                                    rocksdb::IODebugContext* debug) override {
    // Nothing reads RocksDB's record of its options, which would cost every run two syncs.
    if (path.find("/OPTIONS-", path.rfind('/')) != std::string::npos) {
      return rocksdb::IOStatus::NotSupported("options are not recorded");
    }
    return retired ? refusal() : target()->NewWritableFile(path, options, file, debug);
  }

  rocksdb::IOStatus RenameFile(const std::string& from, const std::string& to,
                               const rocksdb::IOOptions& options,
                               rocksdb::IODebugContext* debug) override {
    return retired ? refusal() : target()->RenameFile(from, to, options, debug);
  }

  // RocksDB's lock would keep out the successor. The database's folder has a lock of its own.
  rocksdb::IOStatus LockFile(const std::string& /*path*/, const rocksdb::IOOptions& /*options*/,
                             rocksdb::FileLock** lock,
                             rocksdb::IODebugContext* /*debug*/) override {
    *lock = nullptr;
    return rocksdb::IOStatus::OK();
  }

  std::atomic<std::thread::id> keeper;
  std::atomic<bool> retired = false;

 private:
  static rocksdb::IOStatus refusal() { return rocksdb::IOStatus::IOError("it has been reopened"); }

  bool may_be_current_manifest(const std::string& path) {
    const size_t name = path.rfind('/') + 1;
    if (!std::string_view(path).substr(name).starts_with("MANIFEST-")) return false;
    std::string current;
    const rocksdb::IOStatus status =
        rocksdb::ReadFileToString(target(), path.substr(0, name) + "CURRENT", &current);
    return !status.ok() || current == path.substr(name) + '\n';
  }
};

RocksEnvironment::RocksEnvironment(rocksdb::Env* base)
    : files_(std::make_shared<Files>(base != nullptr ? base->GetFileSystem()
                                                     : rocksdb::FileSystem::Default())),
      env_(rocksdb::NewCompositeEnv(files_)) {}

RocksEnvironment::~RocksEnvironment() = default;

void RocksEnvironment::retire() { files_->retired = true; }

void RocksEnvironment::keeping_tables(FunctionRef<void()> ingest) {
  files_->keeper = std::this_thread::get_id();
  const absl::Cleanup release = [this] { files_->keeper = std::thread::id(); };
  ingest();
}

}  // namespace plectrum
