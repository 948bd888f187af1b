#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

// Reads one JSON object or array, such as the body of a request, into dynamic arrays.
namespace plectrum::tcl {

struct JsonMember {
  std::string name;
  std::string text;                // As a load would store it
  std::optional<size_t> elements;  // If it is an array
};

// How the values of an object are read.
enum class JsonReading {
  Raw,     // An array's elements are attributes; only strings are allowed, and base64 is decoded
  Named,   // An array's elements are values
  Values,  // An array's elements are attributes, and true and false are 1 and 0
};

// The members of a text that is one object, in order. Throws Error, also if a key is repeated.
std::vector<JsonMember> read_json_object(std::string_view text, JsonReading reading);

// Reads the cells of CSV that hold several values. For one thread.
class CellArrayReader {
 public:
  CellArrayReader();
  ~CellArrayReader();

  // False unless the cell is just what TableWriter writes for those values.
  bool read(std::string_view cell, std::string& values);

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace plectrum::tcl
