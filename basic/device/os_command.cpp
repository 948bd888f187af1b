#include "basic/device/os_command.h"

#include "basic/device/console.h"

namespace plectrum::basic {

OsCommandResult run_os_command(Console& console, OsAccess& os, std::string_view text,
                               bool capture) {
  OsCommand command{.command = std::string(text), .capture = capture};
  if (!console.stacked_input().empty() || !console.terminal().input_is_terminal()) {
    std::string& input = command.input.emplace();
    for (const std::string_view line : console.stacked_input()) input.append(line) += '\n';
    console.stacked_input().clear();
  }
  if (text.empty()) command.command = "exec \"${SHELL:-/bin/sh}\"";
  if (text.starts_with("-c ")) command.command.insert(0, "exec /bin/sh ");
  console.release_terminal();
  OsCommandResult result = os.run(command);
  console.terminal().interrupt().check();
  return result;
}

}  // namespace plectrum::basic
