#include "engine/database/transaction.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/support/error.h"

namespace plectrum {

void Transaction::begin() {
  if (depth() == kMaxDepth) {
    throw Error(fmt::format("transactions are nested over {} deep", kMaxDepth));
  }
  undo_starts_.push_back(undo_.size());
}

void Transaction::keep() {
  undo_starts_.pop_back();
  if (depth() <= 1) {
    undo_.clear();
    undo_bytes_ = 0;
  }
  if (depth() == 0) {
    sections_.clear();
    bytes_ = 0;
    charge_.resize(0);
  }
}

void Transaction::undo() {
  for (; undo_.size() > undo_starts_.back(); undo_.pop_back()) {
    Undo& last = undo_.back();
    auto& items = items_to_change(last.file).items;
    items[last.id] = std::move(last.item);
    if (!last.was_written) items.erase(last.id);
    if (items.empty()) sections_.erase(last.file.number());
    bytes_ = last.bytes;
    undo_bytes_ = last.undo_bytes;
  }
  keep();
}

void Transaction::write(const File& file, std::string_view id, MaybeItem item) {
  constexpr size_t kBytesPerWrite = 128;
  constexpr size_t kCopiesAtCommit = 3;  // Ours, the batch, and the store's
  const std::optional<std::string>* const old = find(file.number(), id);
  size_t bytes = bytes_ + (item ? item->size() : 0);
  if (old == nullptr) bytes += id.size() + kBytesPerWrite;
  if (old != nullptr && *old) bytes -= (*old)->size();
  if (bytes > kMaxBytes) {
    throw Error(fmt::format("a transaction cannot write more than {} GB", kMaxBytes >> 30));
  }
  size_t undo_bytes = undo_bytes_;
  if (depth() > 1) undo_bytes += 2 * sizeof(Undo) + id.size() + (old && *old ? (*old)->size() : 0);
  // The charge only grows until the outermost level ends, so that undoing cannot be refused.
  charge_.resize(std::max(charge_.size(), kCopiesAtCommit * bytes + undo_bytes));

  std::optional<std::string> value(item);
  items_to_change(file).items[std::string(id)].swap(value);
  if (depth() > 1) {
    undo_.push_back({file, std::string(id), old != nullptr, std::move(value), bytes_, undo_bytes_});
  }
  bytes_ = bytes;
  undo_bytes_ = undo_bytes;
}

const std::optional<std::string>* Transaction::find(uint64_t section, std::string_view id) const {
  const auto pending = sections_.find(section);
  if (pending == sections_.end()) return nullptr;
  const auto found = pending->second->items.find(id);
  return found != pending->second->items.end() ? &found->second : nullptr;
}

// Copies them first if a snapshot has them too.
PendingItems& Transaction::items_to_change(const File& file) {
  std::shared_ptr<const PendingItems>& pending = sections_[file.number()];
  if (pending.use_count() != 1) {
    pending = std::make_shared<PendingItems>(pending ? *pending : PendingItems{file});
  }
  return const_cast<PendingItems&>(*pending);
}

}  // namespace plectrum
