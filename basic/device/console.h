#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "basic/device/terminal.h"
#include "engine/support/memory_quota.h"

namespace plectrum {
class Connection;
class OsAccess;
}  // namespace plectrum

namespace plectrum::basic {

class Keyboard;
class PrintJob;
class Screen;
class SequentialFiles;
class Spooler;
class TapeDrive;

// Answers that are waiting for questions: DATA, STACKING, a PROC's stack.
using StackedInput = std::deque<ChargedString, Charged<ChargedString>>;

// The user answered Q at a page prompt. The command ends, and there is nothing to debug or report.
class OutputDeclined : public Interrupted {};

// All that a session says and hears. Output is buffered, and the session's writes are synced before
// any of it leaves, so that what anyone was told has happened, has happened.
class Console {
 public:
  Console(Terminal& terminal, Connection& connection, OsAccess& os);
  ~Console();

  Terminal& terminal();
  bool interactive() const;  // Input and output are both terminals

  // Results, as from PRINT or a verb: they go to the printer if it is on, else to the innermost
  // Capture, else to standard output. '\n' ends a line.
  void print(std::string_view text);
  void print_line(std::string_view text);

  // To standard output whatever is on, as from CRT.
  void display(std::string_view text);

  // One or more lines for standard error, without the last line end. Earlier output goes first; if
  // it cannot, the next flush() says so.
  void error(std::string_view text);

  // Syncs and sends what is buffered. Call it before waiting, and before any other act that the
  // outside can see.
  void flush();

  // Flushes, and puts the terminal's settings back for an OS command that will use it.
  void release_terminal();

  // Undoes what the last command may have left: BREAK OFF, ECHO OFF, HUSH, the terminal's settings.
  // Makes sequential files durable, and throws a failure to write that no program was told of.
  void reset();

  StackedInput& stacked_input();

  // The next stacked line, else a line of standard input, else nothing at its end. The prompt is
  // shown only when reading from a terminal.
  std::optional<std::string> ask(std::string_view prompt);

  // The same, but it leaves stacked input alone and ignores ECHO OFF.
  std::optional<std::string> read_typed_line(std::string_view prompt);

  // The page of wherever print() is going. It has no depth in a pipe, a file or a Capture. On a
  // terminal the depth leaves out the line that the page prompt needs.
  int page_width() const;
  std::optional<int> page_depth() const;

  // TERM. Until it is set, the size is the window's, or else 80 by 24.
  PageSize terminal_size() const;
  void set_terminal_size(int width, std::optional<int> depth);

  // Ends a page of a report: a form feed on the printer; on a terminal, if `pause`, a prompt.
  // False means that the user wants no more.
  bool next_page(bool pause);

  // Whether what verbs print outside any Job pauses at each screenful. Off at first.
  void pause_verb_output(bool pause);

  // Whether Ctrl-C may stop a program, which BREAK OFF forbids. Each forbidding needs its own
  // enabling. Meanwhile the terminal's Interrupt is refused, and so shows only in requested().
  bool break_enabled() const;
  void enable_break(bool enable);
  void set_break_key(bool enable);  // BREAK-KEY-ON and -OFF, which outlast reset()

  // SYSTEM(key), for the keys that tell of the terminal, the printer and the tape.
  std::optional<std::string> system_value(int key);

  Keyboard& keyboard();
  Screen& screen();
  Spooler& spooler();
  TapeDrive& tape();
  SequentialFiles& sequential_files();
  PrintJob& job();  // The innermost

  // While it lives, collects what print() would have sent to standard output.
  class Capture {
   public:
    explicit Capture(Console& console);
    ~Capture();
    Capture(const Capture&) = delete;
    Capture& operator=(const Capture&) = delete;

    std::string_view text() const { return text_; }

   private:
    Console& console_;
    ChargedString text_;
  };

  // The device settings of one program or report: prompt, heading, footing, PRINTER ON. They start
  // afresh, and the caller's come back when it goes.
  class Job {
   public:
    Job(Console& console, bool to_printer, bool pause_between_pages);
    ~Job();
    Job(const Job&) = delete;
    Job& operator=(const Job&) = delete;

    // Prints the last footing and closes the print files. Unlike the destructor, it reports errors.
    void finish();

   private:
    Console& console_;
  };

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace plectrum::basic
