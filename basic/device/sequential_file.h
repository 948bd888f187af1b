#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/error.h"
#include "engine/support/memory_quota.h"
#include "engine/support/os_access.h"

namespace plectrum {
class Connection;
}

namespace plectrum::basic {

class SequentialFile;

// A file has no lines that a program could use. To take that for its end would hide it.
class UnreadableText : public Error {
 public:
  using Error::Error;
};

// A session's open sequential files, whose buffers must not outlast a wait or a program.
class SequentialFiles {
 public:
  SequentialFiles(Connection& connection, OsAccess& os) : connection_(connection), os_(os) {}

  // Each hands all that is buffered to the OS, and the second also makes it durable. A failure is
  // kept for that file's next statement, or else for take_failure().
  void flush() noexcept;
  void commit() noexcept;

  // A failure to write of which no program has been told.
  std::optional<std::string> take_failure();

 private:
  friend class SequentialFile;

  Connection& connection_;
  OsAccess& os_;
  std::vector<SequentialFile*> open_;
  std::optional<std::string> failure_of_closed_;
};

// An OS file that is read and written in order, through buffers. The session's writes to the
// database are synced before anything reaches it. Failures throw Error; once a write has failed so
// do all the later ones, so that the file has no hole. It must go before its SequentialFiles.
class SequentialFile {
 public:
  // The file need not exist: the first write makes it.
  SequentialFile(SequentialFiles& files, std::string path);
  ~SequentialFile();  // Commits
  SequentialFile(const SequentialFile&) = delete;
  SequentialFile& operator=(const SequentialFile&) = delete;

  const std::string& path() const { return path_; }
  bool exists() const { return exists_; }
  bool is_stream() const { return is_stream_; }  // A pipe or a device, which is not buffered
  uint64_t position() const { return position_; }
  uint64_t size();

  // Each gives nothing at the end. The view lasts until the next call.
  std::optional<std::string_view> read_line();  // Without its end, or a byte-order mark
  std::optional<std::string_view> read_block(size_t size);

  void write(std::string_view bytes, std::string_view ending = {});
  void create();
  void seek(uint64_t position);
  void seek_end();  // Writes then go to the end, wherever other writers have left it
  void truncate();  // At the position
  void stop_buffering();

  void flush();
  void commit();  // Flushes, and makes the file durable

 private:
  friend class SequentialFiles;

  std::string_view unread() const { return std::string_view(ahead_).substr(taken_); }
  std::string_view take(size_t size);
  void forget_read_ahead();
  bool read_more();
  OsFile& writer();
  template <typename Change>
  void change(Change act);
  void save_quietly(void (SequentialFile::*save)()) noexcept;

  SequentialFiles& files_;
  std::string path_;
  std::unique_ptr<OsFile> reader_;
  std::unique_ptr<OsFile> writer_;
  uint64_t position_ = 0;
  ChargedString ahead_;  // What has been read, of which taken_ bytes are before the position
  size_t taken_ = 0;
  ChargedString pending_;  // What is to be written, which ends at the position
  char line_end_ = '\n';
  bool has_seen_line_end_ = false;
  bool exists_ = false;
  bool is_stream_ = false;
  bool is_buffered_ = true;
  bool is_at_end_ = false;  // Since seek_end() it has only been written
  bool is_durable_ = true;
  std::optional<std::string> failure_;
  bool is_failure_told_ = true;
};

}  // namespace plectrum::basic
