#include "tcl/transfer/options.h"

#include <fmt/core.h>

#include <utility>

#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/source_text.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/transfer/streams/output.h"

namespace plectrum::tcl {
namespace {

constexpr std::pair<std::string_view, TransferFormat> kFormatNames[] = {
    {"jsonl", TransferFormat::JsonLines}, {"ndjson", TransferFormat::JsonLines},
    {"json", TransferFormat::Json},       {"csv", TransferFormat::Csv},
    {"tsv", TransferFormat::Tsv},         {"tap", TransferFormat::Tape},
    {"tape", TransferFormat::Tape},       {"folder", TransferFormat::Folder},
};

template <typename T, size_t kCount>
T choose_flag_value(std::string_view flag, std::string_view value,
                    const std::pair<std::string_view, T> (&choices)[kCount]) {
  std::string names;
  for (const auto& [name, choice] : choices) {
    if (equal_ignoring_case(name, value)) return choice;
    names += fmt::format("{}{}", names.empty() ? "" : ", ", name);
  }
  throw Error(fmt::format("{} takes one of {}, not \"{}\"", flag, names, value));
}

char separator_named(std::string_view flag, std::string_view value) {
  if (equal_ignoring_case(value, "tab") || value == "\\t") return '\t';
  const char c = value.size() == 1 ? value.front() : '"';
  if (c <= 0 || c == '"' || c == ' ' || c == '\r' || c == '\n' || is_letter_or_digit(c)) {
    throw Error(fmt::format("{} takes a punctuation mark or tab, not \"{}\"", flag, value));
  }
  return c;
}

void check_one_source_of_ids(const TransferOptions& options) {
  if (options.id_sequence && !options.id_column.empty()) {
    throw Error("--id cannot go with --id-sequence");
  }
}

void set_header_line(TransferOptions& options, const std::string& value) {
  options.header_line = parse_count(value);
  if (!options.header_line) {
    throw Error(fmt::format("--header takes a line number, or 0 for none, not \"{}\"", value));
  }
}

constexpr auto kLoadOnly = TransferDirection::Load;
constexpr auto kDumpOnly = TransferDirection::Dump;

constexpr TransferFlag kTransferFlags[] = {
    {"--dict", false, {}, [](auto& options, auto&) { options.dictionary = true; }},
    {"--all", false, {}, [](auto& options, auto&) { options.whole_account = true; }},
    {"--named", false, {}, [](auto& options, auto&) { options.named = true; }},
    {"--format",
     true,
     {},
     [](auto& options, auto& value) {
       options.format = choose_flag_value("--format", value, kFormatNames);
     }},
    {"--encoding",
     true,
     {},
     [](auto& options, auto& value) {
       if (!is_known_encoding(value)) {
         throw Error("--encoding takes a name such as windows-1252 or cp437, not \"" + value + '"');
       }
       options.encoding = value;
     }},
    {"--no-formula-guard", false, kDumpOnly,
     [](auto& options, auto&) { options.guards_formulas = false; }},
    {"--existing", true, kLoadOnly,
     [](auto& options, auto& value) {
       options.if_exists = choose_flag_value<IfExists>("--existing", value,
                                                       {{"replace", IfExists::Replace},
                                                        {"skip", IfExists::Skip},
                                                        {"refuse", IfExists::Refuse}});
     }},
    {"--no-triggers", false, kLoadOnly,
     [](auto& options, auto&) { options.runs_triggers = false; }},
    {"--rejects", true, kLoadOnly,
     [](auto& options, auto& value) { options.rejects_path = value; }},
    {"--id", true, kLoadOnly,
     [](auto& options, auto& value) {
       options.id_column = value;
       check_one_source_of_ids(options);
     }},
    {"--id-sequence", false, kLoadOnly,
     [](auto& options, auto&) {
       options.id_sequence = true;
       check_one_source_of_ids(options);
     }},
    {"--text", true, kLoadOnly,
     [](auto& options, auto& value) {
       for (const std::string_view name : Pieces(value, ',')) {
         options.text_columns.emplace_back(trim_blanks(name));
       }
     }},
    {"--date-order", true, kLoadOnly,
     [](auto& options, auto& value) {
       options.date_order = choose_flag_value<DateOrder>("--date-order", value,
                                                         {{"mdy", DateOrder::MonthFirst},
                                                          {"dmy", DateOrder::DayFirst},
                                                          {"ymd", DateOrder::YearFirst}});
     }},
    {"--decimal", true, kLoadOnly,
     [](auto& options, auto& value) {
       options.decimal_mark =
           choose_flag_value<char>("--decimal", value, {{"point", '.'}, {"comma", ','}});
     }},
    {"--delimiter", true, kLoadOnly,
     [](auto& options, auto& value) { options.delimiter = separator_named("--delimiter", value); }},
    {"--value-separator", true, kLoadOnly,
     [](auto& options, auto& value) {
       options.value_separator = separator_named("--value-separator", value);
     }},
    {"--header", true, kLoadOnly, set_header_line},
};

}  // namespace

std::span<const TransferFlag> transfer_flags() { return kTransferFlags; }

void refuse_flags_for_columns(const TransferOptions& options, std::string_view kind) {
  const std::pair<std::string_view, bool> flags[] = {
      {"--id", !options.id_column.empty()},
      {"--id-sequence", options.id_sequence},
      {"--text", !options.text_columns.empty()},
      {"--date-order", options.date_order.has_value()},
      {"--decimal", options.decimal_mark.has_value()},
      {"--delimiter", options.delimiter.has_value()},
      {"--value-separator", options.value_separator.has_value()},
      {"--header", options.header_line.has_value()},
  };
  for (const auto& [flag, given] : flags) {
    if (given) throw Error(fmt::format("{} is for named columns, and {} has none", flag, kind));
  }
}

std::optional<TransferFormat> format_of_extension(std::string_view path) {
  path = without_gzip_extension(path);
  const size_t dot = path.find_last_of("./");
  if (dot == std::string_view::npos || path[dot] == '/') return std::nullopt;
  for (const auto& [name, format] : kFormatNames) {
    if (equal_ignoring_case(name, path.substr(dot + 1))) return format;
  }
  return std::nullopt;
}

}  // namespace plectrum::tcl
