#include "tcl/transfer/formats/item_folder.h"

#include <fmt/core.h>

#include <algorithm>
#include <vector>

#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/support/source_text.h"
#include "engine/value/marks.h"
#include "tcl/transfer/item_source.h"

namespace plectrum::tcl {
namespace {

void refuse_stream_as_folder(const std::string& path) {
  if (path == "-") throw Error("a folder cannot be standard input or output; give its path");
}

}  // namespace

std::string item_from_lines(std::string_view bytes, std::string_view path) {
  std::string item = decode_source_text(bytes, path);
  if (const size_t mark = item.find(kAttributeMark); mark != std::string::npos) {
    throw Error(
        fmt::format("{}, line {}: byte 254 is the attribute mark, which a line cannot hold; if it "
                    "is meant as a letter, save the file as UTF-8",
                    path, 1 + std::count(item.data(), item.data() + mark, '\n')));
  }
  return item_from_text(std::move(item));
}

ItemFolder::ItemFolder(OsAccess& os, const std::string& path) : os_(os), path_(path) {
  refuse_stream_as_folder(path);
  if (os.kind(path) == PathKind::Missing) {
    throw Error(fmt::format("there is no file or folder {}", path));
  }
  names_ = os.list(path);
  std::erase_if(names_, [](const std::string& name) { return name.starts_with('.'); });
}

std::string ItemFolder::path_of(size_t index) const { return path_in_folder(path_, names_[index]); }

void ItemFolder::read(ItemViewVisitor visit) const {
  for (size_t i = 0; i < names_.size(); ++i) {
    const std::string path = path_of(i);
    if (os_.kind(path) == PathKind::Folder) {
      throw Error(fmt::format(
          "{} is a folder, and only files can be items; --all loads the dump of an account", path));
    }
    visit({id_for_file_name(names_[i]), item_from_lines(os_.read_file(path), path)});
  }
}

std::optional<std::string_view> why_unfit_for_folder(ItemView entry) {
  if (entry.id.empty()) return "its id is empty";
  if (file_name_for_id(entry.id).size() > kLongestFileName) {
    return "its id is too long for a file name";
  }
  if (survives_as_lines(entry.item)) return std::nullopt;
  return "it holds a line end, or starts with bytes that would be read as an encoding";
}

void write_item_folder(ItemSource& items, OsAccess& os, const std::string& path) {
  refuse_stream_as_folder(path);
  items.for_each([](ItemView entry) {
    const std::optional<std::string_view> why = why_unfit_for_folder(entry);
    if (!why) return;
    throw Error(fmt::format(
        "item {} cannot be kept in a folder: {}. Nothing was written; a .jsonl file holds any item",
        quote_for_message(entry.id), *why));
  });
  os.make_folder(path);
  items.for_each([&](ItemView entry) {
    const std::string file = path_in_folder(path, file_name_for_id(entry.id));
    const std::string lines = lines_from_item(entry.item);
    // An unchanged file keeps its time stamp, and costs no sync.
    if (os.kind(file) != PathKind::File || os.read_file(file) != lines) os.write_file(file, lines);
  });
}

}  // namespace plectrum::tcl
