#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace plectrum {

struct Section;

inline constexpr size_t kMaxIdSize = 16384;  // An id is any bytes, up to this many
inline constexpr size_t kMaxNameSize = 255;  // Of an account, a file or a data section

// A file reference: "F", "DATA F", "F,G" or "DICT F".
struct FileName {
  std::string file;
  std::string section;  // Empty for the data section that is named like the file
  bool dictionary = false;

  // "DATA F" gives the section F, as "F,F" does. That differs from "F" only when making or
  // deleting, where "F" means the whole file.
  static std::optional<FileName> parse(std::string_view reference);
  std::string to_string() const;
};

// An open dictionary or data section. Cheap to copy, and usable on any thread. It follows the
// section through CLEAR-FILE; once the section is deleted, using it throws Error. On PostgreSQL it
// is only for the connection that opened it, and for that one's snapshots.
class File {
 public:
  File() = default;  // Only to be assigned to or compared
  explicit File(std::shared_ptr<Section> section) : section_(std::move(section)) {}

  const FileName& name() const;  // Its own name, whichever Q item led to it
  const std::string& account() const;
  uint64_t number() const;            // Positive, and unique in the database
  const std::string& folder() const;  // The path, if its items are OS files; else empty
  File stored_part() const;  // The data section that a folder stands in for; else this file

  bool operator==(const File& other) const;

  Section& section() const { return *section_; }  // For the engine

 private:
  std::shared_ptr<Section> section_;
};

}  // namespace plectrum
