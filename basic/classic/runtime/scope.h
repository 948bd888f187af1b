#pragma once

#include <array>
#include <cmath>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "basic/classic/module.h"
#include "basic/classic/problems.h"
#include "basic/classic/runtime/random.h"
#include "basic/vm/call.h"
#include "engine/support/memory_quota.h"

namespace plectrum::basic::classic {

class Run;

// One entry to a main program or a subroutine: all that it has apart from its code.
struct Scope {
  // A defined function that has not yet returned.
  struct PendingCall {
    const Unit::Definition* definition;
    size_t resume;
    size_t gosub_floor;
  };

  // ON ERROR or ON ATTENTION, and what it last caught.
  struct Trap {
    std::optional<size_t> handler;
    int line = -1;
    int error = -1;
  };

  // What RUN starts afresh, besides the variables.
  struct State {
    ChargedVector<size_t> gosubs;
    std::vector<PendingCall> calls;
    ChargedVector<Value> put_aside;      // The registers of the calls that have been entered again
    std::array<size_t, 2> next_datum{};  // With two pools, the second is for strings
    RandomNumbers random;
    RandomNumbers clock_random;  // CDC's RND(-1)
    std::optional<double> determinant;
    size_t last_count = 0;  // num
    int digits = 0;
    Trap on_error;
    Trap on_attention;
  };

  Scope(Run& owner, std::shared_ptr<const Module> its_module, std::shared_ptr<const Unit> its_unit);

  // Takes up a frame's registers. The first `kept` of them have their values already.
  void furnish(Value* base, size_t kept);
  void clear();

  Value& at(Register r) const { return registers[r / Program::kRegisterSize]; }
  void preset(const Unit::Preset& preset) const;

  // The entry of a line that JUMP or NXL may name. Throws Failure.
  const Unit::Line& line(int64_t number) const;

  // Where the statement is that ran the instruction at `place`, perhaps through one-line functions,
  // which are then given up.
  size_t abandon_one_line_calls(size_t place);

  Run& run;
  const Rules& rules;
  std::shared_ptr<const Module> module;
  std::shared_ptr<const Unit> unit;
  Value* registers = nullptr;
  State state;
  std::map<int64_t, Value> files;  // Channels, by number
  std::vector<Value> opened;       // Those that it must close
  double deadline = INFINITY;      // In seconds of processor time
};

// How the run-time library reads its operands.
Scope& scope_of(Call& call);
inline double real_at(Call& call, size_t i) { return call.variable(i).real(); }
inline size_t place_at(Call& call, size_t i) { return static_cast<size_t>(call.integer(i)); }
inline Value place_value(size_t place) { return Value(static_cast<int64_t>(place)); }
inline Value count_value(size_t count) { return Value::real(static_cast<double>(count)); }

// Rounded or truncated, as the dialect has it. A huge number stays huge, but can be added to.
int64_t to_whole(const Rules& rules, double number);
inline int64_t whole_at(Call& call, size_t i) {
  return to_whole(scope_of(call).rules, real_at(call, i));
}

void check_length(const Rules& rules, size_t length);

}  // namespace plectrum::basic::classic
