#pragma once

#include <cstdint>
#include <mutex>

#include "engine/database/catalog.h"

namespace plectrum {

// Holds a mutex against this process's sessions and, in a shared store, a guard against all others.
class StoreGuard {
 public:
  StoreGuard(Catalog& catalog, std::mutex& mutex, uint64_t guard);
  StoreGuard(StoreGuard&& other) noexcept;
  ~StoreGuard();

 private:
  std::unique_lock<std::mutex> lock_;
  SharedStore* shared_;
  uint64_t guard_;
};

// Holds a section's mutex, as Section describes it. Meanwhile its record is current, and nobody
// else changes that or its items.
class SectionGuard : StoreGuard {
 public:
  SectionGuard(Catalog& catalog, Section& section)
      : StoreGuard(catalog, section.mutex, section.number) {
    catalog.refresh(section);
  }
};

}  // namespace plectrum
