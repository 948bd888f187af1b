#include "tcl/procs/proc.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "basic/device/console.h"
#include "basic/device/screen.h"
#include "engine/conversion/pattern.h"
#include "engine/database/connection.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"
#include "tcl/procs/proc_buffers.h"
#include "tcl/session/arguments.h"
#include "tcl/session/command_cursor.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/proc_link.h"
#include "tcl/session/scoped_value.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kMaxProcCalls = 10'000;

struct ProcText {
  struct Line {
    std::optional<size_t> label;
    std::string command;
  };

  ProcText(std::string place, std::string_view item) : name(std::move(place)) {
    for (const std::string_view attribute : Pieces(item, kAttributeMark)) {
      CommandCursor cursor(attribute);
      cursor.skip_blanks();
      const std::string_view unlabelled = cursor.rest();
      const std::optional<size_t> label = cursor.number();
      if (label && (cursor.accept(" ") || cursor.at_end())) {
        lines.push_back({label, std::string(cursor.rest())});
      } else {
        lines.push_back({std::nullopt, std::string(unlabelled)});
      }
    }
  }

  size_t line_of(size_t label) const {
    for (size_t i = 1; i < lines.size(); ++i) {
      if (lines[i].label == label) return i;
    }
    throw Error(fmt::format("there is no label {} in {}", label, name));
  }

  std::string name;
  std::vector<Line> lines;  // The first is the type
};

struct ProcPosition {
  std::shared_ptr<const ProcText> text;
  size_t line = 1;
};

Decimal proc_number(std::string_view text) { return Decimal::parse(text).value_or(Decimal()); }

bool proc_order_passes(char op, std::strong_ordering order) {
  switch (op) {
    case '=': return std::is_eq(order);
    case '#': return std::is_neq(order);
    case '<': return std::is_lt(order);
    case '>': return std::is_gt(order);
    case '[': return std::is_lteq(order);
    default: return std::is_gteq(order);
  }
}

// The operator of an IF, or 0. A [ with no blank after it starts a call.
char take_proc_operator(CommandCursor& cursor) {
  cursor.skip_blanks();
  const char op = cursor.peek();
  const bool is_operator = std::string_view("=#<>]").find(op) != std::string_view::npos ||
                           cursor.rest().starts_with("[ ");
  if (!is_operator) return 0;
  cursor.take(1);
  cursor.skip_blanks();
  return op;
}

// What is inside the parentheses that come next, where a quoted one does not count.
std::string_view take_proc_pattern(CommandCursor& cursor) {
  const std::string_view text = cursor.rest();
  char quote = 0;
  for (size_t i = 1; i < text.size(); ++i) {
    if (quote != 0) {
      if (text[i] == quote) quote = 0;
    } else if (text[i] == '"' || text[i] == '\'') {
      quote = text[i];
    } else if (text[i] == ')') {
      return cursor.take(i + 1).substr(1, i - 1);
    }
  }
  throw Error(fmt::format("the pattern is never closed in {}", text));
}

// One run of a PROC, with those that it jumps to and calls.
class Proc {
 public:
  Proc(Session& session, const MdEntry& entry, const Sentence& typed)
      : session_(session),
        input_(link_.parameters, typed.text),
        calls_{{std::make_shared<ProcText>("MD/" + entry.name, entry.item)}},
        outer_(session.link_proc(&link_)) {}

  ~Proc() {
    session_.link_proc(outer_);
    if (outer_ != nullptr) outer_->message_ids.merge(link_.message_ids);
  }
  Proc(const Proc&) = delete;
  Proc& operator=(const Proc&) = delete;

  void run() {
    try {
      while (!calls_.empty()) {
        session_.interrupt().check();
        current_ = calls_.back();
        if (calls_.back().line++ < current_.text->lines.size()) {
          run_line(CommandCursor(current_command()));
        } else {
          calls_.pop_back();
        }
      }
    } catch (const Error& error) {
      session_.report_failure(error, place());
    }
  }

 private:
  std::string_view current_command() const { return current_.text->lines[current_.line].command; }
  std::string place() const { return fmt::format("{}:{}", current_.text->name, current_.line + 1); }

  [[noreturn]] void reject() const {
    throw Error(fmt::format("'{}' is not a PROC command", trim_blanks(current_command())));
  }
  void expect_end(const CommandCursor& cursor) const {
    if (!cursor.at_end()) reject();
  }
  std::optional<size_t> last_number(CommandCursor& cursor) const {
    cursor.skip_blanks();
    const std::optional<size_t> number = cursor.number();
    expect_end(cursor);
    return number;
  }
  size_t required_number(CommandCursor& cursor) const {
    const std::optional<size_t> number = last_number(cursor);
    if (!number) reject();
    return *number;
  }

