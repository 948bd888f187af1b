#pragma once

#include <simdjson.h>

#include <string_view>

namespace plectrum {

// A parser's error in words for the user. This is apart from json.h, which needs no simdjson.
inline std::string_view explain_json_error(simdjson::error_code code) {
  switch (code) {
    case simdjson::UNCLOSED_STRING: return "not valid JSON: a string is not closed";
    case simdjson::UNESCAPED_CHARS:
      return "not valid JSON: a string holds a tab or another control character";
    case simdjson::STRING_ERROR: return "not valid JSON: a string has a bad \\ escape";
    case simdjson::UTF8_ERROR: return "not valid JSON: it is not UTF-8";
    case simdjson::MEMALLOC:
    case simdjson::CAPACITY: return "the object is too long for the memory there is";
    default: return "not valid JSON: a comma, colon, quote or bracket is missing or out of place";
  }
}

}  // namespace plectrum
