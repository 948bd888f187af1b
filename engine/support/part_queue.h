#pragma once

#include <atomic>
#include <cstddef>
#include <cstdint>
#include <exception>
#include <mutex>

#include "engine/support/function_ref.h"

namespace plectrum {

// Hands out the parts of a job in order. If some fail, the earliest failure is the one reported,
// just as if one thread had done them all.
class PartQueue {
 public:
  explicit PartQueue(size_t parts) : end_(parts) {}

  // Does parts until none is left.
  void serve(FunctionRef<void(size_t part)> work);

  bool is_wanted(size_t part) const { return part < end_.load(std::memory_order_relaxed); }
  void cancel() { end_ = 0; }
  void rethrow() const;  // Once all have finished

 private:
  std::atomic<size_t> next_ = 0;
  std::atomic<size_t> end_;
  std::mutex mutex_;
  size_t failed_part_ = SIZE_MAX;
  std::exception_ptr failure_;
};

}  // namespace plectrum
