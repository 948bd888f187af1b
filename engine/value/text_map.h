#pragma once

#include <absl/container/flat_hash_map.h>
#include <absl/container/flat_hash_set.h>
#include <absl/hash/hash.h>

#include <string_view>

#include "engine/value/packed_bytes.h"

// Hash tables by text, which are quickest for short names. Debian's Abseil has a string_view of its
// own, and would give the standard one a slow hash.
namespace plectrum {

[[gnu::always_inline]] inline size_t hash_text(std::string_view text, uint64_t seed = 0) {
  if (text.size() <= 8)
    return absl::HashOf(seed << 4 | text.size(), pack_bytes(text.data(), text.size()));
  return absl::HashOf(seed, absl::string_view(text.data(), text.size()));
}

struct TextHash {
  using is_transparent = void;
  size_t operator()(std::string_view text) const { return hash_text(text); }
};

struct SameText {
  using is_transparent = void;
  bool operator()(std::string_view a, std::string_view b) const { return same_bytes(a, b); }
};

// These do not own the text.
template <typename T>
using TextMap = absl::flat_hash_map<std::string_view, T, TextHash, SameText>;
using TextSet = absl::flat_hash_set<std::string_view, TextHash, SameText>;

}  // namespace plectrum
