#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/support/error.h"
#include "engine/support/function_ref.h"
#include "engine/support/source_text.h"

namespace plectrum::tcl {

class Input;

// Whole rows of a text, which any thread can parse. A place in a text is the offset in its UTF-8.
struct TextChunk {
  static constexpr size_t kPadding = 64;  // Past the text, which vectorised parsers may read

  std::string padded;
  uint64_t offset = 0;
  bool last = false;

  std::string_view text() const { return {padded.data(), padded.size() - kPadding}; }
};

class NotUtf8 : public Error {
 public:
  using Error::Error;
};

// One reading of an Input as UTF-8, from its start, in memory that is bounded by the longest row.
// Bytes that are not text throw NotUtf8, or Error.
class TextInput {
 public:
  // A byte-order mark overrules `encoding`. With neither, the text must be UTF-8.
  TextInput(Input& input, const std::string& encoding);

  // The start of the text, which is not yet checked. Only before the calls below.
  std::string_view head() const { return pending_; }
  bool has_more_than_head() const { return !at_end_; }

  std::string take(size_t size);  // Some of the head

  // `whole_rows` says how much of a text is whole rows. False after the last chunk.
  bool next(FunctionRef<size_t(std::string_view)> whole_rows, TextChunk& chunk);

 private:
  void read_more();

  Input& input_;
  TextDecoder decoder_;
  std::string bytes_;
  std::string pending_;
  uint64_t offset_ = 0;
  bool at_end_ = false;
  bool finished_ = false;
};

// For an input that is not UTF-8: Windows-1252, if it looks like that. Otherwise it throws an Error
// that gives the place and asks for --encoding.
std::string guess_legacy_encoding(Input& input);

}  // namespace plectrum::tcl
