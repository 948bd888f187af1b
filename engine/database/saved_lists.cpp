#include "engine/database/saved_lists.h"

#include "engine/database/connection.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

constexpr std::string_view kSavedListsFile = "POINTER-FILE";

// An entry of an exploded list is saved with its position as a second value.
std::string list_as_item(const SelectList& list) {
  std::string item;
  for (size_t i = 0; i < list.size(); ++i) {
    if (i > 0) item += kAttributeMark;
    item += list[i];
    if (list.position(i) != 0) item += kValueMark + std::to_string(list.position(i));
  }
  return item;
}

SelectList item_as_list(std::string_view item) {
  SelectList list;
  for (const std::string_view entry : Pieces(item, kAttributeMark)) {
    const size_t mark = entry.find(kValueMark);
    std::string_view rest = mark == std::string_view::npos ? "" : entry.substr(mark + 1);
    if (const std::optional<size_t> position = take_count(rest); position && rest.empty()) {
      list.add(entry.substr(0, mark), static_cast<uint32_t>(*position));
    } else if (!entry.empty()) {
      list.add(entry);
    }
  }
  return list;
}

}  // namespace

void save_list(Connection& connection, std::string_view name, const SelectList& list) {
  const FileName file{std::string(kSavedListsFile)};
  try {
    if (!connection.find_file(file)) connection.create_file(file);
  } catch (const Error&) {
    if (!connection.find_file(file)) throw;  // Or else another session has just made it
  }
  connection.write(connection.open_file(file), name, list_as_item(list));
}

std::optional<SelectList> find_saved_list(Connection& connection, std::string_view name) {
  const std::optional<File> file = connection.find_file(kSavedListsFile);
  std::string item;
  if (!file || !connection.read(*file, name, item)) return std::nullopt;
  return item_as_list(item);
}

bool delete_saved_list(Connection& connection, std::string_view name) {
  const std::optional<File> file = connection.find_file(kSavedListsFile);
  if (!file || !connection.read(*file, name, [](std::string_view) {})) return false;
  connection.erase(*file, name);
  return true;
}

}  // namespace plectrum
