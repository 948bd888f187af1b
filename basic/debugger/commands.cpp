#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "basic/debugger/debugger.h"
#include "basic/device/console.h"
#include "basic/device/print_job.h"
#include "basic/vm/activation.h"
#include "basic/vm/machine.h"
#include "engine/support/ascii.h"

namespace plectrum::basic {
namespace {

// Breakpoints on COMMON alone are numbered from here, as the manual has it.
constexpr int kFirstCommonBreakpoint = 5;

std::optional<int64_t> typed_number(std::string_view text) {
  text = trim_blanks(text);
  int64_t number = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  if (error != std::errc() || end != text.end() || number < 0) return std::nullopt;
  return number;
}

int64_t required_number(std::string_view text) {
  const std::optional<int64_t> number = typed_number(text);
  if (!number) throw Error(fmt::format("expected a number, but found '{}'", text));
  return *number;
}

template <typename Table>
int free_entry(const Table& table, int first) {
  while (table.contains(first)) ++first;
  return first;
}

// Removes the entry with that number, or the first that `mentions` that name. Returns what to say.
template <typename Table, typename Mentions>
std::string remove_entry(Table& table, std::string_view operand, Mentions mentions) {
  if (operand.empty()) {
    table.clear();
    return "Table cleared.";
  }
  if (operand.starts_with('/')) operand.remove_prefix(1);
  const auto found = std::find_if(table.begin(), table.end(), [&](const auto& entry) {
    return typed_number(operand) == entry.first || mentions(entry.second, operand);
  });
  if (found == table.end()) throw Error(fmt::format("there is no entry for '{}'", operand));
  const int number = found->first;
  table.erase(found);
  return fmt::format("-{}", number);
}

std::string_view on_or_off(bool setting) { return setting ? "on" : "off"; }

}  // namespace

std::span<const Debugger::Command> Debugger::commands() {
  static constexpr Command kCommands[] = {
      {"END", false, "END, BYE    end the program, and whatever ran it", &Debugger::end_command},
      {"BYE", false, "", &Debugger::end_command},
      {"STOP", false, "STOP        end the program alone", &Debugger::stop_program},
      {"OFF", false, "OFF         end the session", &Debugger::log_off},
      {"H", false, "H           show this", &Debugger::show_help},
      {"HELP", false, "", &Debugger::show_help},
      {"$", false, "$ ? * V     show the program and the line", &Debugger::show_place},
      {"?", false, "", &Debugger::show_place},
      {"*", false, "", &Debugger::show_place},
      {"V", false, "", &Debugger::show_place},
      {"R", false, "R           show the GOSUBs and CALLs that led here", &Debugger::show_returns},
      {"D", false, "D           show the traces and breakpoints", &Debugger::show_tables},
      {"O", false, "O           show the options", &Debugger::show_options},
      {"C", false, "C           stop at each CALL and RETURN, or cease to",
       &Debugger::toggle_calls},
      {"S", false, "S           show the source line at each stop, or cease to",
       &Debugger::toggle_source},
      {"HX", false, "HX          show values in hexadecimal, or cease to",
       &Debugger::toggle_hexadecimal},
      {"P", false, "P           hide the program's output, or show it",
       &Debugger::toggle_program_output},
      {"LP", false, "LP          send the debugger's output to the printer, or cease to",
       &Debugger::toggle_printer},
      {"PC", false, "PC          close the print files", &Debugger::close_printer},
      {"DE", false, "", &Debugger::explain_system_debugger},
      {"DEBUG", false, "", &Debugger::explain_system_debugger},
      {"Z", true, "", &Debugger::explain_source},
      {"/", true, "/name       show and change X, A(2) or X<1,2>; /* shows all",
       &Debugger::show_variable},
      {"[", true, "[m,n]       show only n characters from m of each value; [ shows all",
       &Debugger::set_window},
      {"L", true, "L{{m-}n}    list this line, line n, or lines m to n; L* lists all",
       &Debugger::list_source},
      {"B", true, "Bcondition  stop when it holds, as in B$=12 or BTOTAL>100&N=3",
       &Debugger::add_breakpoint},
      {"K", true, "K{n|name}   remove that breakpoint, or all", &Debugger::kill_breakpoint},
      {"T", true, "T{name}     show that variable at each stop; T turns this off or on",
       &Debugger::add_trace},
      {"U", true, "U{n|name}   remove that trace, or all", &Debugger::remove_trace},
      {"E", true, "E{n}        stop after every n lines, going on at G or Enter; E ceases",
       &Debugger::set_steps},
      {"N", true, "N{n}        pass n stops without asking", &Debugger::set_bypasses},
      {"G", true, "G{n}        go on, or go to line n", &Debugger::go},
  };
  return kCommands;
}

void Debugger::toggle(bool& setting) {
  setting = !setting;
  console().display(fmt::format("{}\n", on_or_off(setting)));
}

void Debugger::show_help(std::string_view /*operand*/) {
  const std::span<const Command> all = commands();
  for (size_t i = all.size(); i-- > 0;) {
    if (!all[i].help.empty()) say(all[i].help);
  }
}

void Debugger::show_variable(std::string_view operand) {
  if (operand == "*") {
    for (const Watch& watch : Watch::all(machine_)) say(describe(watch));
    return;
  }
  for (const Watch& watch : Watch::parse(machine_, operand)) {
    if (uses_printer_) say(describe(watch));
    const std::optional<std::string> typed = console().read_typed_line(describe(watch) + "=");
    if (!typed) return;
    // Enter alone keeps the value, so it takes Ctrl-_ or "" to make it empty.
    if (!typed->empty()) watch.write(machine_, *typed == "\x1F" || *typed == "\"\"" ? "" : *typed);
  }
}

void Debugger::set_window(std::string_view operand) {
  if (operand.ends_with(']')) operand.remove_suffix(1);
  const size_t comma = operand.find(',');
  const int64_t start = operand.empty() ? 0 : required_number(operand.substr(0, comma));
  window_length_ = comma == std::string_view::npos ? 0 : required_number(operand.substr(comma + 1));
  window_start_ = window_length_ == 0 ? 0 : start;
  if (window_length_ == 0) say("off");
}

void Debugger::show_place(std::string_view /*operand*/) {
  say(fmt::format("{}, line {}", machine_.frame().program.name(), current_line()));
}

void Debugger::list_source(std::string_view operand) {
  int64_t first = current_line();
  int64_t last = first;
  if (operand == "*") {
    first = 1;
    last = INT64_MAX;
  } else if (!operand.empty()) {
    const size_t dash = operand.find('-');
    first = required_number(operand.substr(0, dash));
    last = dash == std::string_view::npos ? first : required_number(operand.substr(dash + 1));
  }
  bool listed = false;
  for (const Source::Line& line : machine_.frame().program.source->lines) {
    if (line.file != 0 || line.number < first || line.number > last) continue;
    say(fmt::format("{:03} {}", line.number, show_marks(line.text)));
    listed = true;
  }
  if (!listed) throw Error({"B507"}, "the program has no such line");
}

void Debugger::show_returns(std::string_view /*operand*/) {
  const std::vector<Machine::Caller> callers = machine_.callers();
  if (callers.empty()) throw Error({"B541"}, "no GOSUB or CALL is waiting for a RETURN");
  for (const Machine::Caller& caller : callers) {
    const Diagnostic place = caller.place();
    say(shows_source_ ? fmt::format("{:03} {}", place.line, show_marks(place.before + place.after))
                      : fmt::format("{} at {}, line {}", caller.verb, place.file, place.line));
  }
}

void Debugger::show_tables(std::string_view /*operand*/) {
  std::string lines;
  for (const auto& [number, watches] : traces_) {
    const Watch& first = watches.front();
    if (!first.is_visible(machine_)) continue;
    lines +=
        fmt::format("\nTrace {} {}", number, watches.size() == 1 ? first.label() : first.name());
  }
  for (const auto& [number, breakpoint] : breakpoints_) {
    if (breakpoint.is_visible(machine_))
      lines += fmt::format("\nBreak {} {}", number, breakpoint.text());
  }
  if (lines.empty()) throw Error({"B505"}, "there are no traces or breakpoints");
  say(std::string_view(lines).substr(1));
}

void Debugger::show_options(std::string_view /*operand*/) {
  say(fmt::format("E  lines between stops  {}", steps_));
  say(fmt::format("N  stops to pass        {}", bypasses_));
  say(fmt::format("[] start,length         {},{}", window_start_, window_length_));
  say(fmt::format("HX hexadecimal          {}", on_or_off(shows_hexadecimal_)));
  say(fmt::format("S  source lines         {}", on_or_off(shows_source_)));
  say(fmt::format("C  stop at calls        {}", on_or_off(breaks_at_calls_)));
  say(fmt::format("   reason for this stop {}", reason_));
}

void Debugger::add_breakpoint(std::string_view operand) {
  Breakpoint breakpoint(machine_, operand);
  const int number = free_entry(breakpoints_, breakpoint.is_common() ? kFirstCommonBreakpoint : 1);
  breakpoints_.emplace(number, std::move(breakpoint));
  say(fmt::format("+{}", number));
}

void Debugger::kill_breakpoint(std::string_view operand) {
  say(remove_entry(breakpoints_, operand, [](const Breakpoint& breakpoint, std::string_view name) {
    return breakpoint.mentions(name);
  }));
}

void Debugger::add_trace(std::string_view operand) {
  if (operand.empty()) return toggle(shows_traces_);
  if (operand.starts_with('/')) operand.remove_prefix(1);
  std::vector<Watch> watches = Watch::parse(machine_, operand);
  const int number = free_entry(traces_, 1);
  traces_[number] = std::move(watches);
  say(fmt::format("+{}", number));
}

void Debugger::remove_trace(std::string_view operand) {
  say(remove_entry(traces_, operand, [](const std::vector<Watch>& watches, std::string_view name) {
    return watches.front().name() == name || watches.front().label() == name;
  }));
}

void Debugger::set_steps(std::string_view operand) {
  steps_ = operand.empty() ? 0 : required_number(operand);
  if (steps_ == 0) say("off");
}

void Debugger::set_bypasses(std::string_view operand) {
  bypasses_ = operand.empty() ? 0 : required_number(operand);
  if (bypasses_ == 0) say("off");
}

void Debugger::go(std::string_view operand) {
  if (operand.empty()) {
    if (!can_go_on_)
      throw Error({"B506"}, "after a fatal error, give G a line to go to, or type END");
    resumes_ = true;
    return;
  }
  const int64_t wanted = required_number(operand);
  Frame& frame = machine_.frame();
  const Program& program = frame.program;
  for (size_t i = 0; i < program.code.size() && wanted > 0; ++i) {
    const bool can_start = program.sites[i].starts_line || program.code[i].opcode == Opcode::End;
    if (!can_start || program.source->own_line_number(program.sites[i].where.line) < wanted)
      continue;
    frame.pc = &program.code[i];
    resumes_ = true;
    return;
  }
  throw Error({"B507"}, "the program has no such line");
}

void Debugger::toggle_calls(std::string_view /*operand*/) { toggle(breaks_at_calls_); }

void Debugger::toggle_hexadecimal(std::string_view /*operand*/) { toggle(shows_hexadecimal_); }

void Debugger::toggle_source(std::string_view /*operand*/) { toggle(shows_source_); }

void Debugger::toggle_program_output(std::string_view /*operand*/) {
  toggle(shows_program_output_);
}

void Debugger::toggle_printer(std::string_view /*operand*/) { toggle(uses_printer_); }

void Debugger::close_printer(std::string_view /*operand*/) { console().job().close_printer(); }

void Debugger::explain_source(std::string_view /*operand*/) {
  say("A compiled program keeps its source, so L always has it.");
}

void Debugger::explain_system_debugger(std::string_view /*operand*/) {
  say("There is no system debugger.");
}

void Debugger::stop_program(std::string_view /*operand*/) {
  throw ProgramEnd{can_go_on_ ? RunResult::Ending::Finished : RunResult::Ending::Stopped};
}

void Debugger::end_command(std::string_view /*operand*/) { throw DebuggerEnd(); }

void Debugger::log_off(std::string_view /*operand*/) { throw InnerLogOff(); }

}  // namespace plectrum::basic
