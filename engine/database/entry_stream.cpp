#include "engine/database/entry_stream.h"

#include <set>
#include <utility>

#include "engine/database/records.h"

namespace plectrum {
namespace {

constexpr size_t kStreamLengthSize = 4;

std::set<Space> spaces_in_use(const StoreSnapshot& snapshot) {
  std::set<Space> spaces{kCatalogSpace};
  snapshot.scan(kCatalogSpace, {}, [&](std::string_view key, std::string_view bytes) {
    if (!key.starts_with(kSectionKeyPrefix)) return true;
    const SectionRecord record = SectionRecord::decode(bytes);
    spaces.insert(record.items);
    for (const StoredIndex& index : record.indexes) spaces.insert(index.entries);
    return true;
  });
  return spaces;
}

}  // namespace

void for_each_stored_entry(const StoreSnapshot& snapshot, FunctionRef<void(const Change&)> visit) {
  for (const Space space : spaces_in_use(snapshot)) {
    snapshot.scan(space, {}, [&](std::string_view key, std::string_view value) {
      visit({space, key, value});
      return true;
    });
  }
}

void append_stream_entry(const Change& entry, std::string& stream) {
  stream += encode_number(entry.space);
  for (const std::string_view bytes : {entry.key, entry.value}) {
    stream.append(encode_number(bytes.size()), sizeof(uint64_t) - kStreamLengthSize).append(bytes);
  }
}

void EntryStreamReader::add(std::string_view piece) {
  bytes_.erase(0, std::exchange(taken_, 0));
  bytes_ += piece;
}

std::optional<Change> EntryStreamReader::next() {
  uint64_t end = taken_;
  const auto take = [&](uint64_t size) {
    end += size;
    return end <= bytes_.size() ? std::string_view(bytes_).substr(end - size, size)
                                : std::string_view();
  };
  Change entry{decode_number(take(sizeof(Space)))};
  entry.key = take(decode_number(take(kStreamLengthSize)));
  entry.value = take(decode_number(take(kStreamLengthSize)));
  if (end > bytes_.size()) return std::nullopt;
  taken_ = end;
  return entry;
}

}  // namespace plectrum
