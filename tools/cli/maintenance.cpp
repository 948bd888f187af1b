#include "tools/cli/maintenance.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/backup.h"
#include "engine/database/database_folder.h"
#include "engine/database/verify.h"
#include "engine/postgres/address.h"
#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/support/plural.h"
#include "tcl/session/session.h"
#include "tools/cli/standard_streams.h"

namespace plectrum::tools {
namespace {

std::string size_in_words(uint64_t bytes) {
  if (bytes < 1 << 20) return fmt::format("{} KB", (bytes + 1023) >> 10);
  return fmt::format("{:.1f} MB", static_cast<double>(bytes) / (1 << 20));
}

}  // namespace

void check_database_exists(const std::string& folder) {
  if (DatabaseFolder::holds_database(folder)) return;
  throw Error(fmt::format("there is no database in '{}'", folder));
}

std::string describe_contents(const Verification& found) {
  return fmt::format("{}, {} and {}", count_of(found.files, "file"), count_of(found.items, "item"),
                     count_of(found.indexes, "index", "indexes"));
}

void run_backup(tcl::Session& session, const std::string& destination) {
  const BackupSize size = back_up(session.connection(), session.os(), destination);
  session.console().print_line(fmt::format("Backed up to {}: {}, of which {} had to be written.",
                                           destination, size_in_words(size.bytes),
                                           size_in_words(size.bytes_written)));
}

void run_verify(tcl::Session& session) {
  const Verification found = verify(session.connection());
  for (const std::string& fault : found.faults) session.console().error(fault);
  if (!found.faults.empty()) {
    throw Error("the database is damaged: " + count_of(found.faults.size(), "fault"));
  }
  session.console().print_line(fmt::format("No damage in {}.", describe_contents(found)));
}

void run_restore(const std::string& source, const std::string& place) {
  restore(*make_local_os_access(), source, place);
  print_to_stdout(fmt::format("Restored {} to {}.\n", source, postgres::without_password(place)));
}

}  // namespace plectrum::tools
