#pragma once

#include <string>
#include <string_view>

#include "basic/vm/host.h"
#include "tcl/transfer/items.h"

// One item as a named dump writes it, and as a named load reads it. Each throws Error if the file
// has no fields.
namespace plectrum::tcl {

class Session;

std::string named_json_of_item(Session& session, const FileName& file, ItemView entry);

// Unlike a load it makes no fields, and guesses nothing. Throws basic::UnfitJson.
basic::JsonItem item_of_named_json(Session& session, const FileName& file, std::string_view json,
                                   std::string_view old);

}  // namespace plectrum::tcl
