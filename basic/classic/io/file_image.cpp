#include "basic/classic/io/file_image.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "basic/device/console.h"
#include "basic/vm/host.h"
#include "engine/support/os_access.h"
#include "engine/support/source_text.h"

namespace plectrum::basic::classic {
namespace {

constexpr size_t kBatchSize = size_t{256} << 10;

[[noreturn]] void fail_too_large(const std::string& path) {
  throw Error(
      fmt::format("'{}' would be over {} bytes", path.empty() ? "*" : path, FileImage::kLargest));
}

bool needs_recoding(std::string_view bytes) {
  const bool ends_lines_in_cr = bytes.find('\r') != bytes.npos && bytes.find('\n') == bytes.npos;
  return starts_with_byte_order_mark(bytes) || (ends_lines_in_cr && !bytes.starts_with('\0'));
}

}  // namespace

FileImage::FileImage(Host& host, std::string path) : host_(host), path_(std::move(path)) {
  exists_ = !path_.empty() && host_.os().kind(path_) != PathKind::Missing;
  if (exists_) load();
}

// Only an interrupt leaves changes for this to write.
FileImage::~FileImage() {
  try {
    try {
      flush();
    } catch (const std::exception& error) {
      host_.console().error(fmt::format("output to '{}' may be lost: {}", path_, error.what()));
    }
  } catch (const std::exception&) {
    // There is nowhere left to say it.
  }
}

void FileImage::load() {
  const std::unique_ptr<OsFile> file = host_.os().open(path_, OpenMode::Read);
  std::string batch(kBatchSize, '\0');
  while (const size_t size = file->read(batch.data(), batch.size())) {
    if (bytes_.size() + size > kLargest) fail_too_large(path_);
    bytes_.append(batch.data(), size);
  }
  is_recoded_ = needs_recoding(bytes_);
  if (is_recoded_) bytes_ = decode_source_text(bytes_, path_);
}

void FileImage::open_for_writing() {
  if (file_ || path_.empty()) return;
  host_.console().flush();
  file_ = host_.os().open(path_, OpenMode::Update);
  exists_ = true;
}

void FileImage::note_change(size_t from, size_t to) {
  if (std::exchange(is_recoded_, false)) {
    has_shrunk_ = true;
    from = 0;
    to = bytes_.size();
  }
  changed_from_ = std::min(changed_from_, from);
  changed_to_ = std::max(changed_to_, to);
}

void FileImage::write(size_t offset, std::string_view bytes) {
  const size_t end = offset + bytes.size();
  if (end > kLargest) fail_too_large(path_);
  open_for_writing();
  if (end > bytes_.size()) bytes_.resize(end);
  std::copy(bytes.begin(), bytes.end(), bytes_.data() + offset);
  note_change(offset, end);
  unflushed_ += bytes.size();
  if (unflushed_ >= kBatchSize) flush();
}

void FileImage::truncate(size_t size) {
  open_for_writing();
  if (size >= bytes_.size()) return;
  bytes_.resize(size);
  note_change(size, size);
  has_shrunk_ = true;
}

void FileImage::flush() {
  unflushed_ = 0;
  const size_t from = std::exchange(changed_from_, SIZE_MAX);
  const size_t to = std::min(std::exchange(changed_to_, 0), bytes_.size());
  if (!file_ || from == SIZE_MAX) return;
  if (from < to) {
    file_->seek(from);
    file_->write(bytes().substr(from, to - from));
  }
  if (std::exchange(has_shrunk_, false)) file_->truncate(bytes_.size());
}

void FileImage::commit() {
  flush();
  if (const std::unique_ptr<OsFile> file = std::move(file_)) file->commit();
}

std::shared_ptr<FileImage> FileImages::open(const std::string& path) {
  if (path.empty()) return std::make_shared<FileImage>(host_, path);
  std::erase_if(open_, [](const auto& entry) { return entry.second.expired(); });
  std::shared_ptr<FileImage> image = open_[path].lock();
  if (!image) open_[path] = image = std::make_shared<FileImage>(host_, path);
  return image;
}

void FileImages::flush() {
  for (const auto& [path, held] : open_) {
    if (const std::shared_ptr<FileImage> image = held.lock()) image->flush();
  }
}

}  // namespace plectrum::basic::classic
