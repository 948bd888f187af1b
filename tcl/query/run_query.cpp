#include "tcl/query/run_query.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/plural.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/list_entries.h"
#include "tcl/query/parser.h"
#include "tcl/query/presenter.h"
#include "tcl/query/reports.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

Plan plan_for(Session& session, const Query& query, const QueryBudget& budget) {
  const ReportOptions& report = query.report;
  const bool paged = query.action <= QueryAction::Labels && report.pauses && !report.to_printer &&
                     !report.path && !report.table && session.console().page_depth().has_value();
  return plan_query(query, budget, paged, session.interrupt());
}

void ask_for_strings(basic::Console& console, TextSearch& search) {
  for (;;) {
    const std::string text = console.ask("String: ").value_or("");
    if (text.empty()) return;
    search.strings.push_back(search.ignores_case ? upper_case(text) : text);
  }
}

SelectList make_list(const Query& query, Execution& execution) {
  SelectList list;
  for_each_entry(query, execution,
                 [&](std::string_view entry, const auto& position) { list.add(entry, position); });
  return list;
}

void write_sums(Session& session, const Query& query, Execution& execution) {
  const Summary summary = execution.summarize();
  Presenter presenter(query, execution);
  const std::vector<std::string> totals = presenter.totals(summary, dict::TotalLine::kGrandLevel);
  const bool stat = query.action == QueryAction::Stat;
  const std::vector<std::string>& averages = stat ? presenter.averages(summary) : totals;

  basic::Console::Job job(session.console(), query.report.to_printer, query.report.pauses);
  for (size_t i = 0; i < totals.size(); ++i) {
    const std::string heading = query.columns[i].field.heading_on_one_line();
    session.console().print_line(
        stat ? fmt::format("{}: total = {}, average = {}, count = {}", heading,
                           trim_blanks(totals[i]), trim_blanks(averages[i]), summary.rows())
             : fmt::format("Total of {} = {}", heading, trim_blanks(totals[i])));
  }
  job.finish();
}

File ask_for_file(Session& session) {
  const std::string answer = session.console().ask("File name: ").value_or("");
  std::string_view reference = trim_blanks(answer);
  if (reference.starts_with('(')) reference.remove_prefix(1);
  const std::optional<FileName> name = FileName::parse(reference);
  if (!name) throw Error({"201", {answer}}, fmt::format("'{}' is not a file name", answer));
  return open_file(session.connection(), *name);
}

void reformat(Session& session, Execution& execution) {
  const File target = ask_for_file(session);
  size_t written = 0;
  std::string item;
  execution.for_each_row([&](RowMaker& row, const Summary* /*group*/) {
    const std::vector<Cell>& cells = row.cells();
    const std::string_view id = cells.front().value_or("");
    if (id.empty()) return;
    if (has_marks(id)) {
      return session.report_failure(Error(fmt::format(
          "'{}' would give the id {}, which has several values", row.id(), show_marks(id))));
    }
    item.clear();
    for (size_t i = 1; i < cells.size(); ++i) {
      if (i > 1) item += kAttributeMark;
      item += cells[i].value_or("");
    }
    session.connection().write(target, id, item);
    ++written;
  });
  session.console().print_line(
      fmt::format("{} written to {}.", count_of(written, "item"), target.name().to_string()));
}

void act(Session& session, const Query& query, Execution& execution) {
  switch (query.action) {
    case QueryAction::List:
      if (query.report.table) return write_table(session, query, execution, *query.report.table);
      return write_report(session, query, execution);
    case QueryAction::Items: return write_items(session, query, execution);
    case QueryAction::Labels: return write_labels(session, query, execution);
    case QueryAction::Select:
    case QueryAction::Search: return session.leave_list(make_list(query, execution));
    case QueryAction::Count:
      return session.report_count(Tally::Counted, execution.summarize().rows());
    case QueryAction::Sum:
    case QueryAction::Stat: return write_sums(session, query, execution);
    case QueryAction::Reformat: return reformat(session, execution);
  }
}

}  // namespace

void run_query(Session& session, const Sentence& sentence, QueryVerb verb,
               const QueryBudget& budget) {
  Query query = parse_query(session, sentence, verb);
  if (verb.action == QueryAction::Search) ask_for_strings(session.console(), query.search);
  const Plan plan = plan_for(session, query, budget);
  Execution execution(session, query, plan);
  act(session, query, execution);
  execution.report_missing();
}

void explain_query(Session& session, const Sentence& sentence, QueryVerb verb) {
  const Query query = parse_query(session, sentence, verb);
  session.console().print(describe(query, plan_for(session, query, {})));
}

}  // namespace plectrum::tcl
