#include "engine/database/section_guard.h"

#include <utility>

namespace plectrum {

StoreGuard::StoreGuard(Catalog& catalog, std::mutex& mutex, uint64_t guard)
    : lock_(mutex), shared_(catalog.shared_store()), guard_(guard) {
  if (shared_ != nullptr) shared_->hold(guard_);
}

StoreGuard::StoreGuard(StoreGuard&& other) noexcept
    : lock_(std::move(other.lock_)),
      shared_(std::exchange(other.shared_, nullptr)),
      guard_(other.guard_) {}

StoreGuard::~StoreGuard() {
  if (shared_ != nullptr) shared_->let_go(guard_);
}

}  // namespace plectrum
