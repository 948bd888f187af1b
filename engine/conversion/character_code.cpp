// MC: letter case and classes of characters.

#include <algorithm>
#include <array>
#include <span>

#include "engine/conversion/codes.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

// Changes text in place, and returns its new end.
using CharacterEdit = char* (*)(char* begin, char* end);

template <char (*kChange)(char)>
char* change_characters(char* begin, char* end) {
  return std::transform(begin, end, begin, kChange);
}

template <bool (*kTest)(char), bool kWanted>
char* keep_characters(char* begin, char* end) {
  return std::remove_if(begin, end, [](char c) { return kTest(c) != kWanted; });
}

constexpr char dot_if_unprintable(char c) { return c >= ' ' && c <= '~' ? c : '.'; }

char* capitalise_words(char* begin, char* end) {
  bool in_word = false;
  for (char& c : std::span(begin, end)) {
    c = in_word ? to_lower(c) : to_upper(c);
    // An accented letter does not end a word.
    in_word = is_letter(c) || static_cast<unsigned char>(c) >= 0x80;
  }
  return end;
}

struct NamedCharacterEdit {
  std::string_view name;
  CharacterEdit edit;
};

constexpr std::array<NamedCharacterEdit, 12> kCharacterEdits = {{
    {"U", change_characters<to_upper>},
    {"L", change_characters<to_lower>},
    {"P", change_characters<dot_if_unprintable>},
    {"T", capitalise_words},
    {"A", keep_characters<is_letter, true>},
    {"N", keep_characters<is_digit, true>},
    {"B", keep_characters<is_letter_or_digit, true>},
    {"AN", keep_characters<is_letter_or_digit, true>},
    {"/AN", keep_characters<is_letter_or_digit, false>},
    {"/A", keep_characters<is_letter, false>},
    {"/N", keep_characters<is_digit, false>},
    {"/B", keep_characters<is_letter_or_digit, false>},
}};

class CharacterCode final : public Conversion {
 public:
  explicit CharacterCode(CharacterEdit edit) : edit_(edit) {}

  bool converts_literals() const override { return true; }

 private:
  bool output_element(std::string_view value, std::string& out, ConversionContext&) const override {
    const size_t start = out.size();
    out.append(value);
    out.erase(edit_(out.data() + start, out.data() + out.size()) - out.data());
    return true;
  }

  bool input_element(std::string_view value, std::string& out,
                     ConversionContext& context) const override {
    return output_element(value, out, context);
  }

  CharacterEdit edit_;
};

}  // namespace

ConversionPointer parse_character_code(std::string_view options) {
  for (const auto& [name, edit] : kCharacterEdits) {
    if (equal_ignoring_case(options, name)) return std::make_unique<CharacterCode>(edit);
  }
  throw Error("MC takes U, L, T, P, A, N, B, AN, /A, /N, /B, /AN, D or X");
}

}  // namespace plectrum
