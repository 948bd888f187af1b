#include "tcl/transfer/streams/input.h"

#include <fmt/core.h>
#include <zlib.h>

#include <algorithm>
#include <new>
#include <utility>

#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/support/scratch_file.h"

namespace plectrum::tcl {

class Input::Source {
 public:
  virtual ~Source() = default;
  virtual size_t read(char* buffer, size_t size) = 0;  // 0 only at the end
  virtual void rewind() = 0;
};

namespace {

constexpr size_t kLargestInputRead = size_t{1} << 20;
constexpr size_t kInputHeadBytes = size_t{512} << 10;  // More than any header

class MemorySource final : public Input::Source {
 public:
  explicit MemorySource(std::string_view bytes) : bytes_(bytes) {}

  size_t read(char* buffer, size_t size) override {
    const size_t count = bytes_.copy(buffer, size, offset_);
    offset_ += count;
    return count;
  }
  void rewind() override { offset_ = 0; }

 private:
  std::string_view bytes_;
  size_t offset_ = 0;
};

// A load goes by the header that it read at first, so a file that is written afresh meanwhile must
// not be read on. One that only grows may be.
class SeekableSource final : public Input::Source {
 public:
  SeekableSource(std::unique_ptr<OsFile> file, std::string name)
      : file_(std::move(file)), name_(std::move(name)) {}

  size_t read(char* buffer, size_t size) override {
    const std::string_view bytes(buffer, file_->read(buffer, size));
    if ((bytes.empty() && offset_ < furthest_) || !agrees_with_head(bytes)) {
      throw Error(fmt::format("{} changed while it was being read", name_));
    }
    offset_ += bytes.size();
    furthest_ = std::max(furthest_, offset_);
    return bytes.size();
  }

  void rewind() override {
    file_->seek(0);
    offset_ = 0;
  }

 private:
  bool agrees_with_head(std::string_view bytes) {
    if (offset_ >= kInputHeadBytes) return true;
    bytes = bytes.substr(0, kInputHeadBytes - offset_);
    if (offset_ + bytes.size() > head_.size()) head_ += bytes.substr(head_.size() - offset_);
    return head_.compare(offset_, bytes.size(), bytes) == 0;
  }

  std::unique_ptr<OsFile> file_;
  std::string name_;
  std::string head_;
  uint64_t offset_ = 0;
  uint64_t furthest_ = 0;
};

// Keeps what it has read: the first of it in memory, so that a small load makes no file.
class PipeSource final : public Input::Source {
 public:
  PipeSource(std::unique_ptr<OsFile> file, std::string scratch_folder)
      : file_(std::move(file)), scratch_folder_(std::move(scratch_folder)) {}

  size_t read(char* buffer, size_t size) override {
    const size_t count = offset_ < kept_ ? read_kept(buffer, size) : read_new(buffer, size);
    offset_ += count;
    return count;
  }
  void rewind() override { offset_ = 0; }

 private:
  size_t read_new(char* buffer, size_t size) {
    const size_t count = file_ ? file_->read(buffer, size) : 0;
    if (count == 0) {
      file_.reset();  // A terminal would wait for more
    } else if (first_.size() < kLargestInputRead) {
      first_.append(buffer, count);
    } else {
      if (!rest_) rest_ = std::make_unique<ScratchFile>(scratch_folder_);
      rest_->append({buffer, count});
    }
    kept_ += count;
    return count;
  }

  size_t read_kept(char* buffer, size_t size) {
    if (offset_ < first_.size()) return first_.copy(buffer, size, offset_);
    rest_->flush();
    size = std::min<uint64_t>(size, kept_ - offset_);
    const uint64_t start = offset_ - first_.size();
    return ScratchFile::Reader(*rest_, start, start + size).take(size).copy(buffer, size);
  }

  std::unique_ptr<OsFile> file_;
  std::string scratch_folder_;
  std::string first_;
  std::unique_ptr<ScratchFile> rest_;
  uint64_t kept_ = 0;
  uint64_t offset_ = 0;
};

class GunzipSource final : public Input::Source {
 public:
  GunzipSource(std::unique_ptr<Input::Source> packed, std::string name)
      : packed_(std::move(packed)), name_(std::move(name)), buffer_(kLargestInputRead / 8, '\0') {
    constexpr int kGzipOnly = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipOnly) != Z_OK) throw std::bad_alloc();
  }
  ~GunzipSource() override { inflateEnd(&stream_); }
  GunzipSource(const GunzipSource&) = delete;
  GunzipSource& operator=(const GunzipSource&) = delete;

  size_t read(char* buffer, size_t size) override {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer);
    stream_.avail_out = size;
    while (stream_.avail_out == size) {
      if (stream_.avail_in == 0) {
        stream_.next_in = reinterpret_cast<Bytef*>(buffer_.data());
        stream_.avail_in = packed_->read(buffer_.data(), buffer_.size());
        if (stream_.avail_in == 0 && between_members_) return 0;
      }
      const int status = inflate(&stream_, Z_NO_FLUSH);
      between_members_ = status == Z_STREAM_END;
      if (between_members_) inflateReset(&stream_);
      if (status != Z_OK && !between_members_) {
        throw Error(fmt::format("{}: the gzip data is {}", name_,
                                status == Z_BUF_ERROR ? "cut short" : "damaged"));
      }
    }
    return size - stream_.avail_out;
  }

  void rewind() override {
    packed_->rewind();
    inflateReset(&stream_);
    stream_.avail_in = 0;
    between_members_ = false;
  }

 private:
  std::unique_ptr<Input::Source> packed_;
  std::string name_;
  std::string buffer_;
  z_stream stream_{};
  bool between_members_ = false;
};

bool can_seek(OsFile& file) {
  try {
    file.seek(0);
    return true;
  } catch (const Error&) {
    return false;
  }
}

}  // namespace

Input::Input(OsAccess& os, const std::string& path, const std::string& scratch_folder)
    : name_(path == "-" ? "standard input" : path) {
  // Standard input may be a file, but one that is to be read from the middle.
  const bool is_standard = path == "-" || path == "/dev/stdin";
  std::unique_ptr<OsFile> file = os.open(is_standard ? "/dev/stdin" : path, OpenMode::Read);
  if (!is_standard && can_seek(*file)) {
    source_ = std::make_unique<SeekableSource>(std::move(file), name_);
  } else {
    source_ = std::make_unique<PipeSource>(std::move(file), scratch_folder);
  }
  if (start(2) == "\x1F\x8B") source_ = std::make_unique<GunzipSource>(std::move(source_), name_);
}

Input::Input(std::string_view name, std::string_view bytes)
    : name_(name), source_(std::make_unique<MemorySource>(bytes)) {}

Input::~Input() = default;

size_t Input::read(size_t size, std::string& bytes) {
  const size_t before = bytes.size();
  bytes.resize(before + size);
  size_t done = 0;
  while (done < size) {
    const size_t count =
        source_->read(&bytes[before + done], std::min(size - done, kLargestInputRead));
    if (count == 0) break;
    done += count;
  }
  bytes.resize(before + done);
  return done;
}

void Input::rewind() { source_->rewind(); }

std::string Input::start(size_t size) {
  std::string bytes;
  rewind();
  read(size, bytes);
  rewind();
  return bytes;
}

}  // namespace plectrum::tcl
