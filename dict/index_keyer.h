#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/database/index.h"
#include "engine/value/collation.h"

// The definitions and keys of indexes. Both are stored, and docs/dictionaries.md describes them.
namespace plectrum::dict {

struct Field;

// The IndexCompiler that a session gives to its Connection. Throws Error if the definition is not
// one that index_definition() wrote.
std::unique_ptr<IndexKeyer> compile_index(std::string_view definition);

// All that decides the field's keys, and nothing else: an index serves any field that has the same
// definition. Nothing if the field depends on more than the item.
std::optional<std::string> index_definition(const Field& field, std::string_view file_name);

// An item whose field could not be worked out has this key alone. It may match any test.
inline constexpr std::string_view kUnknownIndexKey = "?";

// An item has this key too if its one other key does not give its place in a sort: it has several
// elements, or a key that was cut.
inline constexpr std::string_view kUnsortableIndexKey = "M";

// Every other key is this, then the key of an element, cut to kMaxIndexKeySize bytes in all.
inline constexpr std::string_view kElementIndexKey = "V";
inline constexpr size_t kMaxIndexKeySize = 256;

void make_index_key(std::string& key, std::string_view element, Collation collation);

}  // namespace plectrum::dict
