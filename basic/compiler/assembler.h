#pragma once

#include <array>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "basic/vm/program.h"
#include "engine/value/text_map.h"

namespace plectrum::basic {

// A place in the code that can be jumped to before it is known.
struct Label {
  uint32_t number;
};

// Builds a Program: hands out its registers and appends to its code.
class Assembler {
 public:
  explicit Assembler(Program& program) : program_(program) {}

  Program& program() { return program_; }

  void expect_lines(size_t lines);  // Makes room for their code, to save moving it

  Register new_variable();    // Unassigned at each call
  Register new_persistent();  // Kept from call to call
  Register number(int64_t integer);
  Register constant(std::string_view text, bool is_number);
  static bool is_constant(Register r) { return r < 0; }

  // Temporaries form a stack. A Scope gives back those taken while it lived.
  Register temporary();
  uint32_t live_temporaries() const { return live_temporaries_; }
  bool is_temporary(Register r) const;
  class Scope {
   public:
    explicit Scope(Assembler& assembler)
        : assembler_(assembler), live_(assembler.live_temporaries_) {}
    ~Scope() { assembler_.live_temporaries_ = live_; }
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    Assembler& assembler_;
    uint32_t live_;
  };

  // Where the instructions that follow come from. One inside an EQUATE keeps its statement's place.
  void begin_statement(Location where);
  void locate(Location where);
  // The debugger stops at the next instruction, though its line has been seen before.
  void begin_line(Location where);

  void emit(Instruction instruction);
  void emit_jump(Instruction instruction, Label target);
  // Emits an instruction whose operands are a list, which may end with a register for a cache.
  void emit_with_list(Instruction instruction, std::span<const Register> list, bool caches = false);
  // The same instruction, to be emitted later.
  Instruction with_list(Instruction instruction, std::span<const Register> list, bool caches);

  Label new_label();
  void bind(Label label);

  // Fills in the jumps, and adds shortcuts. Every label that is used must be bound.
  void finish();

 private:
  Program& program_;
  std::array<absl::flat_hash_map<std::string, Register, TextHash, SameText>, 2>
      constants_;      // Strings, then numbers
  Register zero_ = 0;  // Most subscripts that are left out
  uint32_t live_temporaries_ = 0;
  std::vector<uint32_t> labels_;
  std::vector<std::pair<uint32_t, Label>> jumps_;
  Location statement_{UINT32_MAX, 0};
  Program::Site site_;
};

}  // namespace plectrum::basic
