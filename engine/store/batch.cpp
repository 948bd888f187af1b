#include "engine/store/batch.h"

#include <algorithm>

#include "engine/support/error.h"
#include "engine/value/packed_bytes.h"

namespace plectrum {
namespace {

constexpr size_t kLargestChange = (size_t{1} << 31) - 1;

}  // namespace

void Batch::add(const Change& change) {
  if (change.key.size() + change.value.size() > kLargestChange) {
    throw Error("the store cannot hold an entry of 2 GB or more");
  }
  const size_t offset = bytes_.size();
  bytes_.append(change.key).append(change.value);
  entries_.push_back({change.space, 0, offset, static_cast<uint32_t>(change.key.size()),
                      static_cast<uint32_t>(change.value.size()), change.erases});
}

void Batch::append(const Batch& other) {
  const size_t base = bytes_.size();
  bytes_ += other.bytes_;
  for (const Entry& entry : other.entries_) entries_.emplace_back(entry).offset += base;
  drops_.insert(drops_.end(), other.drops_.begin(), other.drops_.end());
}

void Batch::clear() {
  bytes_.clear();
  entries_.clear();
  drops_.clear();
}

void Batch::recycle() {
  constexpr size_t kModestBytes = size_t{8} << 20;
  clear();
  if (bytes_.capacity() > kModestBytes) bytes_.shrink_to_fit();
}

// Sorting scatters the bytes, so they are fetched from memory a few changes ahead.
void Batch::prefetch_after(size_t index) const {
  constexpr size_t kChangesAhead = 8;
  constexpr size_t kBytesAhead = 512;
  constexpr size_t kCacheLine = 64;
  const Entry& later = entries_[std::min(index + kChangesAhead, size() - 1)];
  const size_t length = std::min(size_t{later.key_size} + later.value_size, kBytesAhead);
  for (size_t at = 0; at < length; at += kCacheLine) __builtin_prefetch(&bytes_[later.offset + at]);
}

void Batch::for_each(FunctionRef<void(const Change&)> visit) const {
  for (size_t i = 0; i < size(); ++i) {
    prefetch_after(i);
    visit((*this)[i]);
  }
}

// Takes the eight bytes after those that all the keys share.
void Batch::set_key_prefixes() {
  const std::string_view first = key_of(entries_.front());
  size_t shared = first.size();
  for (size_t i = 1; i < size() && shared > 0; ++i) {
    const std::string_view key = key_of(entries_[i]).substr(0, shared);
    shared = std::mismatch(key.begin(), key.end(), first.begin()).first - key.begin();
  }
  for (Entry& entry : entries_) entry.key_prefix = leading_word(key_of(entry), shared);
}

void Batch::sort_keeping_repeats() {
  if (entries_.size() < 2) return;
  set_key_prefixes();
  const auto before = [this](const Entry& a, const Entry& b) {
    if (a.space != b.space) return a.space < b.space;
    if (a.key_prefix != b.key_prefix) return a.key_prefix < b.key_prefix;
    return key_of(a) < key_of(b);
  };
  if (!std::is_sorted(entries_.begin(), entries_.end(), before)) {
    std::stable_sort(entries_.begin(), entries_.end(), before);
  }
}

void Batch::sort() {
  sort_keeping_repeats();
  const auto same_key = [&](const Entry& a, const Entry& b) {
    return a.key_prefix == b.key_prefix && a.space == b.space && key_of(a) == key_of(b);
  };
  entries_.erase(entries_.begin(),
                 std::unique(entries_.rbegin(), entries_.rend(), same_key).base());
}

}  // namespace plectrum
