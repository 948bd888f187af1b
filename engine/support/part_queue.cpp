#include "engine/support/part_queue.h"

namespace plectrum {

void PartQueue::serve(FunctionRef<void(size_t part)> work) {
  for (size_t part = next_++; is_wanted(part); part = next_++) {
    try {
      work(part);
    } catch (...) {
      const std::lock_guard lock(mutex_);
      if (part > failed_part_) return;
      failed_part_ = part;
      failure_ = std::current_exception();
      if (is_wanted(part)) end_ = part;
    }
  }
}

void PartQueue::rethrow() const {
  if (failure_) std::rethrow_exception(failure_);
}

}  // namespace plectrum
