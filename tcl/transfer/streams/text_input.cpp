#include "tcl/transfer/streams/text_input.h"

#include <fmt/core.h>
#include <simdjson.h>

#include <algorithm>
#include <bit>

#include "engine/support/memory_quota.h"
#include "tcl/transfer/streams/input.h"

namespace plectrum::tcl {
namespace {

static_assert(TextChunk::kPadding >= simdjson::SIMDJSON_PADDING);

constexpr size_t kTextChunkBytes = size_t{256} << 10;
constexpr size_t kLongestRow = size_t{2} << 30;  // Room for the largest item in base64

// Tells the kinds of legacy text apart by their runs of bytes above 127.
class HighByteCensus {
 public:
  void add(char c) {
    if (static_cast<unsigned char>(c) >= 0x80) {
      if (run_.size() < kTextChunkBytes) run_ += c;
      return;
    }
    end_run();
    ++column_;
    if (c == '\r' || (c == '\n' && previous_ != '\r')) ++line_;
    if (c == '\r' || c == '\n') column_ = 1;
    previous_ = c;
  }

  void end_run() {
    constexpr size_t kLongestLatinRun = 3;
    if (run_.empty()) return;
    if (simdjson::validate_utf8(run_)) {
      ++utf8_runs_;
    } else {
      if (legacy_runs_++ == 0) first_ = fmt::format("{}:{}", line_, column_);
      // Bytes that Windows-1252 leaves undefined are common in other code pages.
      undefined_ |= run_.find_first_of("\x81\x8D\x8F\x90\x9D") != std::string::npos;
      if (run_.size() > kLongestLatinRun) ++long_runs_;
    }
    column_ += run_.size();
    run_.clear();
  }

  const std::string& first_place() const { return first_; }
  // A few runs of any legacy text are UTF-8 by chance.
  bool is_partly_utf8() const { return utf8_runs_ * 20 > legacy_runs_; }
  bool is_latin() const { return !undefined_ && long_runs_ * 50 <= legacy_runs_; }

 private:
  std::string run_;
  uint64_t line_ = 1;
  uint64_t column_ = 1;
  char previous_ = 0;
  uint64_t utf8_runs_ = 0;
  uint64_t legacy_runs_ = 0;
  uint64_t long_runs_ = 0;
  bool undefined_ = false;
  std::string first_ = "1:1";
};

std::string_view unless_marked(Input& input, std::string_view encoding) {
  const std::string start = input.start(4);  // This rewinds it too.
  return starts_with_byte_order_mark(start) ? "" : encoding;
}

}  // namespace

TextInput::TextInput(Input& input, const std::string& encoding)
    : input_(input), decoder_(input.name(), unless_marked(input, encoding)) {
  read_more();
}

// Reading as much again as it has keeps the search for the end of a long row linear.
void TextInput::read_more() {
  if (pending_.size() > kLongestRow) {
    throw Error(
        fmt::format("{}: a row is longer than 2 GB; is a quote not closed?", input_.name()));
  }
  const size_t wanted = std::max(
      kTextChunkBytes, std::min(std::bit_floor(pending_.size()), kLongestRow - pending_.size()));
  try {
    check_memory(pending_.size() + 2 * wanted);
  } catch (const Error& error) {
    throw Error(error.message(),
                fmt::format("{}: a row is too long, perhaps as a quote is not closed: {}",
                            input_.name(), error.what()));
  }
  bytes_.clear();
  at_end_ = input_.read(wanted, bytes_) < wanted;
  pending_.reserve(pending_.size() + bytes_.size() + TextChunk::kPadding);
  decoder_.add(bytes_, pending_);
  if (at_end_) decoder_.finish(pending_);
}

std::string TextInput::take(size_t size) {
  std::string taken = pending_.substr(size);
  pending_.resize(size);
  pending_.swap(taken);
  if (!simdjson::validate_utf8(taken)) {
    throw NotUtf8(fmt::format("{}: the text is not UTF-8", input_.name()));
  }
  offset_ += size;
  return taken;
}

bool TextInput::next(FunctionRef<size_t(std::string_view)> whole_rows, TextChunk& chunk) {
  if (finished_) return false;
  size_t size = 0;
  while (size == 0 && !at_end_) {
    read_more();
    size = whole_rows(pending_);
  }
  finished_ = chunk.last = at_end_;
  chunk.offset = offset_;
  chunk.padded = take(at_end_ ? pending_.size() : size);
  chunk.padded.append(TextChunk::kPadding, ' ');
  return true;
}

std::string guess_legacy_encoding(Input& input) {
  HighByteCensus census;
  input.rewind();
  for (std::string bytes; input.read(kTextChunkBytes, bytes) > 0; bytes.clear()) {
    for (const char c : bytes) census.add(c);
  }
  census.end_run();
  if (census.is_partly_utf8() && census.is_latin()) {
    throw Error(fmt::format(
        "{}:{}: this is not UTF-8, though other text in the file is. Mend it or, if the file is in "
        "a legacy code page, name that with --encoding",
        input.name(), census.first_place()));
  }
  if (!census.is_latin()) {
    throw Error(fmt::format(
        "{}:{}: the text is not UTF-8, and does not look like Windows-1252. Name its encoding, as "
        "in --encoding windows-1251, or save it as UTF-8",
        input.name(), census.first_place()));
  }
  return "Windows-1252";
}

}  // namespace plectrum::tcl
