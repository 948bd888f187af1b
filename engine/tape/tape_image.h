#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

namespace plectrum {

class OsAccess;
class OsFile;

// A magnetic tape kept in an OS file, as a series of records and filemarks. There are two layouts:
//
// - Diskette, for records of 500 bytes: blocks of 512, each a 12-byte header and a record.
// - Bare, for any other size: the records and nothing else. A label at the start may be shorter.
//
// In both, a block that starts "EOF" and byte 255 is a filemark. Damage throws an Error that gives
// the path and the offset.
class TapeImage {
 public:
  static constexpr size_t kDisketteRecordSize = 500;
  static constexpr size_t kMinRecordSize = 80;
  static constexpr size_t kMaxRecordSize = size_t{1} << 20;

  enum class Block { Record, Label, Filemark, End };

  // Without `record_size`, it is what the image's label says, or else a diskette's. A missing file
  // is a blank tape, and is made by the first write.
  TapeImage(OsAccess& os, std::string path, std::optional<size_t> record_size);
  TapeImage(std::unique_ptr<OsFile> file, std::string name);  // One that is open already
  ~TapeImage();

  const std::string& path() const { return path_; }
  size_t record_size() const { return record_size_; }

  // Sets `record` for a Record or a Label. A label is recognised at the start of a tape file only.
  Block read(std::string& record);
  void expect_label() { at_file_start_ = true; }  // As if a filemark had just been read

  // As on a real tape, whatever lay beyond is gone. `record` must have the record size.
  void write(std::string_view record);

  // Writes two filemarks and steps back over the second, then commits.
  void write_filemark();

  void rewind();
  void commit();  // Makes what was written durable

 private:
  std::string read_at(uint64_t offset, size_t size);
  void write_here(const std::string& blocks);
  void recognise_layout(std::optional<size_t> record_size);
  size_t bare_label_size();
  size_t block_size() const;
  [[noreturn]] void fail(std::string_view reason) const;

  OsAccess* os_ = nullptr;  // For opening the file to write, unless it came open
  std::string path_;
  std::unique_ptr<OsFile> file_;
  size_t record_size_ = kDisketteRecordSize;
  bool has_headers_ = true;
  bool writable_ = false;
  bool uncommitted_ = false;
  bool at_file_start_ = true;
  bool at_end_ = false;  // Known to be, because the last act was a write
  uint64_t offset_ = 0;
};

// Whether a file's first 16 bytes are those of a label or a filemark, in either layout.
bool looks_like_tape(std::string_view start);

}  // namespace plectrum
