#include "engine/json/json.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/json/json_errors.h"
#include "engine/json/json_text.h"
#include "engine/support/error.h"
#include "engine/support/source_text.h"
#include "engine/support/utf8.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

namespace ondemand = simdjson::ondemand;

class JsonTreeReader {
 public:
  // The brackets let a lone scalar be read like any other value.
  explicit JsonTreeReader(std::string_view source) : size_(source.size() + 2) {
    text_.append("[").append(source).append("]").append(simdjson::SIMDJSON_PADDING, ' ');
  }

  Json read() {
    try {
      ondemand::document document = parser_.iterate(text_.data(), size_, text_.size());
      Json all = read(document.get_value(), 0);
      if (all.children.empty()) fail("not valid JSON: it is empty");
      if (all.children.size() > 1 || document.current_location().error() == simdjson::SUCCESS) {
        fail("not valid JSON: text follows the end of the value");
      }
      return std::move(all.children.front());
    } catch (const simdjson::simdjson_error& error) {
      fail(explain_json_error(error.error()));
    }
  }

 private:
  [[noreturn]] void fail(std::string_view why) const {
    throw Error(place_ == 0 ? std::string(why)
                            : fmt::format("{}, at or after byte {}", why, place_));
  }

  Json read(ondemand::value value, size_t depth) {
    const std::string_view token = trim_json_token(value.raw_json_token());
    place_ = token.data() - text_.data();
    if (depth > Json::kMaxDepth)
      fail(fmt::format("the JSON is nested over {} deep", Json::kMaxDepth));
    switch (value.type()) {
      case ondemand::json_type::array: return read_array(value.get_array(), depth);
      case ondemand::json_type::object: return read_object(value.get_object(), depth);
      case ondemand::json_type::string:
        return {Json::Type::String, std::string(std::string_view(value.get_string()))};
      default: return read_scalar(token);
    }
  }

  Json read_array(ondemand::array array, size_t depth) {
    Json json{Json::Type::Array};
    for (ondemand::value element : array) json.children.push_back(read(element, depth + 1));
    return json;
  }

  Json read_object(ondemand::object object, size_t depth) {
    Json json{Json::Type::Object};
    for (ondemand::field field : object) {
      const std::string_view key = field.unescaped_key();
      json.children.emplace_back(read(field.value(), depth + 1)).key = key;
    }
    return json;
  }

  Json read_scalar(std::string_view token) const {
    if (!is_json_scalar(token)) fail("not valid JSON: a word or number is malformed");
    if (token == "null") return {};
    const bool is_boolean = token == "true" || token == "false";
    return {is_boolean ? Json::Type::Boolean : Json::Type::Number, std::string(token)};
  }

  std::string text_;
  size_t size_;
  size_t place_ = 0;
  ondemand::parser parser_;
};

Json json_of_parts(std::string_view whole, char mark) {
  if (!has_marks(whole)) return {Json::Type::String, std::string(whole)};
  Json json{Json::Type::Array};
  for (const std::string_view part : Pieces(whole, mark)) {
    json.children.push_back(json_of_parts(part, static_cast<char>(mark - 1)));
  }
  return json;
}

// BASIC takes no number with an exponent, so its point is moved instead, unless that is far.
void append_plain_number(std::string_view token, std::string& out) {
  constexpr int64_t kLargestExponent = 400;
  const size_t letter = token.find_first_of("eE");
  if (letter != std::string_view::npos) {
    const auto digits = Decimal::parse(token.substr(0, letter));
    const auto exponent = Decimal::parse(token.substr(letter + 1));
    const int64_t shift = exponent ? exponent->to_integer() : INT64_MAX;
    if (digits && shift >= -kLargestExponent && shift <= kLargestExponent) {
      return digits->shifted(static_cast<int>(shift)).append_to(out);
    }
  }
  out += token;
}

}  // namespace

Json Json::parse(std::string_view source) {
  if (source.starts_with(kUtf8ByteOrderMark)) source.remove_prefix(kUtf8ByteOrderMark.size());
  if (starts_with_byte_order_mark(source)) throw Error("not valid JSON: it is UTF-16, not UTF-8");
  constexpr size_t kParserBytesPerByte = 8;
  check_memory(kParserBytesPerByte * source.size());
  return JsonTreeReader(source).read();
}

Json Json::from_dynamic_array(std::string_view array) {
  const bool has_attributes = array.find(kAttributeMark) != std::string_view::npos;
  return json_of_parts(array, has_attributes ? kAttributeMark : kValueMark);
}

void Json::write(std::string& out) const {
  if (type == Type::String) return append_json_text(text, out);
  if (type < Type::String) {
    out += text;
    return;
  }
  out += type == Type::Array ? '[' : '{';
  for (const Json& child : children) {
    if (&child != children.data()) out += ',';
    if (type == Type::Object) {
      append_json_text(child.key, out);
      out += ':';
    }
    child.write(out);
  }
  out += type == Type::Array ? ']' : '}';
}

void Json::write_as_dynamic_array(char mark, std::string& out) const {
  switch (type) {
    case Type::Null: return;
    case Type::Boolean: out += text == "true" ? '1' : '0'; return;
    case Type::Number: return append_plain_number(text, out);
    case Type::String: out += text; return;
    case Type::Object: return write(out);
    case Type::Array: break;
  }
  if (!is_mark(mark)) return write(out);
  for (const Json& child : children) {
    if (&child != children.data()) out += mark;
    child.write_as_dynamic_array(static_cast<char>(mark - 1), out);
  }
}

}  // namespace plectrum
