#include "tests/fuzz/harness/memory_os.h"

#include <sys/stat.h>

#include <algorithm>
#include <utility>

#include "engine/support/error.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::fuzz {
namespace {

constexpr uint64_t kLargestMemoryFile = uint64_t{1} << 20;

std::string parent_of(const std::string& path) { return path.substr(0, path.rfind('/')); }

std::string absolute(std::string_view path) {
  constexpr size_t kLongestPath = 4096;
  if (path.size() > kLongestPath) throw Error("the path is too long");
  std::string whole;
  for (const std::string_view name : Pieces(path, '/')) {
    if (name == "..") {
      whole = parent_of(whole);
    } else if (!name.empty() && name != ".") {
      whole.append("/").append(name);
    }
  }
  return whole;
}

}  // namespace

class MemoryOs::OpenFile final : public OsFile {
 public:
  OpenFile(MemoryOs& os, std::string path, OpenMode mode, std::shared_ptr<std::string> bytes)
      : os_(os), path_(std::move(path)), mode_(mode), bytes_(std::move(bytes)) {}

  size_t read(char* buffer, size_t size) override {
    const size_t count = offset_ < bytes_->size() ? bytes_->copy(buffer, size, offset_) : 0;
    offset_ += count;
    return count;
  }

  void write(std::string_view bytes) override {
    truncate(std::max(bytes_->size(), offset_ + bytes.size()));
    bytes_->replace(offset_, bytes.size(), bytes);
    offset_ += bytes.size();
  }

  void seek(uint64_t offset) override {
    if (offset > INT64_MAX) throw Error("cannot seek in " + path_);
    offset_ = offset;
  }

  void truncate(uint64_t size) override {
    if (mode_ == OpenMode::Read || size > kLargestMemoryFile) throw Error("cannot write " + path_);
    bytes_->resize(size);
  }

  void commit() override {
    if (mode_ == OpenMode::Replace) os_.entries_[path_] = bytes_;
  }

  std::optional<uint64_t> size() override { return bytes_->size(); }

 private:
  MemoryOs& os_;
  std::string path_;
  OpenMode mode_;
  std::shared_ptr<std::string> bytes_;
  uint64_t offset_ = 0;
};

void MemoryOs::put(const std::string& path, std::string_view bytes) {
  make_folder(parent_of(absolute(path)));
  write_file(path, bytes);
}

std::vector<std::string> MemoryOs::files() const {
  std::vector<std::string> paths;
  for (const auto& [path, bytes] : entries_) {
    if (bytes) paths.push_back(path);
  }
  return paths;
}

std::unique_ptr<OsFile> MemoryOs::open(const std::string& path, OpenMode mode) {
  const std::string whole = absolute(path);
  const PathKind found = kind(whole);
  if (found == PathKind::Folder || kind(parent_of(whole)) != PathKind::Folder ||
      (found == PathKind::Missing && mode == OpenMode::Read)) {
    throw Error("cannot open " + path);
  }
  const bool is_new = found == PathKind::Missing || mode == OpenMode::Replace;
  const auto bytes = is_new ? std::make_shared<std::string>() : entries_[whole];
  if (mode == OpenMode::Update) entries_[whole] = bytes;
  return std::make_unique<OpenFile>(*this, whole, mode, bytes);
}

PathKind MemoryOs::kind(const std::string& path) {
  const auto found = entries_.find(absolute(path));
  if (found == entries_.end()) return PathKind::Missing;
  return found->second ? PathKind::File : PathKind::Folder;
}

std::vector<std::string> MemoryOs::list(const std::string& folder) {
  if (kind(folder) != PathKind::Folder) throw Error("cannot list " + folder);
  const std::string whole = absolute(folder);
  std::vector<std::string> names;
  for (const auto& [path, bytes] : entries_) {
    if (!path.empty() && parent_of(path) == whole) names.push_back(path.substr(whole.size() + 1));
  }
  return names;
}

void MemoryOs::make_folder(const std::string& path) {
  for (std::string folder = absolute(path); !folder.empty(); folder = parent_of(folder)) {
    if (entries_[folder]) throw Error("cannot make " + path);
  }
}

void MemoryOs::rename(const std::string& from, const std::string& to) {
  const std::string source = absolute(from);
  const std::string target = absolute(to);
  if (kind(from) == PathKind::Missing || (target + '/').starts_with(source + '/') ||
      kind(parent_of(target)) != PathKind::Folder) {
    throw Error("cannot rename " + from);
  }
  remove(to);
  for (auto& [path, bytes] : std::exchange(entries_, {})) {
    const bool moves = (path + '/').starts_with(source + '/');
    entries_[moves ? target + path.substr(source.size()) : path] = std::move(bytes);
  }
}

void MemoryOs::remove(const std::string& path) {
  if (absolute(path).empty() || (kind(path) == PathKind::Folder && !list(path).empty())) {
    throw Error("cannot remove " + path);
  }
  entries_.erase(absolute(path));
}

OsCommandResult MemoryOs::run(const OsCommand& command) {
  return {1, command.capture ? command.command : ""};
}

std::optional<std::string> MemoryOs::environment(const std::string& name) {
  if (name == "HOME") return "/";
  return std::nullopt;
}

LocalTime MemoryOs::now() { return {.date = 21'000, .milliseconds = 45'296'000}; }

std::optional<PathStatus> MemoryOs::status(const std::string& path) {
  const auto found = entries_.find(absolute(path));
  if (found == entries_.end()) return std::nullopt;
  if (!found->second) return PathStatus{.mode = S_IFDIR | S_IRWXU};
  return PathStatus{.mode = S_IFREG | S_IRWXU, .size = std::ssize(*found->second)};
}

std::string MemoryOs::real_path(const std::string& path) {
  if (kind(path) == PathKind::Missing) throw Error("cannot find " + path);
  return absolute(path).empty() ? "/" : absolute(path);
}

}  // namespace plectrum::fuzz
