#include "tcl/session/session.h"

#include <fmt/core.h>

#include <new>
#include <utility>

#include "basic/device/console.h"
#include "basic/device/screen.h"
#include "basic/vm/session_variables.h"
#include "dict/index_keyer.h"
#include "engine/database/connection.h"
#include "engine/support/function_ref.h"
#include "engine/support/memory_quota.h"
#include "engine/support/plural.h"
#include "engine/support/utf8.h"
#include "tcl/session/command_level.h"
#include "tcl/session/dispatch.h"
#include "tcl/session/proc_link.h"
#include "tcl/session/scoped_value.h"
#include "tcl/session/triggers.h"
#include "tcl/session/users.h"
#include "tcl/transfer/named/named_item.h"

namespace plectrum::tcl {
namespace {

// The number that RETURNING gives an error that has none of its own. Its parameter is the text.
constexpr std::string_view kOtherErrorId = "999";

// What a line may take once it is split into words.
constexpr size_t kMemoryPerByteOfLine = 64;

// In the form of the compiler's diagnostics.
std::string error_line(std::string_view place, std::string_view text) {
  return fmt::format("{}{}error: {}", place, place.empty() ? "" : ": ", text);
}

}  // namespace

struct Session::State {
  State(Session& session, Database& database, basic::Terminal& terminal, OsAccess& os)
      : session(session),
        terminal(terminal),
        os(os),
        triggers(session),
        connection(database, terminal.interrupt(), dict::compile_index),
        console(terminal, connection, os) {
    connection.run_triggers_with(triggers);
    connection.use_os(os);
  }

  Ending run_command(FunctionRef<void()> start, std::string_view place);
  void run_line(std::string_view line);
  void announce();
  bool end_command();
  void attempt(FunctionRef<void()> action);
  void check_depth(std::string_view place);
  bool run_from_outside(FunctionRef<Ending()> command);
  bool settle();
  void forget_output_failure();
  void keep_message(Message message, std::string_view text);

  Session& session;
  basic::Terminal& terminal;
  OsAccess& os;
  SessionTriggers triggers;
  Connection connection;
  basic::Console console;
  basic::SessionVariables variables;
  std::optional<basic::Runtime> runtime;  // Made on first use, when the session is whole

