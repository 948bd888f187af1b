#pragma once

#include <cstddef>
#include <string>
#include <utility>

namespace plectrum {

// Stops one connection that writes without end a little before the disk is full, when it would
// stop every user's writes and queries. Those who write little go on in the room that is left.
class DiskReserve {
 public:
  // With an empty `folder` nothing is ever refused.
  explicit DiskReserve(std::string folder) : folder_(std::move(folder)) {}

  // Before each write. Throws StorageError; and once it has, does so until there is room again.
  void take(size_t bytes) {
    unchecked_ += bytes + kBytesPerWrite;
    if (unchecked_ >= kBytesBetweenChecks) [[unlikely]] {
      check(bytes);
    }
  }

 private:
  static constexpr size_t kBytesPerWrite = 32;
  static constexpr size_t kBytesBetweenChecks = size_t{4} << 20;

  void check(size_t bytes);

  std::string folder_;
  size_t unchecked_ = 0;
};

}  // namespace plectrum
