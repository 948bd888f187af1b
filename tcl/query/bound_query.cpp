#include "tcl/query/bound_query.h"

#include <fmt/core.h>

#include "engine/support/plural.h"
#include "tcl/query/parser.h"
#include "tcl/query/query_words.h"
#include "tcl/query/row_stream.h"

namespace plectrum::tcl {
namespace {

// Nothing that follows polls for an interrupt while it parses.
constexpr size_t kMostBoundQueryWords = 10'000;

QueryVerb bound_query_verb(const Sentence& sentence) {
  const Word verb = sentence.words.empty() ? Word() : sentence.words.front();
  if (verb.is("LIST") || verb.is("SORT")) return {QueryAction::List, verb.is("SORT"), true};
  if (verb.is("COUNT")) return {QueryAction::Count, false, true};
  throw Error("A request's query must start with LIST, SORT or COUNT");
}

void check_bound_query(const Query& query) {
  const ReportOptions& report = query.report;
  if (report.path || report.to_printer ||
      report.table.value_or(TableFormat::Json) != TableFormat::Json) {
    throw Error("A request's query gives JSON to its caller, and cannot use TO, LPTR, CSV or TSV");
  }
  // An id that is not on file just gives no row, unless it may be a mistyped field.
  std::string item;
  for (const std::string& id : query.bare_ids) {
    if (!query.snapshot->read(query.file, id, item))
      throw unknown_query_word(*query.dictionary, id);
  }
}

}  // namespace

Sentence bind_values(std::string_view text, std::span<const std::string> values) {
  Sentence sentence = Sentence::parse(text);
  if (sentence.words.size() > kMostBoundQueryWords) {
    throw Error(fmt::format("The query has over {} words", kMostBoundQueryWords));
  }
  size_t places = 0;
  for (Word& word : sentence.words) {
    if (!word.is("?") || places++ >= values.size()) continue;
    word.text = values[places - 1];
    word.quote = Word::kBound;
  }
  if (places == values.size()) return sentence;
  throw Error(
      fmt::format("The query has {} ? and {}; a ? must stand alone as a word, without quotes",
                  places, count_of(values.size(), "parameter")));
}

BoundQuery::BoundQuery(Session& session, std::string_view text, std::span<const std::string> values)
    : session_(session) {
  const Sentence sentence = bind_values(text, values);
  query_ = std::make_unique<Query>(parse_query(session, sentence, bound_query_verb(sentence)));
  check_bound_query(*query_);
}

BoundQuery::~BoundQuery() = default;

void BoundQuery::run(RowSink& sink) { stream_rows(session_, *query_, sink); }

}  // namespace plectrum::tcl
