// The verbs that explain: HELP for a word, and PRINT-ERR for a message.

#include <fmt/core.h>

#include "basic/builtins/builtin.h"
#include "basic/device/console.h"
#include "basic/library/messages.h"
#include "basic/syntax/parser.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/spelling.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/keywords.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

// Breaks the text at blanks into indented lines.
std::string wrap_help(std::string_view text, size_t width) {
  std::string lines;
  std::string line = " ";
  for (const std::string_view word : Pieces(trim_blanks(text), ' ')) {
    if (line.size() > 1 && line.size() + word.size() + 1 >= width) {
      lines += line + '\n';
      line = " ";
    }
    line += fmt::format(" {}", word);
  }
  return lines + line + '\n';
}

std::string help_overview(size_t width) {
  std::string text;
  for (const VerbGroup& group : verb_groups()) {
    std::string names;
    for (const Verb& verb : group.verbs) names += fmt::format("{} ", verb.name);
    text += fmt::format("{}\n{}", group.title, wrap_help(names, width));
  }
  return text + "\nHELP word explains a verb, a query keyword, or a BASIC statement or function.\n";
}

std::string help_entry(std::string_view name, std::string_view syntax, std::string_view summary,
                       size_t width) {
  return fmt::format("{}{}{}\n{}", name, syntax.empty() ? "" : " ", syntax,
                     wrap_help(summary, width));
}

std::string help_for_verb(std::string_view name, size_t width) {
  const Verb* verb = find_verb(name);
  if (verb == nullptr) return {};
  std::string text = help_entry(verb->name, verb->syntax, verb->summary, width) + "Example\n";
  for (const std::string_view line : Pieces(verb->example, '\n')) {
    text += fmt::format("  {}\n", line);
  }
  return text;
}

std::string help_for_keyword(std::string_view name, size_t width) {
  const std::string wanted = canonical_keyword(name);
  for (const QueryKeyword& keyword : query_keywords()) {
    if (keyword.name != wanted) continue;
    return "In a query: " + help_entry(keyword.name, keyword.syntax, keyword.summary, width);
  }
  return {};
}

// A row's syntax without the signs that are meant for the parser.
std::string statement_for_people(const basic::Statement& statement) {
  std::string text;
  for (std::string_view word : Pieces(statement.syntax, ' ')) {
    if (word.size() > 1 && is_lower(word[1]) && word.find_first_of("~>&'") == 0) {
      word.remove_prefix(1);
    }
    if (word.size() > 2 && (word.ends_with("()") || word.ends_with("<>"))) word.remove_suffix(2);
    const bool joins = text.empty() || text.ends_with('{') || text.ends_with('(') || word == "}" ||
                       word == "," || word == ")";
    text += fmt::format("{}{}", joins ? "" : " ", word);
  }
  if ((statement.flags & basic::kOnError) != 0) text += " {ON ERROR ...}";
  if ((statement.flags & basic::kLocked) != 0) text += " {LOCKED ...}";
  if ((statement.flags & basic::kThenElse) != 0) text += " THEN ... | ELSE ...";
  if ((statement.flags & basic::kOptionalThenElse) != 0) text += " {THEN ...} {ELSE ...}";
  return text;
}

std::string function_for_people(const basic::Function& function) {
  constexpr int kMostShown = 6;
  if (function.name.size() > 1 && function.name.starts_with('@')) {
    return std::string(function.name);
  }
  std::string arguments;
  for (int i = 0; i < std::min(function.max_arguments, kMostShown); ++i) {
    const std::string argument = fmt::format("{}{:c}", i == 0 ? "" : ", ", 'a' + i);
    arguments += i < function.min_arguments ? argument : '{' + argument + '}';
  }
  return fmt::format("{}({}{})", function.name, arguments,
                     function.max_arguments > kMostShown ? "..." : "");
}

