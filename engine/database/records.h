#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "engine/database/index.h"
#include "engine/database/trigger.h"
#include "engine/store/space.h"

// The stored form of the catalog and of index entries, as docs/storage.md describes it. Decoding
// throws StorageError if a record is damaged.
namespace plectrum {

inline constexpr Space kCatalogSpace = 0;

inline constexpr std::string_view kNextNumberKey = "N";
inline constexpr std::string_view kIdentityKey = "I";
inline constexpr std::string_view kFileKeyPrefix = "F";
inline constexpr std::string_view kSectionKeyPrefix = "S";
std::string account_key(std::string_view name);
std::string file_key(uint64_t master_dictionary, std::string_view name);
std::string section_key(uint64_t number);
std::string token_key(std::string_view hash);
std::string exposure_key(uint64_t master_dictionary, std::string_view subroutine);
// These are only in a shared store.
std::string folder_key(std::string_view path);
std::string programs_key(uint64_t section);

struct AccountRecord {
  uint64_t master_dictionary = 0;

  std::string encode() const;
  static AccountRecord decode(std::string_view bytes);
};

struct TokenRecord {
  std::string account;
  std::string name;
  bool may_write = false;

  std::string encode() const;
  static TokenRecord decode(std::string_view bytes);
};

struct FileRecord {
  uint64_t dictionary = 0;
  std::map<std::string, uint64_t> data_sections;

  std::string encode() const;
  static FileRecord decode(std::string_view bytes);
};

struct StoredIndex {
  IndexInfo info;
  Space entries = 0;
};

struct SectionRecord {
  Space items = 0;
  std::vector<StoredIndex> indexes;  // By name
  std::vector<Trigger> triggers;     // In the order in which they run

  std::vector<IndexInfo> index_infos() const;
  const StoredIndex* find_index(std::string_view name) const;

  std::string encode() const;
  static SectionRecord decode(std::string_view bytes);
};

// An index entry is this followed by the id, so entries sort by key and then by id.
std::string index_entry_prefix(std::string_view key);
// Sets `key` and returns the id.
std::string_view split_index_entry(std::string_view entry, std::string& key);

}  // namespace plectrum
