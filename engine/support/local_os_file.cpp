#include "engine/support/local_os_file.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "engine/support/descriptor.h"
#include "engine/support/interrupt.h"
#include "engine/support/os_calls.h"

namespace plectrum {
namespace {

std::string parent_folder_of(const std::string& path) {
  const size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

class LocalOsFile : public OsFile {
 public:
  // Takes the result of the call that opened it, and throws if that failed.
  LocalOsFile(int descriptor, std::string_view name, const Interrupt* interrupt)
      : descriptor_(descriptor), interrupt_(interrupt) {
    if (descriptor < 0) fail_on_path("open", name);
    name_ = name;
    may_wait_ = ::lseek(descriptor, 0, SEEK_CUR) < 0;
  }
  ~LocalOsFile() override { ::close(descriptor_); }
  LocalOsFile(const LocalOsFile&) = delete;
  LocalOsFile& operator=(const LocalOsFile&) = delete;

  int descriptor() const override { return descriptor_; }

  size_t read(char* buffer, size_t size) override {
    for (;;) {
      wait_until_ready(POLLIN);
      const ssize_t count = ::read(descriptor_, buffer, size);
      if (count >= 0) return static_cast<size_t>(count);
      fail_unless_retryable("read");
    }
  }

  void write(std::string_view bytes) override {
    while (!bytes.empty()) {
      wait_until_ready(POLLOUT);
      const ssize_t count = ::write(descriptor_, bytes.data(), bytes.size());
      if (count < 0) {
        fail_unless_retryable("write");
      } else {
        bytes.remove_prefix(static_cast<size_t>(count));
      }
    }
  }

  void append(std::string_view bytes) override {
    while (!bytes.empty()) {
      const iovec piece{const_cast<char*>(bytes.data()), bytes.size()};
      const ssize_t count = ::pwritev2(descriptor_, &piece, 1, 0, RWF_APPEND);
      if (count < 0 && (errno == EOPNOTSUPP || errno == ENOSYS)) return OsFile::append(bytes);
      if (count < 0) fail_unless_retryable("write");
      bytes.remove_prefix(std::max<ssize_t>(count, 0));
    }
  }

  void seek(uint64_t offset) override {
    if (::lseek(descriptor_, static_cast<off_t>(offset), SEEK_SET) < 0) fail("seek in");
  }

  void truncate(uint64_t size) override {
    if (::ftruncate(descriptor_, static_cast<off_t>(size)) != 0) fail("truncate");
  }

  void commit() override {
    // Pipes, terminals and devices have nothing to sync.
    if (::fsync(descriptor_) != 0 && errno != EINVAL && errno != EROFS) fail("write");
  }

  std::optional<uint64_t> size() override {
    struct stat status {};
    if (::fstat(descriptor_, &status) != 0) fail("look at");
    return S_ISREG(status.st_mode) ? std::optional<uint64_t>(status.st_size) : std::nullopt;
  }

 protected:
  [[noreturn]] void fail(std::string_view act) const { fail_on_path(act, name_); }

 private:
  void fail_unless_retryable(std::string_view act) const {
    if (errno != EINTR && errno != EAGAIN) fail(act);
  }

  // Only pipes and terminals keep us waiting. Ctrl-C would not break a wait inside read or write.
  void wait_until_ready(short event) const {
    constexpr int kMillisecondsBetweenChecks = 200;
    if (!may_wait_) return;
    pollfd wanted{descriptor_, event, 0};
    while (::poll(&wanted, 1, kMillisecondsBetweenChecks) <= 0) {
      if (interrupt_ != nullptr) interrupt_->check();
    }
  }

  int descriptor_;
  const Interrupt* interrupt_;
  std::string name_;
  bool may_wait_ = false;
};

// Written under a hidden name beside its target, and removed unless it is committed.
class ReplacementFile final : public LocalOsFile {
 public:
  ReplacementFile(int descriptor, std::string_view name, std::string draft, std::string target)
      : LocalOsFile(descriptor, name, nullptr),
        draft_(std::move(draft)),
        target_(std::move(target)) {}

  ~ReplacementFile() override {
    if (!draft_.empty()) ::unlink(draft_.c_str());
  }

  void commit() override {
    LocalOsFile::commit();
    if (draft_.empty()) return;
    if (::rename(draft_.c_str(), target_.c_str()) != 0) fail("write");
    draft_.clear();
    sync_folder_of(target_);
  }

 private:
  std::string draft_;
  std::string target_;
};

// Opening these by name would start a redirected file afresh, and fails on a socket.
std::optional<int> standard_descriptor(std::string_view path) {
  if (path == "/dev/stdin" || path == "/dev/fd/0") return STDIN_FILENO;
  if (path == "/dev/stdout" || path == "/dev/fd/1") return STDOUT_FILENO;
  if (path == "/dev/stderr" || path == "/dev/fd/2") return STDERR_FILENO;
  return std::nullopt;
}

// `old` describes the file that is there now, if one is.
std::unique_ptr<OsFile> open_replacement(const std::string& path, const struct stat* old) {
  if (old != nullptr && ::access(path.c_str(), W_OK) != 0) fail_on_path("write", path);
  const std::string target = follow_links(path);
  const mode_t rights = old != nullptr ? old->st_mode & 0777 : 0666;
  for (int attempt = 0;; ++attempt) {
    std::string draft =
        fmt::format("{}.plectrum-{}-{}.part", parent_folder_of(target), ::getpid(), attempt);
    const int descriptor = ::open(draft.c_str(), O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, rights);
    if (descriptor < 0 && errno == EEXIST) continue;
    if (descriptor < 0) fail_on_path("write", path);
    if (old != nullptr) {
      // Both are courtesies, which only some users and file systems allow.
      [[maybe_unused]] const int ignored = ::fchown(descriptor, old->st_uid, old->st_gid);
      ::fchmod(descriptor, rights);
    }
    return std::make_unique<ReplacementFile>(descriptor, path, std::move(draft), target);
  }
}

}  // namespace

std::unique_ptr<OsFile> open_local_file(const std::string& path, OpenMode mode,
                                        const Interrupt* interrupt) {
  const auto adopt = [&](int descriptor) {
    return std::make_unique<LocalOsFile>(descriptor, path, interrupt);
  };
  const char* name = whole_c_string(path);
  if (const std::optional<int> standard = standard_descriptor(path)) {
    return adopt(::fcntl(*standard, F_DUPFD_CLOEXEC, 3));
  }
  struct stat status {};
  const bool exists = ::stat(name, &status) == 0;
  if (exists && S_ISDIR(status.st_mode)) fail_on_path("open", path, EISDIR);
  if (mode == OpenMode::Read) return adopt(::open(name, O_RDONLY | O_CLOEXEC));
  if (mode == OpenMode::Update) {
    auto file = adopt(::open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0666));
    if (!exists) sync_folder_of(path);
    return file;
  }
  // A pipe or a device is written to, never replaced.
  if (exists && !S_ISREG(status.st_mode)) return adopt(::open(name, O_WRONLY | O_CLOEXEC));
  return open_replacement(path, exists ? &status : nullptr);
}

std::unique_ptr<OsFile> adopt_os_file(Descriptor descriptor, std::string_view name) {
  return std::make_unique<LocalOsFile>(descriptor.release(), name, nullptr);
}

void sync_folder_of(const std::string& path) {
  const std::string folder = parent_folder_of(path);
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  // A drop folder may be writable but not readable.
  if (descriptor >= 0) LocalOsFile(descriptor, folder, nullptr).commit();
}

std::string follow_links(const std::string& path) {
  const std::unique_ptr<char, decltype(&std::free)> real(::realpath(path.c_str(), nullptr),
                                                         &std::free);
  return real ? std::string(real.get()) : path;
}

}  // namespace plectrum
