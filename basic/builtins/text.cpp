// The functions and statements on text that later systems added.

#include <fmt/core.h>
#include <algorithm>
#include <bit>

#include "basic/builtins/builtin.h"
#include "basic/builtins/strings.h"
#include "basic/vm/operands.h"
#include "basic/vm/substrings.h"
#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/support/error.h"
#include "engine/support/text_search.h"
#include "engine/support/utf8.h"
#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

// Replaces `count` occurrences, or all if that is below 1, from occurrence `first` on.
Value changed_text(Call& call, size_t text_operand, size_t old_operand, int64_t count,
                   int64_t first) {
  const std::string_view text = call.text(text_operand);
  const std::string_view old = call.text(old_operand);
  const std::string_view replacement = call.text(old_operand + 1);
  std::string& out = call.buffer();
  size_t copied = 0;
  for (size_t at = old.empty() ? text.npos : find_text(text, old); at != text.npos;
       at = find_text(text, old, at + old.size())) {
    if (--first > 0) continue;
    check_string_size(out.size() + replacement.size());
    out.append(text.substr(copied, at - copied)).append(replacement);
    copied = at + old.size();
    if (count > 0 && --count == 0) break;
  }
  if (copied == 0 && call.variable(text_operand).is_string()) return call.variable(text_operand);
  return Value(out.append(text.substr(copied)));
}

Value change_function(Call& call) {
  return changed_text(call, 0, 1, call.integer_or(3, 0),
                      std::max<int64_t>(call.integer_or(4, 1), 1));
}

Outcome change_statement(Call& call) {
  call.variable(2) = changed_text(call, 2, 0, 0, 1);
  return Outcome::Then;
}

template <size_t kText, size_t kFrom>
Value convert_function(Call& call) {
  Value text(call.text(kText));
  const std::string_view from = call.text(kFrom);
  convert_characters(text, from, call.text(kFrom + 1));
  return text;
}

template <char (*kChange)(char)>
Value change_each_byte(Call& call) {
  const std::string_view text = call.text(0);
  Value result = Value::blank(text.size());
  std::transform(text.begin(), text.end(), result.data(), kChange);
  return result;
}

// Bytes 251 to 255 are -5 to -1 if char is signed, and are in the same order if it is not.
constexpr char lowered_mark(char c) {
  return c >= '\xFC' && c <= '\xFF' ? static_cast<char>(c - 1) : c;
}
constexpr char raised_mark(char c) {
  return c >= '\xFB' && c <= '\xFE' ? static_cast<char>(c + 1) : c;
}

template <char kQuote>
Value quote_function(Call& call) {
  return Value(call.buffer().append(1, kQuote).append(call.text(0)).append(1, kQuote));
}

Value fieldstore_function(Call& call) {
  Value text(call.text(0));
  const std::string_view delimiter = call.text(1);
  const int64_t first = call.integer(2);
  const int64_t count = call.integer(3);
  store_fields(text, delimiter, first, count, call.text(4));
  return text;
}

Value compare_function(Call& call) {
  const std::string_view how = call.has(2) ? call.text(2) : "";
  const Collation collation =
      !how.empty() && to_upper(how.front()) == 'R' ? Collation::Natural : Collation::Bytes;
  std::string left;
  std::string right;
  append_key(left, call.text(0), collation);
  append_key(right, call.text(1), collation);
  return Value(int64_t{std::clamp(left.compare(right), -1, 1)});
}

Value left_function(Call& call) {
  const std::string_view text = call.text(0);
  return Value(substring(text, 1, call.integer(1)));
}

Value right_function(Call& call) {
  const std::string_view text = call.text(0);
  return Value(
      text.substr(text.size() - std::clamp<int64_t>(call.integer(1), 0, std::ssize(text))));
}

// Takes the words that fit in a line, or else what does of a longer one.
std::string_view take_folded_line(std::string_view& text, size_t width) {
  std::string_view line = first_columns(text, width);
  if (line.empty()) line = first_character(text);
  if (line.size() < text.size()) line = line.substr(0, text.rfind(' ', line.size()));
  text = trim_blanks(text.substr(line.size()));
  return trim_blanks(line);
}

Value fold_function(Call& call) {
  const std::string_view text = call.text(0);
  const int64_t width = call.integer(1);
  const std::string_view between =
      call.has(2) ? call.text(2) : std::string_view(&kAttributeMark, 1);
  if (width < 1) return Value::empty();
  std::string& out = call.buffer();
  for (std::string_view rest : Pieces(text, kAttributeMark)) {
    rest = trim_blanks(rest);
    do {
      out.append(take_folded_line(rest, width)).append(between);
      check_string_size(out.size());
    } while (!rest.empty());
  }
  out.resize(out.size() - between.size());
  return Value(out);
}

Value checksum_function(Call& call) {
  uint32_t sum = 0;
  for (const char c : call.text(0)) sum = std::rotl(sum, 1) ^ static_cast<unsigned char>(c);
  return Value(int64_t{static_cast<int32_t>(sum)});
}

Value ulen_function(Call& call) {
  return Value(static_cast<int64_t>(count_code_points(call.text(0))));
}

Value usubstr_function(Call& call) {
  std::string_view text = call.text(0);
  text.remove_prefix(size_of_code_points(text, std::max<int64_t>(call.integer(1), 1) - 1));
  if (!call.has(2)) return Value(text);
  return Value(text.substr(0, size_of_code_points(text, std::max<int64_t>(call.integer(2), 0))));
}

