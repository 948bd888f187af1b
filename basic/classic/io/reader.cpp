#include "basic/classic/io/reader.h"

#include <fmt/core.h>

#include <utility>

#include "basic/classic/io/data_file.h"
#include "basic/classic/numbers.h"
#include "basic/classic/runtime/run.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

using Replies = Rules::Replies;

bool is_blank_line(std::string_view text) { return text.find_first_not_of(" \t") == text.npos; }

const char* wanted_kind(bool wants_string) {
  return wants_string ? "expected a string" : "expected a number";
}

}  // namespace

std::string Reader::ask() { return channel_.read_line(scope_.rules.files.prompt); }

std::optional<Value> Reader::checked(const std::optional<Datum>& datum, bool wants_string) const {
  if (!datum) return std::nullopt;
  if (!wants_string) {
    const auto number = datum->is_quoted ? std::nullopt : parse_number(without_blanks(datum->text));
    return number ? std::optional(Value::real(*number)) : std::nullopt;
  }
  const bool needs_quotes =
      scope_.rules.values.data == Rules::Data::Typed && !is_plain_word(datum->text);
  if ((needs_quotes && !datum->is_quoted) ||
      datum->text.size() > scope_.rules.values.longest_string) {
    return std::nullopt;
  }
  return Value(datum->text);
}

void Reader::begin(std::string_view types) {
  channel_.owes_input = false;
  if (!channel_.replies.empty()) fail(kInputWithinInput);
  if (!channel_.is_terminal()) return;
  if (scope_.rules.files.replies == Replies::CheckedWhole) collect_whole_reply(types);
  if (scope_.rules.files.replies == Replies::LineByLine) collect_by_lines(types);
}

Value Reader::next(bool wants_string) {
  if (scope_.rules.files.replies == Replies::ItemByItem) {
    for (;;) {
      if (!channel_.unread) fetch_line();
      if (std::optional<Value> value = take_from_line(wants_string)) return *std::move(value);
    }
  }
  if (!channel_.is_terminal()) return next_in_stream(wants_string);
  if (channel_.replies.empty()) fail(kInputWithinInput);
  Value value = std::move(channel_.replies.front());
  channel_.replies.pop_front();
  return value;
}

void Reader::end(bool keeps_rest) {
  if (keeps_rest || !channel_.unread || scope_.rules.files.replies != Replies::ItemByItem) return;
  channel_.unread.reset();
  if (channel_.is_terminal()) scope_.run.warn(kExcessInput);
}

std::optional<Value> Reader::next_if_any(bool wants_string) {
  while (channel_.unread || !channel_.owes_input) {
    if (!channel_.unread) fetch_line();
    if (is_blank_line(channel_.unread.value_or(""))) {
      channel_.unread.reset();
    } else if (std::optional<Value> value = take_from_line(wants_string)) {
      return value;
    }
  }
  return std::nullopt;
}

Value Reader::next_line() {
  channel_.reads_items = false;
  const std::optional<std::string> rest = std::exchange(channel_.unread, std::nullopt);
  const std::string line = rest ? *rest : ask();
  check_length(scope_.rules, line.size());
  return Value(line);
}

bool Reader::has_more() {
  const auto& file = static_cast<const DataFile&>(channel_);
  if (scope_.rules.files.replies == Replies::ItemByItem) {
    return channel_.unread ||
           !(channel_.reads_items ? file.has_only_blank_lines_left() : file.is_at_end());
  }
  for (;;) {
    if (channel_.unread) {
      std::string_view rest = *channel_.unread;
      if (skip_delimiters(rest) || (reads_whole_lines() && channel_.delimiters.size() == 1))
        return true;
      channel_.unread.reset();
    }
    if (file.is_at_end()) return false;
    channel_.unread = ask();
  }
}

void Reader::object(const Problem& problem) {
  if (scope_.state.on_error.handler) fail(problem);
  scope_.run.warn(problem);
}

bool Reader::is_delimiter(char c) const {
  return channel_.delimiters.empty() ? c == ',' : channel_.delimiters.find(c) != std::string::npos;
}

bool Reader::reads_whole_lines() const { return is_delimiter('\r'); }

// Returns whether an item follows.
bool Reader::skip_delimiters(std::string_view& rest) const {
  const bool skips_blanks = channel_.delimiters.empty();
  while (!rest.empty() &&
         (is_delimiter(rest.front()) || (skips_blanks && is_blank_line(rest.substr(0, 1))))) {
    rest.remove_prefix(1);
  }
  return reads_whole_lines() ? !rest.empty() : !is_blank_line(rest);
}

