#include "engine/support/utf8.h"

#include <utf8proc.h>

#include <array>

namespace plectrum {
namespace {

constexpr int32_t kNoCodePoint = -1;
constexpr int32_t kSharpS = 0xDF;
constexpr int32_t kSigma = 0x3C3;
constexpr int32_t kCapitalSigma = 0x3A3;
constexpr int32_t kFinalSigma = 0x3C2;

// Takes a code point, or else one byte, from a text that is not empty.
int32_t take_code_point(std::string_view& text) {
  int32_t code = static_cast<unsigned char>(text.front());
  const utf8proc_ssize_t size =
      code < 0x80 ? 1
                  : utf8proc_iterate(reinterpret_cast<const utf8proc_uint8_t*>(text.data()),
                                     static_cast<utf8proc_ssize_t>(text.size()), &code);
  text.remove_prefix(size > 0 ? size : 1);
  return size > 0 ? code : kNoCodePoint;
}

void append_code_point(int32_t code, std::string& out) {
  std::array<utf8proc_uint8_t, 4> bytes{};
  out.append(bytes.begin(), bytes.begin() + utf8proc_encode_char(code, bytes.data()));
}

bool has_letter_case(int32_t code) {
  return code != kNoCodePoint && utf8proc_tolower(code) != utf8proc_toupper(code);
}

bool starts_with_cased_letter(std::string_view text) {
  return !text.empty() && has_letter_case(take_code_point(text));
}

}  // namespace

bool is_utf8(std::string_view text) {
  while (!text.empty()) {
    if (take_code_point(text) == kNoCodePoint) return false;
  }
  return true;
}

size_t valid_code_point_size(std::string_view text) {
  std::string_view rest = text;
  return take_code_point(rest) == kNoCodePoint ? 0 : text.size() - rest.size();
}

size_t count_code_points(std::string_view text) {
  size_t count = 0;
  for (; !text.empty(); ++count) take_code_point(text);
  return count;
}

size_t size_of_code_points(std::string_view text, size_t count) {
  std::string_view rest = text;
  for (; count > 0 && !rest.empty(); --count) take_code_point(rest);
  return text.size() - rest.size();
}

void append_upper_case(std::string_view text, std::string& out) {
  while (!text.empty()) {
    const char first = text.front();
    const int32_t code = take_code_point(text);
    if (code == kNoCodePoint) {
      out += first;
    } else if (code == kSharpS) {
      out += "SS";
    } else {
      append_code_point(utf8proc_toupper(code), out);
    }
  }
}

void append_lower_case(std::string_view text, std::string& out) {
  for (int32_t before = kNoCodePoint; !text.empty();) {
    const char first = text.front();
    const int32_t code = take_code_point(text);
    if (code == kNoCodePoint) {
      out += first;
    } else if (code == kCapitalSigma) {
      const bool ends_word = has_letter_case(before) && !starts_with_cased_letter(text);
      append_code_point(ends_word ? kFinalSigma : kSigma, out);
    } else {
      append_code_point(utf8proc_tolower(code), out);
    }
    before = code;
  }
}

}  // namespace plectrum
