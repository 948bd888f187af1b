#pragma once

#include <array>
#include <deque>
#include <map>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "basic/vm/frame.h"
#include "engine/conversion/conversion.h"
#include "engine/support/interrupt.h"

namespace plectrum::basic {

class FormulaExternals;
class Host;
class ProgramLibrary;
struct Activation;

inline constexpr size_t kMaxCallDepth = 100'000;
inline constexpr size_t kMaxGosubDepth = 1'000'000;
inline constexpr int64_t kLastListNumber = 10;

// The virtual machine: a stack of frames and the loop that runs them. For one thread. Runtime
// starts and ends programs on it; a FormulaRunner has one of its own, perhaps with no host.
class Machine {
 public:
  // What the last FIELD, and the last DIM, MATREAD or OPEN, left for COL1(), COL2() and INMAT().
  struct Findings {
    bool has_columns = false;
    size_t column_before = 0;
    size_t column_after = 0;
    size_t elements = 0;
    int64_t status = 0;      // STATUS()
    std::string json_error;  // JSONERROR()
  };

  // A GOSUB or a CALL that is waiting for its RETURN.
  struct Caller {
    std::string_view verb;
    const Program* program;
    const Instruction* instruction;

    Diagnostic place() const;
  };

  Machine(Host* host, ProgramLibrary* library, ConversionContext& conversions,
          FormulaExternals* externals = nullptr);
  ~Machine();

  // Starts a frame on top of the others, at its program's first instruction.
  Frame& push_frame(const std::shared_ptr<const Program>& program);
  void pop_frames_above(const Frame* floor);
  Frame* top() const { return top_; }
  Frame& frame() const { return *top_; }
  std::vector<Caller> callers() const;  // The latest first, back to the start of the activation

  // Runs from the top frame's pc. True if a frame that push_frame() made has come to its RETURN,
  // false if an END was reached. Either way, and when it throws, the frames are left as they are.
  bool interpret();

  // By the MD, else in the main program's file. Throws Error (B25, B45).
  std::shared_ptr<const Program> find_subroutine(std::string_view name);

  static void check_arguments(const Program::CallSite& site, const Program& callee);

  // Makes every CALL look for its subroutine again, which may have been compiled anew.
  void forget_call_targets() { ++epoch_; }
  // Frees what is kept for programs that have ended. No frame may be running.
  void trim();
  // Frees the frames that are waiting to be used again, as deep recursion leaves.
  void drop_idle_frames();

  void bind_common(size_t index);
  void release_common(std::string_view name);
  std::vector<std::string> common_names() const;

  // List 0 is the main program's default list. The others last as long as the session.
  Value& numbered_list(size_t number);

  // While on, the activation's debugger is asked before each line.
  void set_stepping(bool stepping);
  bool is_stepping() const { return stepping_; }

  // Reports a warning at the current instruction, if there is anyone to tell.
  void warn(std::string_view code, std::string_view explanation);
  void warn_unassigned(const Value& operand);

  // The program is about to take a clause because the store has failed.
  void note_storage_failure();
  void note_refusal(const std::string& reason);  // Or because a trigger has refused a write

  // A diagnostic for the current instruction, then the GOSUBs and CALLs that led to it.
  std::string describe_failure(std::string_view code, std::string_view explanation) const;
  void report_failure(Message message, std::string_view explanation);

  int precision() const { return top_->program.precision; }
  int kept_places() const { return top_->program.kept_places(); }
  Host& host() const;  // Throws Error if there is none, and so do the next two
  ProgramLibrary& library() const;
  Activation& activation() const;
  Activation* exchange_activation(Activation* activation);
  ConversionContext& conversions() const { return conversions_; }
  // For one instruction that may be long. A formula heeds this too, though it has no host.
  const InterruptPoll& interrupt() const { return conversions_.interrupt(); }
  Findings& findings() { return findings_; }
  std::string& buffer() { return buffer_; }
  Digits& spare_digits(size_t index);

 private:
  LoadedProgram& load(const std::shared_ptr<const Program>& program);
  void add_frame(LoadedProgram& loaded);
  [[noreturn]] static void fail_gosub();
  inline Frame& activate(LoadedProgram& loaded);
  inline void pop_frame();
  inline void push_gosub(const Instruction* resume);
  inline void enter_subroutine(size_t call);
  inline void leave_subroutine();
  LoadedProgram& resolve(const Program::CallSite& site, LoadedProgram::Target& target);
  void check_array_arguments(const Program::CallSite& site, const Program& callee) const;
  Value& element(const Instruction& instruction);
  size_t matrix_index(const Instruction& instruction);
  void warn_unassigned_element(const Instruction& instruction);
  [[noreturn]] void fail_subscript(Register home, const std::string& subscripts) const;
  void take_element(const Instruction& instruction);
  void call_external(const Instruction& instruction);
  void run_statement(const Instruction& instruction);
  void dimension(const Instruction& instruction);
  bool is_current(const CommonBlock& block) const;
  void heed_interrupt();
  void ask_debugger();
  void fill_dispatch_table();

  Frame* top_ = nullptr;
  std::vector<const Instruction*> gosubs_;
  size_t depth_ = 0;
  size_t cells_ = 0;  // In all the frames that exist
  uint64_t epoch_ = 1;
  Interrupt* interrupt_;

  // The interpreter jumps through this table. Stepping points every entry at the debugger's hook,
  // so a program that is not being debugged pays nothing.
  std::array<const void*, kOpcodeCount> dispatch_{};
  const void* const* handlers_ = nullptr;  // One for each opcode, then the hook
  bool stepping_ = false;

  Host* host_;
  ProgramLibrary* library_;
  ConversionContext& conversions_;
  FormulaExternals* externals_;
  Activation* activation_ = nullptr;
  Interrupt never_raised_;

  std::map<const Program*, std::unique_ptr<LoadedProgram>> loaded_;
  std::map<std::string, std::shared_ptr<CommonBlock>, std::less<>> named_commons_;
  std::array<Value, kLastListNumber> numbered_lists_;
  Findings findings_;
  std::string buffer_;
  std::deque<Digits> spare_digits_;
  std::vector<Value> external_arguments_;
};

}  // namespace plectrum::basic
