#include "engine/support/os_access.h"

#include <fmt/core.h>
#include <sys/stat.h>

#include "engine/conversion/calendar.h"
#include "engine/support/error.h"
#include "engine/support/os_calls.h"

namespace plectrum {
namespace {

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
  return {local_milliseconds / kMillisecondsPerDay + kUnixEpochDay,
          local_milliseconds % kMillisecondsPerDay};
}

std::string OsAccess::read_file(const std::string& path) {
  return read_to_end(*open(path, OpenMode::Read), path);
}

void OsAccess::write_file(const std::string& path, std::string_view contents) {
  const std::unique_ptr<OsFile> file = open(path, OpenMode::Replace);
  file->write(contents);
  file->commit();
}

}  // namespace plectrum
