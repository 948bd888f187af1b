// JSON, by path and by a file's dictionary.

#include <fmt/core.h>
#include <array>

#include "basic/builtins/builtin.h"
#include "basic/builtins/files.h"
#include "basic/builtins/status.h"
#include "basic/vm/host.h"
#include "basic/vm/objects.h"
#include "engine/database/connection.h"
#include "engine/json/json.h"
#include "engine/json/json_path.h"
#include "engine/json/json_text.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

// JSON comes from outside, so a fault in it is for the program to deal with. One in a path or a
// type is the program's own, and ends it.
Value note_json_result(Call& call, Status status, std::string_view why = {}) {
  set_status(call, status);
  call.machine().findings().json_error = why;
  return Value::empty();
}

struct ParsedJson {
  Json root;
  std::string fault;
  MemoryCharge strings;
};

ParsedJson parse_json_operand(std::string_view text) {
  try {
    return {.root = Json::parse(text), .strings = MemoryCharge(text.size())};
  } catch (const Error& error) {
    return {.fault = error.what()};
  }
}

// Applies `kTell` to the value that the first two arguments name. A loop parses its JSON once.
template <Value (*kTell)(Call&, const Json&)>
Value look_in_json(Call& call) {
  const JsonPath path = JsonPath::parse(call.has(1) ? call.text(1) : "");
  const ParsedJson& parsed = call.cached(0, parse_json_operand);
  if (!parsed.fault.empty()) return note_json_result(call, Status::Failed, parsed.fault);
  Json spare;
  const Json* const found = path.find(parsed.root, spare);
  if (found == nullptr) return note_json_result(call, Status::Missing, "there is no such value");
  note_json_result(call, Status::Good);
  return kTell(call, *found);
}

Value json_as_dynamic_array(Call& call, const Json& json) {
  std::string& out = call.buffer();
  json.write_as_dynamic_array(kAttributeMark, out);
  return Value(out);
}

Value json_as_text(Call& call, const Json& json) {
  std::string& out = call.buffer();
  json.write(out);
  return Value(out);
}

Value type_of_json(Call& /*call*/, const Json& json) {
  constexpr std::array<std::string_view, 6> kNames{"null",   "boolean", "number",
                                                   "string", "array",   "object"};
  return Value(kNames[static_cast<size_t>(json.type)]);
}

Value count_of_json(Call& /*call*/, const Json& json) { return Value(std::ssize(json.children)); }

Value keys_of_json(Call& call, const Json& json) {
  if (json.type != Json::Type::Object || json.children.empty()) return Value::empty();
  std::string& keys = call.buffer();
  for (const Json& member : json.children) keys.append(member.key) += kAttributeMark;
  keys.pop_back();
  return Value(keys);
}

// Turns the strings of a converted dynamic array into numbers or booleans. Empty ones become null.
void retype_json_strings(Json& json, Json::Type type) {
  for (Json& child : json.children) retype_json_strings(child, type);
  if (json.type != Json::Type::String) return;
  const std::optional<Decimal> number = Decimal::parse(json.text);
  if (json.text.empty()) {
    json = {};
  } else if (!number) {
    throw Error(fmt::format("\"{}\" is not a number", json.text));
  } else {
    json = {type, type == Json::Type::Number ? number->to_string()
                  : number->is_zero()        ? "false"
                                             : "true"};
  }
}

// The value in `operand`, by the letters in the next. Nothing, with STATUS() set, if it is unfit.
std::optional<Json> json_of_operand(Call& call, size_t operand) {
  const std::string_view value = call.text(operand);
  const std::string letters = call.has(operand + 1) ? upper_case(call.text(operand + 1)) : "";
  const bool is_array = letters.starts_with('A');
  const std::string type = letters.substr(is_array ? 1 : 0);
  if (!type.empty() && type != "S" && type != "N" && type != "B" && letters != "J") {
    throw Error(fmt::format("a JSON type is S, N or B, perhaps after A, or else J; not \"{}\"",
                            show_marks(letters)));
  }
  try {
    if (type == "J") return Json::parse(value);
    Json json = Json::from_dynamic_array(value);
    if (is_array && json.type != Json::Type::Array) {
      json = {.type = Json::Type::Array,
              .children = ChargedVector<Json>(value.empty() ? 0 : 1, json)};
    }
    if (type == "N" || type == "B")
      retype_json_strings(json, type == "N" ? Json::Type::Number : Json::Type::Boolean);
    return json;
  } catch (const Error& error) {
    note_json_result(call, Status::Failed, error.what());
    return std::nullopt;
  }
}

