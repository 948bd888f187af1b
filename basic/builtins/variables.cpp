// The @-variables, SYSTEM() keys and facts about the session that later systems added.

#include <fmt/core.h>
#include <ctime>

#include "basic/builtins/builtin.h"
#include "basic/builtins/system.h"
#include "basic/device/console.h"
#include "basic/device/keyboard.h"
#include "basic/device/print_job.h"
#include "basic/vm/activation.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "basic/vm/session_variables.h"
#include "engine/conversion/calendar.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "engine/value/marks.h"

namespace plectrum::basic {
namespace {

template <SessionVariables::Name kName>
Value session_variable(Call& call) {
  SessionVariables& variables = call.host().variables();
  if (call.size() == 0) return variables.values[kName];
  if (kName == SessionVariables::SystemReturnCode) ++variables.return_codes_set;
  return variables.values[kName] = call.value(0);
}

Value selected_variable(Call& call) { return Value(call.host().variables().selected); }

Value status_function(Call& call) { return Value(call.machine().findings().status); }

template <char kCharacter>
Value named_character(Call& /*call*/) {
  return Value::character(kCharacter);
}

template <int kKey>
Value manuals_system_key(Call& call) {
  return system_value(call, kKey);
}

Value working_folder(Call& call) { return Value(call.host().os().real_path(".")); }
Value user_name(Call& call) { return Value(call.host().os().user().name); }
Value terminal_path(Call& call) { return Value(call.host().os().user().terminal); }
Value process_number(Call& call) { return Value(call.host().os().user().process); }
Value terminal_type(Call& call) { return Value(call.console().terminal().type()); }
Value terminal_width(Call& call) { return Value(int64_t{call.console().terminal_size().width}); }
Value terminal_depth(Call& call) { return Value(int64_t{call.console().terminal_size().depth}); }

Value starting_date(Call& call) { return Value(call.machine().activation().started.date); }
Value starting_time(Call& call) { return Value(call.machine().activation().started.seconds()); }

template <int CivilDate::*kPart, int kModulus = 100>
Value part_of_starting_date(Call& call) {
  return Value(
      fmt::format("{:02}", civil_date(call.machine().activation().started.date).*kPart % kModulus));
}

Value stacked_data(Call& call) {
  std::string& lines = call.buffer();
  for (const std::string_view line : call.console().stacked_input()) {
    check_string_size(lines.size() + line.size());
    lines.append(line) += kAttributeMark;
  }
  if (!lines.empty()) lines.pop_back();
  return Value(lines);
}

Value sentence_function(Call& call) {
  const RunRequest& request = call.machine().activation().request;
  if (!call.has(0) || call.text(0).empty()) return Value(request.line);
  // A program that RUN starts is word 0, as it is when it is catalogued.
  const int64_t number = call.integer(0);
  const size_t first = request.first_argument - 1;
  if (number < 0 || request.words.size() <= first + number) return Value::empty();
  return Value(request.words[first + number]);
}

Outcome tclread_statement(Call& call) {
  call.variable(0).assign(call.machine().activation().request.line);
  return Outcome::Then;
}

Value subr_function(Call& call) {
  const std::string name(call.text(0));
  std::vector<Value> arguments{Value::empty()};
  for (size_t i = 1; i < call.size(); ++i) arguments.push_back(call.value(i));
  call.host().runtime().call(name, arguments);
  return arguments.front();
}

Value cpu_milliseconds() {
  timespec used{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return Value(int64_t{used.tv_sec * 1000 + used.tv_nsec / 1'000'000});
}

Value entries_left_in_list(Call& call) {
  const auto* cursor = list_in_use(call).as<ListCursor>();
  return Value(static_cast<int64_t>(
      cursor == nullptr || cursor->is_spent() ? 0 : cursor->list().size() - cursor->next));
}

Value program_and_arguments(Call& call) {
  const RunRequest& request = call.machine().activation().request;
  std::string& words = call.buffer();
  for (size_t i = request.first_argument - 1; i < request.words.size(); ++i) {
    words.append(request.words[i]) += kAttributeMark;
  }
  if (!words.empty()) words.pop_back();
  return Value(words);
}

Value program_name(Call& call) {
  const std::string& name = call.machine().frame().program.name();
  return Value(name.substr(name.rfind('/') + 1));
}

// The keys that both families have. Any other is 0, and not the manual's, which would mislead.
Value common_system_value(Call& call, int64_t key) {
  if (key >= 0 && key <= 8 && key != 7) return system_value(call, key);
  switch (key) {
    case 7: return terminal_type(call);
    case 9: return cpu_milliseconds();
    case 10: return Value::boolean(!call.console().stacked_input().empty());
    case 14: return system_value(call, 11);
    case 18: return system_value(call, 19);
    case 38: return Value(call.host().os().environment("TMPDIR").value_or("/tmp"));
    case 99: return Value(int64_t{std::time(nullptr)});
    default: return Value(int64_t{0});
  }
}

Value prime_system_function(Call& call) {
  switch (const int64_t key = call.integer(0)) {
    case 11: return Value::boolean(entries_left_in_list(call).integer() > 0);
    case 12: return Value(call.host().os().now().seconds());
    case 19: return user_name(call);
    case 23: return Value::boolean(call.console().break_enabled());
    case 24: return Value::boolean(call.console().keyboard().echo());
    case 26: return Value(call.console().job().input().prompt);
    default: return common_system_value(call, key);
  }
}

Value d3_system_function(Call& call) {
  switch (const int64_t key = call.integer(0)) {
    case 11: return entries_left_in_list(call);
    case 12: return Value(call.host().os().now().milliseconds);
    case 15: return Value(call.machine().activation().request.options);
    case 16: return system_value(call, 21);
    case 19: return system_value(call, 26);
    case 22: return system_value(call, 19);
    case 40: return program_name(call);
    case 50: return user_name(call);
    case 1000: return program_and_arguments(call);
    case 1017: return Value("UNIX");
    default: return common_system_value(call, key);
  }
}

constexpr int kMostSubrArguments = 255;

constexpr Function kVariableFunctions[] = {
    {"@USER0", 0, 1, session_variable<SessionVariables::User0>, kAssignable},
    {"@USER1", 0, 1, session_variable<SessionVariables::User1>, kAssignable},
    {"@USER2", 0, 1, session_variable<SessionVariables::User2>, kAssignable},
    {"@USER3", 0, 1, session_variable<SessionVariables::User3>, kAssignable},
    {"@USER4", 0, 1, session_variable<SessionVariables::User4>, kAssignable},
    {"@USER.RETURN.CODE", 0, 1, session_variable<SessionVariables::UserReturnCode>, kAssignable},
    {"@SYSTEM.RETURN.CODE", 0, 1, session_variable<SessionVariables::SystemReturnCode>,
     kAssignable},
    {"@ID", 0, 1, session_variable<SessionVariables::Id>, kAssignable},
    {"@RECORD", 0, 1, session_variable<SessionVariables::Record>, kAssignable},
    {"@DICT", 0, 1, session_variable<SessionVariables::Dict>, kAssignable},
    {"@SELECTED", 0, 0, selected_variable},
    {"@PATH", 0, 0, working_folder},
    {"@ACCOUNT", 0, 0, manuals_system_key<26>},
    {"@ACCOUNT", 0, 0, working_folder, 0, Opcode::Function, kAccountIsPath},
    {"@LOGNAME", 0, 0, user_name},
    {"@USER", 0, 0, user_name},
    {"@TTY", 0, 0, terminal_path},
    {"@PID", 0, 0, process_number},
    {"@USER.NO", 0, 0, manuals_system_key<19>},
    {"@UDTNO", 0, 0, manuals_system_key<19>},
    {"@LEVEL", 0, 0, manuals_system_key<21>},
    {"@TERM.TYPE", 0, 0, terminal_type},
    {"@CRTWIDE", 0, 0, terminal_width},
    {"@CRTHIGH", 0, 0, terminal_depth},
    {"@LPTRWIDE", 0, 0, manuals_system_key<2>},
    {"@LPTRHIGH", 0, 0, manuals_system_key<3>},
    {"@DATE", 0, 0, starting_date},
    {"@TIME", 0, 0, starting_time},
    {"@DAY", 0, 0, part_of_starting_date<&CivilDate::day>},
    {"@MONTH", 0, 0, part_of_starting_date<&CivilDate::month>},
    {"@YEAR", 0, 0, part_of_starting_date<&CivilDate::year>},
    {"@YEAR4", 0, 0, part_of_starting_date<&CivilDate::year, 10'000>},
    {"@COMMAND", 0, 0, sentence_function},
    {"@DATA", 0, 0, stacked_data},
    {"@SYS.BELL", 0, 0, named_character<'\a'>, kPure},
    {"@TAB", 0, 0, named_character<'\t'>, kPure},
    {"@LF", 0, 0, named_character<'\n'>, kPure},
    {"@CR", 0, 0, named_character<'\r'>, kPure},
    {"@ESC", 0, 0, named_character<'\033'>, kPure},
    {"STATUS", 0, 0, status_function, kPure | kSetsColumns},
    {"SENTENCE", 0, 1, sentence_function},
    {"SUBR", 1, kMostSubrArguments, subr_function},
    {"SYSTEM", 1, 1, prime_system_function, 0, Opcode::Function, kPrimeSystemKeys},
    {"SYSTEM", 1, 1, d3_system_function, 0, Opcode::Function, kD3SystemKeys},
};

constexpr Statement kVariableStatements[] = {
    {"TCLREAD >command", tclread_statement},
};

}  // namespace

BuiltinGroup variable_builtins() { return {kVariableFunctions, kVariableStatements}; }

}  // namespace plectrum::basic
