// The clocks, the user, the arguments, and what the traps have caught.

#include <fmt/core.h>

#include <algorithm>

#include "basic/classic/runtime/library.h"
#include "basic/classic/runtime/run.h"
#include "basic/vm/activation.h"
#include "basic/vm/machine.h"
#include "engine/conversion/calendar.h"
#include "engine/support/os_access.h"

namespace plectrum::basic::classic {
namespace {

constexpr double kSecondsInHour = 3600;

// Each pattern is given the year, month and day, or the hour, minute and second.
Value date_as(Call& call, std::string_view pattern) {
  const CivilDate date = civil_date(call.host().os().now().date);
  return Value(fmt::format(fmt::runtime(pattern), date.year % 100, date.month, date.day));
}

Value time_as(Call& call, std::string_view pattern) {
  const ClockTime time = clock_time(call.host().os().now().seconds());
  return Value(fmt::format(fmt::runtime(pattern), time.hour, time.minute, time.second));
}

Value hours_today(Call& call) {
  return Value::real(static_cast<double>(call.host().os().now().seconds()) / kSecondsInHour);
}

Value seconds_used(Call& call) { return Value::real(scope_of(call).run.seconds_used()); }

Value login_name(Call& call) {
  for (const char* variable : {"LOGNAME", "USER"}) {
    const std::optional<std::string> name = call.host().os().environment(variable);
    if (name && !name->empty()) return Value(*name);
  }
  return Value("USERNUM");
}

const std::vector<std::string>& command_arguments(Call& call) {
  return call.machine().activation().arguments.entries;
}

Value command_argument(Call& call) {
  const std::vector<std::string>& arguments = command_arguments(call);
  const int64_t index = whole_at(call, 0);
  if (index < 1 || index > std::ssize(arguments)) {
    fail(kOutOfRange, fmt::format("the command has no argument {}", index));
  }
  check_length(scope_of(call).rules, arguments[index - 1].size());
  return Value(arguments[index - 1]);
}

Value next_line_number(Call& call) {
  const Scope& scope = scope_of(call);
  const Unit::Line& line = scope.line(whole_at(call, 0));
  if (line.is_remark) fail(kIllegalLabel, fmt::format("line {} is a remark", line.number));
  const Unit::Line* end = scope.unit->lines.data() + scope.unit->lines.size();
  const Unit::Line* next =
      std::find_if(&line + 1, end, [](const auto& other) { return !other.is_remark; });
  if (next == end) fail(kIllegalLabel, fmt::format("no statement follows line {}", line.number));
  return Value::real(next->number);
}

constexpr LibraryFunction kSystemFunctions[] = {
    {"CLK", kCdc, "n", hours_today},
    {"CLK$", kCdc, "", [](Call& call) { return time_as(call, " {:02}.{:02}.{:02}."); }},
    {"CLK$", kMultics, "", [](Call& call) { return time_as(call, "{:02}:{:02}:{:02}"); }},
    {"DAT$", kCdc, "", [](Call& call) { return date_as(call, " {:02}/{:02}/{:02}."); }},
    {"DAT$", kMultics, "", [](Call& call) { return date_as(call, "{1:02}/{2:02}/{0:02}"); }},
    {"TIM", kCdc | kCalTss, "n", seconds_used},
    {"TIM", kMultics, "", seconds_used},
    {"USR$", kCdc | kMultics, "", login_name},
    {"CNT", kMultics, "", [](Call& call) { return count_value(command_arguments(call).size()); }},
    {"ARG$", kMultics, "n", command_argument},
    {"NUM", kMultics, "", [](Call& call) { return count_value(scope_of(call).state.last_count); }},
    {"ASL", kCdc, "n",
     [](Call& call) { return Value::real(scope_of(call).state.on_attention.line); }},
    {"ESL", kCdc, "n", [](Call& call) { return Value::real(scope_of(call).state.on_error.line); }},
    {"ESM", kCdc, "n", [](Call& call) { return Value::real(scope_of(call).state.on_error.error); }},
    {"NXL", kCdc, "n", next_line_number},
};

}  // namespace

std::span<const LibraryFunction> system_functions() { return kSystemFunctions; }

}  // namespace plectrum::basic::classic
