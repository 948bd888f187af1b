#include "tcl/query/row_stream.h"

#include <utility>

#include "engine/database/connection.h"
#include "tcl/query/list_entries.h"
#include "tcl/query/parser.h"
#include "tcl/query/table_rows.h"
#include "tcl/session/sentence.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

QueryVerb verb_with_rows(const Sentence& sentence) {
  constexpr std::pair<std::string_view, QueryVerb> kVerbs[] = {
      {"LIST", {QueryAction::List}},
      {"SORT", {QueryAction::List, true}},
      {"SELECT", {QueryAction::Select}},
      {"SSELECT", {QueryAction::Select, true}},
      {"COUNT", {QueryAction::Count}}};
  for (const auto& [name, verb] : kVerbs) {
    if (!sentence.words.empty() && sentence.words.front().is(name)) return verb;
  }
  throw Error("a query for rows starts with LIST, SORT, SELECT, SSELECT or COUNT");
}

void send_rows(const Query& query, Execution& execution, RowSink& sink) {
  const auto add_one = [&](std::string_view cell, const auto&...) { sink.add({&cell, 1}); };
  if (query.action == QueryAction::Count) {
    sink.begin({"COUNT"});
    add_one(std::to_string(execution.summarize().rows()));
  } else if (query.action == QueryAction::Select) {
    sink.begin({"@ID"});
    for_each_entry(query, execution, add_one);
  } else {
    TableRows rows(query, execution);
    sink.begin(rows.names());
    rows.for_each([&](std::span<const std::string_view> cells) { sink.add(cells); });
  }
}

}  // namespace

void stream_rows(Session& session, const Sentence& sentence, RowSink& sink) {
  const Query query = parse_query(session, sentence, verb_with_rows(sentence));
  if (query.report.path || query.report.to_printer) {
    throw Error("a query for rows cannot go to a file or to the printer");
  }
  const Plan plan = plan_query(query, {}, false, session.interrupt());
  Execution execution(session, query, plan);
  session.connection().sync();
  send_rows(query, execution, sink);
  execution.for_each_missing([](const Error& error) { throw error; });
}

void stream_rows(Session& session, const Query& query, RowSink& sink) {
  const Plan plan = plan_query(query, {}, false, session.interrupt());
  Execution execution(session, query, plan);
  session.connection().sync();
  send_rows(query, execution, sink);
}

}  // namespace plectrum::tcl
