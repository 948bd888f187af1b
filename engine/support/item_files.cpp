#include "engine/support/item_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "engine/support/error.h"
#include "engine/support/source_text.h"
#include "engine/support/utf8.h"
#include "engine/value/marks.h"

namespace plectrum {

std::string file_name_for_id(std::string_view id) {
  // Windows forbids these too, and the folder may be checked out there.
  constexpr std::string_view kReserved = "%/\\:*?\"<>|\x7F";
  const bool is_text = is_utf8(id);
  std::string name;
  for (size_t i = 0; i < id.size(); ++i) {
    const char c = id[i];
    const auto byte = static_cast<unsigned char>(c);
    const bool bad_at_edge = (c == '.' || c == ' ') && (i == 0 || i + 1 == id.size());
    if (byte < ' ' || (byte >= 0x80 && !is_text) || bad_at_edge ||
        kReserved.find(c) != std::string_view::npos) {
      name += fmt::format("%{:02X}", byte);
    } else {
      name += c;
    }
  }
  return name;
}

std::string id_for_file_name(std::string_view name) {
  std::string id;
  while (!name.empty()) {
    unsigned char byte = 0;
    const bool escape = name.size() >= 3 && name[0] == '%' &&
                        std::from_chars(&name[1], name.data() + 3, byte, 16).ptr == name.data() + 3;
    id += escape ? static_cast<char>(byte) : name[0];
    name.remove_prefix(escape ? 3 : 1);
  }
  return id;
}

std::string lines_from_item(std::string_view item) {
  std::string lines(item);
  std::replace(lines.begin(), lines.end(), kAttributeMark, '\n');
  if (!lines.empty()) lines += '\n';
  return lines;
}

std::string item_from_text(std::string text) {
  if (text.ends_with('\n')) text.pop_back();
  std::replace(text.begin(), text.end(), '\n', kAttributeMark);
  return text;
}

bool survives_as_lines(std::string_view item) {
  try {
    return item_from_text(decode_source_text(lines_from_item(item), {})) == item;
  } catch (const Error&) {
    return false;  // It starts as UTF-16 would.
  }
}

}  // namespace plectrum
