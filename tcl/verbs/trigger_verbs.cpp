#include <fmt/core.h>

#include <algorithm>

#include "basic/device/console.h"
#include "basic/device/spooler.h"
#include "basic/library/program_library.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/plural.h"
#include "engine/support/spelling.h"
#include "tcl/session/arguments.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/session.h"
#include "tcl/session/subroutine_call.h"
#include "tcl/session/triggers.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

// As CREATE-TRIGGER takes it.
std::string trigger_in_words(const File& file, const Trigger& trigger) {
  return fmt::format("{} {} {} {}", file.name().to_string(), word_for(trigger.timing),
                     word_for(trigger.event), trigger.subroutine);
}

// A file's rules belong to its own account, where their subroutines are cataloged.
File file_for_triggers(Session& session, Arguments& arguments) {
  arguments.allow_options("");
  File file = arguments.file();
  if (file.account() != session.connection().account()) {
    throw Error(fmt::format("{} belongs to the account {}; LOGTO that to change its triggers",
                            file.name().to_string(), file.account()));
  }
  return file;
}

// Gives the name as it is cataloged.
std::string trigger_subroutine_named(Session& session, const std::string& typed) {
  basic::ProgramLibrary& library = session.runtime().library();
  const bool is_upper = !library.find_cataloged(typed) && library.find_cataloged(upper_case(typed));
  std::string name = is_upper ? upper_case(typed) : typed;
  const size_t count = SubroutineCall(session, name).parameters().size();
  if (count == std::size(kTriggerParameters)) return name;
  std::string wanted;
  for (const std::string_view parameter : kTriggerParameters) {
    wanted.append(wanted.empty() ? "" : ", ").append(parameter);
  }
  throw Error(fmt::format("{0} takes {1}, and a trigger is SUBROUTINE {0}({2})", name,
                          count_of(count, "argument"), wanted));
}

std::vector<Trigger> read_new_triggers(Session& session, Arguments& arguments) {
  const bool is_before = arguments.accept("BEFORE");
  if (!is_before && !arguments.accept("AFTER")) arguments.reject("BEFORE or AFTER is needed");
  bool on_write = arguments.accept("WRITE");
  const bool on_delete = arguments.accept("DELETE");
  on_write = on_write || arguments.accept("WRITE");
  if (!on_write && !on_delete) arguments.reject("WRITE, DELETE or both are needed");
  const std::string name = trigger_subroutine_named(session, arguments.only_word("a subroutine"));

  const auto timing = is_before ? Trigger::Timing::Before : Trigger::Timing::After;
  std::vector<Trigger> triggers;
  if (on_write) triggers.push_back({timing, Trigger::Event::Write, name});
  if (on_delete) triggers.push_back({timing, Trigger::Event::Delete, name});
  return triggers;
}

void confirm_triggers(Session& session, const File& file, const std::vector<Trigger>& triggers,
                      std::string_view participle) {
  for (const Trigger& trigger : triggers) {
    session.console().print_line(
        fmt::format("Trigger {}: {}.", participle, trigger_in_words(file, trigger)));
  }
}

void create_trigger_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const File file = file_for_triggers(session, arguments);
  if (file.name().file == basic::kHoldFileName) {
    throw Error("the spooler's file cannot have triggers, as printing is no part of a transaction");
  }
  const std::vector<Trigger> added = read_new_triggers(session, arguments);
  session.connection().change_triggers(file, [&](std::vector<Trigger>& triggers) {
    for (const Trigger& trigger : added) {
      if (std::find(triggers.begin(), triggers.end(), trigger) != triggers.end()) {
        throw Error(fmt::format("{} is already a trigger", trigger_in_words(file, trigger)));
      }
      triggers.push_back(trigger);
    }
  });
  confirm_triggers(session, file, added, "created");
}

// Moves those that call the subroutine to `taken`.
void take_triggers(const File& file, const std::string& typed, std::vector<Trigger>& triggers,
                   std::vector<Trigger>& taken) {
  for (const std::string& name : {typed, upper_case(typed)}) {
    const auto first =
        std::stable_partition(triggers.begin(), triggers.end(),
                              [&](const Trigger& trigger) { return trigger.subroutine != name; });
    if (first == triggers.end()) continue;
    taken.assign(first, triggers.end());
    triggers.erase(first, triggers.end());
    return;
  }
  std::vector<std::string> names;
  names.reserve(triggers.size());
  for (const Trigger& trigger : triggers) names.push_back(trigger.subroutine);
  throw Error(fmt::format("{} has no trigger '{}'{}", file.name().to_string(), typed,
                          suggestion(typed, names)));
}

void delete_trigger_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const File file = file_for_triggers(session, arguments);
  const Word& which = arguments.word("a subroutine, or ALL");
  arguments.expect_end();
  std::vector<Trigger> deleted;
  session.connection().change_triggers(file, [&](std::vector<Trigger>& triggers) {
    which.is("ALL") ? deleted.swap(triggers) : take_triggers(file, which.text, triggers, deleted);
  });
  if (deleted.empty()) session.console().print_line(file.name().to_string() + " has no trigger.");
  confirm_triggers(session, file, deleted, "deleted");
}

std::vector<File> sections_of_account(Connection& connection) {
  std::vector<File> files;
  for (const MdEntry& entry : md_entries(connection, is_file)) {
    const auto sections = connection.data_sections(entry.name);
    if (!sections) continue;
    files.push_back(connection.open_file({entry.name, "", true}));
    for (const std::string& section : *sections) {
      files.push_back(connection.open_file({entry.name, section}));
    }
  }
  return files;
}

void list_trigger_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  const std::vector<File> files = arguments.at_end() ? sections_of_account(session.connection())
                                                     : std::vector<File>{arguments.file()};
  arguments.expect_end();
  for (const File& file : files) {
    for (const Trigger& trigger : session.connection().triggers(file)) {
      session.console().print_line(trigger_in_words(file, trigger));
    }
  }
}

constexpr Verb kTriggerVerbs[] = {
    {"CREATE-TRIGGER", "file BEFORE|AFTER {WRITE} {DELETE} subroutine",
     "Has a cataloged subroutine run with every write or deletion in a file.",
     "CREATE-TRIGGER ORDERS BEFORE WRITE CHECK.ORDER\n"
     "CREATE-TRIGGER ORDERS AFTER WRITE DELETE AUDIT",
     create_trigger_verb},
    {"DELETE-TRIGGER", "file subroutine|ALL", "Removes a file's triggers that call a subroutine.",
     "DELETE-TRIGGER ORDERS AUDIT", delete_trigger_verb},
    {"LIST-TRIGGER", "{file}", "Shows the triggers of a file, or of the whole account.",
     "LIST-TRIGGER ORDERS", list_trigger_verb},
};

}  // namespace

VerbGroup trigger_verbs() { return {"Triggers", kTriggerVerbs}; }

}  // namespace plectrum::tcl
