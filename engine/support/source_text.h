#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace plectrum {

// The text of a program or script as an editor saved it, made plain: a byte-order mark is dropped,
// UTF-16 becomes UTF-8, and every line ends in LF alone. A CR ends a line only before an LF, or in
// a text with no LF. Other bytes, marks too, are kept. Throws an Error that names `name` if the
// UTF-16 is malformed.
std::string decode_source_text(std::string_view bytes, std::string_view name);

// A warning that names the first line which is not UTF-8 between its marks, if there is one. Such
// text is likely in a legacy code page, where some letters are the bytes that we use as marks.
std::optional<std::string> legacy_text_warning(std::string_view text, std::string_view name);

bool is_known_encoding(const std::string& encoding);
bool starts_with_byte_order_mark(std::string_view bytes);
bool may_grow_into_byte_order_mark(std::string_view start);

// Whether a text that starts so would be decoded as UTF-16 or UTF-32.
bool starts_as_wide_text(std::string_view bytes);

// The decoding alone, for a stream that comes in pieces: line ends are left as they are.
class TextDecoder {
 public:
  // Without an `encoding`, it goes by the first bytes.
  explicit TextDecoder(std::string_view name, std::string_view encoding = {});
  ~TextDecoder();

  // Appends to `text`, keeping back what may be the start of a character or byte-order mark.
  void add(std::string_view bytes, std::string& text);
  void finish(std::string& text);

 private:
  class Converter;

  void choose_encoding();
  void convert_pending(std::string& text);

  std::string name_;
  std::string pending_;
  bool chosen_ = false;
  std::unique_ptr<Converter> converter_;  // Null if the bytes need no conversion
};

}  // namespace plectrum
