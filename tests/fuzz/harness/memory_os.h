#pragma once

#include <map>
#include <memory>
#include <string>

#include "engine/support/os_access.h"

namespace plectrum::fuzz {

// An operating system that is all in memory. It has files and folders, runs no command, and its
// clock stands still. For one thread.
class MemoryOs final : public OsAccess {
 public:
  // Makes the file, and the folders above it.
  void put(const std::string& path, std::string_view bytes);
  // The paths of all the files.
  std::vector<std::string> files() const;

  std::unique_ptr<OsFile> open(const std::string& path, OpenMode mode) override;
  PathKind kind(const std::string& path) override;
  std::vector<std::string> list(const std::string& folder) override;
  void make_folder(const std::string& path) override;
  void rename(const std::string& from, const std::string& to) override;
  void remove(const std::string& path) override;
  OsCommandResult run(const OsCommand& command) override;
  std::optional<std::string> environment(const std::string& name) override;
  LocalTime now() override;
  std::optional<PathStatus> status(const std::string& path) override;
  std::string real_path(const std::string& path) override;
  OsUser user() override { return {"fuzz", "", 1}; }

 private:
  class OpenFile;

  // By absolute path. A folder has no bytes, and the root's path is empty.
  std::map<std::string, std::shared_ptr<std::string>> entries_{{"", nullptr}};
};

}  // namespace plectrum::fuzz
