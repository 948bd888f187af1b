#include "basic/device/console.h"

#include <algorithm>
#include <vector>

#include "basic/device/keyboard.h"
#include "basic/device/print_job.h"
#include "basic/device/screen.h"
#include "basic/device/sequential_file.h"
#include "basic/device/spooler.h"
#include "basic/device/tape_drive.h"
#include "engine/support/ascii.h"

namespace plectrum::basic {

struct Console::State {
  State(Terminal& user_terminal, Connection& connection, OsAccess& os)
      : terminal(user_terminal),
        files(connection, os),
        screen(terminal, connection, files),
        keyboard(terminal, screen),
        spooler(connection, os, screen),
        tape(os),
        devices{screen, keyboard, spooler, os} {
    push_job(nullptr, true);
  }

  void push_job(ChargedString* capture, bool pauses) {
    files.flush();
    jobs.push_back(std::make_unique<PrintJob>(devices, capture, pauses));
  }

  // For destructors: what was printed is kept, and a failure can only be mentioned.
  void pop_job() noexcept {
    try {
      try {
        jobs.back()->close_printer();
      } catch (const std::exception& error) {
        screen.write_error(std::string("printer output may be lost: ") + error.what() + '\n');
      }
    } catch (const std::exception&) {
      // There is nowhere left to say it.
    }
    jobs.pop_back();
  }

  void set_break_count(int64_t count) {
    // A Ctrl-C that was refused does not strike later.
    if (break_count > 0 && count == 0) terminal.interrupt().clear();
    break_count = count;
    terminal.interrupt().refuse(count > 0);
  }

  void print_in_screenfuls(std::string_view text) {
    while (!text.empty()) {
      if (screen.unread_lines() >= std::max(screen.size().depth - 1, 1) && !keyboard.pause()) {
        throw OutputDeclined();
      }
      const size_t size = std::min(text.find('\n'), text.size() - 1) + 1;
      screen.write(text.substr(0, size));
      text.remove_prefix(size);
    }
  }

  Terminal& terminal;
  SequentialFiles files;
  Screen screen;
  Keyboard keyboard;
  Spooler spooler;
  TapeDrive tape;
  Devices devices;
  std::vector<std::unique_ptr<PrintJob>> jobs;  // The first is the command processor's own
  StackedInput stacked_input;
  int64_t break_count = 0;
  bool break_key = true;
  bool pauses_verbs = false;
};

Console::Console(Terminal& terminal, Connection& connection, OsAccess& os)
    : state_(std::make_unique<State>(terminal, connection, os)) {}

Console::~Console() {
  try {
    release_terminal();
  } catch (const std::exception&) {
    // Whoever cared has called flush().
  }
  state_->set_break_count(0);
}

Terminal& Console::terminal() { return state_->terminal; }
Keyboard& Console::keyboard() { return state_->keyboard; }
Screen& Console::screen() { return state_->screen; }
Spooler& Console::spooler() { return state_->spooler; }
TapeDrive& Console::tape() { return state_->tape; }
SequentialFiles& Console::sequential_files() { return state_->files; }
PrintJob& Console::job() { return *state_->jobs.back(); }
bool Console::interactive() const { return state_->keyboard.interactive(); }
StackedInput& Console::stacked_input() { return state_->stacked_input; }

void Console::print(std::string_view text) {
  if (state_->pauses_verbs && state_->jobs.size() == 1) {
    state_->print_in_screenfuls(text);
  } else {
    job().print(0, text);
  }
}

void Console::print_line(std::string_view text) {
  print(text);
  print("\n");
}

void Console::display(std::string_view text) { screen().write(text); }
void Console::error(std::string_view text) { screen().write_error(std::string(text) + '\n'); }
void Console::flush() { screen().flush(); }

void Console::release_terminal() {
  keyboard().release();
  flush();
}

void Console::reset() {
  state_->set_break_count(state_->break_key ? 0 : 1);
  keyboard().reset();
  screen().hidden() = false;
  screen().reset();
  sequential_files().commit();
  if (const auto failure = sequential_files().take_failure()) throw Error(*failure);
}

std::optional<std::string> Console::ask(std::string_view prompt) {
  StackedInput& stack = stacked_input();
  if (stack.empty()) return keyboard().read_line(prompt, keyboard().echo());
  std::string line(stack.front());
  stack.pop_front();
  return line;
}

std::optional<std::string> Console::read_typed_line(std::string_view prompt) {
  return keyboard().read_line(prompt, true);
}

int Console::page_width() const { return state_->jobs.back()->paper().size().width; }

std::optional<int> Console::page_depth() const {
  const Paper& paper = state_->jobs.back()->paper();
  return paper.has_sheets() ? std::optional(paper.size().depth) : std::nullopt;
}

PageSize Console::terminal_size() const { return state_->screen.size(); }

void Console::set_terminal_size(int width, std::optional<int> depth) {
  screen().set_size(width, depth);
}

bool Console::next_page(bool pause) {
  try {
    job().paper().turn(pause);
    return true;
  } catch (const OutputDeclined&) {
    return false;
  }
}

void Console::pause_verb_output(bool pause) { state_->pauses_verbs = pause && interactive(); }

bool Console::break_enabled() const { return state_->break_count == 0; }

void Console::enable_break(bool enable) {
  state_->set_break_count(std::max<int64_t>(state_->break_count + (enable ? -1 : 1), 0));
}

void Console::set_break_key(bool enable) {
  state_->break_key = enable;
  state_->set_break_count(enable ? 0 : 1);
}

std::optional<std::string> Console::system_value(int key) {
  switch (key) {
    case 1: return job().printer_on() ? "1" : "0";
    case 2: return std::to_string(page_width());
    case 3: return std::to_string(job().paper().size().depth);
    case 4: return std::to_string(job().pager().lines_left());
    case 5: return std::to_string(job().pager().page_number());
    case 6: return std::to_string(job().pager().lines_printed());
    case 7: return upper_case(terminal().type().substr(0, 1));
    case 8: return std::to_string(tape().record_size());
    case 11: return std::to_string(keyboard().typeahead());
    case 12: return std::to_string(keyboard().terminator());
    case 22: return std::to_string(job().last_hold_file());
    case 24: return spooler().settings().options();
    default: return std::nullopt;
  }
}

Console::Capture::Capture(Console& console) : console_(console) {
  console_.state_->push_job(&text_, false);
}

Console::Capture::~Capture() { console_.state_->pop_job(); }

Console::Job::Job(Console& console, bool to_printer, bool pause_between_pages) : console_(console) {
  console_.state_->push_job(console_.job().capture(), pause_between_pages);
  console_.job().set_printer(to_printer);
}

Console::Job::~Job() {
  // Nobody wants a prompt because of lines that a program or report has paged in its own way.
  console_.screen().mark_read();
  console_.state_->pop_job();
}

void Console::Job::finish() {
  console_.job().finish();
  console_.tape().commit();
}

}  // namespace plectrum::basic
