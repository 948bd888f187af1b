#include "engine/database/database_folder.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <charconv>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <thread>
#include <utility>

#include "engine/support/error.h"

namespace plectrum {
namespace {

constexpr unsigned kLatestFormat = kFormatWithTriggers;
constexpr std::string_view kFormatHeading = "Plectrum database, format ";
constexpr const char* kFormatFileName = "FORMAT";
constexpr const char* kUnfinishedFileName = "FORMAT.plectrum-new";
constexpr const char* kStoreFolderName = "store";

constexpr std::chrono::milliseconds kBusyFolderPoll{10};

Descriptor open_folder_descriptor(const std::string& path) {
  return Descriptor(open(path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC));
}

[[noreturn]] void refuse_foreign_folder(const std::string& path) {
  if (open_folder_descriptor(path + "/plectrum-parts")) {
    throw Error(
        fmt::format("'{}' is not a Plectrum database but a backup, and was left alone; "
                    "plectrum restore makes a database from it",
                    path));
  }
  throw Error(fmt::format(
      "'{}' is not a Plectrum database, and was left alone; name a database, or a new or empty "
      "folder",
      path));
}

}  // namespace

DatabaseFolder::DatabaseFolder(std::string path, int busy_wait_ms) : path_(std::move(path)) {
  open_or_make_folder();
  claim(busy_wait_ms);
  is_new_ = is_unfinished_ = !has_known_format();
  if (is_new_) start_making();
}

bool DatabaseFolder::holds_database(const std::string& path) {
  return access((path + '/' + kFormatFileName).c_str(), F_OK) == 0;
}

std::string DatabaseFolder::store_path() const { return path_ + '/' + kStoreFolderName; }

void DatabaseFolder::open_or_make_folder() {
  folder_ = open_folder_descriptor(path_);
  if (!folder_ && errno == ENOENT) {
    std::error_code error;
    std::filesystem::create_directories(path_, error);
    if (error) fail("make", error.value());
    folder_ = open_folder_descriptor(path_);
  }
  if (!folder_ && errno == ENOTDIR) refuse_foreign_folder(path_);
  if (!folder_) fail("open", errno);
}

// A lock on the folder itself needs no file, and goes with the process however that ends.
void DatabaseFolder::claim(int busy_wait_ms) {
  const auto deadline = std::chrono::steady_clock::now() + std::chrono::milliseconds(busy_wait_ms);
  while (flock(folder_.get(), LOCK_EX | LOCK_NB) != 0) {
    if (errno != EWOULDBLOCK && errno != EINTR) fail("lock", errno);
    if (std::chrono::steady_clock::now() >= deadline) {
      throw FolderBusy(fmt::format(
          "the database '{}' is in use by another process; try again when that has finished",
          path_));
    }
    std::this_thread::sleep_for(kBusyFolderPoll);
  }
}

// False if there is no format file.
bool DatabaseFolder::has_known_format() {
  const Descriptor file(openat(folder_.get(), kFormatFileName, O_RDONLY | O_NONBLOCK | O_CLOEXEC));
  if (!file && errno == ENOENT) return false;
  if (!file) fail("open", errno);
  std::array<char, 64> buffer{};
  const ssize_t size = read(file.get(), buffer.data(), buffer.size());
  if (size < 0 && errno != EISDIR) fail("open", errno);
  const std::string_view text(buffer.data(), size < 0 ? 0 : size);
  unsigned version = 0;
  if (text.starts_with(kFormatHeading)) {
    std::from_chars(text.data() + kFormatHeading.size(), text.data() + text.size(), version);
  }
  if (version == 0) refuse_foreign_folder(path_);
  if (version > kLatestFormat) {
    throw Error(fmt::format(
        "the database '{}' has format {}, and this Plectrum reads up to format {}; it was left "
        "unchanged, and needs a newer Plectrum",
        path_, version, kLatestFormat));
  }
  format_ = version;
  return true;
}

void DatabaseFolder::start_making() {
  bool unfinished = false;
  bool has_store = false;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(path_, error), end; !error && entry != end;
       entry.increment(error)) {
    const std::string name = entry->path().filename();
    if (name == kUnfinishedFileName) {
      unfinished = true;
    } else if (name == kStoreFolderName) {
      has_store = true;
    } else if (name != "lost+found") {
      refuse_foreign_folder(path_);
    }
  }
  if (error) fail("open", error.value());
  if (has_store && !unfinished) refuse_foreign_folder(path_);
  if (has_store) std::filesystem::remove_all(store_path(), error);
  if (error) fail("make", error.value());

  write_unfinished_format(format_);
  // RocksDB would let only its maker write it, whatever the umask.
  if (mkdirat(folder_.get(), kStoreFolderName, 0777) != 0) fail("make", errno);
}

void DatabaseFolder::write_unfinished_format(unsigned format) {
  const Descriptor file(
      openat(folder_.get(), kUnfinishedFileName, O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666));
  if (!file || !file.write_all(fmt::format("{}{}\n", kFormatHeading, format)) ||
      fsync(file.get()) != 0 || fsync(folder_.get()) != 0) {
    fail(is_unfinished_ ? "make" : "change", errno);
  }
}

void DatabaseFolder::raise_format(unsigned format) {
  if (format <= format_) return;
  write_unfinished_format(format);
  if (!is_unfinished_) finish_making();
  format_ = format;
}

void DatabaseFolder::finish_making() {
  const int folder = folder_.get();
  if (fsync(folder) != 0 || renameat(folder, kUnfinishedFileName, folder, kFormatFileName) != 0 ||
      fsync(folder) != 0) {
    fail("make", errno);
  }
  const Descriptor parent = open_folder_descriptor(path_ + "/..");
  if (parent && fsync(parent.get()) != 0 && errno != EINVAL) fail("make", errno);
  is_unfinished_ = false;
}

void DatabaseFolder::abandon_making() {
  std::error_code error;
  std::filesystem::remove_all(store_path(), error);
  if (!error) unlinkat(folder_.get(), kUnfinishedFileName, 0);
}

void DatabaseFolder::fail(const char* action, int error) const {
  throw StorageError(fmt::format("cannot {} the database '{}': {}", action, path_,
                                 std::generic_category().message(error)));
}

}  // namespace plectrum
