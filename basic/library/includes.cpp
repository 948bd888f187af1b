#include "basic/library/includes.h"

#include "engine/database/connection.h"
#include "engine/support/os_access.h"

namespace plectrum::basic {

std::optional<SourceFile> ItemIncludes::find(std::string_view file, std::string_view id,
                                             const SourceFile& includer) {
  const std::string_view reference = file.empty() ? includer.container : file;
  const std::optional<File> found = connection_.find_file(reference);
  std::string item;
  if (!found || id.size() > kMaxIdSize || !connection_.read(*found, id, item)) return std::nullopt;
  connection_.mark_as_holding_programs(*found);
  return SourceFile::from_item(reference, id, item);
}

std::optional<SourceFile> FolderIncludes::find(std::string_view file, std::string_view id,
                                               const SourceFile& includer) {
  std::vector<std::string> folders = {includer.container};
  if (!file.empty()) folders.push_back(includer.container + "/..");
  folders.insert(folders.end(), folders_.begin(), folders_.end());

  std::vector<std::string> names;
  if (!file.empty()) names.push_back(std::string(file) + '/' + std::string(id));
  names.emplace_back(id);
  for (const std::string& name : names) {
    for (const std::string& folder : folders) {
      const std::string path = folder == "." ? name : std::string(folder).append("/").append(name);
      if (os_.kind(path) == PathKind::File)
        return SourceFile::from_os_file(path, os_.read_file(path));
    }
    // The file that is named wins over a namesake of the id that happens to lie nearby.
    if (auto found = fallback_ != nullptr ? fallback_->find(file, id, includer) : std::nullopt)
      return found;
  }
  return std::nullopt;
}

}  // namespace plectrum::basic
