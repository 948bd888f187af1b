#include "tcl/transfer/formats/tape_dump.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/conversion/calendar.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/value/marks.h"
#include "engine/value/text.h"
#include "tcl/transfer/streams/input.h"
#include "tcl/transfer/streams/output.h"

namespace plectrum::tcl {
namespace {

constexpr char kSegmentMark = '\xFF';
constexpr char kBufferMark = '\xFB';
constexpr std::string_view kEndOfTapeItem = "\xFE\xFB";
constexpr std::string_view kEndOfTapeDump = "\xFFX";
constexpr size_t kLabelNameStart = 30;
constexpr size_t kLabelNameSize = 47;

// An Input, as the file that a TapeImage reads. That never steps back by more than a record.
class TapeInputFile final : public OsFile {
 public:
  explicit TapeInputFile(Input& input) : input_(input) { input.rewind(); }

  size_t read(char* buffer, size_t size) override {
    if (at_ - start_ > 4 * TapeImage::kMaxRecordSize) {
      window_.erase(0, 2 * TapeImage::kMaxRecordSize);
      start_ += 2 * TapeImage::kMaxRecordSize;
    }
    if (at_ - start_ == window_.size()) input_.read(TapeImage::kMaxRecordSize / 8, window_);
    const size_t count = window_.copy(buffer, size, at_ - start_);
    at_ += count;
    return count;
  }
  void seek(uint64_t offset) override { at_ = offset; }
  void write(std::string_view) override { refuse(); }
  void truncate(uint64_t) override { refuse(); }
  void commit() override {}

 private:
  void refuse() const { throw Error(input_.name() + " is open only for reading"); }

  Input& input_;
  std::string window_;
  uint64_t start_ = 0;
  uint64_t at_ = 0;
};

// An Output, as a blank tape that takes one dump.
class TapeOutputFile final : public OsFile {
 public:
  explicit TapeOutputFile(Output& output) : output_(output) {}

  size_t read(char*, size_t) override { return 0; }
  void write(std::string_view bytes) override { output_.write(bytes); }
  void seek(uint64_t) override {}
  void truncate(uint64_t) override {}
  void commit() override {}

 private:
  Output& output_;
};

TapeLabel read_tape_label(std::string_view label) {
  std::string_view text = label.substr(kLabelNameStart, kLabelNameSize);
  text = trim_blanks(text.substr(0, text.find('\0')));
  const bool dictionary = equal_ignoring_case(text.substr(0, 5), "DICT ");
  if (dictionary || equal_ignoring_case(text.substr(0, 5), "DATA ")) {
    text = trim_blanks(text.substr(5));
  }
  return {std::string(text.substr(0, text.find(' '))), dictionary};
}

}  // namespace

std::unique_ptr<TapeImage> tape_image_of(Input& input) {
  return std::make_unique<TapeImage>(std::make_unique<TapeInputFile>(input), input.name());
}

std::unique_ptr<TapeImage> tape_image_to(Output& output, const std::string& path) {
  return std::make_unique<TapeImage>(std::make_unique<TapeOutputFile>(output), path);
}

std::optional<TapeLabel> TapeDumpReader::next_dump() {
  pending_.clear();
  items_ = 0;
  for (std::string record;;) {
    tape_.expect_label();  // A copy of a tape may lack its filemarks.
    const TapeImage::Block block = tape_.read(record);
    if (block == TapeImage::Block::End) return std::nullopt;
    if (block == TapeImage::Block::Label) return read_tape_label(record);
    const bool is_padding = record.find_first_not_of({"\xFB\0", 2}) == std::string::npos;
    if (block == TapeImage::Block::Filemark || is_padding) continue;
    add_record(record);
    return TapeLabel{};
  }
}

// Drops the continuation codes, bytes 255 and 251, which may straddle records.
void TapeDumpReader::add_record(std::string_view record) {
  for (const char c : record) {
    if (c == kBufferMark && pending_.ends_with(kSegmentMark)) {
      pending_.pop_back();
    } else {
      pending_ += c;
    }
  }
}

void TapeDumpReader::read_items(ItemViewVisitor visit) {
  size_t searched = 0;
  for (std::string record;; add_record(record)) {
    std::string_view rest = pending_;
    for (size_t end = 0; !rest.starts_with(kSegmentMark) &&
                         (end = rest.find(kEndOfTapeItem, searched)) != std::string_view::npos;) {
      const size_t id_end = rest.find(kAttributeMark);
      last_id_ = rest.substr(0, id_end);
      ++items_;
      visit({last_id_, id_end == end ? "" : rest.substr(id_end + 1, end - id_end - 1)});
      rest.remove_prefix(end + kEndOfTapeItem.size());
      searched = 0;
    }
    if (rest.starts_with(kEndOfTapeDump)) return;
    if (rest.starts_with(kSegmentMark) && rest.size() > 1) {
      fail("this is not a T-DUMP; the tapes of ACCOUNT-SAVE and FILE-SAVE cannot be loaded");
    }
    if (rest.size() > kMaxStringSize) fail("an item has no end");
    searched = rest.size() - std::min<size_t>(rest.size(), 2);
    pending_.erase(0, pending_.size() - rest.size());
    if (tape_.read(record) != TapeImage::Block::Record) {
      fail("the dump is truncated: it stops without its end mark");
    }
  }
}

void TapeDumpReader::fail(std::string_view why) const {
  const std::string place =
      items_ == 0 ? "before the first item"
                  : fmt::format("after item {} ({})", items_, quote_for_message(last_id_));
  throw Error(fmt::format("{}, {}: {}", tape_.path(), place, why));
}

void append_tape_item(ItemView entry, std::string& out) {
  const size_t start = out.size();
  out.append(entry.id).append(1, kAttributeMark).append(entry.item).append(kEndOfTapeItem);
  const std::string_view bytes = std::string_view(out).substr(start);
  if (entry.id.empty() || entry.id.front() == kBufferMark ||
      entry.id.find(kAttributeMark) != std::string_view::npos ||
      bytes.find(kSegmentMark) != std::string_view::npos ||
      bytes.find(kEndOfTapeItem) + kEndOfTapeItem.size() != bytes.size()) {
    throw Error(fmt::format("item {} holds bytes that a tape cannot carry; a .jsonl file can",
                            quote_for_message(entry.id)));
  }
}

TapeDumpWriter::TapeDumpWriter(TapeImage& tape, const FileName& file, const LocalTime& now)
    : tape_(tape) {
  constexpr size_t kLargestLabelledRecord = 0xFFFF;
  if (tape.record_size() > kLargestLabelledRecord) {
    throw Error(fmt::format("a dump cannot have records of over {} bytes", kLargestLabelledRecord));
  }
  std::string label =
      fmt::format("\xFFL {:04X} {}  {} {}", tape.record_size(), format_time(now.seconds()),
                  format_date(now.date), file.to_string());
  label.resize(kLabelNameStart + kLabelNameSize, ' ');
  label.append(1, kAttributeMark).append("01").resize(tape.record_size(), '\0');
  tape.write(label);
}

void TapeDumpWriter::write(std::string_view items) {
  pending_ += items;
  const size_t size = tape_.record_size();
  size_t done = 0;
  for (; pending_.size() - done >= size; done += size) {
    tape_.write(std::string_view(pending_).substr(done, size));
  }
  pending_.erase(0, done);
}

void TapeDumpWriter::finish() {
  write(kEndOfTapeDump);
  if (!pending_.empty()) write(std::string(tape_.record_size() - pending_.size(), kBufferMark));
  tape_.write_filemark();
}

}  // namespace plectrum::tcl
