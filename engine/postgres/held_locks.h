#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

#include "engine/store/locks.h"

namespace plectrum::postgres {

// A lock's name as the table of locks has it.
struct StoredName {
  explicit StoredName(LockName lock)
      : scope(lock.scope), name(lock.whole ? "" : std::string("I").append(lock.id)) {}
  bool operator<(const StoredName& other) const {
    return scope != other.scope ? scope < other.scope : name < other.name;
  }

  uint64_t scope;
  std::string name;
};

// The locks that one owner has been granted. The server need know nothing of their groups.
class HeldLocks {
 public:
  static size_t bytes_for(std::string_view id) { return 256 + 2 * id.size(); }  // About

  size_t size() const { return holds_.size(); }
  size_t bytes() const { return bytes_; }
  bool has(const StoredName& name, LockMode at_least = LockMode::Shared) const;
  std::vector<StoredName> names_from(LockGroup lowest) const;  // In that kind of group
  std::vector<StoredName> all() const;

  void add(const StoredName& name, LockMode mode, LockGroup group);  // Or makes it stronger
  void remove(const StoredName& name);
  void regroup(const StoredName& name, LockGroup to);

 private:
  struct Hold {
    LockMode mode;
    LockGroup group;
  };

  std::map<StoredName, Hold> holds_;
  std::map<LockGroup, std::set<StoredName>> groups_;
  size_t bytes_ = 0;
};

}  // namespace plectrum::postgres
