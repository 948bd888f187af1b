#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// An item as an OS file: named for its id, with a line for each attribute.
namespace plectrum {

inline constexpr size_t kLongestFileName = 255;

// A name that is safe in any folder, and not hidden: awkward bytes become %XX.
std::string file_name_for_id(std::string_view id);
// The reverse. A % that is not such an escape stands for itself.
std::string id_for_file_name(std::string_view name);

std::string lines_from_item(std::string_view item);
// The reverse, for text that decode_source_text() has made plain.
std::string item_from_text(std::string text);

// Whether an item that is written as lines, decoded and read back is the same item.
bool survives_as_lines(std::string_view item);

}  // namespace plectrum
