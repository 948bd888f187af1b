#include <fmt/core.h>

#include <algorithm>

#include "basic/classic/io/image.h"
#include "basic/classic/numbers.h"
#include "basic/classic/runtime/library.h"
#include "basic/classic/runtime/table.h"
#include "engine/support/ascii.h"
#include "engine/support/text_search.h"

namespace plectrum::basic::classic {
namespace {

constexpr int64_t kAsciiCodes = 128;
constexpr int64_t kBitsInCharacter = 9;  // On Multics
constexpr int64_t kWidestPseudocharacter = 27;
constexpr unsigned kLargestByte = 255;

// What `change ... bit` makes when a character needs its ninth bit. Only `change` sees that bit.
struct NineBitString final : Object {
  explicit NineBitString(std::vector<unsigned> all)
      : codes(std::move(all)), bytes(codes.begin(), codes.end()) {}
  std::string_view text() override { return bytes; }

  std::vector<unsigned> codes;
  std::string bytes;
};

Value joined(Call& call, std::initializer_list<std::string_view> pieces) {
  std::string& result = call.buffer();
  for (const std::string_view piece : pieces) result += piece;
  check_length(scope_of(call).rules, result.size());
  return Value(result);
}

// The part from `first` to `last`, counting from 1, of those that exist. If there are none, it is
// an empty view at the place where `first` would be.
std::string_view between(std::string_view text, int64_t first, int64_t last) {
  const int64_t start = std::clamp<int64_t>(first - 1, 0, std::ssize(text));
  return text.substr(start, std::max<int64_t>(last - start, 0));
}

Value counted_substring(Call& call) {
  const int64_t first = std::max<int64_t>(whole_at(call, 1), 1);
  return Value(between(call.text(0), first, first + whole_at(call, 2) - 1));
}

template <bool StartsAtOne>
Value position_in(Call& call) {
  const std::string_view text = call.text(0);
  int64_t start = call.size() > 2 ? whole_at(call, 2) : 1;
  if (StartsAtOne) start = std::max<int64_t>(start, 1);
  if (start < 1 || start > std::ssize(text)) return Value::real(0);
  const size_t found = find_text(text, call.text(1), start - 1);
  return count_value(found == std::string_view::npos ? 0 : found + 1);
}

template <bool OnLeft>
Value padded(Call& call) {
  const int64_t width = whole_at(call, 1);
  if (width < 0) fail(OnLeft ? kIllegalLpad : kIllegalRpad);
  check_length(scope_of(call).rules, width);
  const std::string_view text = call.text(0);
  const std::string blanks(std::max<int64_t>(width - std::ssize(text), 0), ' ');
  return OnLeft ? joined(call, {blanks, text}) : joined(call, {text, blanks});
}

Value left_trimmed(Call& call) { return Value(trim_leading_blanks(call.text(0))); }

Value right_trimmed(Call& call) { return Value(trim_trailing_blanks(call.text(0))); }

Value repeated(Call& call) {
  const std::string_view text = call.text(0);
  const int64_t count = whole_at(call, 1);
  if (count < 0) fail(kIllegalRpt);
  std::string& result = call.buffer();
  for (int64_t i = 0; i < count && !text.empty(); ++i) {
    result += text;
    check_length(scope_of(call).rules, result.size());
  }
  return Value(result);
}

template <char (*Change)(char)>
Value recased(Call& call) {
  std::string& result = call.buffer();
  for (const char c : call.text(0)) result += Change(c);
  return Value(result);
}

Value checked_character(Call& call) {
  const int64_t code = whole_at(call, 0);
  if (code < 0 || code >= kAsciiCodes) fail(kIllegalChr, "codes go from 0 to 127");
  return Value::character(static_cast<char>(code));
}

Value wrapped_character(Call& call) {
  const auto code = static_cast<int>(std::fmod(std::floor(real_at(call, 0)), kAsciiCodes));
  return Value::character(static_cast<char>((code + kAsciiCodes) % kAsciiCodes));
}

Value ordinal_of(Call& call) {
  const std::optional<int> code = character_code(call.text(0));
  if (!code) fail(kIllegalOrd, "it must be one character, or the name of one");
  return Value::real(*code);
}

Value value_of(Call& call) {
  const std::optional<double> number = parse_number(without_blanks(call.text(0)));
  if (!number) fail(kNonnumericString);
  return Value::real(*number);
}

Value is_numeric(Call& call) {
  return Value::real(parse_number(without_blanks(call.text(0))) ? 1 : 0);
}

Value bare_figures(Call& call) {
  const Scope& scope = scope_of(call);
  if (call.size() == 1)
    return Value(show_number(real_at(call, 0), scope.state.digits, scope.rules.printing));
  const Image image(call.text(1), scope.rules);
  return joined(call, {image.prefix(), image.fill(0, call.variable(0))});
}

Value printed_figures(Call& call) {
  return joined(call, {real_at(call, 0) < 0 ? "" : " ", bare_figures(call).to_string(), " "});
}

int64_t width_in_change(Call& call, size_t i) {
  const int64_t bits = whole_at(call, i);
  if (bits < 1 || bits > kWidestPseudocharacter)
    fail(kErrorInChange, "the width must be from 1 to 27 bits");
  return bits;
}

// Reads numbers of one width, as a row of bits, in another width.
std::vector<unsigned> regrouped(const std::vector<unsigned>& codes, int64_t from, int64_t to,
                                bool fills_last) {
  std::vector<unsigned> result;
  uint64_t bits = 0;
  int64_t count = 0;
  for (const unsigned code : codes) {
    bits = bits << from | code;
    for (count += from; count >= to; count -= to)
      result.push_back(bits >> (count - to) & ((1U << to) - 1));
  }
  if (fills_last && count > 0) result.push_back(bits << (to - count) & ((1U << to) - 1));
  return result;
}

constexpr LibraryFunction kStringFunctions[] = {
    {"LEN", kCdc | kMultics, "s", [](Call& call) { return count_value(call.text(0).size()); }},
    {"POS", kCdc, "ss|n", position_in<true>},
    {"POS", kMultics, "ssn", position_in<false>},
    {"SEG$", kMultics, "snn", take_substring},
    {"SST$", kMultics, "snn", counted_substring},
    {"LPAD$", kCdc, "sn", padded<true>},
    {"RPAD$", kCdc, "sn", padded<false>},
    {"LTRM$", kCdc, "s", left_trimmed},
    {"RTRM$", kCdc, "s", right_trimmed},
    {"RPT$", kCdc, "sn", repeated},
    {"UPRC$", kCdc, "s", recased<to_upper>},
    {"LWRC$", kCdc, "s", recased<to_lower>},
    {"CHR$", kCdc, "n", checked_character},
    {"CHR$", kMultics, "n", wrapped_character},
    {"ASC", kCdc | kMultics, "c", nullptr},
    {"ORD", kCdc, "s", ordinal_of},
    {"VAL", kCdc | kMultics, "s", value_of},
    {"TST", kMultics, "s", is_numeric},
    {"STR$", kCdc, "n|s", bare_figures},
    {"STR$", kMultics, "n", printed_figures},
};

}  // namespace

std::span<const LibraryFunction> string_functions() { return kStringFunctions; }

Value join_strings(Call& call) { return joined(call, {call.text(0), call.text(1)}); }

Value compare_strings(Call& call) { return Value::real(call.text(0).compare(call.text(1))); }

Value take_substring(Call& call) {
  return Value(between(call.text(0), whole_at(call, 1), whole_at(call, 2)));
}

Value replace_substring(Call& call) {
  const std::string_view text = call.text(0);
  const std::string_view old = between(text, whole_at(call, 1), whole_at(call, 2));
  const auto start = static_cast<size_t>(old.data() - text.data());
  return joined(call, {text.substr(0, start), call.text(3), text.substr(start + old.size())});
}

Value change_to_string(Call& call) {
  const std::span<Value> cells = table_at(call, 0).cells();
  const int64_t bits = width_in_change(call, 1);
  const Rules& rules = scope_of(call).rules;
  const int64_t count = to_whole(rules, cells[0].real());
  if (count < 0 || count >= std::ssize(cells))
    fail(kErrorInChange, fmt::format("the length is {}", count));
  std::vector<unsigned> codes;
  for (const Value& cell : cells.subspan(1, count)) {
    const int64_t code = to_whole(rules, cell.real());
    if (code < 0 || code >= int64_t{1} << bits)
      fail(kErrorInChange, fmt::format("{} is not a code", code));
    codes.push_back(static_cast<unsigned>(code));
  }
  codes = regrouped(codes, bits, kBitsInCharacter, true);
  check_length(rules, codes.size());
  if (std::any_of(codes.begin(), codes.end(), [](unsigned code) { return code > kLargestByte; })) {
    return Value::make<NineBitString>(std::move(codes));
  }
  return Value(std::string(codes.begin(), codes.end()));
}

void change_to_vector(Call& call) {
  std::vector<unsigned> codes;
  for (const char c : call.text(0)) codes.push_back(static_cast<unsigned char>(c));
  if (const auto* wide = call.variable(0).as<NineBitString>()) codes = wide->codes;
  codes = regrouped(codes, kBitsInCharacter, width_in_change(call, 2), false);
  const std::span<Value> cells = table_at(call, 1).cells();
  if (codes.size() >= cells.size()) {
    fail(kTooSmallInChange, fmt::format("it needs {} elements", codes.size() + 1));
  }
  cells[0] = count_value(codes.size());
  for (size_t i = 0; i < codes.size(); ++i) cells[i + 1] = count_value(codes[i]);
}

}  // namespace plectrum::basic::classic
