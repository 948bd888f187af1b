#include "basic/device/screen.h"

#include <algorithm>
#include <utility>

#include "basic/device/output_buffer.h"
#include "basic/device/sequential_file.h"
#include "engine/support/display_width.h"

namespace plectrum::basic {
namespace {

constexpr size_t kMaxRememberedControls = 20000;

}  // namespace

Screen::Screen(Terminal& terminal, Connection& connection, SequentialFiles& files)
    : terminal_(terminal),
      files_(files),
      is_terminal_(terminal.output_is_terminal()),
      buffer_(std::make_unique<OutputBuffer>(terminal, connection)) {}

Screen::~Screen() = default;

void Screen::write(std::string_view bytes) {
  if (hidden_) return;
  if (is_terminal_ && !bytes.empty()) {
    unread_lines_ += static_cast<int>(std::count(bytes.begin(), bytes.end(), '\n'));
    unread_lines_ = std::min(unread_lines_, 1 << 20);
    within_line_ = bytes.back() != '\n' && bytes.back() != '\r';
  }
  buffer_->write(bytes);
}

void Screen::return_to_plain_line() {
  if (is_styled_) buffer_->write(control("rmir") + control("rmacs") + control("sgr0"));
  if (within_line_) write("\n");
}

void Screen::write_error(std::string_view bytes) {
  try {
    return_to_plain_line();
    buffer_->flush();
  } catch (const Error&) {
    unreported_failure_ = std::current_exception();
  }
  terminal_.write_error(bytes);
}

void Screen::write_warning(std::string_view bytes) {
  if (!buffer_->count_warning() || within_line_ || is_styled_) return write_error(bytes);
  buffer_->write_warning(bytes);
}

void Screen::flush() {
  files_.flush();
  if (unreported_failure_) std::rethrow_exception(std::exchange(unreported_failure_, nullptr));
  buffer_->flush();
}

void Screen::note_storage_failure() { buffer_->note_storage_failure(); }

PageSize Screen::size() const {
  const PageSize window = is_terminal_ ? terminal_.size().value_or(PageSize()) : PageSize();
  return {width_.value_or(window.width), depth_.value_or(window.depth)};
}

void Screen::set_size(int width, std::optional<int> depth) {
  width_ = width;
  if (depth) depth_ = depth;
}

const std::string& Screen::control(std::string_view name, std::initializer_list<int> parameters) {
  std::string key(name);
  for (const int parameter : parameters) key += ',' + std::to_string(parameter);
  auto found = controls_.find(key);
  if (found == controls_.end()) {
    found = controls_.emplace(std::move(key), terminal_.capability(name, parameters)).first;
  }
  return found->second;
}

std::string Screen::move_to(int column, std::optional<int> row) {
  if (!is_terminal_) return {};
  if (controls_.size() > kMaxRememberedControls) controls_.clear();
  if (row) {
    is_laid_out_ = true;
    const std::string& move = control("cup", {*row, column});
    return move.empty() ? "\r\n" : move;
  }
  std::string move = control("hpa", {column});
  if (!move.empty()) return move;
  move = "\r";
  for (int i = 0; i < column; ++i) move += control("cuf1");
  return move;
}

void Screen::write_on_bottom_line(std::string_view text) {
  write(move_to(0, size().depth - 1) + control("el"));
  write(first_columns(text, size().width - 1));
}

void Screen::show_message(std::string_view text) {
  if (!is_terminal_) {
    write_error(std::string(text) + '\n');
  } else if (is_laid_out_) {
    write(control("sc"));
    write_on_bottom_line(text);
    write(control("rc"));
    has_message_ = true;
  } else {
    // In a scrolling dialogue the bottom line is the next one.
    if (within_line_) write("\n");
    write(std::string(text) + '\n');
  }
}

void Screen::clear_message() {
  if (!has_message_) return;
  show_message("");
  has_message_ = false;
}

void Screen::reset() {
  is_laid_out_ = false;
  has_message_ = false;
  return_to_plain_line();
  is_styled_ = false;
  mark_read();
}

}  // namespace plectrum::basic
