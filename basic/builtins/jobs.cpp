// Running other commands and programs, ending this one, and the messages between them.

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/debugger/debugger.h"
#include "basic/device/console.h"
#include "basic/library/messages.h"
#include "basic/library/program_library.h"
#include "basic/vm/activation.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "engine/support/ascii.h"
#include "engine/support/function_ref.h"
#include "engine/support/refusal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

enum ExecuteOperand { kCommand, kCapturing, kReturning, kStacking, kPassList, kReturnList };

// The attributes of a string, of which the last may or may not end with a mark.
std::vector<std::string_view> listed_attributes(std::string_view text) {
  if (text.ends_with(kAttributeMark)) text.remove_suffix(1);
  return split(text, kAttributeMark);
}

std::optional<SelectList> list_to_pass(Call& call, Value& default_list) {
  Value& passed = call.has(kPassList) ? call.variable(kPassList) : default_list;
  if (&passed == &default_list) {
    if (!call.has(kPassList) && !call.has_clause(kInherits)) return std::nullopt;
    return unread_list(std::exchange(default_list, Value()));
  }
  if (passed.as<ListCursor>() != nullptr) return unread_list(passed);
  SelectList list;
  for (const std::string_view entry : listed_attributes(call.text(kPassList))) list.add(entry);
  if (list.empty()) return std::nullopt;
  return list;
}

// Gives an EXECUTEd command its own stacked input while it lives.
class StackedInputScope {
 public:
  explicit StackedInputScope(Call& call) : stack_(call.console().stacked_input()) {
    if (call.has_clause(kInherits) && !call.has(kStacking)) return;
    if (call.has(kStacking)) {
      for (const std::string_view line : Pieces(call.text(kStacking), kAttributeMark))
        callers_.emplace_back(line);
    }
    callers_.swap(stack_);
  }
  ~StackedInputScope() { stack_.swap(callers_); }
  StackedInputScope(const StackedInputScope&) = delete;
  StackedInputScope& operator=(const StackedInputScope&) = delete;

 private:
  StackedInput& stack_;
  StackedInput callers_;
};

CommandResult execute_command(Call& call, Command command) {
  try {
    return call.host().execute(std::move(command));
  } catch (const Error&) {
    throw;
  } catch (const std::exception&) {
    // If the debugger or a trap lets the program go on, the command must not run a second time.
    ++call.machine().frame().pc;
    throw;
  }
}

Value captured_lines(std::string_view text) {
  const bool is_unfinished = !text.empty() && text.back() != '\n';
  Value lines = Value::blank(text.size() + (is_unfinished ? 1 : 0));
  char* const end = std::replace_copy(text.begin(), text.end(), lines.data(), '\n', kAttributeMark);
  if (is_unfinished) *end = kAttributeMark;
  return lines;
}

void keep_messages(Call& call, const std::vector<Message>& messages) {
  ReadableList& kept = call.machine().activation().messages = {};
  std::string all;
  for (const Message& message : messages) {
    std::string& entry = kept.entries.emplace_back(message.id);
    for (const std::string& parameter : message.parameters) entry += kValueMark + parameter;
    all += kept.entries.size() == 1 ? entry : kAttributeMark + entry;
  }
  if (call.has(kReturning)) call.variable(kReturning).assign(all);
}

Outcome execute_statement(Call& call) {
  Value& default_list = call.machine().frame().at(Program::kDefaultList);
  Command command{std::string(call.text(kCommand)), list_to_pass(call, default_list),
                  call.has(kReturning)};
  const MemoryCharge sentence(command.sentence.size());
  const StackedInputScope stacked_input(call);
  std::optional<Console::Capture> capture;
  if (call.has(kCapturing)) capture.emplace(call.console());
  const Console::Job job(call.console(), false, true);  // Not our printer, nor under our heading

  CommandResult result = execute_command(call, std::move(command));
  call.machine().forget_call_targets();

  if (capture) call.variable(kCapturing) = captured_lines(capture->text());
  keep_messages(call, result.messages);
  // A SELECT that finds nothing leaves no list, but must still replace an older one.
  const bool found_nothing = !result.messages.empty() && result.messages.back().id == "401";
  if (result.list || found_nothing || call.has(kReturnList)) {
    (call.has(kReturnList) ? call.variable(kReturnList) : default_list) = Value::make<ListCursor>(
        std::move(result.list).value_or(SelectList()), ListCursor::Origin::Execute);
  }
  return Outcome::Then;
}

Message message_from(Call& call) {
  Message message{std::string(call.text(0))};
  for (size_t i = 1; i < call.size(); ++i) message.parameters.emplace_back(call.text(i));
  return message;
}

Outcome put_statement(Call& call) {
  Message message = message_from(call);
  const std::string text = error_text(call.host(), message);
  call.host().report(std::move(message), text);
  return Outcome::Then;
}

bool has_message(Call& call) { return call.size() > 1 || (call.has(0) && !call.text(0).empty()); }

// For a caller outside BASIC the message is the answer, and is not shown.
void refuse_if_allowed(Call& call, FunctionRef<std::string()> word_reason) {
  if (!call.machine().activation().request.may_refuse) return;
  std::string reason = word_reason();
  if (reason.empty()) reason = "no reason was given";
  throw Refusal(reason, reason);
}

void refuse_if_allowed(Call& call) {
  refuse_if_allowed(call, [&] {
    return has_message(call) ? error_text(call.host(), message_from(call)) : std::string();
  });
}

Outcome stop_statement(Call& call) {
  if (!has_message(call)) throw ProgramEnd();
  refuse_if_allowed(call);
  put_statement(call);
  throw ProgramEnd{RunResult::Ending::Stopped};
}

