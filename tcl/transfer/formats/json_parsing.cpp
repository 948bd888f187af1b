#include "tcl/transfer/formats/json_parsing.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <utility>

#include "engine/json/json_text.h"
#include "engine/support/error.h"
#include "engine/support/utf8.h"
#include "engine/value/marks.h"
#include "tcl/transfer/items.h"

namespace plectrum::tcl {

size_t skip_between_objects(std::string_view text, size_t at, JsonLayout layout) {
  for (; at < text.size() && text[at] != '{'; ++at) {
    if (text.substr(at).starts_with(kUtf8ByteOrderMark)) {
      at += kUtf8ByteOrderMark.size() - 1;
    } else if (kJsonBlanks.find(text[at]) == std::string_view::npos && text[at] != '\x1A' &&
               (text[at] != ',' || layout != JsonLayout::Array)) {
      break;
    }
  }
  return at;
}

size_t json_object_end(std::string_view text, size_t start) {
  size_t depth = 0;
  for (size_t at = start; at < text.size(); ++at) {
    const char c = text[at];
    if (c == '"') {
      for (++at; at < text.size() && text[at] != '"'; ++at) at += text[at] == '\\' ? 1 : 0;
    } else if (c == '{' || c == '[') {
      ++depth;
    } else if ((c == '}' || c == ']') && --depth == 0) {
      return at + 1;
    }
  }
  return std::string_view::npos;
}

void append_json_value(json::value value, char mark, JsonReading reading, std::string& out) {
  const json::json_type type = value.type();
  if (type == json::json_type::string) {
    out += std::string_view(value.get_string());
  } else if (type == json::json_type::array) {
    if (!is_mark(mark)) throw Error("arrays are nested deeper than subvalues");
    bool first = true;
    for (json::value element : value.get_array()) {
      if (!std::exchange(first, false)) out += mark;
      append_json_value(element, static_cast<char>(mark - 1), reading, out);
    }
  } else if (reading == JsonReading::Raw) {
    throw Error("@RECORD may hold only strings and arrays; put numbers in quotes too");
  } else if (type == json::json_type::object) {
    out += trim_json_token(json::object(value.get_object()).raw_json());
  } else {
    const std::string_view token = trim_json_token(value.raw_json_token());
    if (!is_json_scalar(token)) throw Error("not valid JSON: " + quote_for_message(token));
    if (reading == JsonReading::Values && type == json::json_type::boolean) {
      out += token == "true" ? '1' : '0';
    } else if (token != "null") {
      out += token;
    }
  }
}

std::string decode_base64(std::string_view key, std::string_view text) {
  std::string bytes;
  if (absl::Base64Unescape({text.data(), text.size()}, &bytes)) return bytes;
  throw Error(fmt::format("{} is not valid base64", key));
}

}  // namespace plectrum::tcl
