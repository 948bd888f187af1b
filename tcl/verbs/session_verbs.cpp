#include <fmt/core.h>

#include "basic/device/console.h"
#include "basic/device/os_command.h"
#include "basic/device/print_job.h"
#include "engine/conversion/calendar.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/os_access.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

void time_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  const LocalTime now = session.os().now();
  session.console().print_line(format_time(now.seconds()) + ' ' + format_date(now.date));
}

void date_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  session.console().print_line(format_date(session.os().now().date));
}

// Nothing if it is left out.
std::optional<int> page_measure(const Arguments& arguments, std::string_view text) {
  constexpr size_t kLargest = 32'767;
  text = trim_blanks(text);
  if (text.empty()) return std::nullopt;
  const std::optional<size_t> number = parse_count(text);
  if (!number || *number == 0 || *number > kLargest) {
    arguments.reject(fmt::format("'{}' is not a number from 1 to {}", text, kLargest),
                     {"24", {std::string(text)}});
  }
  return static_cast<int>(*number);
}

void term_verb(Session& session, const Sentence& sentence) {
  basic::Console& console = session.console();
  const basic::PageSize now = console.terminal_size();
  const Arguments arguments(session, sentence);
  if (arguments.at_end()) {
    return console.print_line(fmt::format("{},{}", now.width, now.depth));
  }
  const std::string_view size = sentence.rest();
  const size_t comma = std::min(size.find(','), size.size());
  const std::optional<int> width = page_measure(arguments, size.substr(0, comma));
  const std::optional<int> depth =
      page_measure(arguments, size.substr(std::min(comma + 1, size.size())));
  console.set_terminal_size(width.value_or(now.width), depth);
}

std::string lock_for_listing(const LockInfo& lock) {
  switch (lock.kind) {
    case LockInfo::Kind::Execution: return "LOCK " + lock.id;
    case LockInfo::Kind::File: return lock.file + " (whole file)";
    case LockInfo::Kind::SharedItem:
      return fmt::format("{} {} (shared)", lock.file, show_marks(lock.id));
    default: return fmt::format("{} {}", lock.file, show_marks(lock.id));
  }
}

void list_locks_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  const std::vector<LockInfo> locks = session.connection().list_locks();
  if (locks.empty() && session.is_typed_command()) {
    session.console().print_line("Nobody has a lock.");
  }
  for (const LockInfo& lock : locks) {
    session.console().print_line(fmt::format("{} {}{}", lock.port, lock_for_listing(lock),
                                             lock.waiting ? " (waiting)" : ""));
  }
}

void clear_locks_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  session.connection().clear_locks();
  session.console().print_line("All locks released.");
}

void display_verb(Session& session, const Sentence& sentence) {
  session.console().print_line(sentence.rest());
}

void sh_verb(Session& session, const Sentence& sentence) {
  const std::string_view command = trim_blanks(sentence.rest());
  basic::Console& console = session.console();
  const OsCommandResult result =
      basic::run_os_command(console, session.os(), command, console.job().capture() != nullptr);
  console.print(result.output);
  if (result.status != 0 && !command.empty()) {
    throw Error(fmt::format("{} ended with status {}", command, result.status));
  }
}

void off_verb(Session& /*session*/, const Sentence& /*sentence*/) { throw basic::LogOff(); }

constexpr Verb kSessionVerbs[] = {
    {"TIME", "", "Shows the time and the date.", "TIME", time_verb},
    {"DATE", "", "Shows the date.", "DATE", date_verb},
    {"TERM", "{width}{,depth}", "Sets the size of the page, or shows it.", "TERM 132,50",
     term_verb},
    {"DISPLAY", "text", "Prints the rest of the line.", "DISPLAY Posting today's orders",
     display_verb, true},
    {"LIST-LOCKS", "",
     "Lists everyone's locks, then who is waiting: the port, and the file and id or the number.",
     "LIST-LOCKS", list_locks_verb},
    {"CLEAR-LOCKS", "", "Releases everyone's locks.", "CLEAR-LOCKS", clear_locks_verb},
    {"SH", "{command}", "Runs an operating-system command, or alone, a shell.", "SH ls -l", sh_verb,
     true},
    {"!", "{command}", "Is the same as SH.", "!ls -l", sh_verb, true},
    {"OFF", "", "Ends the session.", "OFF", off_verb},
    {"QUIT", "", "Is the same as OFF.", "QUIT", off_verb},
};

}  // namespace

VerbGroup session_verbs() { return {"The session", kSessionVerbs}; }

}  // namespace plectrum::tcl
