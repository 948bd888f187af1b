// LIST-LABEL and SORT-LABEL.

#include <fmt/core.h>

#include <array>
#include <utility>

#include "engine/support/display_width.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/pages.h"
#include "tcl/query/presenter.h"
#include "tcl/query/reports.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

constexpr std::string_view kLabelQuestion = "across,rows,skip,indent,width,gap{,C}";
constexpr size_t kLargestLabelSize = 1000;

struct LabelSheet {
  size_t across = 0;
  size_t rows = 0;
  size_t skip = 0;
  size_t indent = 0;
  size_t width = 0;
  size_t gap = 0;
  bool drops_empty_lines = false;
  std::vector<std::string> captions;
};

std::optional<LabelSheet> parse_label_sizes(std::string_view answer) {
  LabelSheet sheet;
  const std::array sizes{&sheet.across, &sheet.rows,  &sheet.skip,
                         &sheet.indent, &sheet.width, &sheet.gap};
  std::vector<std::string_view> parts = split(answer, ',');
  sheet.drops_empty_lines = !parts.empty() && equal_ignoring_case(trim_blanks(parts.back()), "C");
  if (sheet.drops_empty_lines) parts.pop_back();
  if (parts.size() != sizes.size()) return std::nullopt;
  for (size_t i = 0; i < sizes.size(); ++i) {
    const std::optional<size_t> size = parse_count(trim_blanks(parts[i]));
    if (!size || *size > kLargestLabelSize) return std::nullopt;
    *sizes[i] = *size;
  }
  if (sheet.across == 0 || sheet.rows == 0 || sheet.width == 0) return std::nullopt;
  return sheet;
}

LabelSheet ask_for_label_sheet(basic::Console& console) {
  const std::string answer = console.ask(fmt::format("{}: ", kLabelQuestion)).value_or("");
  std::optional<LabelSheet> sheet = parse_label_sizes(answer);
  if (!sheet) {
    throw Error(
        fmt::format("'{}' is not {}: six numbers up to {}, with across, rows and width above 0",
                    answer, kLabelQuestion, kLargestLabelSize));
  }
  sheet->captions.resize(sheet->rows);
  for (size_t row = 0; sheet->indent != 0 && row < sheet->rows; ++row) {
    sheet->captions[row] = console.ask(fmt::format("Caption {}: ", row + 1)).value_or("");
  }
  return std::move(*sheet);
}

void append_fitted(std::string& line, std::string_view text, size_t width) {
  text = first_columns(text, width);
  line.append(text).append(width - display_width(text), ' ');
}

// The labels that stand side by side.
class LabelBand {
 public:
  LabelBand(const LabelSheet& sheet, Pages& pages)
      : sheet_(sheet), pages_(pages), lines_(sheet.rows) {}

  void add(const std::vector<std::string>& texts) {
    size_t row = 0;
    for (const std::string_view text : texts) {
      const std::string_view first = text.substr(0, find_mark(text, 0, kSubvalueMark));
      if (row < sheet_.rows && !(first.empty() && sheet_.drops_empty_lines)) put(row++, first);
    }
    while (row < sheet_.rows) put(row++, "");
    if (++labels_ == sheet_.across) write();
  }

  void write() {
    if (std::exchange(labels_, 0) == 0) return;
    for (std::string& line : lines_) pages_.line(std::exchange(line, {}));
    for (size_t i = 0; i < sheet_.skip; ++i) pages_.line("");
  }

 private:
  void put(size_t row, std::string_view text) {
    if (labels_ == 0) append_fitted(lines_[row], sheet_.captions[row], sheet_.indent);
    append_fitted(lines_[row], text, sheet_.width);
    lines_[row].append(sheet_.gap, ' ');
  }

  const LabelSheet& sheet_;
  Pages& pages_;
  std::vector<std::string> lines_;
  size_t labels_ = 0;
};

}  // namespace

void write_labels(Session& session, const Query& query, Execution& execution) {
  const LabelSheet sheet = ask_for_label_sheet(session.console());
  Presenter presenter(query, execution);
  Destination destination(session, query.report);
  Pages pages(destination, query);
  LabelBand band(sheet, pages);
  const size_t rows = execution.for_each_row(
      [&](RowMaker& row, const Summary* /*group*/) { band.add(presenter.row(row)); });
  band.write();
  pages.finish(rows);
}

}  // namespace plectrum::tcl
