#include "tools/cli/workspace.h"

#include <fmt/core.h>

#include <utility>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "tcl/session/dispatch.h"
#include "tools/cli/help.h"
#include "tools/host/packet.h"

namespace plectrum::tools {
namespace {

std::string database_folder(const Invocation& invocation, OsAccess& os) {
  const std::string from_environment = os.environment("PLECTRUM_DB").value_or("");
  return invocation.database.value_or(from_environment.empty() ? "plectrum.db" : from_environment);
}

void remark_on_database(const Invocation& invocation, const Visit& visit) {
  if (visit.started_the_host && visit.database.is_new() && visit.terminal.error_is_terminal()) {
    visit.terminal.write_error(
        fmt::format("Created a new database in {}\n", database_folder(invocation, visit.os)));
  }
  const size_t cache = visit.options.cache_bytes;
  if (invocation.cache_bytes.value_or(cache) != cache) {
    const bool is_round = cache % (1 << 20) == 0;
    visit.terminal.write_error(fmt::format(
        "plectrum: warning: --cache is ignored, as the database is already open with {}{}\n",
        cache >> (is_round ? 20 : 10), is_round ? 'M' : 'K'));
  }
}

std::string command_as_typed(const std::vector<std::string>& arguments) {
  std::string command = "plectrum";
  for (size_t i = 1; i < arguments.size(); ++i) command += ' ' + arguments[i];
  return command;
}

}  // namespace

HostSettings host_settings_for(const Invocation& invocation, ServeVisit serve) {
  const std::string_view version = version_line().substr(0, version_line().find('\n'));
  HostSettings settings{.folder = database_folder(invocation, *make_local_os_access()),
                        .version = fmt::format("{} (protocol {})", version, kProtocolNumber),
                        .serve = std::move(serve)};
  settings.options.cache_bytes = invocation.cache_bytes.value_or(settings.options.cache_bytes);
  return settings;
}

std::optional<size_t> session_memory_for(const Invocation& invocation, OsAccess& os) {
  if (invocation.session_memory) return invocation.session_memory;
  const std::string name = "PLECTRUM_SESSION_MEMORY";
  const std::string size = os.environment(name).value_or("");
  return size.empty() ? std::nullopt : std::optional(parse_session_memory(name, size));
}

Workspace::Workspace(const Invocation& invocation, const Visit& visit)
    : account_(invocation.account.value_or("MAIN")),
      terminal_(visit.terminal),
      users_(visit.seat),
      session_(visit.database, visit.terminal, visit.os) {
  remark_on_database(invocation, visit);
  if (invocation.action != Invocation::Action::Tcl) {
    visit.seat.set_background(command_as_typed(visit.arguments));
  }
  session_.join(users_);
}

bool Workspace::log_on() {
  enter_account();  // A missing account is then an Error, which ends even a shell.
  return session_.log_on(account_);
}

void Workspace::enter_account() {
  tcl::enter_account(session_, account_);
  users_.announce(session_.connection().port(), session_.connection().account(), {});
}

bool Workspace::finish() {
  try {
    session_.connection().sync();
    session_.console().flush();
  } catch (const StorageError&) {
    // Each command ends with a sync, so one that failed has told the user already.
    if (!session_.has_failed()) throw;
  }
  return !session_.has_failed();
}

}  // namespace plectrum::tools
