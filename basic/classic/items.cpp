#include "basic/classic/items.h"

#include <algorithm>
#include <utility>

#include "basic/classic/numbers.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

constexpr std::string_view kBlankCharacters = " \t";

constexpr std::string_view kControlNames[] = {
    "NUL", "SOH", "STX", "ETX", "EOT", "ENQ", "ACK", "BEL", "BS",  "HT",  "LF",
    "VT",  "FF",  "CR",  "SO",  "SI",  "DLE", "DC1", "DC2", "DC3", "DC4", "NAK",
    "SYN", "ETB", "CAN", "EM",  "SUB", "ESC", "FS",  "GS",  "RS",  "US",  "SP"};

constexpr std::pair<std::string_view, char> kOtherNames[] = {
    {"NL", '\n'}, {"QT", '"'},  {"QUO", '"'}, {"APO", '\''}, {"UND", '_'},    {"BKR", '_'},
    {"LBR", '{'}, {"VLN", '|'}, {"RBR", '}'}, {"TIL", '~'},  {"DEL", '\x7F'},
};

void drop_leading_blanks(std::string_view& rest) {
  rest.remove_prefix(std::min(rest.find_first_not_of(kBlankCharacters), rest.size()));
}

std::string_view take_up_to(std::string_view& rest, std::string_view stops) {
  const std::string_view taken = rest.substr(0, rest.find_first_of(stops));
  rest.remove_prefix(taken.size());
  return taken.substr(0, taken.find_last_not_of(kBlankCharacters) + 1);
}

}  // namespace

std::optional<std::string> take_quoted(std::string_view& rest, bool doubles_quotes) {
  std::string text;
  for (;;) {
    const size_t close = rest.find('"', 1);
    if (close == std::string_view::npos) {
      rest.remove_prefix(rest.size());
      return std::nullopt;
    }
    text += rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
    if (!doubles_quotes || !rest.starts_with('"')) return text;
    text += '"';
  }
}

std::optional<Datum> take_datum(std::string_view& rest, std::string_view stops,
                                bool doubles_quotes) {
  drop_leading_blanks(rest);
  if (!rest.starts_with('"')) {
    const std::string_view text = take_up_to(rest, stops);
    return Datum{std::string(text), false, parse_number(text)};
  }
  std::optional<std::string> text = take_quoted(rest, doubles_quotes);
  if (!take_up_to(rest, stops).empty() || !text) return std::nullopt;
  return Datum{*std::move(text), true, std::nullopt};
}

std::string without_blanks(std::string_view text) {
  std::string result(text);
  std::erase_if(result, [](char c) { return c == ' ' || c == '\t'; });
  return result;
}

bool is_plain_word(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         std::all_of(text.begin(), text.end(), is_letter_or_digit);
}

std::optional<int> character_code(std::string_view name) {
  if (name.size() == 1) return static_cast<unsigned char>(name.front());
  const std::string upper = upper_case(name);
  if (upper.size() == 3 && is_letter(upper.back())) {
    if (upper.starts_with("UC")) return upper.back();
    if (upper.starts_with("LC")) return to_lower(upper.back());
  }
  for (size_t code = 0; code < std::size(kControlNames); ++code) {
    if (upper == kControlNames[code]) return static_cast<int>(code);
  }
  for (const auto& [known, character] : kOtherNames) {
    if (upper == known) return character;
  }
  return std::nullopt;
}

}  // namespace plectrum::basic::classic