Outcome abort_statement(Call& call) {
  refuse_if_allowed(call);
  if (has_message(call)) put_statement(call);
  call.machine().report_failure({"B1"}, "the program has aborted");
  throw ProgramEnd{RunResult::Ending::Aborted};
}

// STOPM and ABORTM show their text, even if it is the id of a message.
template <RunResult::Ending kEnding>
Outcome end_with_text(Call& call) {
  std::string text;
  for (size_t i = 0; i < call.size(); ++i) text.append(i > 0 ? " " : "").append(call.text(i));
  if (text.empty() && kEnding == RunResult::Ending::Stopped) throw ProgramEnd();
  refuse_if_allowed(call, [&] { return text; });
  call.host().report({}, text);
  throw ProgramEnd{kEnding};
}

Outcome off_statement(Call& /*call*/) { throw LogOff(); }

Outcome chain_statement(Call& call) {
  if (equal_ignoring_case(trim_blanks(call.text(0)), "OFF")) throw LogOff();
  throw ProgramEnd{RunResult::Ending::Chained, std::string(call.text(0))};
}

Outcome enter_statement(Call& call) {
  const std::string name(call.text(0));
  std::shared_ptr<const Program> program = call.machine().library().find_cataloged(name);
  if (!program)
    throw Error({"B25", {name}}, fmt::format("the program '{}' has not been cataloged", name));
  if (program->is_subroutine) {
    throw Error({"B45", {name}}, fmt::format("'{}' is a subroutine, and cannot be entered", name));
  }
  throw ProgramEnd{.entered = std::move(program)};
}

Outcome trap_statement(Call& call) {
  call.machine().activation().trap = call.text(0);
  return Outcome::Then;
}

Outcome debug_statement(Call& call) {
  if (Debugger* debugger = call.machine().activation().debugger) debugger->break_at_next_line('D');
  return Outcome::Then;
}

// Points at the entry with the operand's number, or else stays at the next.
bool seek_entry(Call& call, ReadableList& list) {
  const int64_t number = call.integer_or(0, 0);
  if (number != 0) list.next = number < 0 ? list.entries.size() : number - 1;
  list.overrun = list.next >= list.entries.size();
  return !list.overrun;
}

template <ReadableList Activation::*kList>
Outcome seek_statement(Call& call) {
  ReadableList& list = call.machine().activation().*kList;
  if (list.is_sought) ++list.next;
  list.is_sought = seek_entry(call, list);
  return outcome_of(list.is_sought);
}

template <ReadableList Activation::*kList>
Outcome get_statement(Call& call) {
  ReadableList& list = call.machine().activation().*kList;
  list.is_sought = false;
  if (!seek_entry(call, list)) return Outcome::Else;
  call.variable(1).assign(list.entries[list.next++]);
  return Outcome::Then;
}

Value eof_function(Call& call) {
  const Activation& activation = call.machine().activation();
  if (equal_ignoring_case(call.text(0), "ARG."))
    return Value::boolean(activation.arguments.overrun);
  if (equal_ignoring_case(call.text(0), "MSG.")) return Value::boolean(activation.messages.overrun);
  throw Error("EOF() takes ARG. or MSG.");
}

Value errtext_function(Call& call) { return Value(error_text(call.host(), message_from(call))); }

Value usertext_function(Call& call) { return Value(user_text(call.host(), message_from(call))); }

Outcome procread_statement(Call& call) {
  const std::optional<std::string> buffer = call.host().proc_buffer();
  if (buffer) call.variable(0).assign(*buffer);
  return outcome_of(buffer.has_value());
}

Outcome procwrite_statement(Call& call) {
  call.host().set_proc_buffer(call.text(0));
  return Outcome::Then;
}

constexpr int kMaxMessageArguments = 1000;

constexpr Function kJobFunctions[] = {
    {"EOF", 1, 1, eof_function},
    {"ERRTEXT", 1, kMaxMessageArguments, errtext_function},
    {"USERTEXT", 1, kMaxMessageArguments, usertext_function},
};

constexpr Statement kJobStatements[] = {
    {"EXECUTE command { CAPTURING >output } { RETURNING >messages } { STACKING lines } "
     "{ PASSLIST passed } { RTNLIST >selected }",
     execute_statement, kInherits},
    {"STOP { message... }", stop_statement},
    {"ABORT { message... }", abort_statement},
    {"STOPM { text... }", end_with_text<RunResult::Ending::Stopped>},
    {"ABORTM { text... }", end_with_text<RunResult::Ending::Aborted>},
    {"OFF", off_statement},
    {"CHAIN command", chain_statement},
    {"ENTER @ variable", enter_statement},
    {"ENTER 'program", enter_statement},
    {"TRAP ON THEN CALL 'subroutine", trap_statement},
    {"DEBUG", debug_statement},
    {"STOPE { message... }", stop_statement},
    {"ABORTE { message... }", abort_statement},
    {"ERRMSG message...", put_statement},
    {"PUT ( MSG. ) message...", put_statement},
    {"GET ( ARG. { , number } ) >variable", get_statement<&Activation::arguments>,
     kOptionalThenElse},
    {"GET ( MSG. { , number } ) >variable", get_statement<&Activation::messages>,
     kOptionalThenElse},
    {"SEEK ( ARG. { , number } )", seek_statement<&Activation::arguments>, kOptionalThenElse},
    {"SEEK ( MSG. { , number } )", seek_statement<&Activation::messages>, kOptionalThenElse},
    {"PROCREAD >variable", procread_statement, kThenElse},
    {"PROCWRITE parameters", procwrite_statement},
};

}  // namespace

BuiltinGroup job_builtins() { return {kJobFunctions, kJobStatements}; }

}  // namespace plectrum::basic
