#include "basic/syntax/diagnostic.h"

#include <fmt/core.h>

#include "engine/support/display_width.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

std::string printable_source(std::string_view text) {
  std::string shown = show_marks(text);
  for (char& c : shown) {
    if (static_cast<unsigned char>(c) < ' ') c = ' ';
  }
  return shown;
}

}  // namespace

std::string Diagnostic::to_string() const {
  const std::string left = printable_source(last_columns(before, kColumnsAround));
  const std::string right = printable_source(first_columns(after, kColumnsAround));
  return fmt::format("{}:{}:{}: {}: {}{}\n  {}{}\n  {}^", file, line, column,
                     is_error ? "error" : "warning", code.empty() ? "" : "[" + code + "] ", message,
                     left, right, std::string(display_width(left), ' '));
}

}  // namespace plectrum::basic
