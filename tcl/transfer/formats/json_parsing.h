#pragma once

#include <simdjson.h>

#include <string>
#include <string_view>

#include "tcl/transfer/formats/json_values.h"

// What json_rows.cpp and json_values.cpp share.
namespace plectrum::tcl {

namespace json = simdjson::ondemand;

enum class JsonLayout { Lines, Objects, Array };

// Passes blanks, an array's commas, the Ctrl-Z with which DOS programs end a file, and the
// byte-order marks of files that were joined.
size_t skip_between_objects(std::string_view text, size_t at, JsonLayout layout);

// Just past the bracket that closes the one at `start`, or npos.
size_t json_object_end(std::string_view text, size_t start);

// If `value` is an array, `mark` goes between its elements. A number keeps its digits as they are
// written, and an object its text. Throws Error.
void append_json_value(json::value value, char mark, JsonReading reading, std::string& out);

// Throws an Error that names `key`.
std::string decode_base64(std::string_view key, std::string_view text);

}  // namespace plectrum::tcl
