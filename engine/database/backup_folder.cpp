#include "engine/database/backup_folder.h"

#include <fmt/core.h>
#include <xxhash.h>

#include <set>

#include "engine/support/error.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

constexpr std::string_view kBackupHeading = "Plectrum backup, format ";
constexpr std::string_view kBackupFormat = "1";
constexpr std::string_view kBackupContentsName = "BACKUP";
constexpr std::string_view kBackupPartsName = "plectrum-parts";
constexpr size_t kBackupHashSize = 32;

std::string backup_hash(std::string_view bytes) {
  const XXH128_hash_t hash = XXH3_128bits(bytes.data(), bytes.size());
  return fmt::format("{:016x}{:016x}", hash.high64, hash.low64);
}

// What OsAccess leaves if it is killed while replacing a file.
bool is_abandoned_draft(std::string_view name) {
  return name.starts_with(".plectrum-") && name.ends_with(".part");
}

}  // namespace

std::string BackupFolder::contents_path() const {
  return fmt::format("{}/{}", path_, kBackupContentsName);
}

std::string BackupFolder::parts_path() const {
  return fmt::format("{}/{}", path_, kBackupPartsName);
}

void BackupFolder::fail_damaged(std::string_view file) const {
  throw Error(fmt::format("the backup '{}' is damaged: {} is not as it was written", path_, file));
}

bool BackupFolder::is_there() { return os_.kind(contents_path()) == PathKind::File; }

BackupContents BackupFolder::read_contents() {
  const std::string text = is_there() ? os_.read_file(contents_path()) : "";
  if (!text.starts_with(kBackupHeading)) {
    throw Error(fmt::format("'{}' is not a Plectrum backup", path_));
  }
  // The heading, the identity, the parts, the hash of all those lines, and nothing.
  const std::vector<std::string_view> lines = split(text, '\n');
  if (lines.front().substr(kBackupHeading.size()) != kBackupFormat) {
    throw Error(fmt::format("the backup '{}' needs a newer Plectrum", path_));
  }
  if (lines.size() < 5 || text.size() <= kBackupHashSize ||
      !text.ends_with(backup_hash(text.substr(0, text.size() - kBackupHashSize - 1)) + '\n')) {
    fail_damaged(contents_path());
  }
  BackupContents contents{std::string(lines[1]), {lines.begin() + 2, lines.end() - 2}};
  for (const std::string& name : contents.parts) {
    if (name.find_first_not_of("0123456789abcdef") != name.npos) fail_damaged(contents_path());
  }
  return contents;
}

std::string BackupFolder::read_part(const std::string& name) {
  const std::string path = parts_path() + '/' + name;
  std::string bytes = os_.read_file(path);
  if (backup_hash(bytes) != name) fail_damaged(path);
  return bytes;
}

void BackupFolder::prepare(std::string_view database) {
  if (os_.kind(contents_path()) != PathKind::Missing) {
    if (read_contents().database != database) {
      throw Error(fmt::format(
          "'{}' holds a backup of another database, and was left alone; name a new folder", path_));
    }
  } else if (os_.kind(path_) != PathKind::Missing) {
    for (const std::string& name : os_.list(path_)) {
      if (name == kBackupPartsName || name == "lost+found" || is_abandoned_draft(name)) continue;
      throw Error(fmt::format(
          "'{}' is not a Plectrum backup, and was left alone; name a new or empty folder", path_));
    }
  }
  os_.make_folder(parts_path());
}

bool BackupFolder::write_part(std::string_view bytes, BackupContents& contents) {
  const std::string path = parts_path() + '/' + contents.parts.emplace_back(backup_hash(bytes));
  if (os_.kind(path) == PathKind::File && os_.read_file(path) == bytes) return false;
  os_.write_file(path, bytes);
  return true;
}

void BackupFolder::commit(const BackupContents& contents) {
  std::string text = fmt::format("{}{}\n{}\n", kBackupHeading, kBackupFormat, contents.database);
  for (const std::string& name : contents.parts) text += name + '\n';
  os_.write_file(contents_path(), text + backup_hash(text) + '\n');

  const std::set<std::string_view> needed(contents.parts.begin(), contents.parts.end());
  for (const std::string& name : os_.list(parts_path())) {
    const bool is_ours = name.size() == kBackupHashSize || is_abandoned_draft(name);
    if (is_ours && !needed.contains(name)) os_.remove(parts_path() + '/' + name);
  }
}

}  // namespace plectrum
