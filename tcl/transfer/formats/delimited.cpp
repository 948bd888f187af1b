#include "tcl/transfer/formats/delimited.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <tuple>

#include "engine/support/ascii.h"
#include "engine/support/plural.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/table_writer.h"
#include "tcl/transfer/formats/cell_splitter.h"
#include "tcl/transfer/formats/json_values.h"
#include "tcl/transfer/items.h"
#include "tcl/transfer/named/cell_values.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kRowsToSample = 60;
constexpr std::string_view kLikelyDelimiters = ",;\t|";

// DOS programs end a file with Ctrl-Z.
bool is_blank_cell(std::string_view text) { return text.empty() || text == "\x1A"; }

class DelimitedReader final : public RowReader {
 public:
  DelimitedReader(const RowSyntax& syntax, std::optional<char> value_separator)
      : names_(syntax.names), value_separator_(value_separator), splitter_(syntax.delimiter) {}

  void start(const TextChunk& chunk) override { splitter_.start(chunk.text(), chunk.offset); }

  bool next(TextRow& row) override {
    const auto is_blank = [](const RowCell& cell) { return is_blank_cell(cell.text); };
    do {
      if (!splitter_.next(row)) return false;
    } while (std::all_of(row.cells.begin(), row.cells.end(), is_blank));
    if (row.cells.size() != names_.size()) check_short_row(row);
    decoded_.clear();
    for (RowCell& cell : row.cells) {
      if (!cell.text.empty()) cell.text = decode(cell.text);
    }
    return true;
  }

 private:
  // Only columns with no name may be missing.
  void check_short_row(const TextRow& row) const {
    const size_t count = row.cells.size();
    const bool is_long = count > names_.size();
    const auto unnamed = [](const std::string& name) { return name.empty(); };
    if (!is_long && std::all_of(names_.begin() + count, names_.end(), unnamed)) return;
    throw BadText(is_long ? row.cells[names_.size()].place : row.end,
                  fmt::format("this row has {}, but the header has {}", count_of(count, "column"),
                              names_.size()));
  }

  std::string_view decode(std::string_view text) {
    if (text.front() == '\'' && is_guarded_cell(text)) return text.substr(1);
    if (text.front() == '[' && looks_like_values(text)) {
      if (arrays_.read(text, decoded_.emplace_back())) return decoded_.back();
    }
    if (!value_separator_ || text.find(*value_separator_) == std::string_view::npos) return text;
    std::string& values = decoded_.emplace_back();
    for (const std::string_view value : Pieces(text, *value_separator_)) {
      values.append(trim_blanks(value)) += kValueMark;
    }
    values.pop_back();
    return values;
  }

  const std::vector<std::string>& names_;
  std::optional<char> value_separator_;
  CellSplitter splitter_;
  CellArrayReader arrays_;
  std::deque<std::string> decoded_;
};

class DelimitedSyntax final : public RowSyntax {
 public:
  explicit DelimitedSyntax(std::optional<char> value_separator)
      : value_separator_(value_separator) {}

  size_t whole_rows(std::string_view text) const override {
    return CellSplitter::whole_rows(text, delimiter);
  }
  std::unique_ptr<RowReader> make_reader() const override {
    return std::make_unique<DelimitedReader>(*this, value_separator_);
  }

 private:
  std::optional<char> value_separator_;
};

struct SampledRow {
  size_t start = 0;
  size_t end = 0;
  std::vector<std::string> cells;  // None if its quotes are wrong
  size_t filled = 0;
  bool before_blank = false;
};

// The first rows that are not blank, as one delimiter divides them.
struct DelimitedSample {
  DelimitedSample(std::string_view head, size_t start, char separator) : delimiter(separator) {
    CellSplitter splitter(delimiter);
    splitter.start(head.substr(start), start);
    for (TextRow row; rows.size() < kRowsToSample;) {
      SampledRow sampled;
      try {
        if (!splitter.next(row)) break;
      } catch (const BadText& fault) {
        if (rows.empty()) first_fault = fault;
        rows.push_back({row.start, row.end});
        continue;
      }
      sampled = {row.start, row.end};
      for (const RowCell& cell : row.cells) {
        sampled.cells.emplace_back(cell.text);
        if (!is_blank_cell(cell.text)) ++sampled.filled;
      }
      if (sampled.filled > 0) {
        rows.push_back(std::move(sampled));
      } else if (!rows.empty()) {
        rows.back().before_blank = true;
      }
    }
  }

  // The most cells that are filled in most rows.
  size_t usual_filled() const {
    std::vector<size_t> counts;
    counts.reserve(rows.size());
    for (const SampledRow& row : rows) counts.push_back(row.filled);
    std::sort(counts.begin(), counts.end());
    return counts.empty() ? 0 : counts[counts.size() * 3 / 4];
  }

  // A title fills one cell. A block of notes may fill two in each row, if a blank row follows.
  size_t find_header() const {
    const size_t usual = usual_filled();
    size_t header = 0;
    for (size_t i = 0; i + 1 < rows.size() && rows[i].filled < usual && rows[i].filled <= 2; ++i) {
      const bool is_title = i == header && rows[i].filled == 1 && !rows[i].cells.empty();
      if (is_title || rows[i].before_blank) header = i + 1;
    }
    return header;
  }

  // Of two delimiters, the better divides the header, and more rows in the same way.
  auto merit(size_t header) const {
    const size_t width = header < rows.size() ? rows[header].cells.size() : 0;
    const auto agrees = [&](const SampledRow& row) { return row.cells.size() == width; };
    const auto agreeing = width < 2 ? 0 : std::count_if(rows.begin() + header, rows.end(), agrees);
    return std::tuple(agreeing, -static_cast<ptrdiff_t>(header), width);
  }

