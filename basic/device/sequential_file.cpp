#include "basic/device/sequential_file.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/database/connection.h"
#include "engine/support/source_text.h"
#include "engine/support/utf8.h"
#include "engine/value/text.h"

namespace plectrum::basic {
namespace {

constexpr size_t kSequentialReadSize = size_t{64} << 10;
// Large, since each flush may wait for a sync of the database.
constexpr size_t kSequentialWriteSize = size_t{256} << 10;

// /dev/stdout may lead to a plain file, but one whose position is not ours to set.
bool names_device(std::string_view path) {
  return path.starts_with("/dev/std") || path.starts_with("/dev/fd/");
}

}  // namespace

void SequentialFiles::flush() noexcept {
  for (SequentialFile* file : open_) file->save_quietly(&SequentialFile::flush);
}

void SequentialFiles::commit() noexcept {
  for (SequentialFile* file : open_) file->save_quietly(&SequentialFile::commit);
}

std::optional<std::string> SequentialFiles::take_failure() {
  for (SequentialFile* file : open_) {
    if (!std::exchange(file->is_failure_told_, true)) return file->failure_;
  }
  return std::exchange(failure_of_closed_, std::nullopt);
}

SequentialFile::SequentialFile(SequentialFiles& files, std::string path)
    : files_(files), path_(std::move(path)) {
  files_.flush();
  const std::optional<PathStatus> status = files_.os_.status(path_);
  exists_ = status.has_value();
  is_stream_ = status && !status->is_folder() && (!status->is_plain_file() || names_device(path_));
  is_buffered_ = !is_stream_;
  if (exists_ && !is_stream_) reader_ = files_.os_.open(path_, OpenMode::Read);
  files_.open_.push_back(this);
}

SequentialFile::~SequentialFile() {
  save_quietly(&SequentialFile::commit);
  if (!is_failure_told_) files_.failure_of_closed_ = std::move(failure_);
  std::erase(files_.open_, this);
}

void SequentialFile::save_quietly(void (SequentialFile::*save)()) noexcept {
  if (failure_) return;
  try {
    (this->*save)();
  } catch (const std::exception&) {
    // If it was only interrupted, the client has gone, and the bytes are with the OS already.
    is_failure_told_ = !failure_;
  }
}

uint64_t SequentialFile::size() {
  if (!pending_.empty()) flush();
  OsFile* const file = writer_ ? writer_.get() : reader_.get();
  return file != nullptr ? file->size().value_or(0) : 0;
}

std::string_view SequentialFile::take(size_t size) {
  const std::string_view taken = unread().substr(0, size);
  taken_ += taken.size();
  position_ += taken.size();
  return taken;
}

void SequentialFile::forget_read_ahead() {
  ahead_.clear();
  taken_ = 0;
}

bool SequentialFile::read_more() {
  if (!exists_) return false;
  if (!pending_.empty()) flush();
  if (!reader_) reader_ = files_.os_.open(path_, OpenMode::Read);
  is_at_end_ = false;
  ahead_.erase(0, std::exchange(taken_, 0));
  const size_t kept = ahead_.size();
  check_string_size(kept);
  if (!is_stream_) reader_->seek(position_ + kept);
  std::string block(kSequentialReadSize, '\0');
  ahead_.append(block.data(), reader_->read(block.data(), block.size()));
  return ahead_.size() > kept;
}

std::optional<std::string_view> SequentialFile::read_line() {
  size_t end = unread().find(line_end_);
  while (end == std::string_view::npos) {
    const size_t searched = unread().size();
    if (!read_more()) break;
    end = unread().find(line_end_, searched);
  }
  if (position_ == 0 && starts_with_byte_order_mark(unread())) {
    if (unread().starts_with(kUtf8ByteOrderMark)) {
      take(kUtf8ByteOrderMark.size());
      return read_line();
    }
    // Marks can look like the start of UTF-16, but are not followed by zero bytes.
    if (unread().substr(0, end).find('\0') != std::string_view::npos) {
      throw UnreadableText(fmt::format("{} is UTF-16; save it as UTF-8, or use READBLK", path_));
    }
  }
  if (unread().empty()) return std::nullopt;
  if (end == std::string_view::npos && !has_seen_line_end_) {
    // All the file is here and has no LF, so any lines in it end in CR alone.
    end = unread().find('\r');
    if (end != std::string_view::npos) line_end_ = '\r';
  }
  has_seen_line_end_ = true;
  if (end == std::string_view::npos) return take(end);
  const std::string_view line = take(end + 1);
  return line.substr(0, line.ends_with("\r\n") ? end - 1 : end);
}

std::optional<std::string_view> SequentialFile::read_block(size_t size) {
  while (unread().size() < std::max<size_t>(size, 1) && read_more()) {
  }
  if (unread().empty()) return std::nullopt;
  return take(size);
}

OsFile& SequentialFile::writer() {
  if (!writer_) {
    files_.connection_.sync();
    writer_ = files_.os_.open(path_, is_stream_ ? OpenMode::Replace : OpenMode::Update);
    exists_ = true;
  }
  return *writer_;
}

template <typename Change>
void SequentialFile::change(Change act) {
  is_failure_told_ = true;
  if (failure_) throw Error(*failure_);
  try {
    act();
  } catch (const Error& error) {
    failure_ = error.what();
    pending_.clear();
    throw;
  }
}

void SequentialFile::write(std::string_view bytes, std::string_view ending) {
  if (!writer_ || failure_) create();
  if (!is_stream_) forget_read_ahead();
  pending_.append(bytes).append(ending);
  position_ += bytes.size() + ending.size();
  if (!is_buffered_ || pending_.size() >= kSequentialWriteSize) flush();
}

void SequentialFile::create() {
  change([&] { writer(); });
}

void SequentialFile::seek(uint64_t position) {
  if (is_stream_) throw Error(fmt::format("{} is a pipe or a device, and has no positions", path_));
  if (position == position_ && !is_at_end_) return;
  if (!pending_.empty()) flush();
  forget_read_ahead();
  position_ = position;
  is_at_end_ = false;
}

void SequentialFile::seek_end() {
  if (is_stream_ || (is_at_end_ && !pending_.empty())) return;
  seek(size());
  is_at_end_ = true;
}

void SequentialFile::truncate() {
  flush();
  if (is_stream_) return;
  forget_read_ahead();
  change([&] {
    files_.connection_.sync();
    writer().truncate(position_);
    is_durable_ = false;
  });
}

void SequentialFile::stop_buffering() {
  is_buffered_ = false;
  flush();
}

void SequentialFile::flush() {
  change([&] {
    if (pending_.empty()) return;
    files_.connection_.sync();
    is_durable_ = is_stream_;
    if (is_at_end_) {
      writer_->append(pending_);
      position_ = writer_->size().value_or(position_);
    } else {
      if (!is_stream_) writer_->seek(position_ - pending_.size());
      writer_->write(pending_);
    }
    pending_.clear();
  });
}

void SequentialFile::commit() {
  flush();
  if (is_durable_) return;
  change([&] { writer_->commit(); });
  is_durable_ = true;
}

}  // namespace plectrum::basic
