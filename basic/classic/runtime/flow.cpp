#include "basic/classic/runtime/flow.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/classic/io/file_statements.h"
#include "basic/classic/runtime/library.h"
#include "basic/classic/runtime/run.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

constexpr size_t kDeepestFunction = 100'000;
constexpr size_t kFirstFunctionArgument = 2;

// A function that has been passed to a subroutine. Its owner is among the callers.
struct PassedFunction final : Object {
  PassedFunction(Scope& scope, size_t number) : owner(&scope), definition(number) {}
  explicit PassedFunction(const LibraryFunction& function) : library(&function) {}

  Scope* owner = nullptr;
  size_t definition = 0;
  const LibraryFunction* library = nullptr;
};

// CDC's functions are not recursive, so a call that seems pending was left by way of a trap.
void forget_calls_from(Scope::State& state, std::vector<Scope::PendingCall>::iterator first) {
  if (first == state.calls.end()) return;
  state.gosubs.resize(std::min(state.gosubs.size(), first->gosub_floor));
  state.calls.erase(first, state.calls.end());
}

bool is_recursive(const Scope& scope) {
  return scope.rules.values.functions != Rules::Functions::InOrder;
}

auto find_call(Scope::State& state, const Unit::Definition& definition) {
  return std::find_if(state.calls.begin(), state.calls.end(),
                      [&](const auto& pending) { return pending.definition == &definition; });
}

// Moves the values last put aside to these registers.
void take_back(Scope& scope, const std::vector<Register>& homes) {
  ChargedVector<Value>& stack = scope.state.put_aside;
  const size_t first = stack.size() - homes.size();
  for (size_t i = 0; i < homes.size(); ++i) scope.at(homes[i]) = std::move(stack[first + i]);
  stack.resize(first);
}

void begin_call(Scope& scope, const Unit::Definition& definition, size_t resume, Call& call) {
  Scope::State& state = scope.state;
  if (!is_recursive(scope)) {
    forget_calls_from(state, find_call(state, definition));
  } else if (state.calls.size() >= kDeepestFunction) {
    fail(kCallsTooDeep, fmt::format("over {}", kDeepestFunction));
  } else {
    for (const Register home : definition.own) state.put_aside.push_back(scope.at(home));
  }
  // An argument may be one of the parameters, so all are read before any is set.
  for (size_t i = kFirstFunctionArgument; i < call.size(); ++i)
    state.put_aside.push_back(call.variable(i));
  take_back(scope, definition.parameters);
  for (const Unit::Preset& local : definition.locals) scope.preset(local);
  state.calls.push_back({&definition, resume, state.gosubs.size()});
}

std::string given_signature(Call& call) {
  std::string signature;
  for (size_t i = kFirstFunctionArgument; i < call.size(); ++i)
    signature += call.variable(i).is_real() ? 'n' : 's';
  return signature;
}

Value run_library_function(Call& call, const LibraryFunction& function) {
  const std::string given = given_signature(call);
  bool fits = given.size() >= function.fewest();
  std::vector<Value> arguments;
  std::vector<int32_t> offsets;
  for (size_t i = 0; i < given.size(); ++i) {
    fits = fits && given[i] == function.parameter(i);
    arguments.push_back(call.variable(kFirstFunctionArgument + i));
    offsets.push_back(static_cast<int32_t>(i * sizeof(Value)));
  }
  if (!fits) fail(kWrongArguments, fmt::format("for {}, which was passed", function.name));
  Call inner(call.machine(), arguments.data(), offsets.data(), offsets.size(), 0);
  return function.run(inner);
}

size_t enter_passed(Call& call, const PassedFunction& passed) {
  Scope& scope = scope_of(call);
  if (passed.library != nullptr) {
    scope.at(scope.unit->returned) = run_library_function(call, *passed.library);
    return place_at(call, 1);
  }
  const Unit::Definition& definition = passed.owner->unit->definitions[passed.definition];
  if (given_signature(call) != definition.signature) {
    fail(kWrongArguments, fmt::format("for {}, which was passed", definition.name));
  }
  begin_call(*passed.owner, definition, Unit::kYield, call);
  scope.run.request(Run::Visit{passed.owner, definition.entry, place_at(call, 1)});
  return Unit::kYield;
}

Scope::Trap armed_trap(Call& call) {
  if (call.size() == 0) return {};
  return {scope_of(call).line(call.integer(0)).entry};
}

}  // namespace

void push_gosub(Call& call) {
  Scope& scope = scope_of(call);
  scope.run.poll();
  if (scope.state.gosubs.size() >= scope.rules.values.deepest_gosub) {
    fail(kGosubTooDeep, fmt::format("over {}", scope.rules.values.deepest_gosub));
  }
  scope.state.gosubs.push_back(place_at(call, 0));
}

