#pragma once

#include <memory>
#include <string_view>

#include "tcl/transfer/formats/rows.h"

// Reads files of JSON with an object for each item: raw, as in raw_json.h, or with a key for each
// field.
namespace plectrum::tcl {

// Tells from the start of a file whether it is an array, an object on each line or objects that
// span lines; and whether they are raw.
std::unique_ptr<RowSyntax> recognise_json(std::string_view head);

}  // namespace plectrum::tcl
