#include "tools/cli/workspace.h"

#include <fmt/core.h>

#include <random>
#include <utility>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/postgres/address.h"
#include "engine/support/os_access.h"
#include "tcl/session/dispatch.h"
#include "tools/cli/help.h"
#include "tools/host/packet.h"

namespace plectrum::tools {
namespace {

std::string database_place(const Invocation& invocation, OsAccess& os) {
  const std::string from_environment = os.environment("PLECTRUM_DB").value_or("");
  return invocation.database.value_or(from_environment.empty() ? "plectrum.db" : from_environment);
}

void remark_on_database(const Invocation& invocation, const Visit& visit) {
  if (visit.started_the_host && visit.database.is_new() && visit.terminal.error_is_terminal()) {
    visit.terminal.write_error(
        fmt::format("Created a new database in {}\n",
                    postgres::without_password(database_place(invocation, visit.os))));
  }
  const std::string warning = visit.database.warning();
  if (!warning.empty() && visit.terminal.error_is_terminal()) {
    visit.terminal.write_error(fmt::format("plectrum: warning: {}\n", warning));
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
  return hide_passwords(command, arguments);
}

std::string unguessable_name() {
  std::random_device random;
  return fmt::format("plectrum-{:08x}{:08x}{:08x}", random(), random(), random());
}

}  // namespace

std::string hide_passwords(std::string text, const std::vector<std::string>& arguments) {
  for (std::string_view url : arguments) {
    if (url.starts_with('-')) url.remove_prefix(url.find('=') + 1);
    const std::string shown = postgres::without_password(url);
    if (shown == url) continue;
    for (size_t at = 0; (at = text.find(url, at)) != text.npos; at += shown.size()) {
      text.replace(at, url.size(), shown);
    }
  }
  return text;
}

HostSettings host_settings_for(const Invocation& invocation, ServeVisit serve) {
  const std::string_view version = version_line().substr(0, version_line().find('\n'));
  const std::string place = database_place(invocation, *make_local_os_access());
  HostSettings settings{.folder = postgres::without_password(place),
                        .version = fmt::format("{} (protocol {})", version, kProtocolNumber),
                        .serve = std::move(serve)};
  settings.options.cache_bytes = invocation.cache_bytes.value_or(settings.options.cache_bytes);
  if (postgres::is_url(place)) {
    settings.url = place;
    settings.options.must_exist = invocation.needs_existing_database();
    if (invocation.action == Invocation::Action::Serve) settings.rendezvous = unguessable_name();
  }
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
  users_.announce(session_.connection(), session_.connection().account(), {});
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