  Users* users = nullptr;
  std::string_view running_line;  // The innermost
  CommandLevel level;
  int depth = 0;
  bool logged_off = false;
  bool failed = false;
};

// Runs one command, and then each that is chained to it.
Ending Session::State::run_command(FunctionRef<void()> start, std::string_view place) {
  check_depth(place);
  RunningCommand command{.place = place, .list = session.take_list()};
  const ScopedValue deeper(depth, depth + 1);
  const ScopedValue innermost(level.command, &command);
  const uint64_t return_codes_before = variables.return_codes_set;
  attempt(start);
  while (const std::optional<std::string> next = std::exchange(command.chained, std::nullopt)) {
    command.list = std::exchange(level.next_list, std::nullopt);
    if (!does_nothing(*next)) attempt([&] { run_line(*next); });
  }
  if (command.ending != Ending::Done) variables.set_return_code(-1);
  if (variables.return_codes_set == return_codes_before) variables.set_return_code(0);
  announce();
  MemoryQuota::return_freed_memory();
  return command.ending;
}

void Session::State::run_line(std::string_view line) {
  check_memory(kMemoryPerByteOfLine * line.size());
  const ScopedValue innermost(running_line, line);
  announce();
  dispatch(session, line);
}

void Session::State::announce() {
  if (users != nullptr) users->announce(connection, connection.account(), running_line);
}

void Session::State::attempt(FunctionRef<void()> action) {
  session.interrupt().check();
  try {
    action();
  } catch (const Error& error) {
    session.report_failure(error);
  } catch (const std::bad_alloc&) {
    session.report_failure(Error("there is not enough memory for this command"));
  }
}

// Stops every level, as Ctrl-C does. If each carried on, one that starts itself twice would never
// finish.
void Session::State::check_depth(std::string_view place) {
  if (depth < kMaxCommandDepth) return;
  console.error(error_line(
      place,
      fmt::format("commands are nested too deep, over {} levels; does one EXECUTE or run itself?",
                  kMaxCommandDepth)));
  throw Interrupted();
}

bool Session::State::run_from_outside(FunctionRef<Ending()> command) {
  bool succeeded = false;
  try {
    succeeded = command() == Ending::Done;
  } catch (const basic::LogOff&) {
    logged_off = succeeded = true;
  } catch (const basic::OutputDeclined&) {
    succeeded = true;
  } catch (const Interrupted&) {
    if (terminal.interrupt().is_final()) logged_off = true;
    if (terminal.interrupt().raised() && !logged_off) console.error("Interrupted.");
    terminal.interrupt().clear();
    level.next_list.reset();
  } catch (const std::exception& error) {
    console.error(error_line({}, error.what()));
  }
  announce();
  console.stacked_input().clear();
  if (!settle()) succeeded = false;
  if (!end_command()) succeeded = false;
  if (!succeeded) failed = true;
  return succeeded;
}

void Session::State::keep_message(Message message, std::string_view text) {
  if (message.id.empty()) {
    if (text.empty()) return;
    message = {std::string(kOtherErrorId), {std::string(text.substr(0, text.find('\n')))}};
  }
  if (level.proc != nullptr) level.proc->note_message(message.id);
  if (level.number > 0) level.keep(std::move(message));
}

// A command has succeeded only once its writes are durable and its output is out.
bool Session::State::settle() {
  try {
    console.reset();
    connection.sync();
    console.flush();
    return true;
  } catch (const Interrupted&) {
    terminal.interrupt().clear();
  } catch (const Error& error) {
    console.error(error_line({}, error.what()));
    forget_output_failure();
  }
  return false;
}

bool Session::State::end_command() {
  try {
    connection.end_command();
    return true;
  } catch (const StorageError& error) {
    console.error(error_line({}, error.what()));
    return false;
  }
}

// Reporting a failed flush makes another, which must not be held against the next command.
void Session::State::forget_output_failure() {
  try {
    console.flush();
  } catch (const Error&) {
    // It has just been reported.
  }
}

Session::Session(Database& database, basic::Terminal& terminal, OsAccess& os)
    : state_(std::make_unique<State>(*this, database, terminal, os)) {}

Session::~Session() {
  if (state_->users != nullptr) state_->users->withdraw();
  state_->runtime.reset();
}

void Session::join(Users& users) {
  state_->users = &users;
  state_->announce();
}

Users& Session::users() {
  if (state_->users == nullptr) throw Error("only a command line can see the other users");
  return *state_->users;
}

bool Session::log_on(std::string_view account) {
  const auto start = [&] {
    enter_account(*this, account);
    chain_logon_program(*this);
  };
  return state_->run_from_outside([&] { return state_->run_command(start, {}); });
}

bool Session::run(std::string_view sentence) {
  return state_->run_from_outside([&] { return perform(sentence); });
}

bool Session::run(std::shared_ptr<const basic::Program> program, basic::RunRequest request) {
  const auto start = [&] { run_program(std::move(program), std::move(request)); };
  return state_->run_from_outside([&] { return state_->run_command(start, {}); });
}

void Session::run_script() {
  bool more = true;
  const auto next_command = [&] {
    std::optional<std::string> line = console().ask(":");
    more = line.has_value();
    if (!more) return Ending::Done;
    if (line->starts_with(kUtf8ByteOrderMark)) line->erase(0, kUtf8ByteOrderMark.size());
    if (line->ends_with('\r')) line->pop_back();
    return perform(*line);
  };
  while (more && !state_->logged_off) {
    if (!state_->run_from_outside(next_command)) return;
  }
}

bool Session::has_logged_off() const { return state_->logged_off; }
bool Session::has_failed() const { return state_->failed; }

basic::Runtime& Session::runtime() {
  std::optional<basic::Runtime>& runtime = state_->runtime;
  return runtime ? *runtime : runtime.emplace(*this);
}

const Interrupt& Session::interrupt() const { return state_->terminal.interrupt(); }

bool Session::is_typed_command() const {
  return state_->depth == 1 && state_->console.interactive();
}

bool Session::has_list() const {
  const CommandLevel& level = state_->level;
  return level.next_list || (level.command != nullptr && level.command->list);
}

std::optional<SelectList> Session::take_list() {
  CommandLevel& level = state_->level;
  const bool own = level.command != nullptr && level.command->list;
  return std::exchange(own ? level.command->list : level.next_list, std::nullopt);
}

void Session::leave_list(SelectList list) {
  state_->variables.selected = static_cast<int64_t>(list.size());
  report_count(Tally::Selected, list.size());
  state_->level.next_list.reset();
  if (!list.empty()) state_->level.next_list = std::move(list);
}

void Session::report_failure(const Error& error) {
  const RunningCommand* command = state_->level.command;
  report_failure(error, command != nullptr ? command->place : std::string_view());
}

void Session::report_failure(const Error& error, std::string_view place) {
  std::string text = error.what();
  const std::string code = fmt::format("[{}] ", error.message().id);
  if (!error.message().id.empty() && text.find(code) == std::string::npos) text.insert(0, code);
  end_as(Ending::Failed);
  if (!state_->level.returning) state_->failed = true;
  report(error.message(), error_line(place, text));
}

void Session::report_count(Tally tally, size_t count) {
  const std::string_view participle = tally == Tally::Selected ? "selected"
                                      : tally == Tally::Listed ? "listed"
                                                               : "counted";
  console().print_line(fmt::format("{} {}.", count_of(count, "item"), participle));
  state_->variables.set_return_code(static_cast<int64_t>(count));
  if (count == 0) return report({"401"}, {});
  report({std::to_string(static_cast<int>(tally)), {std::to_string(count)}}, {});
}

void Session::run_program(std::shared_ptr<const basic::Program> program,
                          basic::RunRequest request) {
  using Result = basic::RunResult::Ending;
  if (!request.list) request.list = take_list();
  basic::RunResult result = runtime().run(std::move(program), std::move(request));
  if (result.ending == Result::Chained) {
    if (result.list && !result.list->empty()) state_->level.next_list = std::move(result.list);
    return chain(std::move(result.chained));
  }
  console().stacked_input().clear();
  if (result.ending == Result::Stopped) end_as(Ending::Stopped);
  if (result.ending == Result::Aborted) end_as(Ending::Aborted);
}

void Session::chain(std::string command) { state_->level.command->chained = std::move(command); }

Ending Session::perform(std::string_view command, std::string_view place) {
  if (does_nothing(command)) return Ending::Done;
  return state_->run_command([&] { state_->run_line(command); }, place);
}

void Session::end_as(Ending ending) {
  if (state_->level.command != nullptr) state_->level.command->ending = ending;
}

size_t Session::last_list_size() const { return state_->variables.selected; }

ProcLink* Session::link_proc(ProcLink* proc) { return std::exchange(state_->level.proc, proc); }

Connection& Session::connection() { return state_->connection; }
basic::Console& Session::console() { return state_->console; }
OsAccess& Session::os() { return state_->os; }
basic::SessionVariables& Session::variables() { return state_->variables; }

std::string Session::item_to_json(const FileName& file, std::string_view id,
                                  std::string_view item) {
  return named_json_of_item(*this, file, {id, item});
}

basic::JsonItem Session::item_from_json(const FileName& file, std::string_view json,
                                        std::string_view old) {
  return item_of_named_json(*this, file, json, old);
}

basic::CommandResult Session::execute(basic::Command command) {
  CommandLevel& level = state_->level;
  if (command.list && command.list->empty()) command.list.reset();
  const ScopedValue inner(level, CommandLevel{.number = level.number + 1,
                                              .returning = command.returning,
                                              .next_list = std::move(command.list)});
  perform(command.sentence);
  return {std::move(level.next_list), std::move(level.messages)};
}

int Session::execute_level() const { return state_->level.number; }

void Session::report(Message message, std::string_view text) {
  if (!text.empty() && !state_->level.returning) console().error(text);
  state_->keep_message(std::move(message), text);
}

void Session::report_warning(Message message, std::string_view text) {
  if (!state_->level.returning) console().screen().write_warning(std::string(text) + '\n');
  state_->keep_message(std::move(message), text);
}

std::optional<std::string> Session::proc_buffer() {
  if (state_->level.proc == nullptr) return std::nullopt;
  return state_->level.proc->as_attributes();
}

void Session::set_proc_buffer(std::string_view parameters) {
  if (state_->level.proc == nullptr) return;
  check_memory(kMemoryPerByteOfLine * parameters.size());
  state_->level.proc->set_from_attributes(parameters);
}

}  // namespace plectrum::tcl
