#include "basic/builtins/strings.h"

#include <algorithm>
#include <array>
#include <numeric>

#include "basic/builtins/builtin.h"
#include "basic/vm/machine.h"
#include "basic/vm/operands.h"
#include "basic/vm/substrings.h"
#include "engine/support/ascii.h"
#include "engine/support/text_search.h"
#include "engine/value/value_array.h"

namespace plectrum::basic {
namespace {

Value count_value(size_t count) { return Value(static_cast<int64_t>(count)); }

// Occurrences may overlap, and the empty string occurs at every character.
size_t count_occurrences(std::string_view text, std::string_view sought) {
  if (sought.empty()) return text.size();
  if (sought.size() == 1) return count_delimiters(text, sought.front());
  size_t count = 0;
  for (OverlappingMatches matches(text, sought); matches.next() != text.npos;) ++count;
  return count;
}

Value count_function(Call& call) {
  const std::string_view text = call.text(0);
  return count_value(count_occurrences(text, call.text(1)));
}

Value dcount_function(Call& call) {
  const Value& delimiter = call.variable(1);
  if (call.variable(0).is_string() && delimiter.is_string() && delimiter.string_size() == 1) {
    return count_value(count_fields(call.variable(0), delimiter.string().front()));
  }
  const std::string_view text = call.text(0);
  const size_t delimiters = count_occurrences(text, call.text(1));
  return count_value(text.empty() ? 0 : delimiters + 1);
}

Value index_function(Call& call) {
  const std::string_view text = call.text(0);
  const std::string_view sought = call.text(1);
  int64_t occurrence = call.integer_or(2, 1);
  if (occurrence < 1) return count_value(0);
  if (sought.empty()) return Value(occurrence <= std::ssize(text) ? occurrence : 0);
  if (sought.size() == 1) {
    const Skip skip = skip_delimiters(text, 0, sought.front(), occurrence);
    return count_value(skip.missing == 0 ? skip.offset : 0);
  }
  OverlappingMatches matches(text, sought);
  for (size_t at = matches.next(); at != std::string_view::npos; at = matches.next()) {
    if (--occurrence == 0) return count_value(at + 1);
  }
  return count_value(0);
}

Value field_function(Call& call) {
  Value spare;
  const Value& text = string_of(call.machine(), call.variable(0), spare);
  const std::string_view delimiter = call.text(1);
  const int64_t first = call.integer(2);
  const FieldSpan span = find_fields(text, delimiter, first, call.integer_or(3, 1));
  Machine::Findings& findings = call.machine().findings();
  findings.has_columns = true;
  findings.column_before = span.start;
  findings.column_after = span.exists ? span.end + 1 : 0;
  Value field;
  assign_part(field, text, span.start, span.end - span.start);
  return field;
}

template <size_t Machine::Findings::*kColumn>
Value column_function(Call& call) {
  const Machine::Findings& findings = call.machine().findings();
  if (!findings.has_columns) call.warn("B20", "COL1() and COL2() need a FIELD() first; zero used");
  return count_value(findings.*kColumn);
}

Value trim_function(Call& call) {
  if (call.size() > 1) return trim_chosen_character(call);
  const std::string_view text = trim_blanks(call.text(0));
  std::string& trimmed = call.buffer();
  trimmed.resize(text.size());
  const auto end = std::unique_copy(text.begin(), text.end(), trimmed.begin(),
                                    [](char a, char b) { return a == ' ' && b == ' '; });
  return Value(std::string_view(trimmed.begin(), end));
}

Value trim_front_function(Call& call) { return Value(trim_leading_blanks(call.text(0))); }

Value trim_back_function(Call& call) { return Value(trim_trailing_blanks(call.text(0))); }

Value repeated(std::string_view text, int64_t count) {
  if (text.empty() || count < 1) return Value::empty();
  Value result = Value::blank(text.size() * std::min<size_t>(count, kMaxStringSize + 1));
  char* const start = result.data();
  const size_t size = result.string().size();
  std::copy(text.begin(), text.end(), start);
  for (size_t done = text.size(); done < size; done *= 2) {
    std::copy_n(start, std::min(done, size - done), start + done);
  }
  return result;
}

Value str_function(Call& call) {
  const std::string_view text = call.text(0);
  return repeated(text, call.integer(1));
}

Value space_function(Call& call) { return repeated(" ", call.integer(0)); }

Value char_function(Call& call) { return Value::character(static_cast<char>(call.integer(0))); }

Value seq_function(Call& call) {
  const std::string_view text = call.text(0);
  return count_value(text.empty() ? 0 : static_cast<unsigned char>(text.front()));
}

Value alpha_function(Call& call) {
  const std::string_view text = call.text(0);
  return Value::boolean(!text.empty() && std::all_of(text.begin(), text.end(), is_letter));
}

Value num_function(Call& call) {
  SmallNumber number;
  return Value::boolean(read_number(call.text(0), number) != Reading::NotNumber);
}

Outcome convert_statement(Call& call) {
  // This may free an object, whose text another operand would show.
  Value& text = make_string(call.machine(), call.variable(2));
  const std::string_view from = call.text(0);
  convert_characters(text, from, call.text(1));
  return Outcome::Then;
}

constexpr Function kStringFunctions[] = {
    {"LEN", 1, 1, nullptr, kPure, Opcode::Length},
    {"COUNT", 2, 2, count_function, kPure},
    {"DCOUNT", 2, 2, dcount_function, kPure},
    {"INDEX", 2, 3, index_function, kPure},
    {"FIELD", 3, 4, field_function, kPure | kSetsColumns},
    {"COL1", 0, 0, column_function<&Machine::Findings::column_before>, kPure},
    {"COL2", 0, 0, column_function<&Machine::Findings::column_after>, kPure},
    {"TRIM", 1, 3, trim_function, kPure},
    {"TRIMF", 1, 1, trim_front_function, kPure},
    {"TRIMB", 1, 1, trim_back_function, kPure},
    {"STR", 2, 2, str_function, kPure},
    {"SPACE", 1, 1, space_function, kPure},
    {"CHAR", 1, 1, char_function, kPure},
    {"SEQ", 1, 1, seq_function, kPure},
    {"ALPHA", 1, 1, alpha_function, kPure},
    {"NUM", 1, 1, num_function, kPure},
};

constexpr Statement kStringStatements[] = {
    {"CONVERT from TO to IN &variable", convert_statement, kPure},
};

}  // namespace

void convert_characters(Value& text, std::string_view from, std::string_view to) {
  constexpr int16_t kDeleted = -1;
  std::array<int16_t, 256> table;
  std::iota(table.begin(), table.end(), 0);
  // Backwards, so that the first mention of a character wins.
  for (size_t i = from.size(); i-- > 0;) {
    table[static_cast<unsigned char>(from[i])] =
        i < to.size() ? static_cast<unsigned char>(to[i]) : kDeleted;
  }

  const size_t size = text.string().size();
  char* const bytes = text.data();
  size_t kept = 0;
  for (size_t i = 0; i < size; ++i) {
    const int16_t converted = table[static_cast<unsigned char>(bytes[i])];
    if (converted != kDeleted) bytes[kept++] = static_cast<char>(converted);
  }
  text.splice(kept, size - kept, 0);
}

BuiltinGroup string_builtins() { return {kStringFunctions, kStringStatements}; }

}  // namespace plectrum::basic
