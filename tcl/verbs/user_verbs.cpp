#include <fmt/core.h>

#include <algorithm>
#include <climits>

#include "basic/device/console.h"
#include "engine/conversion/calendar.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/users.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

void who_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  const Connection& connection = session.connection();
  session.console().print_line(fmt::format("{} {}", connection.port(), connection.account()));
}

std::string moment_before(const LocalTime& now, int64_t milliseconds) {
  const int64_t then = now.date * kMillisecondsPerDay + now.milliseconds - milliseconds;
  return format_time(then % kMillisecondsPerDay / 1000) + ' ' +
         format_date(then / kMillisecondsPerDay);
}

// What one user typed must not steer another's terminal.
std::string without_controls(std::string_view text) {
  std::string shown = show_marks(text);
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 127; };
  std::replace_if(shown.begin(), shown.end(), is_control, '?');
  return shown;
}

void listu_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  const auto print_row = [&](std::string_view port, std::string_view user, std::string_view account,
                             std::string_view since, std::string_view command) {
    std::string row = fmt::format("{:>5} {:<10} {:<10} {:<20} {}", port, user, account, since,
                                  without_controls(command));
    session.console().print_line(row.erase(row.find_last_not_of(' ') + 1));
  };
  const std::vector<UserInfo> users = session.users().list();
  const LocalTime now = session.os().now();
  print_row("Port", "User", "Account", "Since", "Command");
  for (const UserInfo& user : users) {
    const bool is_us = user.port == session.connection().port();
    print_row(fmt::format("{}{}", is_us ? "*" : "", user.port), user.os_user, user.account,
              moment_before(now, user.milliseconds_logged_on), user.command);
  }
}

void logoff_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const std::string& word = arguments.only_word("a port number");
  const size_t number = parse_count(word).value_or(SIZE_MAX);
  if (number > INT_MAX) arguments.reject(fmt::format("'{}' is not a port number", word));
  const int port = static_cast<int>(number);
  if (port == session.connection().port()) {
    throw Error(fmt::format("port {} is this session; OFF ends it", port));
  }
  session.console().flush();
  const bool has_gone = session.users().log_off(port);
  session.console().print_line(
      fmt::format("Port {} {} logged off.", port, has_gone ? "is" : "is being"));
}

constexpr Verb kUserVerbs[] = {
    {"WHO", "", "Shows this session's port and account.", "WHO", who_verb},
    {"LISTU", "", "Lists who is logged on, since when, and what each is running.", "LISTU",
     listu_verb},
    {"LOGOFF", "port", "Ends another session, which frees its locks.", "LOGOFF 3", logoff_verb},
};

}  // namespace

VerbGroup user_verbs() { return {"Users", kUserVerbs}; }

}  // namespace plectrum::tcl