Value return_from_gosub(Call& call) {
  Scope::State& state = scope_of(call).state;
  if (call.integer(0) == 0) forget_calls_from(state, state.calls.begin());
  if (state.gosubs.size() <= (state.calls.empty() ? 0 : state.calls.back().gosub_floor))
    fail(kReturnBeforeGosub);
  const size_t place = state.gosubs.back();
  state.gosubs.pop_back();
  return place_value(place);
}

Value choose_branch(Call& call) {
  scope_of(call).run.poll();
  const int64_t choice = whole_at(call, 0);
  if (choice < 1 || choice > call.integer(1)) {
    fail(kOnOutOfRange, fmt::format("{} is not from 1 to {}", choice, call.integer(1)));
  }
  return Value(call.integer(2) + choice - 1);
}

Value find_jump(Call& call) {
  const Scope& scope = scope_of(call);
  scope.run.poll();
  const Unit::Line& line = scope.line(whole_at(call, 0));
  if (line.is_remark) fail(kIllegalLabel, fmt::format("line {} is a remark", line.number));
  return place_value(line.entry);
}

Value enter_function(Call& call) {
  Scope& scope = scope_of(call);
  scope.run.poll();
  if (!call.variable(0).is_integer())
    return place_value(enter_passed(call, *call.variable(0).as<PassedFunction>()));
  const Unit::Definition& definition = scope.unit->definitions[call.integer(0)];
  begin_call(scope, definition, place_at(call, 1), call);
  return place_value(definition.entry);
}

Value leave_function(Call& call) {
  Scope& scope = scope_of(call);
  Scope::State& state = scope.state;
  const Unit::Definition& definition = scope.unit->definitions[call.integer(0)];
  const auto pending = is_recursive(scope) ? state.calls.end() - 1 : find_call(state, definition);
  if (pending == state.calls.end())
    fail(kIllegalLabel, fmt::format("{} was jumped into", definition.name));
  const size_t resume = pending->resume;
  forget_calls_from(state, pending);
  scope.at(scope.unit->returned) = scope.at(definition.value);
  if (is_recursive(scope)) take_back(scope, definition.own);
  return place_value(resume);
}

void set_error_trap(Call& call) { scope_of(call).state.on_error = armed_trap(call); }
void set_attention_trap(Call& call) { scope_of(call).state.on_attention = armed_trap(call); }

void raise_problem(Call& call) { fail({static_cast<int>(call.integer(0)), call.text(1)}); }

void check_time(Call& call) {
  const Scope& scope = scope_of(call);
  scope.at(scope.unit->ticks) = Value::real(0);
  if (scope.run.seconds_used() > scope.deadline) fail(kTimeLimit);
}

Value pass_definition(Call& call) {
  if (!call.variable(0).is_integer()) return call.variable(0);
  return Value::make<PassedFunction>(scope_of(call), place_at(call, 0));
}

Value pass_library(Call& call) {
  return Value::make<PassedFunction>(
      *library_functions(scope_of(call).rules.dialect)[call.integer(0)]);
}

void call_subroutine(Call& call) {
  Scope& scope = scope_of(call);
  scope.run.poll();
  Run::Entry entry{
      scope.run.finder().subroutine(scope.module, call.text(1)), {}, place_at(call, 0)};
  const std::string& wanted = entry.callee.unit->signature;
  if (wanted != call.text(2)) {
    fail(kWrongArguments,
         fmt::format("\"{}\" takes ({}), not ({})", call.text(1), wanted, call.text(2)));
  }
  for (size_t i = 3; i < call.size(); ++i) entry.arguments.push_back(call.variable(i));
  scope.run.request(std::move(entry));
}

void chain_to_name(Call& call) {
  Run& run = scope_of(call).run;
  run.poll();
  const std::string_view name = trim_blanks(call.text(0).substr(0, call.text(0).find(',')));
  if (name.empty() || name == "INPUT" || name == "OUTPUT")
    fail(kIllegalChain, "it must name a file");
  run.request(Run::Chain{run.finder().successor(std::string(name))});
}

void chain_to_file(Call& call) {
  Run& run = scope_of(call).run;
  run.poll();
  run.request(Run::Chain{run.finder().successor(path_for_chain(call))});
}

void pause_program(Call& call) {
  Run& run = scope_of(call).run;
  run.say(call.text(1));
  run.direct().pause_at(place_at(call, 0));
  run.request(Run::Converse());
}

void reach_limit(Call& call) {
  Run& run = scope_of(call).run;
  run.warn({0, "LIMIT REACHED"});
  run.direct().pause_at(place_at(call, 0));
  run.request(Run::Converse());
}

void end_direct(Call& call) { scope_of(call).run.request(Run::Converse()); }

void clear_for_run(Call& call) {
  scope_of(call).clear();
  scope_of(call).run.reset_clock();
}

Value paused_place(Call& call) { return place_value(scope_of(call).run.direct().paused_place()); }

void restore_pause(Call& call) {
  Run& run = scope_of(call).run;
  run.say(fmt::format("RETURN FROM GO SUB {}", call.integer(1)));
  run.direct().continue_at(place_at(call, 0));
}

}  // namespace plectrum::basic::classic
