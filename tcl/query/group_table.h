#pragma once

#include <absl/container/node_hash_map.h>

#include <optional>
#include <string>
#include <vector>

#include "engine/value/text_map.h"
#include "tcl/query/summary.h"

namespace plectrum::tcl {

// Totals rows by the values of their leading sort keys, which spares a report without detail
// lines from sorting the rows. For one thread.
class GroupTable {
 public:
  struct Group {
    std::string sort_key;
    std::vector<std::string_view> values;  // Of each key
    const Summary* summary;
  };

  GroupTable(const Query& query, size_t keys) : query_(query), keys_(keys) {}

  void add(RowMaker& row);
  void merge(const GroupTable& other);
  size_t memory_used() const { return memory_used_; }

  // In order. Nothing if two groups tie, like 7 and 07, for a sort would mingle their rows.
  std::optional<std::vector<Group>> sorted() const;

 private:
  Summary& summary_for(std::string_view packed_values);

  const Query& query_;
  size_t keys_;
  absl::node_hash_map<std::string, Summary, TextHash, SameText> groups_;
  Packer packed_values_;
  size_t memory_used_ = 0;
};

}  // namespace plectrum::tcl
