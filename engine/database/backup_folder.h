#pragma once

#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/support/os_access.h"

namespace plectrum {

// What a backup consists of.
struct BackupContents {
  std::string database;            // Its identity
  std::vector<std::string> parts;  // In order. A part's name is the hash of its bytes.
};

// The files of a backup, as docs/backup.md describes them. Failures and damage throw Error.
class BackupFolder {
 public:
  BackupFolder(OsAccess& os, std::string path) : os_(os), path_(std::move(path)) {}

  bool is_there();  // Whether it seems to be a backup
  BackupContents read_contents();
  std::string read_part(const std::string& name);

  // Makes the folder, or checks that it holds nothing but a backup of this database.
  void prepare(std::string_view database);
  // Adds the part to `contents`. Returns false if a sound copy was there already.
  bool write_part(std::string_view bytes, BackupContents& contents);
  // Replaces the earlier backup in one step, then removes the parts that only it needed.
  void commit(const BackupContents& contents);

 private:
  std::string contents_path() const;
  std::string parts_path() const;
  [[noreturn]] void fail_damaged(std::string_view file) const;

  OsAccess& os_;
  std::string path_;
};

}  // namespace plectrum
