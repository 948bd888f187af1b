#include "tcl/transfer/formats/json_values.h"

#include <fmt/core.h>

#include <set>

#include "engine/json/json_errors.h"
#include "engine/json/json_text.h"
#include "engine/support/error.h"
#include "engine/value/dynamic_array.h"
#include "tcl/transfer/formats/json_parsing.h"
#include "tcl/transfer/items.h"

namespace plectrum::tcl {
namespace {

JsonMember read_json_member(json::field field, JsonReading reading) {
  JsonMember member{std::string(std::string_view(field.unescaped_key()))};
  json::value value = field.value();
  if (value.type() == json::json_type::array) member.elements = value.count_elements();
  const char mark = reading == JsonReading::Named ? kValueMark : kAttributeMark;
  append_json_value(value, mark, reading, member.text);
  if (reading == JsonReading::Raw && member.name.ends_with("64")) {
    member.text = decode_base64(member.name, member.text);
  }
  return member;
}

}  // namespace

std::vector<JsonMember> read_json_object(std::string_view text, JsonReading reading) {
  text = trim_json_token(text.substr(skip_between_objects(text, 0, JsonLayout::Lines)));
  if (!text.starts_with('{')) throw Error("expected a JSON object, in UTF-8");
  if (json_object_end(text, 0) != text.size())
    throw Error("not valid JSON: expected one whole object");
  std::vector<JsonMember> members;
  try {
    const simdjson::padded_string padded(text);
    json::parser parser;
    json::document document = parser.iterate(padded);
    for (json::field field : document.get_object()) {
      members.push_back(read_json_member(field, reading));
    }
  } catch (const simdjson::simdjson_error& error) {
    throw Error(std::string(explain_json_error(error.error())));
  }
  std::set<std::string_view> names;
  for (const JsonMember& member : members) {
    if (names.insert(member.name).second) continue;
    throw Error(fmt::format("the key {} is repeated", quote_for_message(member.name)));
  }
  return members;
}

struct CellArrayReader::State {
  json::parser parser;
  std::string text;
};

CellArrayReader::CellArrayReader() : state_(std::make_unique<State>()) {}
CellArrayReader::~CellArrayReader() = default;

bool CellArrayReader::read(std::string_view cell, std::string& values) {
  std::string& text = state_->text;
  text.assign(cell).append(simdjson::SIMDJSON_PADDING, ' ');
  try {
    json::document document = state_->parser.iterate(text.data(), cell.size(), text.size());
    append_json_value(document.get_value(), kValueMark, JsonReading::Raw, values);
  } catch (const simdjson::simdjson_error&) {
    return false;
  } catch (const Error&) {
    return false;
  }
  text.clear();
  append_json_array(values, kValueMark, text);
  return has_marks(values) && text == cell;
}

}  // namespace plectrum::tcl
