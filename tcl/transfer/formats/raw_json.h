#pragma once

#include <string>

#include "tcl/transfer/items.h"

// Writes an item as a JSON object that keeps any bytes:
// {"@ID":"1001","@RECORD":["Ann",["v1","v2"],[["s1","s2"]]]}, with what is not UTF-8 in "@ID64" or
// "@RECORD64" as base64.
namespace plectrum::tcl {

void append_raw_json(ItemView entry, std::string& out);
void append_raw_json_line(ItemView entry, std::string& out);

}  // namespace plectrum::tcl
