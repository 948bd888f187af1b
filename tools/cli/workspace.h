#pragma once

#include <string>
#include <vector>

#include "tcl/session/session.h"
#include "tools/cli/arguments.h"
#include "tools/host/visit.h"

namespace plectrum::tools {

// Takes the passwords out of any of the arguments that `text` quotes.
std::string hide_passwords(std::string text, const std::vector<std::string>& arguments);

// How to find or start the host of the database that the command line names.
HostSettings host_settings_for(const Invocation& invocation, ServeVisit serve);

// The memory quota that the command line or the environment asks for. Throws UsageError.
std::optional<size_t> session_memory_for(const Invocation& invocation, OsAccess& os);

// In the host: the session of one attached command. Whatever uses it must reach the user's streams,
// files and environment through the session, as this process's own are not theirs.
class Workspace {
 public:
  Workspace(const Invocation& invocation, const Visit& visit);

  tcl::Session& session() { return session_; }
  RemoteTerminal& terminal() { return terminal_; }

  // Both move to the account that was asked for. Only log_on() runs its log-on program.
  bool log_on();
  void enter_account();

  // Makes the session's writes durable and sends its output. False if anything in it has failed.
  bool finish();

 private:
  std::string account_;
  RemoteTerminal& terminal_;
  tcl::Users& users_;
  tcl::Session session_;
};

}  // namespace plectrum::tools
