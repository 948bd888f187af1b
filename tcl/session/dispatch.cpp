#include "tcl/session/dispatch.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/library/program_library.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/spelling.h"
#include "engine/value/dynamic_array.h"
#include "tcl/procs/paragraph.h"
#include "tcl/procs/proc.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/programs.h"
#include "tcl/session/sentence.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

void run_built_in(Session& session, const Verb& verb, std::string_view line) {
  verb.run(session, verb.takes_raw_text ? Sentence::parse_verb(line) : Sentence::parse(line));
}

void run_synonym(Session& session, const MdEntry& entry, const Sentence& typed) {
  const std::string name(trim_blanks(extract(entry.item, {2})));
  const Verb* verb = find_verb(name);
  if (verb == nullptr) {
    throw Error({"3", {name}},
                fmt::format("{} stands for '{}', which is not a built-in verb", entry.name, name));
  }
  run_built_in(session, *verb, fmt::format("{} {}", verb->name, typed.rest()));
}

void run_cataloged(Session& session, const MdEntry& entry, const Sentence& typed) {
  auto program = session.runtime().library().find_cataloged(entry.name);
  if (!program) {
    throw Error(fmt::format("{} is catalogued as '{}', which has no compiled code", entry.name,
                            extract(entry.item, {5})));
  }
  start_program(session, std::move(program), Sentence::parse_for_program(typed.text), 1);
}

void run_md_command(Session& session, const MdEntry& entry, const Sentence& typed) {
  switch (entry.kind) {
    case MdKind::Synonym: return run_synonym(session, entry, typed);
    case MdKind::Source: return compile_and_go(session, entry, typed);
    case MdKind::Sentence: return run_stored_sentence(session, entry, typed);
    case MdKind::Paragraph: return run_paragraph(session, entry, typed);
    case MdKind::Proc: return run_proc(session, entry, typed);
    default: return run_cataloged(session, entry, typed);
  }
}

// For what newcomers bring from other shells.
std::string hint_for_foreign_word(std::string_view name) {
  constexpr std::pair<std::string_view, std::string_view> kHints[] = {
      {"EXIT BYE LOGOUT Q", "OFF ends the session"},
      {"? MAN", "HELP lists the verbs"},
      {"LS DIR SHOW", "LISTFILES lists the files"},
      {"PLECTRUM", "this is already Plectrum's shell; type just the verb, or OFF to leave"},
      {"BACKUP RESTORE VERIFY SERVE DEMO", "it is a command of plectrum, for the system's shell"},
  };
  for (const auto& [words, hint] : kHints) {
    for (const std::string_view word : Pieces(words, ' ')) {
      if (equal_ignoring_case(word, name)) return fmt::format("; {}", hint);
    }
  }
  return {};
}

Error unknown_verb(Connection& connection, const std::string& name) {
  std::string why = hint_for_program(connection, name);
  if (why.empty()) why = hint_for_foreign_word(name);
  if (why.empty()) why = suggestion(name, command_names(connection));
  std::string item;
  if (connection.read(connection.master_dictionary(), name, item)) {
    why = fmt::format(": its MD item is of type '{}'", show_marks(extract(item, {1})));
  }
  return {{"3", {name}}, fmt::format("'{}' is not a verb{}", show_marks(name), why)};
}

}  // namespace

bool does_nothing(std::string_view line) {
  const size_t start = line.find_first_not_of(" \t");
  return start == std::string_view::npos || line[start] == '*';
}

void dispatch(Session& session, std::string_view line) {
  const Sentence typed = Sentence::parse_verb(line);
  const std::string& name = typed.words.front().text;
  const Verb* verb = find_verb(name);
  std::optional<MdEntry> entry = find_md_command(session.connection(), name);
  if (!entry && verb != nullptr && !equal_ignoring_case(verb->name, name)) {
    entry = find_md_command(session.connection(), verb->name);
  }
  if (entry) return run_md_command(session, *entry, typed);
  if (verb == nullptr) throw unknown_verb(session.connection(), name);
  run_built_in(session, *verb, line);
}

void chain_logon_program(Session& session) {
  const auto entry = find_md_command(session.connection(), session.connection().account());
  if (entry && entry->kind != MdKind::CatalogedNotForLogon && entry->kind != MdKind::Synonym) {
    session.chain(entry->name);
  }
}

void enter_account(Session& session, std::string_view account) {
  const std::vector<std::string> accounts = session.connection().accounts();
  for (const std::string& spelling : {std::string(account), upper_case(account)}) {
    if (std::find(accounts.begin(), accounts.end(), spelling) != accounts.end()) {
      return session.connection().log_to(spelling);
    }
  }
  throw Error(fmt::format("'{}' is not an account{}", account, suggestion(account, accounts)));
}

}  // namespace plectrum::tcl
