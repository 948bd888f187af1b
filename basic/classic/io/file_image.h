#pragma once

#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "engine/support/memory_quota.h"

namespace plectrum {
class OsFile;
}

namespace plectrum::basic {
class Host;
}

namespace plectrum::basic::classic {

// An OS file, held in memory. Changes go back in batches. Failures throw Error.
class FileImage {
 public:
  static constexpr size_t kLargest = size_t{1} << 30;

  FileImage(Host& host, std::string path);  // An empty path gives a file that is never stored
  ~FileImage();
  FileImage(const FileImage&) = delete;
  FileImage& operator=(const FileImage&) = delete;

  const std::string& path() const { return path_; }
  std::string_view bytes() const { return bytes_; }
  bool exists() const { return exists_; }

  void open_for_writing();  // Makes the file if need be
  void write(size_t offset, std::string_view bytes);
  void truncate(size_t size);
  void flush();
  void commit();  // Flushes, and makes it durable

 private:
  void load();
  void note_change(size_t from, size_t to);

  Host& host_;
  std::string path_;
  ChargedString bytes_;
  bool exists_ = false;
  bool is_recoded_ = false;  // So that offsets in `bytes_` are not those in the file
  std::unique_ptr<OsFile> file_;
  size_t changed_from_ = SIZE_MAX;
  size_t changed_to_ = 0;
  size_t unflushed_ = 0;
  bool has_shrunk_ = false;
};

// Those that are in use, so that all who open one name see the same contents.
class FileImages {
 public:
  explicit FileImages(Host& host) : host_(host) {}

  std::shared_ptr<FileImage> open(const std::string& path);
  void flush();

 private:
  Host& host_;
  std::map<std::string, std::weak_ptr<FileImage>> open_;
};

}  // namespace plectrum::basic::classic
