#pragma once

#include <cstdint>
#include <string>

namespace plectrum {

class Connection;
class OsAccess;

struct BackupSize {
  uint64_t bytes = 0;
  uint64_t bytes_written = 0;  // The rest were there already
};

// Copies the whole database, as it is at one moment, to a folder that is missing, empty or holds an
// earlier backup of it. That one stays usable until this one is whole. Throws Error or Interrupted.
BackupSize back_up(Connection& connection, OsAccess& os, const std::string& destination);

// Makes a database from a backup, at a URL or in a folder of this process that is missing or empty.
// If it throws Error, or is killed, it leaves no database.
void restore(OsAccess& os, const std::string& source, const std::string& place);

}  // namespace plectrum
