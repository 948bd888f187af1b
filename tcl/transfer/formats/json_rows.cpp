#include "tcl/transfer/formats/json_rows.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/json/json_errors.h"
#include "engine/json/json_text.h"
#include "engine/value/marks.h"
#include "tcl/transfer/formats/json_parsing.h"
#include "tcl/transfer/items.h"

namespace plectrum::tcl {
namespace {

constexpr std::string_view kRawItemExample = R"({"@ID":"1","@RECORD":["a","b"]})";

class JsonRowReader final : public RowReader {
 public:
  JsonRowReader(JsonLayout layout, bool is_raw) : layout_(layout), is_raw_(is_raw) {}

  void start(const TextChunk& chunk) override {
    chunk_ = &chunk;
    text_ = chunk.text();
    at_ = 0;
    next_feed_ = std::min(text_.find('\n'), text_.size());
    values_.reserve(text_.size());
  }

  bool next(TextRow& row) override {
    const size_t start = skip_between_objects(text_, at_, layout_);
    if (layout_ == JsonLayout::Array && ends_array(start)) return false;
    if (start == text_.size()) return false;
    at_ = row_end(start);
    row.start = place_ = chunk_->offset + start;
    row.end = chunk_->offset + at_;
    row.cells.clear();
    values_.clear();
    const std::string_view object = text_.substr(start, at_ - start);
    if (object.front() != '{') {
      throw BadText(place_,
                    fmt::format("expected a JSON object such as {}, but found {}; for CSV or "
                                "another format, give --format",
                                kRawItemExample, quote_for_message(object)),
                    layout_ == JsonLayout::Lines ? BadText::Harm::OneRow : BadText::Harm::Fatal);
    }
    try {
      parse(object, chunk_->padded.size() - start, row);
    } catch (const simdjson::simdjson_error& error) {
      throw BadText(place_, std::string(explain_json_error(error.error())));
    } catch (const Error& error) {
      throw BadText(place_, error.what());
    }
    return true;
  }

 private:
  bool ends_array(size_t at) const {
    const auto fail = [&](size_t where, const char* why) {
      throw BadText(chunk_->offset + where, why, BadText::Harm::Fatal);
    };
    if (at == text_.size() && chunk_->last) fail(at, "the array has no ]; the file is cut short");
    if (at == text_.size() || text_[at] != ']') return false;
    const size_t after = skip_between_objects(text_, at + 1, JsonLayout::Lines);
    if (after < text_.size() || !chunk_->last) fail(after, "text follows the end of the array");
    return true;
  }

  size_t row_end(size_t start) {
    if (layout_ == JsonLayout::Lines || text_[start] != '{') {
      if (next_feed_ < start) next_feed_ = std::min(text_.find('\n', start), text_.size());
      return std::min(text_.substr(0, next_feed_).find('\r', start), next_feed_);
    }
    const size_t end = json_object_end(text_, start);
    if (end != std::string_view::npos) return end;
    throw BadText(chunk_->offset + start, "not valid JSON: this object is never closed",
                  BadText::Harm::Fatal);
  }

  void parse(std::string_view text, size_t readable, TextRow& row) {
    // The parser looks only at what it is asked for, and trusts that the brackets end the text.
    text = trim_json_token(text);
    if (!text.ends_with('}')) throw Error("not valid JSON: the line must be one whole object");
    json::document document = parser_.iterate(text.data(), text.size(), readable);
    if (is_raw_) row.cells.resize(2);
    for (json::field field : document.get_object()) {
      const std::string_view key = field.unescaped_key();
      json::value value = field.value();
      place_ = chunk_->offset + (value.raw_json_token().data() - text_.data());
      if (is_raw_) {
        read_raw(key, value, row);
      } else {
        row.cells.push_back({read(value, kValueMark), place_, key});
      }
    }
    place_ = row.start;
    if (document.current_location().error() == simdjson::SUCCESS) {
      throw Error("not valid JSON: the line must be one whole object");
    }
    if (is_raw_ && row.cells[0].name.empty()) throw Error("there is no @ID");
    if (is_raw_ && row.cells[1].name.empty()) throw Error("there is no @RECORD");
  }

