#pragma once

#include <string>

namespace plectrum::basic {

// What a program needs and cannot have, if that is why it does not compile.
struct Lack {
  enum class Kind { None, Feature, VendorInterface, Include };
  Kind kind = Kind::None;
  std::string name;
};

// An error or a warning about one place in a program.
struct Diagnostic {
  // A very long line is shown only around the place, and so only this much is kept on each side.
  static constexpr size_t kColumnsAround = 100;
  static constexpr size_t kBytesAround = 4 * kColumnsAround;

  bool is_error = true;
  std::string file;
  int line = 0;      // From 1
  int column = 0;    // From 1, in bytes
  std::string code;  // "B103"; may be empty
  std::string message;
  std::string before;  // The source line up to the place
  std::string after;
  Lack lack;

  // "file:line:column: error: [code] message", then the line, then a caret. No last line end.
  std::string to_string() const;
};

}  // namespace plectrum::basic
