#include "engine/support/text_search.h"

#include <cstring>

namespace plectrum {

size_t find_long_text(std::string_view text, std::string_view sought, size_t from) {
  if (from >= text.size()) return std::string_view::npos;
  const void* found = ::memmem(&text[from], text.size() - from, sought.data(), sought.size());
  return found == nullptr ? std::string_view::npos : static_cast<const char*>(found) - text.data();
}

}  // namespace plectrum
