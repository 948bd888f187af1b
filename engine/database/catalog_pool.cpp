#include "engine/database/catalog_pool.h"

#include <utility>

namespace plectrum {

std::shared_ptr<Catalog> CatalogPool::lend(const Interrupt& interrupt) {
  Entry* entry = take_free_entry();
  if (entry == nullptr) entry = &add_entry();
  entry->store->heed(&interrupt);
  return {entry->catalog.get(), [this, entry](Catalog*) { take_back(*entry); }};
}

// The one with the lowest port.
CatalogPool::Entry* CatalogPool::take_free_entry() {
  const std::lock_guard guard(mutex_);
  Entry* best = nullptr;
  for (Entry& entry : entries_) {
    if (entry.is_free && (best == nullptr || entry.store->port() < best->store->port())) {
      best = &entry;
    }
  }
  if (best != nullptr) best->is_free = false;
  return best;
}

CatalogPool::Entry& CatalogPool::add_entry() {
  Entry entry{server_.open_store()};
  // The schema's first format already allows all that a catalog can hold.
  entry.catalog = std::make_unique<Catalog>(*entry.store, [](unsigned /*format*/) {});
  const std::lock_guard guard(mutex_);
  return entries_.emplace_back(std::move(entry));
}

void CatalogPool::take_back(Entry& entry) noexcept {
  try {
    entry.store->end_command();
  } catch (const StorageError&) {
    // The session has gone, so nobody is left to tell.
  }
  const bool is_fit = !entry.store->logged_off_by();
  entry.store->heed(nullptr);
  const std::lock_guard guard(mutex_);
  entry.is_free = is_fit;
}

}  // namespace plectrum
