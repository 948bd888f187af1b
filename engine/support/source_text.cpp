#include "engine/support/source_text.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdint>

#include "engine/support/error.h"
#include "engine/support/utf8.h"
#include "engine/value/marks.h"

namespace plectrum {
namespace {

struct ByteOrderMark {
  std::string_view bytes;
  const char* encoding;  // Null for UTF-8
};

// UTF-32LE comes before UTF-16LE, whose mark is the start of its own.
constexpr std::array<ByteOrderMark, 5> kByteOrderMarks{{
    {kUtf8ByteOrderMark, nullptr},
    {{"\xFF\xFE\0\0", 4}, "UTF-32LE"},
    {{"\0\0\xFE\xFF", 4}, "UTF-32BE"},
    {"\xFF\xFE", "UTF-16LE"},
    {"\xFE\xFF", "UTF-16BE"},
}};

// UTF-16 with no mark gives itself away: the ASCII that it starts with has a zero in each pair.
const char* unmarked_utf16(std::string_view start) {
  if (start.size() < 4) return nullptr;
  const auto is_text = [](char c) { return (c >= ' ' && c <= '~') || (c >= '\t' && c <= '\r'); };
  if (is_text(start[0]) && start[1] == 0 && is_text(start[2]) && start[3] == 0) return "UTF-16LE";
  if (start[0] == 0 && is_text(start[1]) && start[2] == 0 && is_text(start[3])) return "UTF-16BE";
  return nullptr;
}

void normalise_line_ends(std::string& text) {
  if (text.find('\r') == std::string::npos) return;
  if (text.find('\n') == std::string::npos) {
    std::replace(text.begin(), text.end(), '\r', '\n');
    return;
  }
  size_t size = 0;
  for (const char c : text) {
    while (c == '\n' && size > 0 && text[size - 1] == '\r') --size;
    text[size++] = c;
  }
  text.resize(size);
}

}  // namespace

class TextDecoder::Converter {
 public:
  Converter(std::string_view encoding, std::string_view name)
      : encoding_(encoding), name_(name), state_(iconv_open("UTF-8", encoding_.c_str())) {
    if (reinterpret_cast<intptr_t>(state_) == -1) {
      throw Error(fmt::format("{} is in {}, which this system cannot convert", name, encoding));
    }
  }
  ~Converter() { iconv_close(state_); }
  Converter(const Converter&) = delete;
  Converter& operator=(const Converter&) = delete;

  // Takes all the whole characters out of `bytes`.
  void convert(std::string& bytes, std::string& text) {
    const size_t start = text.size();
    char* in = bytes.data();
    size_t in_left = bytes.size();
    size_t out_left = 4 * bytes.size();
    text.resize(start + out_left);
    char* out = text.data() + start;
    const bool malformed =
        iconv(state_, &in, &in_left, &out, &out_left) == static_cast<size_t>(-1) && errno == EILSEQ;
    text.resize(text.size() - out_left);
    line_ += std::count(text.data() + start, text.data() + text.size(), '\n');
    if (malformed) fail();
    bytes.erase(0, bytes.size() - in_left);
  }

  // Some code pages keep a letter back, in case an accent follows.
  void flush(std::string& text) {
    std::array<char, 16> rest{};
    char* out = rest.data();
    size_t out_left = rest.size();
    iconv(state_, nullptr, nullptr, &out, &out_left);
    text.append(rest.data(), out);
  }

  [[noreturn]] void fail() const {
    throw Error(fmt::format("{}, line {}: the {} text is damaged or cut short; save it as UTF-8",
                            name_, line_, encoding_));
  }

 private:
  std::string encoding_;
  std::string_view name_;
  iconv_t state_;
  int64_t line_ = 1;
};

bool is_known_encoding(const std::string& encoding) {
  iconv_t state = iconv_open("UTF-8", encoding.c_str());
  const bool known = reinterpret_cast<intptr_t>(state) != -1;
  if (known) iconv_close(state);
  return known && !encoding.empty();
}

bool starts_with_byte_order_mark(std::string_view bytes) {
  return std::any_of(kByteOrderMarks.begin(), kByteOrderMarks.end(),
                     [&](const ByteOrderMark& mark) { return bytes.starts_with(mark.bytes); });
}

bool may_grow_into_byte_order_mark(std::string_view start) {
  return std::any_of(kByteOrderMarks.begin(), kByteOrderMarks.end(), [&](const auto& mark) {
    return start.size() < mark.bytes.size() && mark.bytes.starts_with(start);
  });
}

bool starts_as_wide_text(std::string_view bytes) {
  return unmarked_utf16(bytes) != nullptr ||
         (starts_with_byte_order_mark(bytes) && !bytes.starts_with(kUtf8ByteOrderMark));
}

TextDecoder::TextDecoder(std::string_view name, std::string_view encoding)
    : name_(name), chosen_(!encoding.empty()) {
  if (chosen_) converter_ = std::make_unique<Converter>(encoding, name_);
}

TextDecoder::~TextDecoder() = default;

void TextDecoder::add(std::string_view bytes, std::string& text) {
  if (chosen_ && !converter_) {
    text += bytes;
    return;
  }
  pending_ += bytes;
  if (chosen_ || !may_grow_into_byte_order_mark(pending_)) convert_pending(text);
}

void TextDecoder::finish(std::string& text) {
  convert_pending(text);
  if (!pending_.empty()) converter_->fail();
  if (converter_) converter_->flush(text);
}

void TextDecoder::choose_encoding() {
  chosen_ = true;
  const char* encoding = unmarked_utf16(pending_);
  for (const ByteOrderMark& mark : kByteOrderMarks) {
    if (!pending_.starts_with(mark.bytes)) continue;
    pending_.erase(0, mark.bytes.size());
    encoding = mark.encoding;
    break;
  }
  if (encoding != nullptr) converter_ = std::make_unique<Converter>(encoding, name_);
}

void TextDecoder::convert_pending(std::string& text) {
  if (!chosen_) choose_encoding();
  if (converter_) {
    converter_->convert(pending_, text);
  } else {
    text += pending_;
    pending_.clear();
  }
}

std::string decode_source_text(std::string_view bytes, std::string_view name) {
  std::string text;
  TextDecoder decoder(name);
  decoder.add(bytes, text);
  decoder.finish(text);
  normalise_line_ends(text);
  return text;
}

std::optional<std::string> legacy_text_warning(std::string_view text, std::string_view name) {
  for (int64_t line = 1; !text.empty();) {
    if (text.front() == '\n' || text.front() == kAttributeMark) ++line;
    const size_t size = is_mark(text.front()) ? 1 : valid_code_point_size(text);
    if (size == 0) {
      return fmt::format(
          "{}, line {}: warning: the text is not UTF-8. Its bytes are kept, and 252 to 254 (ü, ý "
          "and þ in Windows-1252) are marks; if they are letters, save the file as UTF-8",
          name, line);
    }
    text.remove_prefix(size);
  }
  return std::nullopt;
}

}  // namespace plectrum
