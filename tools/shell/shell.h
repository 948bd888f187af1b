#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/shell/completion.h"

namespace plectrum::tcl {
class Session;
}

namespace plectrum::tools {

// The line editor, which runs where the terminal is.
class CommandReader {
 public:
  virtual ~CommandReader() = default;

  virtual void start_shell(std::string_view banner) = 0;

  // Nothing at the end of input. Ctrl-C gives an empty line.
  virtual std::optional<std::string> read_command(std::string_view prompt,
                                                  const CompleteCommand& complete) = 0;
};

// Plain if output is not a terminal, or NO_COLOR is set.
std::string in_bold(tcl::Session& session, const std::string& text);

// Reads commands from a terminal and runs them, until OFF or the end of input.
void run_shell(tcl::Session& session, CommandReader& reader);

}  // namespace plectrum::tools
