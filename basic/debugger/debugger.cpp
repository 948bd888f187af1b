#include "basic/debugger/debugger.h"

#include <fmt/core.h>

#include <utility>

#include "basic/device/console.h"
#include "basic/device/print_job.h"
#include "basic/device/screen.h"
#include "basic/vm/activation.h"
#include "basic/vm/machine.h"
#include "basic/vm/substrings.h"
#include "engine/support/ascii.h"

namespace plectrum::basic {

Debugger::~Debugger() {
  if (!shows_program_output_) console().screen().hidden() = false;
}

Console& Debugger::console() const { return machine_.host().console(); }

uint32_t Debugger::current_line() const {
  const Frame& frame = machine_.frame();
  return frame.program.source->own_line_number(frame.location().line);
}

void Debugger::break_at_next_line(char reason) {
  pending_reason_ = reason;
  last_frame_ = machine_.top();
  machine_.set_stepping(true);
}

void Debugger::update_stepping() {
  machine_.set_stepping(pending_reason_ != 0 || steps_ > 0 || breaks_at_calls_ ||
                        !breakpoints_.empty());
}

void Debugger::before_instruction() {
  const Frame& frame = machine_.frame();
  const size_t index = frame.pc - frame.program.code.data();
  if (std::exchange(last_frame_, &frame) != &frame && breaks_at_calls_) {
    pending_reason_ = index == 0 ? 'C' : 'R';
  }
  const bool has_just_resumed = std::exchange(resumed_at_, nullptr) == frame.pc;
  const bool is_last = frame.pc->opcode == Opcode::End && pending_reason_ != 0;
  if (has_just_resumed || !(frame.program.sites[index].starts_line || is_last)) return;

  const std::string reason = find_reason();
  if (reason.empty()) return;
  lines_run_ = 0;
  const bool is_hidden = std::exchange(console().screen().hidden(), false);
  announce(reason);
  if (reason != "D" && reason != "A" && bypassed_++ < bypasses_) {
    console().screen().hidden() = is_hidden;
    return;
  }
  take_commands(true);
  // The machine goes straight on with the instruction, and does not ask about it again.
  resumed_at_ = nullptr;
}

std::string Debugger::find_reason() {
  if (pending_reason_ != 0) return std::string(1, std::exchange(pending_reason_, 0));
  for (const auto& [number, breakpoint] : breakpoints_) {
    if (breakpoint.holds(machine_, current_line())) return fmt::format("B{}", number);
  }
  return steps_ > 0 && ++lines_run_ >= steps_ ? "E" : "";
}

void Debugger::converse(char reason, bool can_go_on) {
  console().screen().hidden() = false;
  if (reason == 'I') console().display("\n");
  announce(std::string(1, reason));
  take_commands(can_go_on);
}

void Debugger::announce(const std::string& reason) {
  // The first stop tells a newcomer the way out.
  const bool is_first = reason_.empty();
  reason_ = reason;
  const std::string place =
      fmt::format("*{} {}, line {}", reason, machine_.frame().program.name(), current_line());
  say(shows_source_ ? source_line(current_line()) : place);
  if (is_first) say("This is the debugger: /X shows X, G goes on, END ends the program, H helps.");
  for (const auto& [number, watches] : traces_) {
    for (const Watch& watch : watches) {
      if (shows_traces_ && watch.is_visible(machine_)) say(describe(watch));
    }
  }
}

void Debugger::take_commands(bool can_go_on) {
  can_go_on_ = can_go_on;
  for (resumes_ = false; !resumes_;) {
    try {
      const std::optional<std::string> typed = console().read_typed_line("*");
      obey(typed ? trim_blanks(*typed) : "END");
    } catch (const DebuggerEnd&) {
      throw;
    } catch (const Error& error) {
      const std::string& code = error.message().id;
      console().display(fmt::format("{}{}\n", code.empty() ? "" : "[" + code + "] ", error.what()));
    } catch (const Interrupted&) {
      if (console().terminal().interrupt().is_final()) throw;
      console().terminal().interrupt().clear();
      console().display("\n");
    }
  }
  lines_run_ = 0;
  bypassed_ = 0;
  last_frame_ = machine_.top();
  resumed_at_ = machine_.frame().pc;
  console().screen().hidden() = !shows_program_output_;
  update_stepping();
}

void Debugger::obey(std::string_view typed) {
  if (typed.empty()) {
    if (steps_ > 0) go("");
    return;
  }
  // Whole words come first in the table, so BYE is not a breakpoint on YE.
  for (const Command& command : commands()) {
    const std::string_view start =
        command.takes_operand ? typed.substr(0, command.name.size()) : typed;
    if (equal_ignoring_case(start, command.name)) {
      return (this->*command.run)(trim_blanks(typed.substr(start.size())));
    }
  }
  throw Error(fmt::format(
      "'{}' is not a debugger command; /X shows X, END leaves, H lists them all", typed));
}

void Debugger::say(std::string_view line) {
  if (!uses_printer_) return console().display(fmt::format("{}\n", line));
  PrintJob& job = console().job();
  const bool was_on = job.printer_on();
  job.set_printer(true);
  console().print_line(line);
  job.set_printer(was_on);
}

std::string Debugger::source_line(uint32_t number) const {
  for (const Source::Line& line : machine_.frame().program.source->lines) {
    if (line.file == 0 && line.number == number)
      return fmt::format("{:03} {}", number, show_marks(line.text));
  }
  return {};
}

std::string Debugger::describe(const Watch& watch) const {
  const Value value = watch.read(machine_);
  if (!value.is_assigned()) return fmt::format("{} (unassigned) ->0", watch.label());
  const std::string whole = value.to_string();
  const std::string_view text =
      window_length_ > 0 ? substring(whole, window_start_, window_length_) : whole;
  std::string shown;
  for (const char c : shows_hexadecimal_ ? std::string(text) : show_marks(text)) {
    const auto byte = static_cast<unsigned char>(c);
    shown +=
        shows_hexadecimal_ ? fmt::format("{:02X}", byte) : std::string(1, byte < ' ' ? '.' : c);
  }
  return fmt::format("{} ->{}", watch.label(), shown);
}

}  // namespace plectrum::basic
