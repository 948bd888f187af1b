#pragma once

#include <deque>
#include <optional>
#include <string>
#include <string_view>

#include "basic/classic/rules.h"
#include "basic/vm/call.h"
#include "engine/support/memory_quota.h"

namespace plectrum::basic::classic {

class FileImages;

// Where PRINT writes and INPUT reads: the terminal or a file. Its methods throw Failure.
class Channel : public Object {
 public:
  explicit Channel(const Rules& rules) : margin_(rules.printing.margin) {}

  virtual bool is_terminal() const { return true; }
  virtual void prepare_to_print() {}
  virtual void prepare_to_input() {}
  virtual std::string read_line(std::string_view prompt) = 0;
  virtual void close() { finish_line(); }

  size_t column() const { return column_; }
  virtual size_t margin() const { return margin_; }  // 0 for none
  virtual void set_margin(size_t margin) { margin_ = margin; }
  bool fits(size_t size) const { return margin_ == 0 || column_ + size <= margin_; }

  void put(std::string_view text);  // Broken at the margin
  void pad_to(size_t column);
  void new_line();
  void finish_line();  // If it has been started

  std::optional<std::string> unread;  // What is left of the last line read
  std::deque<Value> replies;          // Checked, but not yet assigned
  std::string delimiters;             // Those that DELIMIT named
  bool owes_input = false;            // The last line gave too little for this statement
  bool reads_items = false;           // It was last read by input, not by linput

 protected:
  virtual void write(std::string_view text) = 0;

  size_t column_ = 0;
  size_t margin_;
};

class TerminalChannel final : public Channel {
 public:
  TerminalChannel(const Rules& rules, Console& console, FileImages& files)
      : Channel(rules), console_(console), files_(files) {}

  std::string read_line(std::string_view prompt) override;

 private:
  void write(std::string_view text) override;

  Console& console_;
  FileImages& files_;
};

// Multics's :error_output.
class ErrorChannel final : public Channel {
 public:
  ErrorChannel(const Rules& rules, Console& console) : Channel(rules), console_(console) {}

  std::string read_line(std::string_view prompt) override;

 private:
  void write(std::string_view text) override;

  Console& console_;
  ChargedString line_;  // With no margin, nothing else bounds it
};

inline Channel& channel_at(Call& call, size_t i) {
  return *static_cast<Channel*>(call.variable(i).object());
}

}  // namespace plectrum::basic::classic
