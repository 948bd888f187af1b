#include "engine/support/os_access.h"

#include <dirent.h>
#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <utility>

#include <pwd.h>
#include "engine/support/descriptor.h"
#include "engine/support/error.h"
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

void sync_folder_of(const std::string& path) {
  const std::string folder = parent_folder_of(path);
  const int descriptor = ::open(folder.c_str(), O_RDONLY | O_CLOEXEC);
  // A drop folder may be writable but not readable.
  if (descriptor >= 0) LocalOsFile(descriptor, folder, nullptr).commit();
}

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

std::string follow_links(const std::string& path) {
  const std::unique_ptr<char, decltype(&std::free)> real(::realpath(path.c_str(), nullptr),
                                                         &std::free);
  return real ? std::string(real.get()) : path;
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

PathStatus status_from(const struct stat& found) {
  const auto local = [](int64_t seconds) { return seconds + local_utc_offset(seconds); };
  return {found.st_mode,
          found.st_size,
          static_cast<int64_t>(found.st_nlink),
          found.st_uid,
          found.st_gid,
          static_cast<int64_t>(found.st_ino),
          static_cast<int64_t>(found.st_dev),
          local(found.st_atime),
          local(found.st_mtime),
          local(found.st_ctime)};
}

class LocalOsAccess final : public OsAccess {
 public:
  explicit LocalOsAccess(const Interrupt* interrupt) : interrupt_(interrupt) {}

  std::unique_ptr<OsFile> open(const std::string& given, OpenMode mode) override {
    const std::string path = located(given);
    const char* name = whole_c_string(path);
    if (const std::optional<int> standard = standard_descriptor(path)) {
      return adopt(::fcntl(*standard, F_DUPFD_CLOEXEC, 3), path);
    }
    struct stat status {};
    const bool exists = ::stat(name, &status) == 0;
    if (exists && S_ISDIR(status.st_mode)) fail_on_path("open", path, EISDIR);
    if (mode == OpenMode::Read) return adopt(::open(name, O_RDONLY | O_CLOEXEC), path);
    if (mode == OpenMode::Update) {
      auto file = adopt(::open(name, O_RDWR | O_CREAT | O_CLOEXEC, 0666), path);
      if (!exists) sync_folder_of(path);
      return file;
    }
    // A pipe or a device is written to, never replaced.
    if (exists && !S_ISREG(status.st_mode)) return adopt(::open(name, O_WRONLY | O_CLOEXEC), path);
    return open_replacement(path, exists ? &status : nullptr);
  }

  PathKind kind(const std::string& path) override {
    const std::optional<PathStatus> found = status(path);
    return !found ? PathKind::Missing : found->is_folder() ? PathKind::Folder : PathKind::File;
  }

  std::optional<PathStatus> status(const std::string& path) override {
    struct stat found {};
    if (::stat(whole_c_string(located(path)), &found) == 0) return status_from(found);
    if (errno == ENOENT || errno == ENOTDIR || errno == ENAMETOOLONG) return std::nullopt;
    fail_on_path("look at", path);
  }

  std::string real_path(const std::string& path) override {
    if (!status(path)) fail_on_path("find", path, ENOENT);
    return follow_links(located(path));
  }

  void change_folder(const std::string& path) override {
    if (!status(path + "/.") || path.empty()) fail_on_path("enter", path, ENOTDIR);
    overrides_.folder = real_path(path);
  }

  std::vector<std::string> list(const std::string& folder) override {
    const auto close_folder = [](DIR* open) { ::closedir(open); };
    const std::unique_ptr<DIR, decltype(close_folder)> entries(
        ::opendir(whole_c_string(located(folder))));
    if (!entries) fail_on_path("list", folder);
    std::vector<std::string> names;
    for (;;) {
      errno = 0;
      const dirent* entry = ::readdir(entries.get());
      if (entry == nullptr) break;
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") names.emplace_back(name);
    }
    if (errno != 0) fail_on_path("list", folder);
    std::sort(names.begin(), names.end());
    return names;
  }

  void make_folder(const std::string& path) override {
    if (kind(path) == PathKind::Folder) return;
    const size_t slash = path.rfind('/', path.find_last_not_of('/'));
    if (slash != std::string::npos && slash > 0) make_folder(path.substr(0, slash));
    if (::mkdir(located(path).c_str(), 0777) == 0) return;
    const int code = errno;
    if (kind(path) != PathKind::Folder) fail_on_path("make the folder", path, code);
  }

  void rename(const std::string& from, const std::string& to) override {
    if (::rename(whole_c_string(located(from)), whole_c_string(located(to))) != 0)
      fail_on_path("rename", from);
  }

  void remove(const std::string& path) override {
    if (::remove(whole_c_string(located(path))) == 0) return sync_folder_of(located(path));
    if (errno != ENOENT) fail_on_path("remove", path);
  }

  OsCommandResult run(const OsCommand& command) override {
    return run_in_shell(command, overrides_);
  }

  std::optional<std::string> environment(const std::string& name) override {
    const auto set = overrides_.environment.find(name);
    if (set != overrides_.environment.end()) return set->second;
    const char* value = name.find('\0') == std::string::npos ? std::getenv(name.c_str()) : nullptr;
    if (value == nullptr) return std::nullopt;
    return value;
  }

  void set_environment(const std::string& name, const std::string& value) override {
    if (name.empty() || name.find('=') != std::string::npos) {
      throw Error(fmt::format("'{}' cannot name an environment variable", name));
    }
    overrides_.environment[whole_c_string(name)] = whole_c_string(value);
  }

  OsUser user() override {
    std::array<char, 4096> text{};
    passwd entry{};
    passwd* found = nullptr;
    ::getpwuid_r(::geteuid(), &entry, text.data(), text.size(), &found);
    OsUser user{found != nullptr ? found->pw_name : std::to_string(::geteuid()), "", ::getpid()};
    if (::ttyname_r(STDIN_FILENO, text.data(), text.size()) == 0) user.terminal = text.data();
    return user;
  }

  LocalTime now() override {
    timespec moment{};
    ::clock_gettime(CLOCK_REALTIME, &moment);
    const int64_t seconds = moment.tv_sec + local_utc_offset(moment.tv_sec);
    return LocalTime::from_unix(seconds * 1000 + moment.tv_nsec / 1'000'000);
  }

 private:
  std::unique_ptr<LocalOsFile> adopt(int descriptor, std::string_view name) const {
    return std::make_unique<LocalOsFile>(descriptor, name, interrupt_);
  }

  std::string located(const std::string& path) const {
    const bool is_whole = overrides_.folder.empty() || path.empty() || path.front() == '/';
    return is_whole ? path : path_in_folder(overrides_.folder, path);
  }

  const Interrupt* interrupt_;
  OsOverrides overrides_;
};

[[noreturn]] void refuse_os_access() {
  throw Error("this session may not use the operating system's files or settings");
}

}  // namespace

