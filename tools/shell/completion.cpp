#include "tools/shell/completion.h"

#include <algorithm>
#include <span>

#include "engine/database/connection.h"
#include "engine/database/snapshot.h"
#include "engine/support/ascii.h"
#include "tcl/query/keywords.h"
#include "tcl/query/verbs.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/sentence.h"

namespace plectrum::tools {
namespace {

constexpr size_t kMaxCompletions = 200;

using Words = std::span<const tcl::Word>;

bool is_in_group(const tcl::Verb& verb, const tcl::VerbGroup& group) {
  return std::any_of(group.verbs.begin(), group.verbs.end(),
                     [&](const tcl::Verb& other) { return other.name == verb.name; });
}

bool takes_file(const tcl::Verb& verb) {
  const std::string syntax = upper_case(verb.syntax);
  return syntax.find("FILE") != std::string::npos || syntax == "F" || syntax.starts_with("F ");
}

// Whether it can be typed bare, and shown without upsetting the terminal.
bool is_plain_word(std::string_view text) {
  return !text.empty() && text.front() != '(' &&
         std::none_of(text.begin(), text.end(), [](unsigned char c) {
           return c <= ' ' || c == 127 || c >= 0xF8 || c == '"' || c == '\'' || c == '\\';
         });
}

class Completer {
 public:
  Completer(Connection& connection, Completion& result)
      : connection_(connection), result_(result) {}

  void offer_after(Words words) {
    if (!words.empty() && words.front().is("EXPLAIN")) words = words.subspan(1);
    if (words.empty()) return offer(tcl::command_names(connection_));
    const tcl::Verb* verb = tcl::find_verb(words.front().text);
    if (verb == nullptr) return;
    if (verb->name == "HELP") {
      offer(tcl::command_names(connection_));
      offer_keywords();
    } else if (verb->name == "LOGTO") {
      offer(connection_.accounts());
    } else if (verb->name == "GET-LIST" || verb->name == "DELETE-LIST") {
      offer_ids(connection_.find_file("POINTER-FILE"));
    } else if (takes_file(*verb)) {
      offer_for_file_verb(*verb, words.subspan(1));
    }
  }

 private:
  void offer_for_file_verb(const tcl::Verb& verb, Words words) {
    if (!words.empty() && (words.front().is("ONLY") || words.front().is("FROM"))) {
      words = words.subspan(1);
    }
    const bool dictionary = !words.empty() && words.front().is("DICT");
    if (dictionary || (!words.empty() && words.front().is("DATA"))) words = words.subspan(1);
    if (words.empty()) {
      offer(tcl::file_names(connection_));
      if (!dictionary && result_.choices.empty()) offer("DICT");
      return;
    }
    const std::optional<File> file =
        connection_.find_file((dictionary ? "DICT " : "") + words.front().text);
    if (!file) return;
    const bool is_query = is_in_group(verb, tcl::query_verbs());
    if (is_query || is_in_group(verb, tcl::index_verbs()) ||
        is_in_group(verb, tcl::dictionary_verbs())) {
      if (!dictionary) offer_ids(connection_.dictionary_of(*file));
      // With nothing typed, the keywords would bury the fields.
      if (is_query && (!result_.typed.empty() || result_.choices.empty())) offer_keywords();
    } else {
      offer_ids(file);
    }
  }

  void offer_keywords() {
    for (const tcl::QueryKeyword& keyword : tcl::query_keywords()) offer(keyword.name);
  }

  void offer_ids(const std::optional<File>& file) {
    if (!file) return;
    const std::unique_ptr<Snapshot> snapshot = connection_.snapshot();
    for (const std::string& start : {result_.typed, upper_case(result_.typed)}) {
      size_t seen = 0;
      snapshot->scan(*file, KeyRange{start}, [&](std::string_view id, std::string_view) {
        if (!id.starts_with(start)) return false;
        if (++seen > kMaxCompletions) result_.has_more = true;
        if (!result_.has_more) offer(id);
        return !result_.has_more;
      });
    }
  }

  void offer(const std::vector<std::string>& names) {
    for (const std::string& name : names) offer(name);
  }

  void offer(std::string_view name) {
    if (is_plain_word(name) &&
        equal_ignoring_case(name.substr(0, result_.typed.size()), result_.typed)) {
      result_.choices.emplace_back(name);
    }
  }

  Connection& connection_;
  Completion& result_;
};

}  // namespace

std::string Completion::common_start() const {
  if (choices.empty() || has_more) return typed;
  const std::string& first = choices.front();
  const std::string& last = choices.back();
  size_t size =
      std::mismatch(first.begin(), first.end(), last.begin(), last.end()).first - first.begin();
  while (size > 0 && (first[size] & 0xC0) == 0x80) --size;
  return size < typed.size() ? typed : first.substr(0, size);
}

Completion complete_command(Connection& connection, std::string_view line) {
  const size_t start = line.find_last_of(' ') + 1;
  Completion result{std::string(line.substr(start))};
  try {
    Completer(connection, result).offer_after(tcl::Sentence::parse(line.substr(0, start)).words);
  } catch (const Error&) {
    result.choices.clear();  // As inside quotes; running the command will say what is wrong
  } catch (const Interrupted&) {
    result.choices.clear();  // The editor hears of the Ctrl-C too, and abandons the line
  }
  std::vector<std::string>& choices = result.choices;
  std::sort(choices.begin(), choices.end());
  choices.erase(std::unique(choices.begin(), choices.end()), choices.end());
  return result;
}

}  // namespace plectrum::tools