  void read_raw(std::string_view key, json::value value, TextRow& row) {
    const bool in_base64 = key.ends_with("64");
    const std::string_view plain_key = key.substr(0, key.size() - (in_base64 ? 2 : 0));
    if (plain_key != "@ID" && plain_key != "@RECORD") {
      throw Error(
          fmt::format("unknown key {}; raw items are like {}, and cannot mix with named ones",
                      quote_for_message(key), kRawItemExample));
    }
    RowCell& cell = row.cells[plain_key == "@ID" ? 0 : 1];
    if (!cell.name.empty()) throw Error(fmt::format("there is more than one {}", plain_key));
    const json::json_type type = value.type();
    if (key == "@RECORD" && type != json::json_type::array) {
      throw Error("@RECORD must be an array of attributes");
    }
    if (key != "@RECORD" && type != json::json_type::string) {
      throw Error(fmt::format("{} must be a string, in quotes", key));
    }
    cell = {in_base64 ? read_base64(key, value) : read(value, kAttributeMark), place_, key};
  }

  std::string_view read(json::value value, char mark) {
    const size_t start = values_.size();
    append_json_value(value, mark, is_raw_ ? JsonReading::Raw : JsonReading::Named, values_);
    return std::string_view(values_).substr(start);
  }

  std::string_view read_base64(std::string_view key, json::value value) {
    const std::string bytes = decode_base64(key, value.get_string());
    values_ += bytes;
    return std::string_view(values_).substr(values_.size() - bytes.size());
  }

  JsonLayout layout_;
  bool is_raw_;
  const TextChunk* chunk_ = nullptr;
  std::string_view text_;
  size_t at_ = 0;
  size_t next_feed_ = 0;
  uint64_t place_ = 0;  // Of what is being read
  json::parser parser_;
  std::string values_;  // Never grows past its capacity, so views of it last
};

class JsonSyntax final : public RowSyntax {
 public:
  explicit JsonSyntax(JsonLayout layout) : layout_(layout) {}

  size_t whole_rows(std::string_view text) const override {
    if (layout_ == JsonLayout::Lines) {
      if (text.ends_with('\r')) text.remove_suffix(1);  // It may be half of a CRLF
      return text.find_last_of("\r\n") + 1;
    }
    for (size_t whole = 0;;) {
      const size_t start = skip_between_objects(text, whole, layout_);
      if (start == text.size() || text[start] == ']') return whole;
      // The reader will say what is wrong.
      if (text[start] != '{') return std::max(whole, text.find_last_of("\r\n,") + 1);
      const size_t end = json_object_end(text, start);
      if (end == std::string_view::npos) return whole;
      whole = end;
    }
  }

  std::unique_ptr<RowReader> make_reader() const override {
    return std::make_unique<JsonRowReader>(layout_, is_raw);
  }

 private:
  JsonLayout layout_;
};

JsonLayout json_layout_of(std::string_view text) {
  if (text.starts_with('[')) return JsonLayout::Array;
  const std::string_view line = trim_json_token(text.substr(0, text.find_first_of("\r\n")));
  const bool goes_on = line.ends_with('{') || line.ends_with('[') || line.ends_with(',');
  return line.starts_with('{') && goes_on && json_object_end(line, 0) == std::string_view::npos
             ? JsonLayout::Objects
             : JsonLayout::Lines;
}

}  // namespace

std::unique_ptr<RowSyntax> recognise_json(std::string_view head) {
  const size_t start = skip_between_objects(head, 0, JsonLayout::Lines);
  const JsonLayout layout = json_layout_of(head.substr(start));
  auto syntax = std::make_unique<JsonSyntax>(layout);
  if (layout == JsonLayout::Array) {
    syntax->first_row = start + 1;
    syntax->opening = "[\n";
    syntax->between = ",\n";
    syntax->closing = "\n]\n";
  }
  const size_t first = std::min(head.find('{', start), head.size());
  // Inside a string, each quote would have a backslash before it.
  const std::string_view object = head.substr(0, json_object_end(head, first));
  syntax->is_raw = object.find("\"@RECORD\"") != std::string_view::npos ||
                   object.find("\"@RECORD64\"") != std::string_view::npos;
  return syntax;
}

}  // namespace plectrum::tcl
