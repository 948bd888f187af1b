#include "tcl/editor/line_editor.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/plural.h"
#include "engine/support/text_search.h"
#include "engine/value/dynamic_array.h"
#include "engine/value/text.h"
#include "tcl/editor/item_lock.h"
#include "tcl/session/command_cursor.h"
#include "tcl/session/session.h"
#include "tcl/verbs/show_item.h"

namespace plectrum::tcl {
namespace {

constexpr std::string_view kEditorHelp =
    "n or Gn, T, B     Go to line n, the top, the bottom\n"
    "N{n}, U{n}        Go down, up\n"
    "L{n}, L/text      List lines; find text\n"
    "I text, I         Insert a line; insert lines up to an empty one\n"
    "R, R{U}{n}/a/b/   Replace the line; replace a by b (with U, every a) in n lines\n"
    "DE{n}             Delete lines\n"
    "FS, FI, FD        Save; save and leave; delete the item\n"
    "EX, EXK           Leave without saving; and skip the other items";

bool is_editor_delimiter(char c) { return c > ' ' && c <= '~' && !is_letter_or_digit(c); }

// False if the line has no `old`.
bool replace_in_line(std::string& line, std::string_view old, std::string_view text, bool every) {
  std::string result;
  std::string_view rest = line;
  size_t at = find_text(rest, old);
  if (at == std::string_view::npos) return false;
  do {
    result.append(rest.substr(0, at)).append(text);
    check_string_size(result.size());
    rest.remove_prefix(at + old.size());
    at = find_text(rest, old);
  } while (every && !old.empty() && at != std::string_view::npos);
  line = result.append(rest);
  return true;
}

class LineEditor {
 public:
  LineEditor(Session& session, const File& file, std::string_view id)
      : session_(session), file_(file), id_(id), lock_(session, file, id) {
    std::string item;
    const bool exists = session.connection().read(file, id, item);
    for (const std::string_view line : split(item, kAttributeMark)) lines_.emplace_back(line);
    say(exists ? fmt::format("'{}' has {}.", id, count_of(lines_.size(), "line"))
               : fmt::format("'{}' is a new item.", id));
    if (!exists && session.is_typed_command()) {
      say("I starts the input and an empty line ends it; FI saves and leaves; ? lists the rest.");
    }
  }

  bool run() {
    while (state_ == State::Editing) {
      const std::optional<std::string> command = read(".");
      if (command && !obey(CommandCursor(*command))) {
        say(fmt::format("'{}' is not a command here. Type ? for help.", *command));
      }
    }
    return state_ == State::NextItem;
  }

 private:
  enum class State { Editing, NextItem, SkipRest };

  void say(std::string_view text) { session_.console().print_line(text); }

  // Ctrl-] and Ctrl-\ stand for the marks, which no keyboard has.
  std::optional<std::string> read(std::string_view prompt) {
    session_.interrupt().check();
    std::optional<std::string> line = session_.console().ask(prompt);
    if (!line) {
      state_ = State::SkipRest;
      return std::nullopt;
    }
    // A terminal that edits the line itself needs a Ctrl-V first, so that is allowed everywhere.
    for (size_t at = 0; (at = line->find("\x16\x1C", at)) != std::string::npos;) line->erase(at, 1);
    std::replace(line->begin(), line->end(), '\x1D', kValueMark);
    std::replace(line->begin(), line->end(), '\x1C', kSubvalueMark);
    return line;
  }

  // This and its parts are false for a bad command, having changed nothing.
  bool obey(CommandCursor cursor) {
    cursor.skip_blanks();
    if (obey_word(upper_case(trim_blanks(cursor.rest())))) return true;
    if (cursor.accept("I")) return insert(cursor);
    if (cursor.accept("R")) return cursor.at_end() ? retype() : replace(cursor);
    if (cursor.accept("L")) {
      if (!is_editor_delimiter(cursor.peek())) return counted(cursor, &LineEditor::list);
      locate(cursor.rest().substr(1));
      return true;
    }
    if (cursor.accept("DE")) return counted(cursor, &LineEditor::remove);
    if (cursor.accept("U")) return counted(cursor, &LineEditor::go_up);
    if (cursor.at_end() || cursor.accept("N")) return counted(cursor, &LineEditor::go_down);
    cursor.accept("G");
    return !cursor.at_end() && counted(cursor, &LineEditor::go_to);
  }

