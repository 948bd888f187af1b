#include "tcl/procs/inline_prompts.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "tcl/session/sentence.h"

namespace plectrum::tcl {

std::string InlinePrompts::expand(std::string_view line) {
  std::string expanded;
  for (;;) {
    const size_t close = line.find(">>", line.find("<<"));
    if (close == std::string_view::npos) return expanded.append(line);
    const size_t open = line.rfind("<<", close);
    expanded += line.substr(0, open);
    expanded += answer(line.substr(open + 2, close - open - 2));
    line.remove_prefix(close + 2);
  }
}

std::string InlinePrompts::answer(std::string_view prompt) {
  const size_t comma = prompt.find(',');
  if (comma == std::string_view::npos || comma == 0) return ask_once(prompt);
  const char control = to_upper(prompt.front());
  const std::string_view text = prompt.substr(comma + 1);
  if (control == 'A' && comma == 1) return ask(text);

  const std::optional<size_t> number = parse_count(prompt.substr(1, comma - 1));
  if (!number || (control != 'C' && control != 'I')) return ask_once(prompt);
  const std::vector<std::string> words = Sentence::parse_for_program(typed_command_).all_words();
  if (*number >= 1 && *number <= words.size()) {
    return answers_[std::string(text)] = words[*number - 1];
  }
  return control == 'I' ? ask_once(text) : std::string();
}

std::string InlinePrompts::ask(std::string_view text) {
  const std::optional<std::string> line = console_.ask(fmt::format("{}=", text));
  if (!line) throw Error(fmt::format("the input ended with no answer to <<{}>>", text));
  return answers_[std::string(text)] = *line;
}

std::string InlinePrompts::ask_once(std::string_view text) {
  const auto known = answers_.find(text);
  return known != answers_.end() ? known->second : ask(text);
}

}  // namespace plectrum::tcl
