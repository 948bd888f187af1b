#include "basic/vm/program_run.h"

#include <fmt/core.h>

#include <algorithm>
#include <new>

#include "basic/builtins/transactions.h"
#include "basic/debugger/debugger.h"
#include "basic/device/console.h"
#include "basic/device/sequential_file.h"
#include "basic/vm/objects.h"
#include "engine/database/connection.h"

namespace plectrum::basic {
namespace {

constexpr const char* kHangUpCause = "4";
constexpr int kMostLinesOfFailure = 60;

}  // namespace

ProgramRun::ProgramRun(Machine& machine, RunRequest request)
    : machine_(machine),
      host_(machine.host()),
      activation_{std::move(request)},
      outer_(machine.exchange_activation(&activation_)),
      outer_was_stepping_(machine.is_stepping()) {
  activation_.floor = machine.top();
  activation_.started = host_.os().now();
  activation_.depth = outer_ == nullptr ? 1 : outer_->depth + 1;
  machine.set_stepping(false);
  machine.findings() = {};
  host_.connection().set_lock_level(activation_.depth);
}

ProgramRun::~ProgramRun() {
  machine_.pop_frames_above(activation_.floor);
  if (activation_.common) activation_.common->release();
  Connection& connection = host_.connection();
  abandon_transactions(activation_, host_);
  host_.console().sequential_files().flush();  // While they are still locked
  connection.unlock_items(activation_.depth);
  connection.unlock_executions(activation_.depth);
  connection.set_lock_level(activation_.depth - 1);
  machine_.exchange_activation(outer_);
  machine_.set_stepping(outer_was_stepping_);
}

RunResult ProgramRun::run_main(std::shared_ptr<const Program> program,
                               std::optional<Inheritance>& inheritance) {
  const RunRequest& request = activation_.request;
  const auto arguments =
      std::span(request.words).subspan(request.first_argument, request.argument_count);
  activation_.arguments.entries.assign(arguments.begin(), arguments.end());
  Console& console = host_.console();
  Console::Job job(console, activation_.has_option('P'), !activation_.has_option('N'));
  Debugger debugger(machine_);
  if (console.interactive()) activation_.debugger = &debugger;

  if (!activation_.has_option('I')) inheritance.reset();
  start(std::move(program), std::exchange(inheritance, std::nullopt));
  if (activation_.request.list) {
    main_->at(Program::kDefaultList) =
        Value::make<ListCursor>(*std::move(activation_.request.list), ListCursor::Origin::Outside);
  }
  if (activation_.has_option('D') && activation_.debugger != nullptr)
    debugger.break_at_next_line('D');

  ProgramEnd end = run_to_end();
  for (; end.entered; end = run_to_end()) {
    const Value list = main_->at(Program::kDefaultList);
    start(end.entered, bequeath());
    main_->at(Program::kDefaultList) = list;
  }
  job.finish();
  if (end.logs_off) throw InnerLogOff();

  RunResult result{end.ending, std::move(end.chained)};
  if (end.ending == RunResult::Ending::Chained) {
    inheritance = bequeath();
    result.list = unread_list(main_->at(Program::kDefaultList));
  }
  return result;
}

void ProgramRun::start(std::shared_ptr<const Program> program,
                       const std::optional<Inheritance>& inheritance) {
  machine_.pop_frames_above(activation_.floor);
  machine_.forget_call_targets();
  if (activation_.common) std::exchange(activation_.common, nullptr)->release();
  activation_.main = std::move(program);
  main_ = &machine_.push_frame(activation_.main);
  for (size_t i = 0; i < main_->program.commons.size(); ++i) {
    if (main_->program.commons[i].name.empty()) machine_.bind_common(i);
  }
  if (!inheritance) return;

  const std::vector<Value*> cells = cells_in_order();
  for (size_t i = 0; i < std::min(cells.size(), inheritance->cells.size()); ++i) {
    *cells[i] = inheritance->cells[i];
  }
  main_->at(Program::kDefaultFile) = inheritance->default_file;
  activation_.trap = inheritance->trap;
  // The program binds COMMON afresh, and so finds the arrays that have come in its cells.
  std::fill(main_->blocks.begin(), main_->blocks.end(), nullptr);
}

std::vector<Value*> ProgramRun::cells_in_order() const {
  const Program& program = main_->program;
  std::vector<Value*> cells;
  const auto add_elements = [&](Register array) {
    for (Value& element : main_->array_at(array).elements()) cells.push_back(&element);
  };
  for (const Program::Common& common : program.commons) {
    if (common.name.empty()) add_elements(common.home);
  }
  for (const Program::Variable& variable : program.variables) {
    if (variable.element == 0) cells.push_back(&main_->at(variable.home));
  }
  for (const Program::ArrayInfo& array : program.arrays) {
    if (array.storage == Program::ArrayInfo::Storage::Local && array.is_fixed())
      add_elements(array.home);
  }
  return cells;
}

Inheritance ProgramRun::bequeath() const {
  Inheritance inheritance{main_->at(Program::kDefaultFile), {}, activation_.trap};
  for (const Value* cell : cells_in_order()) inheritance.cells.push_back(*cell);
  return inheritance;
}

ProgramEnd ProgramRun::run_to_end() {
  for (Event event;;) {
    try {
      if (std::optional<ProgramEnd> end = attend_to(event)) return *std::move(end);
      machine_.interpret();
      event = {"0", 0, ProgramEnd()};
    } catch (...) {
      event = current_event();
    }
  }
}

// Returns how the program ends, or nothing if it is to go on.
std::optional<ProgramEnd> ProgramRun::attend_to(const Event& event) {
  if (event.trap_cause == kHangUpCause) trap_hang_up();
  if (!event.trap_cause.empty() && can_trap()) {
    if (event.end) roll_back_at(*event.end);
    call_trap(event.trap_cause);
  } else if (event.debugger_reason != 0 && activation_.debugger != nullptr) {
    activation_.debugger->converse(event.debugger_reason, !event.end);
    return std::nullopt;
  }
  if (event.end) roll_back_at(*event.end);
  return event.end;
}

void ProgramRun::roll_back_at(const ProgramEnd& end) {
  if (abandon_transactions(activation_, host_) && end.ending != RunResult::Ending::Aborted) {
    machine_.warn("", "the program ended inside a transaction, which was rolled back");
  }
}

// What the exception being handled means here. One that is not this run's business goes on up.
ProgramRun::Event ProgramRun::current_event() {
  Interrupt& interrupt = host_.console().terminal().interrupt();
  try {
    throw;
  } catch (ProgramEnd& end) {
    const bool hands_over = end.entered || end.ending == RunResult::Ending::Chained;
    return {hands_over ? "" : "0", 0, std::move(end)};
  } catch (const Error& error) {
    return failure(error);
  } catch (const std::bad_alloc&) {
    return failure(Error({"B28"}, "there is not enough memory"));
  } catch (const RefusedInterrupt&) {
    return {"1"};
  } catch (const OutputDeclined&) {
    throw;
  } catch (const DebuggerEnd&) {
    if (!can_trap()) throw;
    return {"2"};
  } catch (const Interrupted&) {
    if (interrupt.is_final() && can_trap()) return {kHangUpCause};
    if (interrupt.is_final() || activation_.debugger == nullptr) throw;
    interrupt.clear();
    return {"", 'I'};
  } catch (const InnerLogOff&) {
    return can_trap() ? Event{"3"} : Event{"", 0, ProgramEnd{.logs_off = true}};
  } catch (const LogOff&) {
    return {"5", 0, ProgramEnd{.logs_off = true}};
  }
}

ProgramRun::Event ProgramRun::failure(const Error& error) {
  machine_.report_failure(error.message(), error.what());
  const std::string& code = error.message().id;
  return {code.empty() ? "B1" : code, activation_.has_option('A') ? '\0' : 'A',
          ProgramEnd{RunResult::Ending::Aborted}};
}

// If the subroutine does not RETURN, `in_trap` stays set, so that it is not called again.
void ProgramRun::call_trap(std::string cause) {
  activation_.in_trap = true;
  activation_.trap_cause = std::move(cause);
  activation_.trapped_program = machine_.frame().program.name();
  const Frame* trapped = machine_.top();
  push_subroutine(activation_.trap, 0);
  if (!machine_.interpret()) throw ProgramEnd();
  machine_.pop_frames_above(trapped);
  activation_.in_trap = false;
}

// The subroutine may tidy up, but however it ends, so does the session.
void ProgramRun::trap_hang_up() {
  Interrupt& interrupt = host_.console().terminal().interrupt();
  interrupt.clear();
  interrupt.put_off_hang_up();
  abandon_transactions(activation_, host_);
  try {
    call_trap(kHangUpCause);
  } catch (...) {
    // There is nobody left to tell.
  }
  activation_.trap.clear();
  interrupt.hang_up();
  throw Interrupted();
}

Frame& ProgramRun::push_subroutine(std::string_view name, size_t arguments) {
  const std::shared_ptr<const Program> program = machine_.find_subroutine(name);
  Program::CallSite site;
  site.arguments.resize(arguments);
  Machine::check_arguments(site, *program);
  return machine_.push_frame(program);
}

bool ProgramRun::interpret_without_trap() {
  for (;;) {
    try {
      return machine_.interpret();
    } catch (const RefusedInterrupt&) {
      // Only a main program's trap subroutine is told of a Ctrl-C under BREAK OFF.
    }
  }
}

void ProgramRun::call_subroutine(std::string_view name, std::span<Value> arguments) {
  const Frame& frame = push_subroutine(name, arguments.size());
  const std::vector<Program::Parameter>& parameters = frame.program.parameters;
  for (size_t i = 0; i < arguments.size(); ++i) frame.at(parameters[i].home) = arguments[i];
  bool returned = false;
  try {
    returned = interpret_without_trap();
  } catch (const ProgramEnd&) {
    returned = false;
  } catch (const Error& error) {
    if (activation_.request.may_refuse && typeid(error) != typeid(Error)) throw;
    // Of a runaway recursion, the innermost few levels say all that there is to say.
    if (std::ranges::count(std::string_view(error.what()), '\n') > kMostLinesOfFailure) throw;
    throw Error(error.message(),
                fmt::format("the subroutine '{}' failed:\n{}", name,
                            machine_.describe_failure(error.message().id, error.what())));
  }
  if (!returned) throw Error(fmt::format("the subroutine '{}' ended without a RETURN", name));
  if (activation_.request.may_refuse && !activation_.transactions.empty()) {
    throw Error(fmt::format("the subroutine '{}' returned with a transaction still open", name));
  }
  for (size_t i = 0; i < arguments.size(); ++i) arguments[i] = frame.at(parameters[i].home);
}

}  // namespace plectrum::basic
