#include "tcl/transfer/text_source.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <numeric>
#include <utility>

#include "engine/support/display_width.h"
#include "engine/support/threads.h"
#include "engine/tape/tape_image.h"
#include "tcl/transfer/formats/delimited.h"
#include "tcl/transfer/formats/json_rows.h"
#include "tcl/transfer/streams/input.h"
#include "tcl/transfer/streams/output.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kExcerptColumns = 50;  // On each side of the caret

struct NumberedChunk {
  TextChunk chunk;
  uint64_t rows_before = 0;
};

// First in, first out.
class ChunkQueue {
 public:
  size_t push(NumberedChunk chunk) {
    const std::lock_guard lock(mutex_);
    chunks_.push_back(std::move(chunk));
    changed_.notify_one();
    return chunks_.size();
  }

  std::optional<NumberedChunk> pop(bool wait) {
    std::unique_lock lock(mutex_);
    if (wait) changed_.wait(lock, [&] { return closed_ || !chunks_.empty(); });
    if (chunks_.empty()) return std::nullopt;
    NumberedChunk chunk = std::move(chunks_.front());
    chunks_.pop_front();
    return chunk;
  }

  void close() {
    const std::lock_guard lock(mutex_);
    closed_ = true;
    changed_.notify_all();
  }

 private:
  std::mutex mutex_;
  std::condition_variable changed_;
  std::deque<NumberedChunk> chunks_;
  bool closed_ = false;
};

// Bad rows too, as far as the first that is fatal.
void for_each_row_in(const TextChunk& chunk, RowReader& reader,
                     FunctionRef<void(const TextRow&)> visit) {
  reader.start(chunk);
  for (TextRow row;; visit(row)) {
    try {
      if (!reader.next(row)) return;
    } catch (const BadText& fault) {
      if (fault.is_fatal) return;
    }
  }
}

void refuse_other_kinds_of_file(Input& input) {
  const std::string start = input.start(16);
  std::string_view kind;
  if (start.starts_with("PK\3\4") || start.starts_with("\xD0\xCF\x11\xE0")) {
    kind = "a workbook or a zip archive; save the sheet as CSV";
  } else if (start.starts_with("\x1F\x9D") || start.starts_with("\xFD\x37zXZ") ||
             start.starts_with("\x28\xB5\x2F\xFD") || start.starts_with("BZh91AY")) {
    kind = "compressed, but not with gzip; unpack it first";
  } else if (looks_like_tape(start)) {
    kind = "a tape image; give --format tap";
  } else {
    return;
  }
  throw Error(fmt::format("{} is {}", input.name(), kind));
}

std::string excerpt_at(std::string_view text, size_t at) {
  const size_t start = at == 0 ? 0 : text.find_last_of("\r\n", at - 1) + 1;
  const size_t end = std::min(text.find_first_of("\r\n", at), text.size());
  const size_t from = std::max(start, at - std::min(at, 4 * kExcerptColumns + 4));
  std::string line(last_columns(text.substr(from, at - from), kExcerptColumns));
  const size_t size = line.size();
  line += first_columns(text.substr(at, end - at), kExcerptColumns);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7F; }, ' ');
  return fmt::format("\n  {}\n  {:{}}^", line, "", display_width(line.substr(0, size)));
}

}  // namespace

TextSource::TextSource(Input& input, TransferFormat format, const TransferOptions& options,
                       std::string encoding)
    : input_(input), encoding_(std::move(encoding)) {
  refuse_other_kinds_of_file(input);
  const TextInput text(input, encoding_);
  const std::string_view head = text.head();
  if (static_cast<size_t>(std::count(head.begin(), head.end(), '\0')) > head.size() / 4) {
    throw Error(fmt::format("{} is not a text file, or needs --encoding", input.name()));
  }
  // JSON Lines with no items are empty, but any other empty file is from an export that failed.
  if (head.empty() && format != TransferFormat::JsonLines) {
    throw Error(fmt::format("{} is empty", input.name()));
  }
  try {
    const bool is_json = format == TransferFormat::Json || format == TransferFormat::JsonLines;
    syntax_ = is_json ? recognise_json(head)
                      : recognise_delimited(head, text.has_more_than_head(),
                                            format == TransferFormat::Tsv ? '\t' : ',', options);
  } catch (const BadText& fault) {
    fail(fault);
  }
}

void TextSource::for_each_chunk(FunctionRef<bool(TextChunk& chunk)> visit) {
  TextInput text(input_, encoding_);
  text.take(syntax_->first_row);
  const auto whole_rows = [&](std::string_view rows) { return syntax_->whole_rows(rows); };
  for (TextChunk chunk; text.next(whole_rows, chunk) && visit(chunk);) chunk = {};
}