Value tojson_function(Call& call) {
  note_json_result(call, Status::Good);
  const std::optional<Json> json = json_of_operand(call, 0);
  return json ? json_as_text(call, *json) : Value::empty();
}

// If these two fail they give the JSON as it was, so that J = JSONSET(J, ...) loses nothing.
Value jsonset_function(Call& call) {
  const JsonPath path = JsonPath::parse(call.text(1));
  std::optional<Json> value = json_of_operand(call, 2);
  if (!value) return call.value(0);
  try {
    Json root = call.text(0).empty() ? Json() : Json::parse(call.text(0));
    path.set(root, *std::move(value));
    note_json_result(call, Status::Good);
    return json_as_text(call, root);
  } catch (const Error& error) {
    note_json_result(call, Status::Failed, error.what());
    return call.value(0);
  }
}

Value jsondelete_function(Call& call) {
  const JsonPath path = JsonPath::parse(call.text(1));
  try {
    Json root = Json::parse(call.text(0));
    const bool was_there = path.erase(root);
    note_json_result(call, was_there ? Status::Good : Status::Missing,
                     was_there ? "" : "there is no such value");
    return json_as_text(call, root);
  } catch (const Error& error) {
    note_json_result(call, Status::Failed, error.what());
    return call.value(0);
  }
}

Value jsonerror_function(Call& call) { return Value(call.machine().findings().json_error); }

// What this account calls the file in the first argument.
FileName name_of_json_file(Call& call) {
  const File file = file_in_or_named(call, 0);
  if (call.variable(0).as<OpenFile>() == nullptr)
    return FileName::parse(call.text(0)).value_or(file.name());
  if (call.host().connection().find_file(file.name()) == file) return file.name();
  throw Error(fmt::format("'{}' is not a file of this account; give the name of a Q item for it",
                          file.name().to_string()));
}

Value itemtojson_function(Call& call) {
  const FileName file = name_of_json_file(call);
  const Value id(call.text(1));
  const Value item(call.text(2));
  return Value(call.host().item_to_json(file, id.string(), item.string()));
}

Value jsontoitem_function(Call& call) {
  const FileName file = name_of_json_file(call);
  const Value json(call.text(1));
  Value old(call.has(2) ? call.text(2) : "");
  try {
    const JsonItem result = call.host().item_from_json(file, json.string(), old.string());
    note_json_result(call, Status::Good);
    if (call.has(3)) call.variable(3).assign(result.id);
    return Value(result.item);
  } catch (const UnfitJson& error) {
    note_json_result(call, Status::Failed, error.what());
    if (call.has(3)) call.variable(3).assign("");
    return old;
  }
}

constexpr uint32_t kSetsJsonStatus = kPure | kSetsColumns;

constexpr Function kJsonFunctions[] = {
    {"JSONGET", 1, 2, look_in_json<json_as_dynamic_array>, kSetsJsonStatus | kCaches},
    {"JSONTEXT", 1, 2, look_in_json<json_as_text>, kSetsJsonStatus | kCaches},
    {"JSONTYPE", 1, 2, look_in_json<type_of_json>, kSetsJsonStatus | kCaches},
    {"JSONCOUNT", 1, 2, look_in_json<count_of_json>, kSetsJsonStatus | kCaches},
    {"JSONKEYS", 1, 2, look_in_json<keys_of_json>, kSetsJsonStatus | kCaches},
    {"TOJSON", 1, 2, tojson_function, kSetsJsonStatus},
    {"JSONSET", 3, 4, jsonset_function, kSetsJsonStatus},
    {"JSONDELETE", 2, 2, jsondelete_function, kSetsJsonStatus},
    {"JSONERROR", 0, 0, jsonerror_function, kSetsJsonStatus},
    {"ITEMTOJSON", 3, 3, itemtojson_function},
    {"JSONTOITEM", 2, 4, jsontoitem_function, kAssignsLast},
};

}  // namespace

BuiltinGroup json_builtins() { return {kJsonFunctions, {}}; }

}  // namespace plectrum::basic
