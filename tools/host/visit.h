#pragma once

#include <functional>
#include <string>
#include <vector>

#include "engine/database/database.h"
#include "engine/support/descriptor.h"
#include "engine/support/memory_quota.h"
#include "tools/host/remote_terminal.h"
#include "tools/host/roster.h"

namespace plectrum {
class OsAccess;
}

namespace plectrum::tools {

// One attached command, as its thread in the host sees it.
struct Visit {
  const std::vector<std::string>& arguments;  // The client's, starting with the program's name
  Database& database;
  const DatabaseOptions& options;  // Those that the database was opened with
  bool started_the_host;
  RemoteTerminal& terminal;
  OsAccess& os;
  Roster::Seat& seat;
  const Descriptor& socket;  // Any that the client has handed over. A hang-up shuts it down.
  ClientLink& link;
  MemoryPool& memory;
};

// Does what a visit came for, and returns the client's exit status. Many run at once.
using ServeVisit = std::function<int(const Visit& visit)>;

// What it takes to become a folder's host.
struct HostSettings {
  std::string folder;  // Or a URL without its password, which is only for showing
  // If there is one, the host is this command's own, since PostgreSQL is what the users share.
  std::string url;
  std::string rendezvous;  // Then, if the command will attach again: a name that nobody can guess
  DatabaseOptions options;
  std::string version;  // A client and a host must have the same
  ServeVisit serve;
};

}  // namespace plectrum::tools
