#include "engine/json/json_path.h"

#include <fmt/core.h>

#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {

void JsonPath::fail(std::string_view why) const {
  constexpr size_t kLongestShown = 100;
  throw Error(
      fmt::format("the JSON path '{}' {}", show_marks(text_.substr(0, kLongestShown)), why));
}

JsonPath JsonPath::parse(std::string_view path) {
  JsonPath result;
  result.text_ = path;
  if (path == "$" || path.starts_with("$.") || path.starts_with("$[")) path.remove_prefix(1);
  while (!path.empty()) {
    if (result.steps_.size() == Json::kMaxDepth) result.fail("is too long");
    if (take_char(path, '[')) {
      result.steps_.push_back(result.take_bracketed_step(path));
      if (!take_char(path, ']')) result.fail("lacks a ]");
      continue;
    }
    if (!take_char(path, '.') && !result.steps_.empty()) result.fail("needs . or [ after ]");
    const std::string_view key = take_while(path, [](char c) { return c != '.' && c != '['; });
    if (key.empty()) result.fail("lacks a key after a dot");
    result.steps_.push_back({.key = std::string(key)});
  }
  return result;
}

JsonPath::Step JsonPath::take_bracketed_step(std::string_view& rest) const {
  if (take_char(rest, '*')) return {Step::Kind::Every};
  if (take_char(rest, '#')) return {Step::Kind::End};
  for (const char quote : {'"', '\''}) {
    if (!take_char(rest, quote)) continue;
    const std::string_view key = take_while(rest, [quote](char c) { return c != quote; });
    if (!take_char(rest, quote)) fail("has a quote that is not closed");
    return {.key = std::string(key)};
  }
  const int64_t sign = take_char(rest, '-') ? -1 : 1;
  const std::optional<size_t> index = take_count(rest);
  if (!index) fail("needs a number, a key in quotes, * or # after [");
  return {.kind = Step::Kind::Index, .index = sign * static_cast<int64_t>(*index)};
}

std::optional<size_t> JsonPath::Step::find_in(const Json& parent) const {
  const int64_t size = std::ssize(parent.children);
  if (kind == Kind::Index && parent.type == Json::Type::Array && index < size && index >= -size) {
    return index < 0 ? index + size : index;
  }
  if (kind != Kind::Key || parent.type != Json::Type::Object) return std::nullopt;
  for (size_t i = size; i-- > 0;) {
    if (parent.children[i].key == key) return i;
  }
  return std::nullopt;
}

const Json* JsonPath::find(const Json& from, size_t first, Json& spare) const {
  if (first == steps_.size()) return &from;
  if (steps_[first].kind != Step::Kind::Every) {
    const std::optional<size_t> index = steps_[first].find_in(from);
    return index ? find(from.children[*index], first + 1, spare) : nullptr;
  }
  if (from.type < Json::Type::Array) return nullptr;
  Json gathered{Json::Type::Array};
  for (const Json& child : from.children) {
    const Json* const found = find(child, first + 1, spare);
    gathered.children.push_back(found != nullptr ? *found : Json());
  }
  return &(spare = std::move(gathered));
}

void JsonPath::check_names_one_place() const {
  for (const Step& step : steps_) {
    if (step.kind == Step::Kind::Every) fail("has a [*], which is only for reading");
  }
}

void JsonPath::set(Json& root, Json value) const {
  check_names_one_place();
  Json* place = &root;
  for (const Step& step : steps_) {
    const bool is_key = step.kind == Step::Kind::Key;
    const Json::Type wanted = is_key ? Json::Type::Object : Json::Type::Array;
    if (place->type == Json::Type::Null) place->type = wanted;
    if (place->type != wanted) {
      fail(is_key ? "names a key of what is not an object" : "indexes what is not an array");
    }
    const std::optional<size_t> index = step.find_in(*place);
    if (!index && step.kind == Step::Kind::Index && step.index != std::ssize(place->children)) {
      fail(fmt::format("has the index {}, but the array's size is {}", step.index,
                       place->children.size()));
    }
    place = index ? &place->children[*index] : &place->children.emplace_back(Json{.key = step.key});
  }
  value.key = std::move(place->key);
  *place = std::move(value);
}

bool JsonPath::erase(Json& root) const {
  check_names_one_place();
  if (steps_.empty()) fail("names the whole value, which cannot be deleted");
  Json* parent = &root;
  for (size_t i = 0;; ++i) {
    const Step& step = steps_[i];
    const std::optional<size_t> index = step.find_in(*parent);
    if (!index) return false;
    if (i + 1 < steps_.size()) {
      parent = &parent->children[*index];
    } else if (step.kind == Step::Kind::Key) {
      return std::erase_if(parent->children,
                           [&](const Json& each) { return each.key == step.key; }) > 0;
    } else {
      parent->children.erase(parent->children.begin() + static_cast<ptrdiff_t>(*index));
      return true;
    }
  }
}

}  // namespace plectrum
