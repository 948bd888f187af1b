#include "tcl/query/group_table.h"

#include <algorithm>

#include "engine/value/collation.h"
#include "tcl/query/packing.h"

namespace plectrum::tcl {

Summary& GroupTable::summary_for(std::string_view packed_values) {
  constexpr size_t kGroupOverhead = 256;
  const auto [group, added] = groups_.try_emplace(packed_values, query_);
  if (added) {
    memory_used_ +=
        kGroupOverhead + 2 * packed_values.size() + query_.columns.size() * sizeof(Accumulator);
  }
  return group->second;
}

void GroupTable::add(RowMaker& row) {
  packed_values_.clear();
  for (size_t key = 0; key < keys_; ++key) packed_values_.add_text(row.key_values(key));
  summary_for(packed_values_.bytes()).add(row.make_cells());
}

void GroupTable::merge(const GroupTable& other) {
  for (const auto& [packed_values, summary] : other.groups_)
    summary_for(packed_values).merge(summary);
}

std::optional<std::vector<GroupTable::Group>> GroupTable::sorted() const {
  std::vector<Group> groups;
  groups.reserve(groups_.size());
  for (const auto& [packed_values, summary] : groups_) {
    Group& group = groups.emplace_back(Group{.summary = &summary});
    std::string_view rest = packed_values;
    for (size_t i = 0; i < keys_; ++i) {
      const SortKey& key = query_.keys[i];
      append_sort_key(group.sort_key, group.values.emplace_back(unpack_text(rest)),
                      key.field.format.collation(), key.descending);
    }
  }
  std::sort(groups.begin(), groups.end(),
            [](const Group& a, const Group& b) { return a.sort_key < b.sort_key; });
  const auto tie = [](const Group& a, const Group& b) { return a.sort_key == b.sort_key; };
  if (std::adjacent_find(groups.begin(), groups.end(), tie) != groups.end()) return std::nullopt;
  return groups;
}

}  // namespace plectrum::tcl
