#include "basic/classic/runtime/run.h"

#include <fmt/core.h>

#include <algorithm>
#include <ctime>
#include <new>
#include <utility>

#include "basic/classic/io/channel.h"
#include "basic/device/console.h"
#include "basic/vm/activation.h"
#include "basic/vm/machine.h"
#include "basic/vm/reals.h"

namespace plectrum::basic::classic {
namespace {

constexpr size_t kCallersShown = 10;

double thread_seconds() {
  timespec used{};
  ::clock_gettime(CLOCK_THREAD_CPUTIME_ID, &used);
  return static_cast<double>(used.tv_sec) + static_cast<double>(used.tv_nsec) / 1e9;
}

Channel& channel_in(const Value& value) { return *static_cast<Channel*>(value.object()); }

}  // namespace

Run::Run(Machine& machine, const Rules& rules)
    : machine_(machine),
      rules_(rules),
      interrupt_(console().terminal().interrupt()),
      floor_(machine.top()),
      file_images_(machine.host()),
      terminal_(Value::make<TerminalChannel>(rules, console(), file_images_)),
      finder_(machine, rules) {
  reset_clock();
}

Run::~Run() {
  request_ = {};
  while (!levels_.empty()) pop_level();
}

bool Run::run(const Callee& main) {
  serve(Entry{main, {}, 0});
  if (rules_.lines.has_direct) request_ = Converse();
  for (bool goes_on = true; goes_on;) {
    try {
      while (!levels_.empty()) advance();
      terminal().finish_line();
      return true;
    } catch (const Halt&) {
      warn({0, "PROGRAM HALTED"});
      close_everything();
      return true;
    } catch (const Failure& failure) {
      goes_on = survives(failure.number(), failure.what());
    } catch (const RealFault& fault) {
      const Problem& problem = fault.is_division_by_zero ? kDivisionByZero : kOverflow;
      goes_on = survives(problem.number, problem.text);
    } catch (const std::bad_alloc&) {
      goes_on = survives(kMemoryOverflow.number, kMemoryOverflow.text);
    } catch (const Error& error) {
      if (levels_.empty()) throw;
      goes_on = survives(0, fmt::format("FAILED: {}", error.what()));
    } catch (const OutputDeclined&) {
      throw;
    } catch (const Interrupted&) {
      if (!takes_attention()) throw;
    }
  }
  close_everything();
  return false;
}

void Run::advance() {
  if (std::holds_alternative<std::monostate>(request_)) {
    poll();  // Traps, calls and CHAIN can go round for ever with no jump
    machine_.interpret();
  }
  std::visit([this](const auto& request) { serve(request); }, std::exchange(request_, {}));
}

void Run::push_level(Scope& scope, std::unique_ptr<Scope> owned) {
  Frame& frame = machine_.push_frame(scope.unit);
  levels_.push_back({&frame, frame.base, &scope, std::move(owned)});
  go_to(Unit::kStart);
}

void Run::pop_level() {
  levels_.back().frame->base = levels_.back().own_registers;
  machine_.pop_frames_above(levels_.size() > 1 ? levels_[levels_.size() - 2].frame : floor_);
  levels_.pop_back();
}

void Run::serve(const Entry& entry) {
  auto owned = std::make_unique<Scope>(*this, entry.callee.module, entry.callee.unit);
  Scope& callee = *owned;
  if (!levels_.empty()) {
    levels_.back().resume = entry.resume;
    callee.deadline = scope().deadline;
  }
  if (callee.unit->time_limit != 0) {
    callee.deadline = std::min(callee.deadline, seconds_used() + callee.unit->time_limit);
  }
  push_level(callee, std::move(owned));
  callee.furnish(levels_.back().own_registers, 0);
  for (size_t i = 0; i < entry.arguments.size(); ++i) {
    const Unit::Formal& formal = callee.unit->formals[i];
    (formal.file != 0 ? callee.files[formal.file] : callee.at(formal.home)) = entry.arguments[i];
  }
}

void Run::serve(const Visit& visit) {
  levels_.back().resume = visit.resume;
  push_level(*visit.owner, nullptr);
  levels_.back().frame->base = visit.owner->registers;
  go_to(visit.entry);
}

void Run::serve(const Chain& chain) {
  leave_unit();
  terminal().set_margin(rules_.printing.margin);
  terminal().delimiters.clear();
  serve(Entry{chain.next, {}, 0});
}

void Run::serve(Converse) {
  Value& ticks = scope().at(scope().unit->ticks);
  if (ticks.real() > 0) direct_.note_start();
  ticks = Value::real(0);
  const std::optional<DirectMode::Step> step = direct_.next(*this, scope().module);
  if (!step) return leave_unit();
  if (step->module != scope().module) adopt(step->module);
  go_to(step->place);
}

void Run::serve(std::monostate) {
  if (rules_.lines.has_direct) {
    direct_.note_end(place());
    return serve(Converse());
  }
  if (!levels_.back().owned && place() == Unit::kYield) {
    Value result = scope().at(scope().unit->returned);
    pop_level();
    scope().at(scope().unit->returned) = std::move(result);
  } else {
    leave_unit();
  }
  if (!levels_.empty()) go_to(levels_.back().resume);
}

// A stop in a function that was passed ends its owner, and so all that the owner has called.
void Run::leave_unit() {
  const Scope* leaving = &scope();
  for (bool is_left = false; !is_left; pop_level()) {
    is_left = levels_.back().owned.get() == leaving;
    if (!levels_.back().owned) continue;
    for (const Value& file : std::exchange(scope().opened, {})) channel_in(file).close();
  }
}

void Run::adopt(const std::shared_ptr<const Module>& module) {
  std::unique_ptr<Scope> owned = std::move(levels_.back().owned);
  Scope& kept = *owned;
  std::vector<Value> values(kept.registers, kept.registers + kept.unit->registers_above);
  pop_level();
  kept.module = module;
  kept.unit = module->units.front();
  push_level(kept, std::move(owned));
  std::move(values.begin(), values.end(), levels_.back().own_registers);
  kept.furnish(levels_.back().own_registers, values.size());
}

bool Run::survives(int number, std::string_view message) {
  request_ = {};
  terminal().replies.clear();
  go_to(scope().abandon_one_line_calls(place()));
  if (number != 0 && spring(scope().state.on_error, number)) return true;
  terminal().finish_line();
  const Location where = scope().unit->sites[place()].where;
  if (message.starts_with(kEndOfInput.text) || !direct_.was_typed(*scope().module, where)) {
    report(number, message, true);
    return false;
  }
  console().error(rules_.word(message, kNoLineNumber));
  request_ = Converse();
  return true;
}

bool Run::takes_attention() {
  if (levels_.empty() || interrupt_.is_final()) return false;
  request_ = {};
  terminal().replies.clear();
  go_to(scope().abandon_one_line_calls(place()));
  if (!spring(scope().state.on_attention, 0)) return false;
  interrupt_.clear();
  return true;
}

bool Run::spring(Scope::Trap& trap, int error) {
  if (!trap.handler) return false;
  const size_t handler = *trap.handler;
  trap = {std::nullopt, line_number(), error};
  go_to(handler);
  return true;
}

void Run::report(int number, std::string_view message, bool is_error) {
  const std::string code =
      number != 0 && rules_.wording.shows_numbers ? std::to_string(number) : "";
  const Unit& unit = *scope().unit;
  std::string text =
      unit.source
          ->diagnose(unit.sites[place()].where, code, rules_.word(message, line_number()), is_error)
          .to_string();
  for (size_t i = 1; is_error && i < std::min(levels_.size(), kCallersShown + 1); ++i) {
    const Level& level = levels_[levels_.size() - 1 - i];
    const Unit& caller = *level.scope->unit;
    const Diagnostic call = caller.source->diagnose(caller.sites[level.resume - 1].where, "", "");
    text += fmt::format("\n  from the call at {}:{}", call.file, call.line);
  }
  machine_.host().report({code, {std::to_string(line_number())}}, text);
}

void Run::close_everything() {
  while (!levels_.empty()) leave_unit();
  terminal().finish_line();
}

void Run::warn(const Problem& problem, std::string_view detail) {
  report(problem.number, Failure(problem, detail).what(), false);
}

void Run::say(std::string_view line) {
  terminal().finish_line();
  terminal().put(line);
  terminal().new_line();
}

double Run::seconds_used() const { return thread_seconds() - clock_start_; }
void Run::reset_clock() { clock_start_ = thread_seconds(); }

Console& Run::console() const { return machine_.host().console(); }
Channel& Run::terminal() const { return channel_in(terminal_); }

size_t Run::place() const {
  const Frame& frame = *levels_.back().frame;
  return static_cast<size_t>(frame.pc - frame.program.code.data());
}

void Run::go_to(size_t place) {
  Frame& frame = *levels_.back().frame;
  frame.pc = frame.program.code.data() + place;
}

int Run::line_number() const {
  const std::vector<int>& numbers = scope().module->line_numbers;
  const uint32_t line = scope().unit->sites[place()].where.line;
  return line < numbers.size() ? numbers[line] : kNoLineNumber;
}

Value run_module(Call& call) {
  Activation& activation = call.machine().activation();
  // The debugger knows only Pick BASIC, so Ctrl-C simply ends the run.
  activation.debugger = nullptr;
  const std::shared_ptr<const Module> module = as_module(activation.main);
  const Callee main{module, module->unit("")};
  if (!main.unit) throw Error("this has only subroutines, so it can only be called");
  if (!Run(call.machine(), *module->rules).run(main)) throw ProgramEnd{RunResult::Ending::Aborted};
  return {};
}

std::shared_ptr<const Module> as_module(const std::shared_ptr<const Program>& program) {
  const bool is_module =
      program && !program->functions.empty() && program->functions.front() == run_module;
  return is_module ? std::static_pointer_cast<const Module>(program) : nullptr;
}

}  // namespace plectrum::basic::classic
