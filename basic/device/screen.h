#pragma once

#include <exception>
#include <initializer_list>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "basic/device/terminal.h"

namespace plectrum {
class Connection;
}

namespace plectrum::basic {

class OutputBuffer;
class SequentialFiles;

// Standard output and error, and what the terminal behind them can do.
class Screen {
 public:
  static constexpr int kMaxCoordinate = 9999;

  Screen(Terminal& terminal, Connection& connection, SequentialFiles& files);
  ~Screen();

  bool is_terminal() const { return is_terminal_; }

  // These are as Console's display(), error() and flush().
  void write(std::string_view bytes);
  void write_error(std::string_view bytes);
  void flush();
  void write_warning(std::string_view bytes);  // As write_error(), but a flood of them is buffered
  void note_storage_failure();                 // As OutputBuffer's

  // While this is true, write() drops its bytes. For PROC's PH.
  bool& hidden() { return hidden_; }

  PageSize size() const;
  void set_size(int width, std::optional<int> depth);

  // A terminfo string, or nothing if the terminal has none or output is not a terminal.
  const std::string& control(std::string_view name, std::initializer_list<int> parameters = {});
  std::string move_to(int column, std::optional<int> row);

  // A program may be about to change how text looks, which errors and reset() will undo.
  void expect_styles() { is_styled_ = is_terminal_; }

  // Shows a message on the bottom line until clear_message(); or else on standard error.
  void show_message(std::string_view text);
  void clear_message();

  // Lines written since the user last had a chance to read them.
  int unread_lines() const { return unread_lines_; }
  void mark_read() { unread_lines_ = 0; }

  // Between commands: the screen scrolls again, and the cursor is at the start of a line.
  void reset();

 private:
  void return_to_plain_line();
  void write_on_bottom_line(std::string_view text);

  Terminal& terminal_;
  SequentialFiles& files_;  // Flushed along with the screen
  const bool is_terminal_;
  std::unique_ptr<OutputBuffer> buffer_;
  std::exception_ptr unreported_failure_;
  std::optional<int> width_;
  std::optional<int> depth_;
  std::map<std::string, std::string, std::less<>> controls_;
  int unread_lines_ = 0;
  bool hidden_ = false;
  bool within_line_ = false;
  bool is_laid_out_ = false;  // The program puts things in their places, so it must not scroll
  bool is_styled_ = false;
  bool has_message_ = false;
};

}  // namespace plectrum::basic
