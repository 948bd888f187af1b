#include "tcl/session/arguments.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/plural.h"
#include "engine/support/spelling.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/programs.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {

bool Arguments::accept(std::string_view keyword) {
  if (at_end() || !peek().is(keyword)) return false;
  ++next_;
  return true;
}

const Word& Arguments::word(std::string_view what) {
  if (at_end()) reject(fmt::format("expected {}", what));
  return sentence_.words[next_++];
}

const std::string& Arguments::only_word(std::string_view what) {
  const Word& only = word(what);
  expect_end();
  return only.text;
}

FileName Arguments::file_name() {
  FileName name;
  name.dictionary = accept("DICT");
  const bool data = !name.dictionary && accept("DATA");
  const std::string& text = word("a file name").text;
  const size_t comma = text.find(',');
  name.file = text.substr(0, comma);
  if (name.file.empty() || comma + 1 == text.size()) {
    reject(fmt::format("'{}' is not a file name", text), {"201", {text}});
  }
  if (comma != std::string::npos && !name.dictionary) {
    name.section = text.substr(comma + 1);
  } else if (data) {
    name.section = name.file;
  }
  return name;
}

File Arguments::file() {
  const FileName name = file_name();
  Connection& connection = session_.connection();
  try {
    return open_file(connection, name);
  } catch (const Error& error) {
    if (error.message().id != "201") throw;
    std::string hint = at_end() ? hint_for_program(connection, name.file) : "";
    if (name.file == "BP" && !connection.find_file("DICT BP")) hint = "; CREATE-FILE BP makes it";
    throw Error(error.message(), error.what() + hint);
  }
}

SelectList Arguments::ids(const File& file) {
  if (next_ + 1 == sentence_.words.size() && accept("*")) return session_.connection().select(file);
  return ids();
}

SelectList Arguments::ids() {
  if (at_end()) {
    std::optional<SelectList> list = session_.take_list();
    if (!list) reject("expected item ids, * or an active select list");
    return std::move(*list);
  }
  SelectList ids;
  while (!at_end()) ids.add(word("an id").text);
  return ids;
}

void Arguments::expect_end() const {
  if (!at_end()) reject(fmt::format("'{}' was not expected", peek().text), {"24", {peek().text}});
}

void Arguments::allow_options(std::string_view letters) const {
  const size_t unknown = sentence_.options.find_first_not_of(letters);
  if (unknown == std::string::npos) return;
  const std::string letter = sentence_.options.substr(unknown, 1);
  reject(fmt::format("there is no option {} in {}", letter, sentence_.option_text),
         {"24", {letter}});
}

void Arguments::reject(std::string_view why, Message message) const {
  std::string text(why);
  const Verb* verb = has_verb_ ? find_verb(sentence_.words.front().text) : nullptr;
  if (verb != nullptr) {
    text +=
        fmt::format("\nUsage: {}{}{}", verb->name, verb->syntax.empty() ? "" : " ", verb->syntax);
  }
  throw Error(std::move(message), text);
}

File open_file(Connection& connection, const FileName& name) {
  try {
    return connection.open_file(name);
  } catch (const Error& error) {
    if (error.message().id != "201" || connection.find_file({name.file, "", true})) throw;
    throw Error(error.message(), error.what() + suggestion(name.file, file_names(connection)));
  }
}

bool has_item(Connection& connection, const File& file, std::string_view id) {
  return connection.read(file, id, [](std::string_view /*item*/) {});
}

std::string read_item(Connection& connection, const File& file, std::string_view id) {
  std::string item;
  if (!connection.read(file, id, item)) throw missing_item(file, id);
  return item;
}

Error missing_item(const File& file, std::string_view id) {
  return {{"202", {std::string(id)}},
          fmt::format("'{}' is not in {}", show_marks(id), file.name().to_string())};
}

size_t for_each_id(Session& session, const SelectList& ids,
                   FunctionRef<void(std::string_view id)> act) {
  size_t done = 0;
  for (size_t i = 0; i < ids.size(); ++i) {
    session.interrupt().check();
    try {
      act(ids[i]);
      ++done;
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      session.report_failure(error);
    }
  }
  return done;
}

void change_each(Session& session, const SelectList& ids, std::string_view participle,
                 FunctionRef<void(std::string_view id)> act) {
  const size_t done = for_each_id(session, ids, act);
  if (done == 0 && !ids.empty()) return;
  session.console().print_line(ids.size() == 1
                                   ? fmt::format("'{}' {}.", show_marks(ids[0]), participle)
                                   : fmt::format("{} {}.", count_of(done, "item"), participle));
}

}  // namespace plectrum::tcl