  void run_line(CommandCursor cursor) {
    for (cursor.skip_blanks(); cursor.accept("IF"); cursor.skip_blanks()) {
      if (!holds(cursor)) return;
    }
    if (cursor.at_end() || cursor.accept("C")) return;
    if (cursor.accept("P")) return process(cursor);
    if (change_output(cursor) || change_input(cursor) || show(cursor) || transfer(cursor)) return;
    reject();
  }

  // Each of the next four runs the command, and is true, if it is one of its own.

  bool change_output(CommandCursor& cursor) {
    if (cursor.accept("H")) {
      output_.add_text(cursor.rest());
      return true;
    }
    if (cursor.accept("A")) {
      append_parameter(cursor);
    } else if (cursor.accept("STON") || cursor.accept("ST ON")) {
      output_.use_stack(true);
    } else if (cursor.accept("STOFF") || cursor.accept("ST OFF")) {
      output_.use_stack(false);
    } else if (cursor.accept("RO")) {
      output_ = {};
    } else if (cursor.accept("BO")) {
      output_.drop_last_word();
    } else {
      return false;
    }
    expect_end(cursor);
    return true;
  }

  bool change_input(CommandCursor& cursor) {
    if (cursor.accept("IH")) {
      input_.replace(std::string(cursor.rest()));
    } else if (cursor.accept("IP")) {
      read_parameter(cursor.rest().empty() ? ":" : cursor.rest());
    } else if (cursor.accept("RI")) {
      input_.drop_from(last_number(cursor).value_or(1));
    } else if (cursor.accept("S")) {
      input_.point_at(required_number(cursor));
    } else if (const bool forward = cursor.accept("F"); forward || cursor.accept("B")) {
      expect_end(cursor);
      input_.point_at(forward ? input_.pointer() + 1 : input_.pointer() - 1);
    } else if (cursor.peek() == '+' || cursor.peek() == '-') {
      const std::optional<Decimal> step = Decimal::parse(trim_blanks(cursor.rest()));
      if (!step) reject();
      input_.replace((proc_number(input_.parameter(input_.pointer())) + *step).to_string());
    } else {
      return false;
    }
    return true;
  }

  bool show(CommandCursor& cursor) {
    if (cursor.accept("O")) {
      const std::string_view text = cursor.rest();
      const bool held = text.ends_with('+');
      print(text.substr(0, text.size() - (held ? 1 : 0)), held);
    } else if (cursor.accept("D")) {
      const size_t number = cursor.number().value_or(input_.pointer());
      const bool held = cursor.accept("+");
      expect_end(cursor);
      print(number == 0 ? input_.all() : std::string(input_.parameter(number)), held);
    } else {
      return false;
    }
    return true;
  }

  bool transfer(CommandCursor& cursor) {
    if (cursor.accept("GOTO") || cursor.accept("GO") || cursor.accept("G")) {
      calls_.back().line = current_.text->line_of(required_number(cursor));
    } else if (cursor.accept("(")) {
      calls_.back() = destination(cursor, ')');
    } else if (cursor.accept("[")) {
      if (calls_.size() == kMaxProcCalls) {
        throw Error(fmt::format("PROC subroutines are nested too deep, over {}", kMaxProcCalls));
      }
      calls_.push_back(destination(cursor, ']'));
    } else if (cursor.accept("X")) {
      if (!cursor.rest().empty()) print(cursor.rest(), false);
      calls_.pop_back();
    } else {
      return false;
    }
    return true;
  }

  void print(std::string_view text, bool hold_line_open) {
    session_.console().print(text);
    if (!hold_line_open) session_.console().print("\n");
  }

  void append_parameter(CommandCursor& cursor) {
    const bool quoted = !cursor.at_end() && !is_letter_or_digit(cursor.peek());
    const char quote = quoted ? cursor.take(1).front() : '\0';
    const size_t number = cursor.number().value_or(input_.pointer());
    output_.add_parameter(input_.parameter(number), quote);
    input_.point_at(number + 1);
  }

  void read_parameter(std::string_view prompt) {
    // Stacked answers are for the commands that a PROC runs, never for the PROC.
    std::optional<std::string> line = session_.console().read_typed_line(prompt);
    if (!line) throw Error("the input ended while IP was waiting for a line");
    if (!line->empty()) input_.replace(std::move(*line));
  }

