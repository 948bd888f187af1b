#include "engine/value/dynamic_array.h"

#include "engine/support/memory_quota.h"
#include "engine/value/array_edit.h"

namespace plectrum {
namespace {

void apply_edit(std::string& array, const ArrayEdit& edit) {
  check_string_size(array.size() - edit.removed + edit.added());
  std::string added(edit.added(), '\0');
  edit.fill(added.data());
  array.replace(edit.offset, edit.removed, added);
}

}  // namespace

std::string_view extract(std::string_view array, Position position) {
  return ElementFinder(array, nullptr).extract(position);
}

void replace(std::string& array, Position position, std::string_view element) {
  apply_edit(array, ElementFinder(array, nullptr).plan_replace(position, element));
}

void insert(std::string& array, Position position, std::string_view element) {
  apply_edit(array, ElementFinder(array, nullptr).plan_insert(position, element));
}

void erase(std::string& array, Position position) {
  apply_edit(array, ElementFinder(array, nullptr).plan_erase(position));
}

std::vector<std::string_view> split(std::string_view text, char delimiter) {
  std::vector<std::string_view> pieces;
  if (text.empty()) return pieces;
  const size_t count = count_delimiters(text, delimiter) + 1;
  check_memory(count * (sizeof(std::string_view) + sizeof(std::string)));  // Many callers copy them
  pieces.reserve(count);
  for (const std::string_view piece : Pieces(text, delimiter)) pieces.push_back(piece);
  return pieces;
}

std::string show_marks(std::string_view text) {
  std::string shown(text);
  for (char& c : shown) {
    if (is_mark(c)) c = c == kAttributeMark ? '^' : c == kValueMark ? ']' : '\\';
  }
  return shown;
}

}  // namespace plectrum
