#include "engine/postgres/held_locks.h"

#include <algorithm>

namespace plectrum::postgres {

bool HeldLocks::has(const StoredName& name, LockMode at_least) const {
  const auto found = holds_.find(name);
  return found != holds_.end() && found->second.mode >= at_least;
}

std::vector<StoredName> HeldLocks::names_from(LockGroup lowest) const {
  std::vector<StoredName> names;
  for (auto group = groups_.lower_bound(lowest);
       group != groups_.end() && group->first.kind == lowest.kind; ++group) {
    names.insert(names.end(), group->second.begin(), group->second.end());
  }
  return names;
}

std::vector<StoredName> HeldLocks::all() const {
  std::vector<StoredName> names;
  names.reserve(holds_.size());
  for (const auto& [name, hold] : holds_) names.push_back(name);
  return names;
}

void HeldLocks::add(const StoredName& name, LockMode mode, LockGroup group) {
  Hold& hold = holds_.try_emplace(name, Hold{mode, group}).first->second;
  hold.mode = std::max(hold.mode, mode);
  if (groups_[hold.group].insert(name).second) bytes_ += bytes_for(name.name);
}

void HeldLocks::remove(const StoredName& name) {
  const auto hold = holds_.extract(name);
  if (!hold) return;
  groups_[hold.mapped().group].erase(name);
  bytes_ -= bytes_for(name.name);
}

void HeldLocks::regroup(const StoredName& name, LockGroup to) {
  const auto found = holds_.find(name);
  if (found == holds_.end()) return;
  const LockMode mode = found->second.mode;
  remove(name);
  add(name, mode, to);
}

}  // namespace plectrum::postgres
