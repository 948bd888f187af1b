// The OsAccess that acts with this process's own rights.

#include <dirent.h>
#include <fmt/core.h>
#include <pwd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <ctime>

#include "engine/support/error.h"
#include "engine/support/local_os_file.h"
#include "engine/support/os_access.h"
#include "engine/support/os_calls.h"
#include "engine/support/shell_command.h"

namespace plectrum {
namespace {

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

  std::unique_ptr<OsFile> open(const std::string& path, OpenMode mode) override {
    return open_local_file(located(path), mode, interrupt_);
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
  std::string located(const std::string& path) const {
    const bool is_whole = overrides_.folder.empty() || path.empty() || path.front() == '/';
    return is_whole ? path : path_in_folder(overrides_.folder, path);
  }

  const Interrupt* interrupt_;
  OsOverrides overrides_;
};

}  // namespace

std::unique_ptr<OsAccess> make_local_os_access(const Interrupt* interrupt) {
  return std::make_unique<LocalOsAccess>(interrupt);
}

int64_t local_utc_offset(int64_t unix_seconds) {
  const time_t moment = unix_seconds;
  tm local{};
  ::localtime_r(&moment, &local);
  return local.tm_gmtoff;
}

}  // namespace plectrum
