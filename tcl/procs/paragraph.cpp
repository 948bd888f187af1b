#include "tcl/procs/paragraph.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "basic/device/console.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"
#include "tcl/procs/inline_prompts.h"
#include "tcl/query/keywords.h"
#include "tcl/session/dispatch.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/scoped_value.h"
#include "tcl/session/sentence.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

bool begins_with_word(std::string_view line, std::string_view keyword) {
  const Sentence sentence = Sentence::parse_verb(line);
  return !sentence.words.empty() && sentence.words.front().is(keyword);
}

bool is_only(std::string_view line, std::string_view keyword) {
  return equal_ignoring_case(trim_blanks(line), keyword);
}

bool is_paragraph_label(std::string_view line) {
  line = trim_blanks(line);
  return line.ends_with(':') && line.find(' ') == std::string_view::npos;
}

// Nothing if the word is not an operator.
std::optional<bool> apply_if_operator(const Word& word, std::strong_ordering order) {
  if (word.quote != 0) return std::nullopt;
  switch (find_keyword(word.text).value_or(Keyword::Ignored)) {
    case Keyword::Equal: return std::is_eq(order);
    case Keyword::Not:
    case Keyword::NotEqual: return std::is_neq(order);
    case Keyword::Less: return std::is_lt(order);
    case Keyword::Greater: return std::is_gt(order);
    case Keyword::LessOrEqual: return std::is_lteq(order);
    case Keyword::GreaterOrEqual: return std::is_gteq(order);
    default: return std::nullopt;
  }
}

bool is_if_operator(const Word& word) {
  return apply_if_operator(word, std::strong_ordering::equal).has_value();
}

// One run of a paragraph.
class Paragraph {
 public:
  Paragraph(Session& session, const MdEntry& entry, const Sentence& typed)
      : session_(session),
        name_(entry.name),
        lines_(split(entry.item, kAttributeMark)),
        prompts_(session.console(), typed.text) {}

  void run() {
    while (next_ < lines_.size()) {
      session_.interrupt().check();
      current_ = next_++;
      const std::string_view line = lines_[current_];
      // The DATA lines that get here belong to a command that did not run.
      if (does_nothing(line) || is_paragraph_label(line) || begins_with_word(line, "DATA"))
        continue;
      try {
        run_line(prompts_.expand(line));
      } catch (const Error& error) {
        return session_.report_failure(error, place());
      }
    }
  }

 private:
  std::string place() const { return fmt::format("MD/{}:{}", name_, current_ + 1); }
  void stop() { next_ = lines_.size(); }

  void run_line(std::string_view line) {
    while (begins_with_word(line, "IF")) line = consequence_of(line);
    if (does_nothing(line) || is_only(line, "LOOP")) return;
    if (is_only(line, "STOP")) return stop();
    if (is_only(line, "REPEAT")) return repeat();
    if (begins_with_word(line, "GO")) return go_to(Sentence::parse_verb(line).rest());
    run_command(line);
  }

  // What follows THEN if the condition holds, else nothing.
  std::string_view consequence_of(std::string_view line) {
    size_t at = 0;
    next_word(line, at);
    std::vector<Word> condition;
    std::optional<Word> word;
    while ((word = next_word(line, at)) && !word->is("THEN")) condition.push_back(*word);
    // An empty answer to an unquoted question leaves no word behind.
    if (!condition.empty() && condition.size() < 3 && is_if_operator(condition.front())) {
      condition.emplace(condition.begin());
    }
    if (condition.size() == 2) condition.emplace_back();
    if (!word || condition.size() != 3) {
      throw Error(fmt::format("expected IF a op b THEN line, but found {}", trim_blanks(line)));
    }
    const std::optional<bool> holds = apply_if_operator(
        condition[1], compare_numbers_or_texts(operand(condition[0]), operand(condition[2])));
    if (!holds) {
      throw Error({"24", {condition[1].text}},
                  fmt::format("'{}' is not a comparison", condition[1].text));
    }
    return *holds ? line.substr(at) : std::string_view();
  }

  std::string operand(const Word& word) const {
    return word.is("@SELECTED") ? std::to_string(session_.last_list_size()) : word.text;
  }

  void go_to(std::string_view name) {
    name = trim_blanks(name);
    if (name.ends_with(':')) name.remove_suffix(1);
    for (const std::string& label : {std::string(name) + ':', upper_case(name) + ':'}) {
      const auto found = std::find_if(lines_.begin() + 1, lines_.end(), [&](std::string_view line) {
        return trim_blanks(line) == label;
      });
      if (found == lines_.end()) continue;
      next_ = found - lines_.begin();
      return;
    }
    throw Error(fmt::format("there is no label {}:", name));
  }

  void repeat() {
    size_t open_loops = 1;
    for (next_ = current_ - 1; next_ > 0; --next_) {
      if (is_only(lines_[next_], "REPEAT")) ++open_loops;
      if (is_only(lines_[next_], "LOOP") && --open_loops == 0) return;
    }
    throw Error("REPEAT has no LOOP before it");
  }

  void run_command(std::string_view command) {
    const std::string where = place();
    basic::StackedInput answers = take_data_lines();
    // With no DATA of its own, a command may use the answers that the paragraph was given.
    std::optional<ScopedValue<basic::StackedInput>> own_answers;
    if (!answers.empty())
      own_answers.emplace(session_.console().stacked_input(), std::move(answers));
    const Ending ending = session_.perform(command, where);
    if (ending == Ending::Done) return;
    session_.end_as(ending);
    stop();
  }

  basic::StackedInput take_data_lines() {
    basic::StackedInput answers;
    for (; next_ < lines_.size(); ++next_) {
      if (does_nothing(lines_[next_])) continue;
      if (!begins_with_word(lines_[next_], "DATA")) break;
      current_ = next_;
      answers.emplace_back(prompts_.expand(Sentence::parse_verb(lines_[next_]).rest()));
    }
    return answers;
  }

  Session& session_;
  std::string_view name_;
  std::vector<std::string_view> lines_;  // The first is the type
  InlinePrompts prompts_;
  size_t current_ = 0;
  size_t next_ = 1;
};

}  // namespace

void run_stored_sentence(Session& session, const MdEntry& entry, const Sentence& typed) {
  std::string command =
      InlinePrompts(session.console(), typed.text).expand(extract(entry.item, {2}));
  if (!typed.rest().empty()) command += fmt::format(" {}", typed.rest());
  session.end_as(session.perform(command, fmt::format("MD/{}:2", entry.name)));
}

void run_paragraph(Session& session, const MdEntry& entry, const Sentence& typed) {
  Paragraph(session, entry, typed).run();
}

}  // namespace plectrum::tcl