std::string help_for_basic(std::string_view name) {
  const std::string wanted = upper_case(name);
  std::string text;
  for (const basic::Parser::Keyword& keyword : basic::Parser::keywords()) {
    if (keyword.name == wanted) text += fmt::format("BASIC statement: {}\n", keyword.syntax);
  }
  for (const basic::Statement* statement : basic::find_statement(wanted)) {
    if (statement->when != 0) continue;
    text += fmt::format("BASIC statement: {}\n", statement_for_people(*statement));
  }
  if (const basic::Function* function = basic::find_function(wanted)) {
    text += fmt::format("BASIC function: {}\n", function_for_people(*function));
  }
  return text;
}

std::vector<std::string> help_topics() {
  std::vector<std::string> topics;
  for (const VerbGroup& group : verb_groups()) {
    for (const Verb& verb : group.verbs) topics.emplace_back(verb.name);
  }
  for (const QueryKeyword& keyword : query_keywords()) topics.emplace_back(keyword.name);
  for (const basic::Parser::Keyword& keyword : basic::Parser::keywords()) {
    topics.emplace_back(keyword.name);
  }
  for (const basic::BuiltinGroup& group : basic::builtin_groups()) {
    for (const basic::Function& function : group.functions) topics.emplace_back(function.name);
    for (const basic::Statement& statement : group.statements) {
      topics.emplace_back(statement.syntax.substr(0, statement.syntax.find(' ')));
    }
  }
  return topics;
}

// The verbs that have the word in their names, or else the nearest topic.
std::string hint_for_topic(const std::string& word) {
  constexpr size_t kShortestPart = 3;
  const std::string part = upper_case(word);
  std::string names;
  for (const VerbGroup& group : verb_groups()) {
    for (const Verb& verb : group.verbs) {
      if (part.size() < kShortestPart || verb.name.find(part) == std::string_view::npos) continue;
      names.append(names.empty() ? "" : ", ").append(verb.name);
    }
  }
  if (names.empty()) return suggestion(word, help_topics());
  return fmt::format(" (did you mean {}?)", names);
}

std::string help_for_word(const std::string& word, size_t width) {
  std::string text;
  for (const std::string& part :
       {help_for_verb(word, width), help_for_keyword(word, width), help_for_basic(word)}) {
    if (!text.empty() && !part.empty()) text += '\n';
    text += part;
  }
  if (!text.empty()) return text;
  throw Error({"24", {word}},
              fmt::format("there is no help for '{}'{}", word, hint_for_topic(word)));
}

void help_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const auto width = static_cast<size_t>(session.console().page_width());
  session.console().print(arguments.at_end() ? help_overview(width)
                                             : help_for_word(arguments.only_word("a word"), width));
}

// ERRMSG has built-in messages behind it, so it need not be on file.
void print_err_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const bool built_in = !arguments.at_end() && arguments.peek().is("ERRMSG");
  const FileName name = arguments.file_name();
  Connection& connection = session.connection();
  const std::optional<File> file =
      built_in ? connection.find_file(name) : open_file(connection, name);
  for_each_id(session, file ? arguments.ids(*file) : arguments.ids(), [&](std::string_view id) {
    const Message message{std::string(id), {"A", "B", "C", "D", "E", "F"}};
    std::optional<std::string> text = basic::text_from_file(session, file, message);
    if (!text && built_in) text = basic::builtin_error_text(message);
    if (!text) throw Error({"202", {message.id}}, fmt::format("there is no message '{}'", id));
    session.console().print_line(*text);
  });
}

constexpr Verb kHelpVerbs[] = {
    {"HELP", "{word}",
     "Lists the verbs, or explains a verb, a query keyword, or a BASIC statement or function.",
     "HELP COPY\nHELP BREAK-ON\nHELP READU", help_verb},
    {"PRINT-ERR", "file {ids}", "Shows messages of ERRMSG or USERMSG, with A, B, C as parameters.",
     "PRINT-ERR ERRMSG 201 B10", print_err_verb},
};

}  // namespace

VerbGroup help_verbs() { return {"Help", kHelpVerbs}; }

}  // namespace plectrum::tcl
