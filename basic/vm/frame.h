#pragma once

#include <memory>
#include <vector>

#include "basic/vm/array.h"
#include "basic/vm/program.h"

namespace plectrum::basic {

struct Frame;

// One machine's use of a program.
struct LoadedProgram {
  // Where a CALL went last time. It holds until the machine's epoch moves on.
  struct Target {
    LoadedProgram* callee = nullptr;
    uint64_t epoch = 0;
    Value name;  // For CALL @
  };

  explicit LoadedProgram(std::shared_ptr<const Program> compiled);
  ~LoadedProgram();

  std::shared_ptr<const Program> program;
  std::vector<Target> targets;                 // One for each of Program::calls
  std::vector<std::unique_ptr<Frame>> frames;  // The first `active` are running
  size_t active = 0;
  size_t cells_per_frame;
  bool takes_arrays = false;
  MemoryCharge charge;  // For the program's code and source
};

// One activation of a program. A frame is used again by the next call, with its constants, arrays
// and caches still in place, so that calling allocates nothing.
struct Frame {
  explicit Frame(LoadedProgram& owner);

  Value& at(Register r) const {
    return *reinterpret_cast<Value*>(reinterpret_cast<char*>(base) + r);
  }
  Array& array_at(Register r) const { return *static_cast<Array*>(at(r).object()); }
  Location location() const { return program.sites[pc - program.code.data()].where; }

  // Makes the variables unassigned again.
  void reset() {
    for (Value& variable : std::span(base, program.registers_above)) variable.unassign();
    if (has_arrays) reset_arrays();
  }
  void reset_arrays();

  // Temporaries may still share a long string that is about to be changed in place.
  void drop_temporaries(size_t first_dead) const;

  LoadedProgram& loaded;
  const Program& program;
  ChargedVector<Value> registers;
  Value* base;
  bool has_arrays = false;                           // Of its own, or as parameters
  std::vector<std::shared_ptr<CommonBlock>> blocks;  // One for each of Program::commons

  const Instruction* pc = nullptr;  // Kept up to date before anything that may warn, throw or call
  Frame* caller = nullptr;
  bool returns_to_caller = false;  // Else RETURN leaves the interpreter
  size_t gosub_floor = 0;          // The GOSUBs below this belong to its callers
};

}  // namespace plectrum::basic
