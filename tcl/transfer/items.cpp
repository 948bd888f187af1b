#include "tcl/transfer/items.h"

#include <fmt/core.h>

#include "engine/support/display_width.h"
#include "engine/support/error.h"
#include "engine/support/source_text.h"
#include "engine/support/utf8.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kVectorBytes = 16;

// The fixed count lets the compiler use vector instructions.
bool is_ascii_or_marks(const char* bytes) {
  unsigned char other = 0;
  for (size_t i = 0; i < kVectorBytes; ++i) {
    const auto byte = static_cast<signed char>(bytes[i]);
    other |= static_cast<int>(byte < -4) | static_cast<int>(byte == -1);
  }
  return other == 0;
}

// Of the character or mark that the text starts with; 0 if it starts with neither.
size_t first_character_size(std::string_view text) {
  if (static_cast<unsigned char>(text.front()) < 0x80 || is_mark(text.front())) return 1;
  return valid_code_point_size(text);
}

}  // namespace

bool is_utf8_between_marks(std::string_view item) {
  while (!item.empty()) {
    const bool plain = item.size() >= kVectorBytes && is_ascii_or_marks(item.data());
    const size_t size = plain ? kVectorBytes : first_character_size(item);
    if (size == 0) return false;
    item.remove_prefix(size);
  }
  return true;
}

std::string quote_for_message(std::string_view text) {
  constexpr size_t kMostColumns = 60;
  const std::string_view start = first_columns(text.substr(0, 4 * kMostColumns), kMostColumns);
  std::string quoted = "\"";
  for (std::string_view rest = start; !rest.empty();) {
    const auto byte = static_cast<unsigned char>(rest.front());
    const size_t size =
        byte < ' ' || byte == 0x7F || is_mark(rest.front()) ? 0 : first_character_size(rest);
    quoted += size == 0 ? fmt::format("\\x{:02X}", byte) : std::string(rest.substr(0, size));
    rest.remove_prefix(size == 0 ? 1 : size);
  }
  return quoted + (start.size() < text.size() ? "...\"" : "\"");
}

ItemRecoder::ItemRecoder(const std::string& encoding)
    : encoding_(encoding),
      decoder_(encoding.empty() ? nullptr : std::make_unique<TextDecoder>("", encoding)) {}

ItemRecoder::~ItemRecoder() = default;

ItemView ItemRecoder::recode(ItemView entry) {
  if (!decoder_) return entry;
  try {
    recode(entry.id, id_);
    recode(entry.item, item_);
  } catch (const Error&) {
    decoder_ = std::make_unique<TextDecoder>("", encoding_);
    throw Error(fmt::format("item {} is not text in {}", quote_for_message(entry.id), encoding_));
  }
  return {id_, item_};
}

void ItemRecoder::recode(std::string_view bytes, std::string& text) {
  text.clear();
  for_each_element(bytes, [&](std::string_view element, char mark) {
    decoder_->add(element, text);
    decoder_->finish(text);
    if (mark != '\0') text += mark;
  });
}

}  // namespace plectrum::tcl
