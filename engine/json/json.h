#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/support/memory_quota.h"

namespace plectrum {

// A JSON value. Numbers keep their digits as they were written, and objects their order.
struct Json {
  static constexpr size_t kMaxDepth = 200;

  enum class Type : uint8_t { Null, Boolean, Number, String, Array, Object };

  // Throws an Error that says where and why. A byte-order mark is passed over.
  static Json parse(std::string_view source);

  // A string; or if it has marks, arrays of strings, as append_json_cell() writes them.
  static Json from_dynamic_array(std::string_view array);

  void write(std::string& out) const;  // On one line, with no blanks

  // An array has `mark` between its elements, and the next lower mark in theirs. What no mark is
  // left for, and any object, is written as JSON. Null is empty, and true and false are 1 and 0.
  void write_as_dynamic_array(char mark, std::string& out) const;

  Type type = Type::Null;
  std::string text = "null";  // A string's contents, or another scalar's token
  std::string key;            // If it is a member of an object
  ChargedVector<Json> children;
};

}  // namespace plectrum
