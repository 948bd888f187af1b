#include "engine/support/memory_quota.h"

#include <fmt/core.h>
#include <malloc.h>

#include <algorithm>

#include "engine/support/error.h"
#include "engine/support/machine_memory.h"

namespace plectrum {
namespace {

constexpr int64_t kMegabyte = int64_t{1} << 20;
// A session may have this much whatever the others hold.
constexpr int64_t kAssuredMemory = 4 * kMegabyte;

constinit thread_local MemoryQuota* quota_of_thread = nullptr;

}  // namespace

MemoryPool::MemoryPool() : MemoryPool(machine_memory() / 3 * 2) {}

MemoryQuota::MemoryQuota(MemoryPool& pool, size_t limit)
    : pool_(pool), limit_(static_cast<int64_t>(limit)) {}

MemoryQuota::~MemoryQuota() {
  trim_if_shrunk();
  pool_.held_ -= held_;
}

MemoryQuota* MemoryQuota::of_this_thread() { return quota_of_thread; }

MemoryQuota::Scope::Scope(MemoryQuota* quota) : outer_(quota_of_thread) {
  if (outer_ != nullptr) outer_->add(-credit);
  credit = 0;
  quota_of_thread = quota;
}

MemoryQuota::Scope::~Scope() {
  if (quota_of_thread != nullptr) quota_of_thread->add(-credit);
  credit = 0;
  quota_of_thread = outer_;
}

bool MemoryQuota::allows(int64_t bytes) const {
  const int64_t wanted = held() + bytes;
  const int64_t left =
      std::max(pool_.size_, 2 * limit_) - pool_.held_.load(std::memory_order_relaxed) - bytes;
  return wanted <= limit_ && wanted <= std::max(2 * left, kAssuredMemory);
}

void MemoryQuota::refuse(int64_t bytes) const {
  if (held() + bytes > limit_) {
    throw Error({"B28"}, fmt::format("this session would go over its {} MB of memory; "
                                     "--session-memory sets that limit",
                                     limit_ / kMegabyte));
  }
  throw Error({"B28"}, fmt::format("other sessions hold so much memory that this one cannot have "
                                   "{} MB; try again when they have finished",
                                   (held() + bytes) / kMegabyte));
}

void MemoryQuota::add(int64_t bytes) {
  const int64_t now = held_ += bytes;
  pool_.held_ += bytes;
  if (now > peak_.load(std::memory_order_relaxed)) peak_.store(now, std::memory_order_relaxed);
}

void MemoryQuota::borrow(size_t charged) {
  const int64_t loan = kStep - credit;
  if (MemoryQuota* const quota = quota_of_thread) {
    if (!quota->allows(loan)) {
      credit += static_cast<int64_t>(charged);
      quota->refuse(loan);
    }
    quota->add(loan);
  }
  credit = kStep;
}

void MemoryQuota::repay() noexcept {
  if (quota_of_thread != nullptr) quota_of_thread->add(kStep - credit);
  credit = kStep;
}

void MemoryQuota::check(size_t bytes) {
  const MemoryQuota* const quota = quota_of_thread;
  const int64_t loan = static_cast<int64_t>(bytes) - credit;
  if (quota != nullptr && !quota->allows(loan)) quota->refuse(loan);
}

void MemoryQuota::return_freed_memory() {
  if (quota_of_thread != nullptr) quota_of_thread->trim_if_shrunk();
}

void MemoryQuota::trim_if_shrunk() {
  if (peak_ - held() < limit_ / 8) return;
  peak_ = held();
  ::malloc_trim(0);
}

}  // namespace plectrum