bool TextSource::share_chunks(size_t workers, bool counts_rows, ChunkWork work,
                              FunctionRef<void()> between) {
  ChunkQueue queue;
  std::atomic<bool> stopped = false;
  bool read_all = false;
  // Chunks that were read are still done after a stop, so that the earliest fault is found.
  const auto serve = [&](size_t worker, bool wait) {
    const std::optional<NumberedChunk> next = queue.pop(wait);
    if (next && !work(worker, next->chunk, next->rows_before)) stopped = true;
    return next.has_value();
  };
  const auto read = [&] {
    const std::unique_ptr<RowReader> counter = syntax_->make_reader();
    uint64_t rows = 0;
    for_each_chunk([&](TextChunk& chunk) {
      const uint64_t rows_before = rows;
      if (counts_rows) for_each_row_in(chunk, *counter, [&](const TextRow&) { ++rows; });
      read_all = chunk.last;
      if (queue.push({std::move(chunk), rows_before}) > 2 * (workers - 1)) serve(0, false);
      between();
      return !stopped;
    });
  };
  run_workers(workers, [&](size_t worker) {
    const absl::Cleanup end = [&] {
      stopped = true;
      queue.close();
    };
    if (worker == 0) read();
    while (serve(worker, worker > 0)) continue;
  });
  return read_all;
}

std::vector<TextSource::Position> TextSource::locate(const std::vector<uint64_t>& places) {
  std::vector<size_t> order(places.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return places[a] < places[b]; });

  std::vector<Position> positions(places.size());
  auto wanted = order.begin();
  Position here;
  char previous = '\0';
  TextInput text(input_, encoding_);
  const auto whole_lines = [](std::string_view lines) { return lines.find_last_of("\r\n}") + 1; };
  for (TextChunk chunk; wanted != order.end() && text.next(whole_lines, chunk);) {
    const std::string_view lines = chunk.text();
    for (size_t at = 0; at < lines.size() + (chunk.last ? 1 : 0); ++at) {
      for (; wanted != order.end() && places[*wanted] <= chunk.offset + at; ++wanted) {
        positions[*wanted] = {here.line, here.column, excerpt_at(lines, at)};
      }
      const char c = chunk.padded[at];
      if (c == '\r' || (c == '\n' && previous != '\r')) ++here.line;
      here.column = c == '\r' || c == '\n' ? 1 : here.column + ((c & 0xC0) == 0x80 ? 0 : 1);
      previous = c;
    }
  }
  return positions;
}

std::vector<std::string> TextSource::describe(const std::vector<RowFault>& faults,
                                              bool with_excerpts) {
  std::vector<uint64_t> places;
  for (const auto& [row, fault] : faults) {
    places.insert(places.end(), {fault.place, fault.other_place.value_or(0)});
  }
  const std::vector<Position> positions = locate(places);
  std::vector<std::string> lines;
  for (size_t i = 0; i < faults.size(); ++i) {
    const Position& at = positions[2 * i];
    const BadText& fault = faults[i].fault;
    lines.push_back(fmt::format("{}:{}:{}: {}{}{}", input_.name(), at.line, at.column, fault.what(),
                                fault.other_place ? std::to_string(positions[2 * i + 1].line) : "",
                                with_excerpts ? at.excerpt : ""));
  }
  return lines;
}

std::vector<std::string> TextSource::describe(const std::vector<RowFault>& faults) {
  return describe(faults, false);
}

void TextSource::fail(const BadText& fault, std::string_view advice) {
  std::string text = describe({{0, fault}}, true).front();
  if (!advice.empty()) text.append("\n").append(advice);
  throw Error(text);
}

void TextSource::copy_rows(const std::vector<uint64_t>& rows, Output& output) {
  output.write(syntax_->opening);
  const std::unique_ptr<RowReader> reader = syntax_->make_reader();
  size_t next = 0;
  for_each_chunk([&](TextChunk& chunk) {
    if (next == rows.size()) return false;
    if (rows[next] >= chunk.offset + chunk.text().size()) return true;
    for_each_row_in(chunk, *reader, [&](const TextRow& row) {
      if (next == rows.size() || rows[next] != row.start) return;
      if (next++ > 0) output.write(syntax_->between);
      output.write(chunk.text().substr(row.start - chunk.offset, row.end - row.start));
    });
    return true;
  });
  if (!rows.empty() || syntax_->closing != "\n") output.write(syntax_->closing);
}

}  // namespace plectrum::tcl