  ProcPosition destination(CommandCursor& cursor, char closer) {
    const std::string_view reference = cursor.take_until(closer);
    if (cursor.take(1).empty()) reject();
    const std::optional<size_t> label = last_number(cursor);
    const bool is_here = trim_blanks(reference).empty();
    if (is_here && !label) reject();
    const std::shared_ptr<const ProcText> text = is_here ? current_.text : load(reference);
    return {text, label ? text->line_of(*label) : 1};
  }

  std::shared_ptr<const ProcText> load(std::string_view reference) {
    const Sentence sentence = Sentence::parse(reference);
    if (sentence.words.size() < 2) reject();
    Arguments arguments(session_, sentence, 0);
    const File file = arguments.file();
    const std::string& id = arguments.word("the id of a PROC").text;
    arguments.expect_end();
    const std::string item = read_item(session_.connection(), file, id);
    std::string name = fmt::format("{}/{}", file.name().to_string(), id);
    if (md_kind_of(item) != MdKind::Proc) {
      throw Error(fmt::format("{} is not a PROC: its first line is not PQ", name));
    }
    session_.connection().mark_as_holding_programs(file);
    return std::make_shared<ProcText>(std::move(name), item);
  }

  // Reads the condition of an IF.
  bool holds(CommandCursor& cursor) {
    const bool numeric = cursor.accept("N");
    cursor.skip_blanks();
    const bool negated = cursor.accept("#");
    if (cursor.accept("S")) return session_.has_list() != negated;
    if (cursor.accept("E")) return gave_message(cursor) != negated;
    if (!cursor.accept("A")) reject();
    const std::string_view value = input_.parameter(cursor.number().value_or(input_.pointer()));
    const char op = take_proc_operator(cursor);
    if (op == 0) return value.empty() == negated;
    if (cursor.peek() == '(' && (op == '=' || op == '#')) {
      const bool matches = Pattern::parse(take_proc_pattern(cursor))
                               .matches(value, InterruptPoll(session_.interrupt()));
      return (matches == (op == '=')) != negated;
    }
    const std::string_view text = cursor.take_until(' ');
    const auto order = numeric ? proc_number(value) <=> proc_number(text) : value <=> text;
    return proc_order_passes(op, order) != negated;
  }

  bool gave_message(CommandCursor& cursor) {
    const char op = take_proc_operator(cursor);
    if (op != '=' && op != '#') reject();
    return link_.message_ids.contains(cursor.take_until(' ')) == (op == '=');
  }

  void process(CommandCursor& cursor) {
    const std::string flags = upper_case(trim_blanks(cursor.rest()));
    if (flags.find_first_not_of("HPX") != std::string::npos) reject();
    const auto has = [&](char flag) { return flags.find(flag) != std::string::npos; };
    const ProcOutput built = std::exchange(output_, {});
    if (has('P')) print(trim_blanks(built.command()), false);
    const bool aborted = (has('H') ? run_hidden(built) : run_with_stack(built)) == Ending::Aborted;
    if (aborted) session_.end_as(Ending::Aborted);
    if (aborted || has('X')) calls_.clear();
  }

  Ending run_hidden(const ProcOutput& built) {
    const basic::Console::Capture printed(session_.console());
    const ScopedValue displayed(session_.console().screen().hidden(), true);
    return run_with_stack(built);
  }

  Ending run_with_stack(const ProcOutput& built) {
    basic::StackedInput& stack = session_.console().stacked_input();
    const std::deque<std::string> answers = built.answers();
    const ScopedValue own_answers(stack, basic::StackedInput(answers.begin(), answers.end()));
    link_.message_ids.clear();
    Ending ending = session_.perform(built.command(), place());
    while (session_.has_list() && !stack.empty()) {
      const std::string next(stack.front());
      stack.pop_front();
      ending = session_.perform(next, place());
    }
    return ending;
  }

  Session& session_;
  ProcLink link_;
  ProcInput input_;
  ProcOutput output_;
  std::vector<ProcPosition> calls_;  // Where each goes on; the running one is last
  ProcPosition current_;
  ProcLink* outer_;  // The PROC whose P started this one, if any
};

}  // namespace

void run_proc(Session& session, const MdEntry& entry, const Sentence& typed) {
  Proc(session, entry, typed).run();
}

}  // namespace plectrum::tcl
