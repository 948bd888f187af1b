#include "engine/database/disk_reserve.h"

#include <fmt/core.h>
#include <sys/statvfs.h>

#include <algorithm>
#include <cstdint>

#include "engine/support/error.h"

namespace plectrum {

void DiskReserve::check(size_t bytes) {
  // Enough for the store to turn all its write buffers into tables.
  constexpr uint64_t kLargestReserve = uint64_t{512} << 20;
  struct statvfs disk {};
  if (::statvfs(folder_.c_str(), &disk) == 0 && disk.f_blocks > 0) {
    const uint64_t left = uint64_t{disk.f_bavail} * disk.f_frsize;
    const uint64_t reserve = std::min(kLargestReserve, uint64_t{disk.f_blocks} * disk.f_frsize / 4);
    if (left < reserve + bytes) {
      throw StorageError(
          fmt::format("the database's disk has only {} MB of space left, and its last {} MB are "
                      "kept from sessions that write much; make room, and try again",
                      left >> 20, reserve >> 20));
    }
  }
  unchecked_ = 0;
}

}  // namespace plectrum
