#include "tcl/query/reports.h"

#include <algorithm>
#include <utility>

#include "engine/support/display_width.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/breaks.h"
#include "tcl/query/column_layout.h"
#include "tcl/query/presenter.h"
#include "tcl/query/table_rows.h"
#include "tcl/verbs/show_item.h"

namespace plectrum::tcl {
namespace {

constexpr std::string_view kDefaultLabel = "***";

std::string on_one_line(std::string text) {
  std::replace_if(text.begin(), text.end(), is_mark, ' ');
  return text;
}

class Report {
 public:
  Report(Session& session, const Query& query, Execution& execution)
      : query_(query),
        options_(query.report),
        presenter_(query, execution),
        destination_(session, options_),
        layout_(query),
        has_totals_(query.has_total_lines()),
        vertical_(!has_totals_ && (options_.vertical ||
                                   layout_.width() > static_cast<size_t>(destination_.width()))),
        pages_(destination_, query,
               options_.column_headings && !vertical_ ? layout_.headings() : ""),
        breaks_(query) {}

  void add(RowMaker& row, const Summary* group) {
    if (has_totals_) follow_breaks(row, group);
    if (!options_.details) return;
    if (std::exchange(has_details_, true) && (vertical_ || options_.double_spaced)) pages_.gap();
    if (vertical_) return write_vertically(presenter_.row(row));
    layout_.write(presenter_.row(row), pages_);
  }

  void finish(size_t rows) {
    if (has_totals_ && rows > 0) {
      write_grand_total(breaks_.finish([&](const Breaks::Run& run) { write_break(run); }));
    }
    pages_.finish(rows);
  }

 private:
  void follow_breaks(RowMaker& row, const Summary* group) {
    bool wrote = false;
    bool new_page = false;
    breaks_.add(row, group, [&](const Breaks::Run& run) {
      wrote |= write_break(run);
      new_page |= query_.columns[run.column].label.new_page;
    });
    if (wrote && options_.details) pages_.gap();
    if (new_page) pages_.new_page();
    for (const Breaks::Run& run : breaks_.runs()) {
      if (!query_.columns[run.column].label.in_heading) continue;
      pages_.set_break_value(on_one_line(run.external));
      break;
    }
  }

  bool write_break(const Breaks::Run& run) {
    const TotalLabel& label = query_.columns[run.column].label;
    if (label.skips_single_row && run.summary.rows() == 1) return false;
    if (label.underlined) {
      layout_.underline_totals('-', pages_);
    } else if (!label.no_gap && options_.details) {
      pages_.gap();
    }
    const std::string value = on_one_line(run.external);
    const std::string plain = options_.details ? std::string(kDefaultLabel) : value;
    const ColumnLayout::Label placed{label.is_empty() ? plain : label.render(value), run.column};
    layout_.write(presenter_.totals(run.summary, run.level), pages_, &placed);
    return true;
  }

  void write_grand_total(const Summary& summary) {
    const TotalLabel& label = options_.grand_total;
    if (label.new_page) pages_.new_page();
    pages_.start();
    if (label.underlined) {
      layout_.underline_totals('=', pages_);
    } else if (!label.no_gap) {
      pages_.gap();
    }
    const ColumnLayout::Label placed{label.is_empty() ? std::string(kDefaultLabel)
                                                      : label.render("")};
    layout_.write(presenter_.totals(summary, dict::TotalLine::kGrandLevel), pages_, &placed);
  }

  void write_vertically(const std::vector<std::string>& texts) {
    for (size_t i = 0; i < texts.size(); ++i) {
      const Column& column = query_.columns[i];
      if (column.field.format.width == 0 ||
          std::all_of(texts[i].begin(), texts[i].end(), is_mark)) {
        continue;
      }
      std::string margin =
          column.field.heading_on_one_line() + (column.role == Column::Role::Id ? " : " : " ");
      for_each_element(texts[i], [&](std::string_view element, char mark) {
        pages_.line(margin + std::string(element));
        if (mark != '\0') margin.assign(display_width(margin), ' ');
      });
    }
  }

  const Query& query_;
  const ReportOptions& options_;
  Presenter presenter_;
  Destination destination_;
  ColumnLayout layout_;
  bool has_totals_;
  bool vertical_;
  Pages pages_;
  Breaks breaks_;
  bool has_details_ = false;
};

}  // namespace

void write_report(Session& session, const Query& query, Execution& execution) {
  Report report(session, query, execution);
  report.finish(
      execution.for_each_row([&](RowMaker& row, const Summary* group) { report.add(row, group); }));
}

void write_table(Session& session, const Query& query, Execution& execution, TableFormat format) {
  TableRows rows(query, execution);
  std::vector<std::string> names = rows.names();
  // A spreadsheet would take @ID for a formula.
  if (format != TableFormat::Json)
    std::replace(names.begin(), names.end(), std::string("@ID"), std::string("Id"));
  Destination destination(session, query.report);
  TableWriter writer(format, names);
  std::string buffer;
  if (query.report.column_headings && !names.empty()) writer.write_header(buffer);
  const size_t count = rows.for_each([&](TableWriter::Cells cells) {
    writer.write_row(cells, buffer);
    destination.write(buffer);
    buffer.clear();
  });
  writer.finish(buffer);
  destination.write(buffer);
  destination.finish(count);
}

void write_items(Session& session, const Query& query, Execution& execution) {
  Destination destination(session, query.report);
  Pages pages(destination, query);
  pages.finish(execution.for_each_row([&](RowMaker& row, const Summary* /*group*/) {
    const std::string text = show_item(row.id(), row.item(), query.report.line_numbers);
    const std::string_view without_gap = std::string_view(text).substr(0, text.size() - 2);
    for (const std::string_view line : Pieces(without_gap, '\n')) pages.line(line);
    pages.gap();
  }));
}

}  // namespace plectrum::tcl
