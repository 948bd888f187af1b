#include "tools/shell/shell.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "tcl/session/sentence.h"
#include "tcl/session/session.h"

namespace plectrum::tools {
namespace {

std::string shell_banner(tcl::Session& session) {
  return fmt::format("{}, account {}. HELP lists the commands, Tab completes, OFF leaves.\n",
                     in_bold(session, "Plectrum"), session.connection().account());
}

bool asks_for_no_paging(std::string_view line) {
  try {
    return tcl::Sentence::parse(line).has_option('N');
  } catch (const Error&) {
    return false;  // Running it will say what is wrong
  }
}

}  // namespace

std::string in_bold(tcl::Session& session, const std::string& text) {
  if (!session.os().environment("NO_COLOR").value_or("").empty()) return text;
  basic::Terminal& terminal = session.console().terminal();
  return terminal.capability("bold", {}) + text + terminal.capability("sgr0", {});
}

void run_shell(tcl::Session& session, CommandReader& reader) {
  basic::Console& console = session.console();
  basic::Terminal& terminal = console.terminal();
  const CompleteCommand complete = [&](std::string_view line) {
    return complete_command(session.connection(), line);
  };
  reader.start_shell(shell_banner(session));

  while (!session.has_logged_off()) {
    // Ctrl-C abandons a line even after BREAK-KEY-OFF.
    terminal.interrupt().clear();
    terminal.interrupt().refuse(false);
    const auto line = reader.read_command(session.has_list() ? "::" : ":", complete);
    if (!line) return;
    terminal.interrupt().refuse(!console.break_enabled());
    console.pause_verb_output(!asks_for_no_paging(*line));
    session.run(*line);
  }
}

}  // namespace plectrum::tools