  char delimiter;
  std::vector<SampledRow> rows;
  std::optional<BadText> first_fault;
};

size_t past_line_end(std::string_view text, size_t from) {
  const size_t end = text.find_first_of("\r\n", from);
  if (end == std::string_view::npos) return text.size();
  return end + (text.substr(end).starts_with("\r\n") ? 2 : 1);
}

// The first line that Excel reads its delimiter from: sep=;
std::optional<char> declared_delimiter(std::string_view head) {
  if (head.starts_with('"')) head.remove_prefix(1);
  if (head.size() < 5 || !equal_ignoring_case(head.substr(0, 4), "sep=")) return std::nullopt;
  const std::string_view line = head.substr(0, head.find_first_of("\r\n"));
  if (line.size() < 5 || line[4] <= 0 || line[4] == '"' || line[4] == ' ') return std::nullopt;
  const std::string trailers{line[4], '"', ' ', ','};
  if (line.find_first_not_of(trailers, 5) != std::string_view::npos) return std::nullopt;
  return line[4];
}

std::string column_name_in(std::string_view cell) {
  if (is_guarded_cell(cell)) cell.remove_prefix(1);
  std::string name(cell);
  for (size_t at = 0; (at = name.find("\xC2\xA0", at)) != std::string::npos;) {
    name.replace(at, 2, " ");  // A no-break space
  }
  std::replace_if(
      name.begin(), name.end(), [](unsigned char c) { return c < ' '; }, ' ');
  return std::string(trim_blanks(name));
}

// Taking a row of data for the header would lose an item without a word.
void refuse_data_as_header(const SampledRow& row) {
  for (const std::string& cell : row.cells) {
    const std::optional<Amount> amount = read_cell_amount(cell, '.');
    const bool is_first = &cell == &row.cells.front();
    const bool all_digits = !cell.empty() && std::all_of(cell.begin(), cell.end(), is_digit);
    if ((is_first && all_digits) || (amount && amount->scale > 0) ||
        read_cell_date(cell, DateOrder::MonthFirst) || read_cell_date(cell, DateOrder::DayFirst)) {
      throw BadText(row.start,
                    fmt::format("this should be the header, but {} looks like data. Give the "
                                "header's line with --header N, or --header 0 if there is none",
                                quote_for_message(cell)));
    }
  }
}

constexpr const char* kHeaderTooFar = "the header must end within the first 256 KB";

std::vector<std::string> names_in_header(const SampledRow& header) {
  std::vector<std::string> names;
  std::map<std::string, int> times;
  for (const std::string& cell : header.cells) {
    std::string name = column_name_in(cell);
    const int time = name.empty() ? 1 : ++times[upper_case(name)];
    names.push_back(time == 1 ? name : fmt::format("{}_{}", name, time));
  }
  return names;
}

std::vector<std::string> names_without_header(size_t count, bool first_is_id) {
  std::vector<std::string> names;
  for (size_t attribute = first_is_id ? 0 : 1; names.size() < count; ++attribute) {
    names.push_back(attribute == 0 ? "@ID" : fmt::format("*A{}", attribute));
  }
  return names;
}

}  // namespace

std::unique_ptr<RowSyntax> recognise_delimited(std::string_view head, bool has_more, char usual,
                                               const TransferOptions& options) {
  const std::optional<char> declared = declared_delimiter(head);
  size_t start = declared ? past_line_end(head, 0) : 0;
  if (options.header_line.value_or(0) > 0) {
    start = 0;
    for (size_t line = 1; line < options.header_line && start < head.size(); ++line) {
      start = past_line_end(head, start);
    }
  }
  const auto header_in = [&](const DelimitedSample& sample) {
    return options.header_line ? 0 : sample.find_header();
  };
  DelimitedSample best(head, start, options.delimiter.value_or(declared.value_or(usual)));
  for (const char other : options.delimiter || declared ? "" : kLikelyDelimiters) {
    DelimitedSample sample(head, start, other);
    const auto merit = sample.merit(header_in(sample));
    if (std::get<0>(merit) > 0 && merit > best.merit(header_in(best))) best = std::move(sample);
  }

  auto syntax = std::make_unique<DelimitedSyntax>(options.value_separator);
  syntax->delimiter = best.delimiter;
  if (best.rows.empty())
    throw BadText(start, has_more ? kHeaderTooFar : "there is no header, and there are no rows");
  const size_t index = header_in(best);
  const SampledRow& header = best.rows[index];
  if (header.cells.empty()) {
    throw best.first_fault.value_or(BadText(header.start, "the quotes in the header do not pair"));
  }
  if (options.header_line == 0U) {
    syntax->names = names_without_header(header.cells.size(), !options.id_sequence);
    syntax->first_row = start;
    return syntax;
  }
  if (has_more && header.end == head.size()) throw BadText(header.start, kHeaderTooFar);
  if (!options.header_line) refuse_data_as_header(header);
  syntax->names = names_in_header(header);
  syntax->first_row = past_line_end(head, header.end);
  syntax->opening = std::string(head.substr(header.start, header.end - header.start)) + '\n';
  if (index > 0) {
    syntax->note = fmt::format(
        "the lines above {} were taken for a title; --header N says which line is the header",
        quote_for_message(head.substr(header.start, header.end - header.start)));
  }
  // Some programs end each row, but not the header, with a delimiter.
  const auto has_spare_cell = [&](const SampledRow& row) {
    return row.cells.size() == header.cells.size() + 1 && row.cells.back().empty();
  };
  if (std::all_of(best.rows.begin() + index + 1, best.rows.end(), has_spare_cell) &&
      index + 2 < best.rows.size()) {
    syntax->names.emplace_back();
  }
  return syntax;
}

}  // namespace plectrum::tcl
