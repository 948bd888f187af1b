#include "tcl/sql/sql_text.h"

#include <fmt/core.h>

#include "engine/support/ascii.h"
#include "engine/support/utf8.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kLongestSqlName = 63;

bool is_beyond_ascii(char c) { return static_cast<unsigned char>(c) >= 0x80; }

std::string between_quotes(std::string_view text, char quote) {
  std::string quoted(1, quote);
  for (const char c : text) quoted.append(c == quote ? 2 : 1, c);
  return quoted + quote;
}

std::string cut_between_characters(const std::string& text, size_t size) {
  if (text.size() <= size) return text;
  while ((static_cast<unsigned char>(text[size]) & 0xC0) == 0x80) --size;
  return text.substr(0, size);
}

}  // namespace

std::string quote_sql_name(std::string_view name) { return between_quotes(name, '"'); }

// The store's connections have standard_conforming_strings, so a backslash is only itself.
std::string quote_sql_text(std::string_view text) { return between_quotes(text, '\''); }

std::string as_sql_text(std::string_view bytes) {
  const bool is_text = is_utf8(bytes);
  std::string text;
  for (const char c : bytes) {
    if (is_beyond_ascii(c) ? is_text : c >= ' ' && c != '\\') {
      text += c;
    } else {
      text += fmt::format("\\{:03o}", static_cast<unsigned char>(c));
    }
  }
  return text;
}

std::string SqlNames::name_for(std::string_view bytes) {
  const bool is_text = is_utf8(bytes);
  std::string stem(bytes.empty() ? "_" : bytes);
  for (char& c : stem) {
    c = is_letter_or_digit(c) || (is_beyond_ascii(c) && is_text) ? to_lower(c) : '_';
  }
  for (size_t count = 1;; ++count) {
    const std::string suffix = count == 1 ? "" : fmt::format("_{}", count);
    std::string name = cut_between_characters(stem, kLongestSqlName - suffix.size()) + suffix;
    if (taken_.insert(name).second) return name;
  }
}

}  // namespace plectrum::tcl
