#include "engine/store/rocks_log.h"

#include <rocksdb/file_system.h>

#include <cstdint>
#include <string_view>
#include <utility>

namespace plectrum {
namespace {

// A log is blocks of records. A record's header has a checksum of 4 bytes, then the size of its
// data in 2, low byte first, and its type in 1.
constexpr size_t kLogBlockBytes = size_t{32} << 10;
constexpr size_t kLogHeaderBytes = 7;
constexpr std::string_view kHeaderWithWrongChecksum{"\0\0\0\0\0\0\1", kLogHeaderBytes};

// Where a header should be and is not, or npos.
size_t find_log_hole(std::string_view block) {
  for (size_t at = 0; at + kLogHeaderBytes <= block.size();) {
    const size_t size =
        static_cast<uint8_t>(block[at + 4]) + (size_t{static_cast<uint8_t>(block[at + 5])} << 8);
    if (size == 0 && block[at + 6] == 0) return at;
    at += kLogHeaderBytes + size;
  }
  return std::string_view::npos;
}

class LogEndingAtHole final : public rocksdb::FSSequentialFileOwnerWrapper {
 public:
  using FSSequentialFileOwnerWrapper::FSSequentialFileOwnerWrapper;

  rocksdb::IOStatus Read(size_t size, const rocksdb::IOOptions& options, rocksdb::Slice* result,
                         char* scratch, rocksdb::IODebugContext* debug) override {
    if (size != kLogBlockBytes) return rocksdb::IOStatus::NotSupported("a log is read by blocks");
    rocksdb::IOStatus status = target()->Read(size, options, result, scratch, debug);
    if (!status.ok()) return status;
    const std::string_view block = result->ToStringView();
    const size_t hole = has_hole_ ? 0 : find_log_hole(block);
    if (hole == std::string_view::npos) return status;
    has_hole_ = true;
    // Zeros with nothing after them are just the end.
    if (block.find_first_not_of('\0', hole) == std::string_view::npos) return status;
    if (block.data() != scratch) block.copy(scratch, hole);
    *result = {scratch, hole + kHeaderWithWrongChecksum.copy(scratch + hole, kLogHeaderBytes)};
    return status;
  }

 private:
  bool has_hole_ = false;
};

}  // namespace

std::unique_ptr<rocksdb::FSSequentialFile> log_ending_at_hole(
    std::unique_ptr<rocksdb::FSSequentialFile> log) {
  return std::make_unique<LogEndingAtHole>(std::move(log));
}

}  // namespace plectrum