std::optional<Value> Reader::take_delimited(std::string_view& rest, bool wants_string) const {
  if (channel_.delimiters.empty())
    return checked(take_datum(rest, wants_string ? "," : ", \t", true), wants_string);
  std::string_view text = rest.substr(0, rest.find_first_of(channel_.delimiters));
  rest.remove_prefix(text.size());
  if (rest.empty() && !reads_whole_lines()) text = trim_trailing_blanks(text);
  return checked(Datum{std::string(text)}, wants_string);
}

Reader::Verdict Reader::scan_reply(std::string_view line, std::string_view types) {
  std::deque<Value>& replies = channel_.replies;
  for (bool is_item = reads_whole_lines() && line.empty(); skip_delimiters(line) || is_item;
       is_item = false) {
    if (replies.size() == types.size()) return Verdict::TooMany;
    std::optional<Value> value = take_delimited(line, types[replies.size()] == 's');
    if (!value) return Verdict::Illegal;
    replies.push_back(*std::move(value));
  }
  return replies.size() == types.size() ? Verdict::Enough : Verdict::TooFew;
}

void Reader::collect_whole_reply(std::string_view types) {
  for (bool continues = false;;) {
    const std::string line = ask();
    const std::string_view bare = trim_blanks(line);
    if (!continues && (bare.empty() || !is_delimiter(bare.front()))) channel_.replies.clear();
    const Verdict verdict = scan_reply(line, types);
    if (verdict == Verdict::Enough) return;
    continues = verdict == Verdict::TooFew && !bare.empty() && is_delimiter(bare.back());
    if (verdict != Verdict::TooFew) channel_.replies.clear();
    if (continues) continue;
    object(verdict == Verdict::TooFew    ? kNotEnoughData
           : verdict == Verdict::TooMany ? kTooMuchData
                                         : kIllegalData);
  }
}

Value Reader::next_in_stream(bool wants_string) {
  if (!has_more()) ask();
  const std::string line = std::exchange(channel_.unread, std::nullopt).value_or("");
  std::string_view rest = line;
  skip_delimiters(rest);
  std::optional<Value> value = take_delimited(rest, wants_string);
  if (!rest.empty()) channel_.unread = rest;
  if (!value) fail(kIllegalDataOnFile, wanted_kind(wants_string));
  return *std::move(value);
}

void Reader::fetch_line() {
  if (channel_.owes_input && channel_.is_terminal()) scope_.run.warn(kMoreInputWanted);
  std::string line = ask();
  line.erase(line.find_last_not_of(" \t") + 1);
  const bool continues = is_mat_ && line.ends_with('&');
  if (continues) line.pop_back();
  channel_.reads_items = true;
  channel_.owes_input = !continues;
  if (!continues || !is_blank_line(line)) channel_.unread = std::move(line);
}

// Nothing if the item must be sought on another line.
std::optional<Value> Reader::take_from_line(bool wants_string) {
  const std::optional<std::string> line = std::exchange(channel_.unread, std::nullopt);
  if (!line || (!wants_string && is_blank_line(*line))) return std::nullopt;
  std::string_view rest = *line;
  const std::optional<Datum> datum = take_datum(rest, ",", true);
  if (std::optional<Value> value = checked(datum, wants_string)) {
    if (!rest.empty() && !is_blank_line(rest.substr(1))) channel_.unread = rest.substr(1);
    return value;
  }
  if (!channel_.is_terminal()) fail(kIllegalDataOnFile, wanted_kind(wants_string));
  if (datum && !datum->is_quoted && equal_ignoring_case(without_blanks(datum->text), "stop"))
    throw Halt();
  scope_.run.warn(kIllegalData,
                  fmt::format("{}; type it and the items after it", wanted_kind(wants_string)));
  channel_.owes_input = false;
  return std::nullopt;
}

void Reader::collect_by_lines(std::string_view types) {
  std::deque<Value>& replies = channel_.replies;
  while (replies.size() < types.size()) {
    const std::string line = ask();
    const size_t before = replies.size();
    for (std::string_view rest = line; !is_blank_line(rest);
         rest.remove_prefix(rest.empty() ? 0 : 1)) {
      const bool is_excess = replies.size() == types.size();
      const bool wants_string = !is_excess && types[replies.size()] == 's';
      std::optional<Value> value = checked(take_datum(rest, ",", false), wants_string);
      if (is_excess || !value) {
        scope_.run.warn(is_excess ? kTooMuchData : kIllegalData,
                        is_excess ? "" : wanted_kind(wants_string));
        replies.resize(before);
        break;
      }
      replies.push_back(*std::move(value));
    }
  }
}

}  // namespace plectrum::basic::classic