template <void (*kAppend)(std::string_view, std::string&)>
Value change_unicode_case(Call& call) {
  std::string& out = call.buffer();
  kAppend(call.text(0), out);
  return Value(out);
}

enum FindOperand : size_t { kFindOccurrence = 2, kFindAttribute, kFindValue, kFindSubvalue };

template <bool kWhole>
Outcome find_in_array(Call& call) {
  const std::string_view sought = call.text(0);
  const std::string_view array = call.text(1);
  int64_t occurrence = std::max<int64_t>(call.integer_or(kFindOccurrence, 1), 1);
  Position at{1, 1, 1};
  for (size_t start = 0;;) {
    const size_t end = find_mark(array, start, kSubvalueMark);
    const std::string_view element = array.substr(start, end - start);
    const bool fits = kWhole ? element == sought : find_text(element, sought) != element.npos;
    if (fits && !array.empty() && --occurrence == 0) break;
    if (end == array.size()) return Outcome::Else;
    at = array[end] == kAttributeMark ? Position{at.attribute + 1, 1, 1}
         : array[end] == kValueMark   ? Position{at.attribute, at.value + 1, 1}
                                      : Position{at.attribute, at.value, at.subvalue + 1};
    start = end + 1;
  }
  call.variable(kFindAttribute).set_integer(at.attribute);
  if (call.has(kFindValue)) call.variable(kFindValue).set_integer(at.value);
  if (call.has(kFindSubvalue)) call.variable(kFindSubvalue).set_integer(at.subvalue);
  return Outcome::Then;
}

constexpr Function kTextFunctions[] = {
    {"CHANGE", 3, 5, change_function, kPure},
    {"EREPLACE", 3, 5, change_function, kPure},
    {"SWAP", 3, 5, change_function, kPure},
    {"CONVERT", 3, 3, convert_function<2, 0>, kPure},
    {"CONVERT", 3, 3, convert_function<0, 1>, kPure, Opcode::Function, kConvertStringFirst},
    {"UPCASE", 1, 1, change_each_byte<to_upper>, kPure},
    {"DOWNCASE", 1, 1, change_each_byte<to_lower>, kPure},
    {"LOWCASE", 1, 1, change_each_byte<to_lower>, kPure},
    {"LOWER", 1, 1, change_each_byte<lowered_mark>, kPure},
    {"RAISE", 1, 1, change_each_byte<raised_mark>, kPure},
    {"DQUOTE", 1, 1, quote_function<'"'>, kPure},
    {"QUOTE", 1, 1, quote_function<'"'>, kPure},
    {"SQUOTE", 1, 1, quote_function<'\''>, kPure},
    {"FIELDSTORE", 5, 5, fieldstore_function, kPure},
    {"COMPARE", 2, 3, compare_function, kPure},
    {"LEFT", 2, 2, left_function, kPure},
    {"RIGHT", 2, 2, right_function, kPure},
    {"FOLD", 2, 3, fold_function, kPure},
    {"CHECKSUM", 1, 1, checksum_function, kPure},
    {"ULEN", 1, 1, ulen_function, kPure},
    {"USUBSTR", 2, 3, usubstr_function, kPure},
    {"UUPCASE", 1, 1, change_unicode_case<append_upper_case>, kPure},
    {"UDOWNCASE", 1, 1, change_unicode_case<append_lower_case>, kPure},
};

constexpr Statement kTextStatements[] = {
    {"CHANGE old TO new IN &variable", change_statement, kPure},
    {"SWAP old WITH new IN &variable", change_statement, kPure},
    {"FIND element IN array { , occurrence } SETTING >attribute { , >value { , >subvalue } }",
     find_in_array<true>, kPure | kThenElse},
    {"FINDSTR text IN array { , occurrence } SETTING >attribute { , >value { , >subvalue } }",
     find_in_array<false>, kPure | kThenElse},
};

}  // namespace

Value trim_chosen_character(Call& call) {
  std::string_view text = call.text(0);
  const std::string_view character = first_character(call.text(1));
  const std::string_view code = call.has(2) ? call.text(2) : "";
  const char how = code.empty() ? 'R' : to_upper(code.front());
  const auto is = [how](std::string_view any) { return any.find(how) != std::string_view::npos; };
  if (!is("LTBARFED")) {
    throw Error(fmt::format("TRIM takes L, T, B, A, R, F, E or D, not \"{}\"", show_marks(code)));
  }
  const bool trims_blanks = is("FED");
  const size_t size = trims_blanks ? 1 : character.size();
  const auto is_trimmed = [&](size_t at) {
    if (at >= text.size() || size == 0) return false;
    return trims_blanks ? text[at] == ' ' || text[at] == '\t'
                        : text.substr(at).starts_with(character);
  };
  while (!is("TE") && is_trimmed(0)) text.remove_prefix(size);
  while (!is("LF") && is_trimmed(text.size() - size)) text.remove_suffix(size);
  if (!is("ARD")) return Value(text);

  std::string& out = call.buffer();
  for (size_t at = 0; at < text.size();) {
    const bool starts_run = is_trimmed(at);
    if (!starts_run || how != 'A') out += text.substr(at, starts_run ? size : 1);
    if (!starts_run) ++at;
    while (starts_run && is_trimmed(at)) at += size;
  }
  return Value(out);
}

BuiltinGroup text_builtins() { return {kTextFunctions, kTextStatements}; }

}  // namespace plectrum::basic
