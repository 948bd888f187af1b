#include "tools/cli/command_line.h"

#include <fmt/core.h>

#include <new>

#include "basic/device/console.h"
#include "engine/postgres/address.h"
#include "engine/support/function_ref.h"
#include "engine/support/os_access.h"
#include "engine/support/shell_command.h"
#include "tcl/transfer/transfer.h"
#include "tools/attach/attach.h"
#include "tools/cli/arguments.h"
#include "tools/cli/copy_command.h"
#include "tools/cli/help.h"
#include "tools/cli/maintenance.h"
#include "tools/cli/programs.h"
#include "tools/cli/standard_streams.h"
#include "tools/cli/workspace.h"
#include "tools/demo/demo.h"
#include "tools/host/client.h"
#include "tools/serve/host_side.h"
#include "tools/serve/server.h"
#include "tools/shell/shell.h"

namespace plectrum::tools {
namespace {

constexpr int kExitDone = 0;
constexpr int kExitFailed = 1;
constexpr int kExitWrongUsage = 2;

bool run_tcl_session(const Invocation& invocation, Workspace& workspace) {
  tcl::Session& session = workspace.session();
  const bool interactive = invocation.sentences.empty() && workspace.terminal().input_is_terminal();
  // A broken log-on program must not lock out the person who could mend it.
  if (!workspace.log_on() && !interactive) return false;
  if (session.has_logged_off()) return workspace.finish();

  if (interactive) {
    run_shell(session, workspace.terminal());
    workspace.finish();
    return true;  // Its user has seen each failure, and gone on.
  }
  if (invocation.sentences.empty()) session.run_script();
  bool all_ran = true;
  for (const std::string& sentence : invocation.sentences) {
    all_ran = session.run(sentence);
    if (!all_ran || session.has_logged_off()) break;
  }
  return workspace.finish() && all_ran;
}

tcl::TransferRequest transfer_request_for(const Invocation& invocation) {
  tcl::TransferRequest request{.path = invocation.path, .options = invocation.transfer};
  if (request.options.whole_account) return request;
  const std::optional<FileName> file = FileName::parse(invocation.file);
  if (!file) throw UsageError(fmt::format("\"{}\" cannot be a database file", invocation.file));
  request.file = request.options.dictionary ? FileName{file->file, "", true} : *file;
  return request;
}

void check_order_of_load(const Invocation& invocation) {
  const std::unique_ptr<OsAccess> os = make_local_os_access();
  if (invocation.path == "-" || os->kind(invocation.path) != PathKind::Missing ||
      invocation.file.empty() || os->kind(invocation.file) != PathKind::File) {
    return;
  }
  throw Error(fmt::format(
      "there is no {0} to load; the database file comes first, as in: plectrum load {0} {1}",
      quote_for_shell(invocation.path), quote_for_shell(invocation.file)));
}

bool run_transfer(const Invocation& invocation, Workspace& workspace) {
  const tcl::TransferRequest request = transfer_request_for(invocation);
  workspace.enter_account();
  tcl::Session& session = workspace.session();
  if (invocation.action == Invocation::Action::Load) {
    session.console().print_line(tcl::load_summary(request, tcl::load_items(session, request)));
  } else {
    const uint64_t count = tcl::dump_items(session, request);
    if (request.path != "-" && !workspace.terminal().is_standard_output(request.path)) {
      session.console().print_line(tcl::dump_summary(request, count));
    }
  }
  return workspace.finish();
}

bool run_demo_command(const Invocation& invocation, Workspace& workspace) {
  std::string command = quote_for_shell(invocation.program_name);
  if (invocation.database)
    command += " --db " + quote_for_shell(postgres::without_password(*invocation.database));
  if (invocation.account) command += " --account " + quote_for_shell(*invocation.account);

  workspace.enter_account();
  const bool toured = run_demo(workspace.session(), command);
  return workspace.finish() && toured;
}

int status_for(bool succeeded) { return succeeded ? kExitDone : kExitFailed; }

// Returns the exit status of `work`, and tells the user what it throws, a line at a time.
int report_failures(FunctionRef<int()> work, FunctionRef<void(std::string_view)> tell) {
  try {
    return work();
  } catch (const UsageError& error) {
    tell(fmt::format("plectrum: {}", error.what()));
    tell(advice_on_usage(error.command));
    return kExitWrongUsage;
  } catch (const std::bad_alloc&) {
    tell("plectrum: out of memory");
  } catch (const std::exception& error) {
    tell(fmt::format("plectrum: {}", error.what()));
  }
  return kExitFailed;
}

bool perform_in_session(const Invocation& invocation, Workspace& workspace) {
  switch (invocation.action) {
    case Invocation::Action::Tcl: return run_tcl_session(invocation, workspace);
    case Invocation::Action::Run: return run_program_file(invocation, workspace);
    case Invocation::Action::Load:
    case Invocation::Action::Dump: return run_transfer(invocation, workspace);
    case Invocation::Action::Demo: return run_demo_command(invocation, workspace);
    case Invocation::Action::Backup:
      run_backup(workspace.session(), invocation.backup);
      return workspace.finish();
    case Invocation::Action::Verify: run_verify(workspace.session()); return workspace.finish();
    default: throw UsageError("this command does not use a database");
  }
}

// In the host, which knows the command that started it, and reads the others for itself.
int serve_command(const Visit& visit, const Invocation& first) {
  return report_failures(
      [&] {
        const Invocation invocation =
            visit.started_the_host ? first : parse_arguments(visit.arguments);
        MemoryQuota quota(
            visit.memory,
            session_memory_for(invocation, visit.os).value_or(visit.memory.default_quota()));
        const MemoryQuota::Scope charges(&quota);
        if (invocation.action == Invocation::Action::Serve) {
          work_for_server(visit, invocation.serve);
          return kExitDone;
        }
        if (invocation.action == Invocation::Action::Attach) {
          serve_library(visit);
          return kExitDone;
        }
        Workspace workspace(invocation, visit);
        if (invocation.action == Invocation::Action::Copy) {
          workspace.enter_account();
          return status_for(send_copy(workspace.session().connection(), visit.socket));
        }
        return status_for(perform_in_session(invocation, workspace));
      },
      [&](std::string_view line) {
        visit.terminal.write_error(hide_passwords(std::string(line), visit.arguments) + '\n');
      });
}

// Does what needs no database, and finds wrong usage before one is made.
int perform(const std::vector<std::string>& arguments) {
  const Invocation invocation = parse_arguments(arguments);
  if (postgres::is_url(invocation.backup)) {
    throw UsageError("a backup is a folder; plectrum copy takes URLs");
  }
  switch (invocation.action) {
    case Invocation::Action::Help:
      print_to_stdout(help_page(invocation.help_topic));
      return kExitDone;
    case Invocation::Action::Version: print_to_stdout(version_line()); return kExitDone;
    case Invocation::Action::Check: return status_for(check_program_files(invocation));
    case Invocation::Action::Run: check_before_running(invocation); break;
    case Invocation::Action::Load: check_order_of_load(invocation); [[fallthrough]];
    case Invocation::Action::Dump: transfer_request_for(invocation); break;
    case Invocation::Action::Restore:
      run_restore(invocation.backup, invocation.path);
      return kExitDone;
    default: break;
  }
  if (invocation.needs_existing_database()) {
    // Only its host can look at a URL.
    const HostSettings settings = host_settings_for(invocation, {});
    if (settings.url.empty()) check_database_exists(settings.folder);
  }
  session_memory_for(invocation, *make_local_os_access());
  const auto serve = [&](const Visit& visit) { return serve_command(visit, invocation); };
  if (invocation.action == Invocation::Action::Serve) {
    run_server(host_settings_for(invocation, serve), arguments, invocation.serve);
    return kExitDone;
  }
  if (invocation.action == Invocation::Action::Attach) {
    return attach_library(host_settings_for(invocation, serve), arguments);
  }
  if (invocation.action == Invocation::Action::Copy) {
    run_copy(host_settings_for(invocation, serve), invocation.path);
    return kExitDone;
  }
  return run_in_host(host_settings_for(invocation, serve), arguments);
}

}  // namespace

int run_command_line(const std::vector<std::string>& arguments) {
  reserve_standard_streams();
  return report_failures([&] { return perform(arguments); },
                         [&](std::string_view line) {
                           print_to_stderr(hide_passwords(std::string(line), arguments));
                         });
}

}  // namespace plectrum::tools
