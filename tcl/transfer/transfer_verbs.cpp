#include <fmt/core.h>

#include <algorithm>
#include <unordered_set>

#include "basic/device/console.h"
#include "basic/device/tape_drive.h"
#include "engine/support/ascii.h"
#include "tcl/query/execution.h"
#include "tcl/query/keywords.h"
#include "tcl/query/parser.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"
#include "tcl/transfer/transfer.h"

namespace plectrum::tcl {
namespace {

// Takes the flags out of a sentence. They are those of the command line.
TransferOptions take_flags(Session& session, Sentence& sentence, TransferDirection direction) {
  TransferOptions options;
  std::vector<Word> others{sentence.words.front()};
  for (Arguments arguments(session, sentence); !arguments.at_end();) {
    const Word& word = arguments.word({});
    if (word.quote != 0 || !word.text.starts_with("--")) {
      others.push_back(word);
      continue;
    }
    const size_t equals = word.text.find('=');
    const std::string name = word.text.substr(0, equals);
    const auto flags = transfer_flags();
    const auto flag = std::find_if(flags.begin(), flags.end(), [&](const TransferFlag& each) {
      return equal_ignoring_case(each.name, name) && each.serves(direction);
    });
    if (flag == flags.end()) arguments.reject(fmt::format("{} is not one of its flags", name));
    std::string value = equals == std::string::npos ? "" : word.text.substr(equals + 1);
    if (flag->takes_value && value.empty()) value = arguments.word("a value for " + name).text;
    flag->set(options, value);
  }
  sentence.words = std::move(others);
  return options;
}

FileName take_file_name(Arguments& arguments, const TransferOptions& options) {
  if (options.whole_account) return {};
  const FileName name = arguments.file_name();
  return options.dictionary ? FileName{name.file, "", true} : name;
}

// The tape verbs use the attached tape, unless they are given a path.
void aim_at_tape(Session& session, TransferRequest& request) {
  request.options.format = TransferFormat::Tape;
  if (!request.path.empty()) return;
  request.tape = &session.console().tape().attached_image();
  request.path = request.tape->path();
}

template <bool kFromTape>
void load_verb(Session& session, const Sentence& typed) {
  Sentence sentence = typed;
  TransferRequest request{.options = take_flags(session, sentence, TransferDirection::Load)};
  Arguments arguments(session, sentence);
  arguments.allow_options(kFromTape ? "IOS" : "O");  // They ask for what is done anyway.
  request.file = take_file_name(arguments, request.options);
  if (arguments.accept("FROM") || !kFromTape || !arguments.at_end()) {
    request.path = arguments.only_word("a path");
  }
  if (request.path == "-") arguments.reject("standard input can be loaded only by plectrum load");
  if (kFromTape) aim_at_tape(session, request);
  session.console().print_line(load_summary(request, load_items(session, request)));
}

// The path follows TO, or else the file. It is taken out of the sentence.
std::string take_dump_path(Session& session, Sentence& sentence, size_t after_file, bool to_tape) {
  std::vector<Word>& words = sentence.words;
  const auto is_to = [](const Word& word) { return word.is("TO"); };
  auto path = words.begin() + after_file;
  if (path == words.end()) return "";
  // A field may be called TO, but then a test follows it.
  const auto to = std::find_if(words.rbegin(), std::make_reverse_iterator(path), is_to);
  const auto after_to = to.base();
  if (after_to != path && (after_to == words.end() || !find_keyword(after_to->text))) {
    Arguments(session, sentence, after_to - words.begin()).word("a path");
    path = words.erase(after_to - 1);
  } else if ((path->quote == 0 && find_keyword(path->text)) ||
             (to_tape && format_of_extension(path->text) != TransferFormat::Tape)) {
    return "";  // It starts a clause, or is an id.
  }
  std::string text = path->text;
  words.erase(path);
  if (text == "-") text.clear();
  return text;
}

uint64_t dump_selection(Session& session, const Sentence& sentence,
                        const TransferRequest& request) {
  const Query query = parse_query(session, sentence, {QueryAction::Items});
  const Plan plan = plan_query(query, {}, false, session.interrupt());
  Execution execution(session, query, plan);
  SelectList ids;
  std::unordered_set<std::string> seen;
  const bool may_repeat = query.ids || query.explodes;
  execution.for_each_row([&](RowMaker& row, const Summary*) {
    if (!may_repeat || seen.emplace(row.id()).second) ids.add(row.id());
  });
  const DumpSelection selection{*query.snapshot, ids};
  const uint64_t count = dump_items(session, request, &selection);
  execution.report_missing();
  return count;
}

template <bool kToTape>
void dump_verb(Session& session, const Sentence& typed) {
  Sentence sentence = typed;
  TransferRequest request{.options = take_flags(session, sentence, TransferDirection::Dump)};
  if (request.options.dictionary && sentence.words.size() > 1 && !sentence.words[1].is("DICT")) {
    sentence.words.insert(sentence.words.begin() + 1, {"DICT"});
  }
  Arguments arguments(session, sentence);
  arguments.allow_options(kToTape ? "I" : "");
  request.file = take_file_name(arguments, request.options);
  request.path = take_dump_path(session, sentence, arguments.position(), kToTape);
  if (request.options.whole_account) arguments.expect_end();
  if (kToTape) aim_at_tape(session, request);
  const bool selects =
      !arguments.at_end() || (session.has_list() && !request.options.whole_account);
  const uint64_t count =
      selects ? dump_selection(session, sentence, request) : dump_items(session, request);
  if (!request.path.empty()) session.console().print_line(dump_summary(request, count));
}

constexpr Verb kTransferVerbs[] = {
    {"LOAD", "file \"path\" {--flag...} | --all \"path\"",
     "Loads CSV, TSV, JSON, a tape image or a folder, with the flags of plectrum load.",
     "LOAD CUSTOMERS \"customers.csv\" --id EMAIL", load_verb<false>},
    {"DUMP", "file {ids} {WITH ...} {BY field} {TO \"path\"} {--flag...} | --all \"path\"",
     "Writes items to an OS file or a folder, with the flags of plectrum dump.",
     "DUMP CUSTOMERS WITH CITY = \"Leeds\" TO \"leeds.csv\"", dump_verb<false>},
    {"T-LOAD", "file {\"path\"} {--flag...}",
     "Loads the next dump on the attached tape, or a whole tape image.",
     "T-LOAD CUSTOMERS \"customers.tap\" --encoding cp437", load_verb<true>},
    {"T-DUMP", "file {ids} {WITH ...} {BY field} {TO \"path\"}",
     "Writes items to the attached tape, or to a new tape image.",
     "T-ATT \"customers.tap\"\nT-DUMP DICT CUSTOMERS\nT-DUMP CUSTOMERS", dump_verb<true>},
};

}  // namespace

VerbGroup transfer_verbs() { return {"Load and dump", kTransferVerbs}; }

}  // namespace plectrum::tcl