  bool obey_word(std::string_view word) {
    if (word == "T" || word == "F") {
      go_to(0);
    } else if (word == "B") {
      go_to(lines_.size());
    } else if (word == "FS" || word == "FI" || word == "FD") {
      if (store(word == "FD") && word != "FS") state_ = State::NextItem;
    } else if (word == "EX" || word == "EXK") {
      state_ = word == "EX" ? State::NextItem : State::SkipRest;
    } else if (word == "?") {
      say(kEditorHelp);
    } else {
      return false;
    }
    return true;
  }

  bool counted(CommandCursor& cursor, void (LineEditor::*action)(size_t)) {
    cursor.skip_blanks();
    const size_t count = cursor.number().value_or(1);
    if (!cursor.at_end()) return false;
    (this->*action)(count);
    return true;
  }

  void go_to(size_t line) {
    current_ = std::min(line, lines_.size());
    say(current_ == 0 ? "Top." : show_line(current_, lines_[current_ - 1]));
  }

  void go_up(size_t count) { go_to(current_ - std::min(count, current_)); }

  void go_down(size_t count) {
    if (current_ == lines_.size()) return say("End of item.");
    go_to(current_ + count);
  }

  void list(size_t count) {
    if (current_ == lines_.size()) return say("End of item.");
    for (; count > 0 && current_ < lines_.size(); --count) go_to(current_ + 1);
  }

  void locate(std::string_view text) {
    for (size_t i = current_; i < lines_.size(); ++i) {
      if (find_text(lines_[i], text) != std::string::npos) return go_to(i + 1);
    }
    say("Not found.");
  }

  void add_line(std::string_view text) { lines_.emplace(line_at(current_++), text); }

  bool insert(CommandCursor& cursor) {
    if (cursor.accept(" ")) {
      add_line(cursor.rest());
      go_to(current_);
      return true;
    }
    if (!cursor.at_end()) return false;
    for (;;) {
      const std::optional<std::string> line = read(fmt::format("{:03}+", current_ + 1));
      if (!line || line->empty()) return true;
      add_line(*line);
    }
  }

  bool retype() {
    if (current_ == 0) return false;
    if (std::optional<std::string> line = read(fmt::format("{:03}=", current_))) {
      lines_[current_ - 1] = std::move(*line);
      go_to(current_);
    }
    return true;
  }

  bool replace(CommandCursor& cursor) {
    const bool every = cursor.accept("U");
    const size_t count = cursor.number().value_or(1);
    if (!is_editor_delimiter(cursor.peek())) return false;
    const char delimiter = cursor.take(1).front();
    const std::string_view old = cursor.take_until(delimiter);
    if (cursor.take(1).empty()) return false;
    const std::string_view text = cursor.take_until(delimiter);
    cursor.take(1);
    const auto [first, end] = lines_from_here(count);
    if (!cursor.at_end() || first == end) return false;

    bool found = false;
    for (size_t i = first; i < end; ++i) {
      if (!replace_in_line(lines_[i], old, text, every)) continue;
      found = true;
      go_to(i + 1);
    }
    if (!found) say("Not found.");
    if (current_ != end) go_to(end);
    return true;
  }

  void remove(size_t count) {
    const auto [first, end] = lines_from_here(count);
    if (first == end) return say("Nothing to delete.");
    lines_.erase(line_at(first), line_at(end));
    go_to(first);
  }

  // The indexes of `count` lines from the current one, or of as many as there are.
  std::pair<size_t, size_t> lines_from_here(size_t count) const {
    const size_t first = current_ == 0 ? 0 : current_ - 1;
    return {first, std::min(first + count, lines_.size())};
  }

  std::vector<std::string>::iterator line_at(size_t index) {
    return lines_.begin() + static_cast<ptrdiff_t>(index);
  }

  // If it fails the editor stays open, so that the work is not lost.
  bool store(bool deleting) {
    std::string item;
    for (const std::string& line : lines_) item.append(line).push_back(kAttributeMark);
    if (!item.empty()) item.pop_back();
    try {
      if (deleting) {
        session_.connection().erase(file_, id_);
      } else {
        session_.connection().write(file_, id_, item);
      }
      session_.connection().sync();
    } catch (const Error& error) {
      session_.report_failure(error);
      return false;
    }
    say(fmt::format("'{}' {}.", id_, deleting ? "deleted" : "filed"));
    return true;
  }

  Session& session_;
  const File& file_;
  std::string_view id_;
  ItemLock lock_;
  std::vector<std::string> lines_;
  size_t current_ = 0;  // From 1; 0 is above the first line
  State state_ = State::Editing;
};

}  // namespace

bool edit_by_lines(Session& session, const File& file, std::string_view id) {
  return LineEditor(session, file, id).run();
}

}  // namespace plectrum::tcl