void OsFile::append(std::string_view bytes) {
  if (const std::optional<uint64_t> end = size()) seek(*end);
  write(bytes);
}

bool PathStatus::is_plain_file() const { return S_ISREG(mode); }
bool PathStatus::is_folder() const { return S_ISDIR(mode); }

std::optional<PathStatus> OsAccess::status(const std::string& /*path*/) { refuse_os_access(); }
std::string OsAccess::real_path(const std::string& /*path*/) { refuse_os_access(); }
OsUser OsAccess::user() { refuse_os_access(); }
void OsAccess::change_folder(const std::string& /*path*/) { refuse_os_access(); }

void OsAccess::set_environment(const std::string& /*name*/, const std::string& /*value*/) {
  refuse_os_access();
}

std::string path_in_folder(std::string_view folder, std::string_view name) {
  return fmt::format("{}{}{}", folder, folder.ends_with('/') ? "" : "/", name);
}

LocalTime LocalTime::from_unix(int64_t local_milliseconds) {
  constexpr int64_t kDay = 86'400'000;
  constexpr int64_t kUnixEpochDate = 732;
  return {local_milliseconds / kDay + kUnixEpochDate, local_milliseconds % kDay};
}

std::string OsAccess::read_file(const std::string& path) {
  return read_to_end(*open(path, OpenMode::Read), path);
}

void OsAccess::write_file(const std::string& path, std::string_view contents) {
  const std::unique_ptr<OsFile> file = open(path, OpenMode::Replace);
  file->write(contents);
  file->commit();
}

std::unique_ptr<OsAccess> make_local_os_access(const Interrupt* interrupt) {
  return std::make_unique<LocalOsAccess>(interrupt);
}

std::unique_ptr<OsFile> adopt_os_file(Descriptor descriptor, std::string_view name) {
  return std::make_unique<LocalOsFile>(descriptor.release(), name, nullptr);
}

int64_t local_utc_offset(int64_t unix_seconds) {
  const time_t moment = unix_seconds;
  tm local{};
  ::localtime_r(&moment, &local);
  return local.tm_gmtoff;
}

}  // namespace plectrum
