#include "engine/tape/tape_image.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>

#include "engine/support/error.h"
#include "engine/support/os_access.h"

namespace plectrum {
namespace {

constexpr size_t kTapeHeaderSize = 12;
constexpr size_t kDisketteBlockSize = kTapeHeaderSize + TapeImage::kDisketteRecordSize;
constexpr size_t kTapeLabelSize = 80;
constexpr std::string_view kFilemark = "EOF\xFF";
constexpr std::string_view kTapeLabelStart = "\xFFL ";

bool has_diskette_header(std::string_view block) {
  return block.starts_with(std::string_view("\0\0\0\0", 4)) || block.starts_with("    ");
}

// The record size that a label gives, if the text starts with one.
std::optional<size_t> labelled_record_size(std::string_view text) {
  if (!text.starts_with(kTapeLabelStart) || text.size() < kTapeLabelSize) return std::nullopt;
  const char* digits = text.data() + kTapeLabelStart.size();
  size_t size = 0;
  if (std::from_chars(digits, digits + 4, size, 16).ptr != digits + 4) return std::nullopt;
  return size;
}

}  // namespace

bool looks_like_tape(std::string_view start) {
  return start.starts_with(kTapeLabelStart) || start.starts_with(kFilemark) ||
         (start.size() > kTapeHeaderSize &&
          start.substr(kTapeHeaderSize).starts_with(kTapeLabelStart));
}

TapeImage::TapeImage(OsAccess& os, std::string path, std::optional<size_t> record_size)
    : os_(&os), path_(std::move(path)) {
  const PathKind kind = os.kind(path_);
  if (kind == PathKind::Folder) throw Error(fmt::format("{} is a folder, not a tape image", path_));
  if (kind == PathKind::File) file_ = os.open(path_, OpenMode::Read);
  recognise_layout(record_size);
}

TapeImage::TapeImage(std::unique_ptr<OsFile> file, std::string name)
    : path_(std::move(name)), file_(std::move(file)), writable_(true) {
  recognise_layout(std::nullopt);
}

TapeImage::~TapeImage() = default;

void TapeImage::recognise_layout(std::optional<size_t> record_size) {
  const std::string start = read_at(0, kTapeLabelSize);
  const std::optional<size_t> labelled = labelled_record_size(start);
  record_size_ = record_size.value_or(labelled.value_or(kDisketteRecordSize));
  has_headers_ = !labelled && record_size_ == kDisketteRecordSize;
  // Writing would destroy a file that was named by mistake.
  if (has_headers_ && !start.empty() && !has_diskette_header(start) &&
      !start.starts_with(kFilemark)) {
    throw Error(
        fmt::format("{} is not a tape image, or else its record size must be given", path_));
  }
  if (record_size_ < kMinRecordSize || record_size_ > kMaxRecordSize) {
    throw Error(fmt::format("tape image {} cannot have records of {} bytes; the range is {} to {}",
                            path_, record_size_, kMinRecordSize, kMaxRecordSize));
  }
}

size_t TapeImage::block_size() const { return has_headers_ ? kDisketteBlockSize : record_size_; }

void TapeImage::fail(std::string_view reason) const {
  throw Error(
      fmt::format("tape image {} is damaged, or its records are not of {} bytes: at byte {}, {}",
                  path_, record_size_, offset_, reason));
}

std::string TapeImage::read_at(uint64_t offset, size_t size) {
  if (!file_) return {};
  std::string bytes(size, '\0');
  file_->seek(offset);
  size_t done = 0;
  while (done < size) {
    const size_t count = file_->read(bytes.data() + done, size - done);
    if (count == 0) break;
    done += count;
  }
  bytes.resize(done);
  return bytes;
}

// A label takes 80 bytes, 512 or a whole record. Only its padding tells which.
size_t TapeImage::bare_label_size() {
  const std::string block = read_at(offset_, record_size_);
  const size_t data = block.find_first_not_of(std::string_view("\0 \xFB", 3), kTapeLabelSize);
  if (data == std::string::npos) return record_size_;
  if (data < kDisketteBlockSize) return data == kTapeLabelSize ? kTapeLabelSize : record_size_;
  return kDisketteBlockSize;
}

TapeImage::Block TapeImage::read(std::string& record) {
  const std::string block = read_at(offset_, block_size());
  if (block.empty()) return Block::End;
  const bool is_filemark = block.starts_with(kFilemark);
  const size_t header = has_headers_ ? kTapeHeaderSize : 0;
  if (has_headers_ && !is_filemark && !has_diskette_header(block)) fail("a block has no header");

  const std::string_view payload = std::string_view(block).substr(std::min(header, block.size()));
  const bool is_label = !is_filemark && at_file_start_ && labelled_record_size(payload);
  const size_t size = is_label && !has_headers_ ? bare_label_size() : block_size();
  if (block.size() < size) fail("the last block is cut short");
  offset_ += size;
  at_file_start_ = is_filemark;
  if (is_filemark) return Block::Filemark;
  record = is_label ? payload.substr(0, kTapeLabelSize) : payload;
  return is_label ? Block::Label : Block::Record;
}

void TapeImage::write_here(const std::string& blocks) {
  if (!writable_) {
    file_ = os_->open(path_, OpenMode::Update);
    writable_ = true;
  }
  if (!std::exchange(at_end_, false)) file_->truncate(offset_);
  file_->seek(offset_);
  uncommitted_ = true;
  file_->write(blocks);
  offset_ += block_size();
}

void TapeImage::write(std::string_view record) {
  if (!has_headers_ && record.starts_with(kFilemark)) {
    throw Error(
        fmt::format("a record that starts like a filemark can be written to {} only if "
                    "its records are of {} bytes",
                    path_, kDisketteRecordSize));
  }
  write_here(std::string(has_headers_ ? kTapeHeaderSize : 0, '\0') + std::string(record));
  at_end_ = true;
  at_file_start_ = false;
}

void TapeImage::write_filemark() {
  std::string filemark(kFilemark);
  filemark.resize(block_size());
  write_here(filemark + filemark);
  at_file_start_ = true;
  commit();
}

void TapeImage::rewind() {
  commit();
  offset_ = 0;
  at_file_start_ = true;
  at_end_ = false;
}

void TapeImage::commit() {
  if (uncommitted_) file_->commit();
  uncommitted_ = false;
}

}  // namespace plectrum
