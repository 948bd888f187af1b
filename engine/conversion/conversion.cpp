#include "engine/conversion/conversion.h"

#include <algorithm>
#include <vector>

#include "engine/conversion/codes.h"
#include "engine/conversion/integer_digits.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"
#include "engine/value/text.h"

namespace plectrum {
namespace {

// Codes that apply left to right on output, and right to left on input.
class CodeChain final : public Conversion {
 public:
  explicit CodeChain(std::vector<ConversionPointer> codes) : codes_(std::move(codes)) {}

  bool converts_literals() const override { return any(&Conversion::converts_literals); }
  bool translates() const override { return any(&Conversion::translates); }

 private:
  using Direction = decltype(&Conversion::output);

  bool sees_marks() const override { return true; }

  bool output_element(std::string_view value, std::string& out,
                      ConversionContext& context) const override {
    return apply(codes_.begin(), codes_.end(), &Conversion::output, value, out, context);
  }

  bool input_element(std::string_view value, std::string& out,
                     ConversionContext& context) const override {
    return apply(codes_.rbegin(), codes_.rend(), &Conversion::input, value, out, context);
  }

  static bool apply(auto code, auto end, Direction direction, std::string_view value,
                    std::string& out, ConversionContext& context) {
    bool good = true;
    std::string current(value);
    for (std::string next; code != end; ++code) {
      context.interrupt().check();
      next.clear();
      good &= (**code.*direction)(current, next, context);
      check_string_size(next.size());
      current.swap(next);
    }
    out.append(current);
    return good;
  }

  bool any(bool (Conversion::*property)() const) const {
    return std::any_of(codes_.begin(), codes_.end(),
                       [property](const ConversionPointer& code) { return (*code.*property)(); });
  }

  std::vector<ConversionPointer> codes_;
};

ConversionPointer parse_single_code(std::string_view code, bool right_justified) {
  if (ConversionPointer radix = find_radix_code(code)) return radix;
  if (take_prefix(code, "MD") || take_prefix(code, "MR")) return parse_number_code(code, true);
  if (take_prefix(code, "ML")) return parse_number_code(code, false);
  if (take_prefix(code, "MT")) return parse_time_code(code);
  if (take_prefix(code, "MC")) return parse_character_code(code);
  if (take_char(code, 'D')) return parse_date_code(code);
  if (take_char(code, 'G')) return parse_group_code(code);
  if (take_char(code, 'L')) return parse_length_code(code);
  if (take_char(code, 'P')) return parse_pattern_code(code);
  if (take_char(code, 'R')) return parse_range_code(code);
  if (!take_char(code, 'T')) throw Error("there is no such code");
  if (!code.empty() && is_digit(code.front())) return parse_substring_code(code, right_justified);
  return parse_translation_code(code);
}

// In G1]1 the value mark is the delimiter.
bool is_group_of_values(std::string_view code) {
  if (!take_char(code, 'G')) return false;
  take_count(code);
  return take_char(code, kValueMark);
}

ConversionPointer parse_code_chain(std::string_view text, bool right_justified) {
  if (text.find(kValueMark) == std::string_view::npos || is_group_of_values(text)) {
    return parse_single_code(text, right_justified);
  }
  std::vector<ConversionPointer> codes;
  for (const std::string_view code : Pieces(text, kValueMark)) {
    codes.push_back(parse_single_code(code, right_justified));
  }
  return std::make_unique<CodeChain>(std::move(codes));
}

template <typename Convert>
bool convert_each_element(std::string_view array, std::string& out,
                          const ConversionContext& context, Convert convert) {
  bool good = true;
  for_each_element(array, [&](std::string_view element, char mark) {
    context.interrupt().check();
    good &= convert(element);
    if (mark != 0) out.push_back(mark);
    check_string_size(out.size());
  });
  return good;
}

}  // namespace

void expect_end_of_code(std::string_view rest) {
  if (!rest.empty()) throw Error("\"" + show_marks(rest) + "\" has no meaning in it");
}

ConversionPointer Conversion::parse(std::string_view code, bool right_justified) {
  try {
    return parse_code_chain(code, right_justified);
  } catch (const Error& error) {
    throw Error("bad conversion code \"" + show_marks(code) + "\": " + error.what());
  }
}

bool Conversion::output(std::string_view value, std::string& out,
                        ConversionContext& context) const {
  if (!has_marks(value) || sees_marks()) return output_element(value, out, context);
  return convert_each_element(value, out, context, [&](std::string_view element) {
    return output_element(element, out, context);
  });
}

bool Conversion::input(std::string_view value, std::string& out, ConversionContext& context) const {
  if (!has_marks(value) || sees_marks()) return input_element(value, out, context);
  return convert_each_element(value, out, context, [&](std::string_view element) {
    return input_element(element, out, context);
  });
}

bool Conversion::output_integer(int64_t value, std::string& out, ConversionContext& context) const {
  return output_element(IntegerDigits(value).view(), out, context);
}

}  // namespace plectrum
