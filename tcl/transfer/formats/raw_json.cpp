#include "tcl/transfer/formats/raw_json.h"

#include <absl/strings/escaping.h>

#include "engine/json/json_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {
namespace {

void append_base64_member(std::string_view key, std::string_view bytes, std::string& out) {
  out.append(key).append(":\"").append(absl::Base64Escape({bytes.data(), bytes.size()})) += '"';
}

}  // namespace

void append_raw_json(ItemView entry, std::string& out) {
  if (has_marks(entry.id) || !is_utf8_between_marks(entry.id)) {
    append_base64_member("{\"@ID64\"", entry.id, out);
  } else {
    append_json_text(entry.id, out += "{\"@ID\":");
  }
  if (entry.item.empty()) {
    out += ",\"@RECORD\":[]";
  } else if (is_utf8_between_marks(entry.item)) {
    append_json_array(entry.item, kAttributeMark, out += ",\"@RECORD\":");
  } else {
    append_base64_member(",\"@RECORD64\"", entry.item, out);
  }
  out += '}';
}

void append_raw_json_line(ItemView entry, std::string& out) {
  append_raw_json(entry, out);
  out += '\n';
}

}  // namespace plectrum::tcl
