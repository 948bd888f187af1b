#include "basic/classic/compiler/symbols.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/plural.h"

namespace plectrum::basic::classic {
namespace {

constexpr int64_t kBoundWithoutDim = 10;

[[noreturn]] void fail_repeated(const std::string& name, Location where) {
  throw Fault{where, "", fmt::format("PARAMETER LIST CONFLICT: {} is named twice", name)};
}

[[noreturn]] void fail_redimensions(Location where, const std::string& detail) {
  throw Fault{where, "", "ILLEGAL REDIMENSIONS: " + detail};
}

}  // namespace

Unit::Preset initial_value(const std::string& name, Register home) {
  if (name.ends_with('$')) return {home, std::string()};
  return {home, 0.0};
}

Symbols::Variable Symbols::variable(const std::string& name) {
  if (const auto local = locals_.find(name); local != locals_.end()) return {local->second};
  const auto [entry, is_new] = variables_.try_emplace(name);
  if (is_new) {
    entry->second.home = code_.global();
    unit_.named.push_back(entry->second.home);
    if (!rules_.values.starts_unset)
      unit_.presets.push_back(initial_value(name, entry->second.home));
  }
  return entry->second;
}

Register Symbols::declare_alias(const std::string& name, Location where) {
  const Register home = code_.global();
  if (!variables_.emplace(name, Variable{home, true}).second) fail_repeated(name, where);
  return home;
}

Register Symbols::declare_local(const std::string& name, Location where) {
  const Register home = code_.local();
  unit_.presets.push_back(initial_value(name, home));
  if (!locals_.emplace(name, home).second) fail_repeated(name, where);
  return home;
}

Symbols::KnownArray& Symbols::known_array(const std::string& name) {
  const auto [entry, is_new] = arrays_.try_emplace(name);
  if (is_new) entry->second.home = code_.global();
  return entry->second;
}

Register Symbols::array(const std::string& name, size_t rank, Location where) {
  const bool is_list = rules_.arrays.dim_executes && name.ends_with('$');
  const size_t most = is_list ? 1 : rules_.arrays.most_dimensions;
  if (rank > most)
    fail_redimensions(where, fmt::format("{} cannot have {} dimensions", name, rank));
  KnownArray& known = known_array(name);
  if (known.rank != 0 && known.rank != rank && !rules_.arrays.dim_executes) {
    fail_redimensions(where,
                      fmt::format("{} has {} elsewhere", name, count_of(known.rank, "subscript")));
  }
  known.rank = rank;
  return known.home;
}

Register Symbols::declare_array_parameter(const std::string& name, size_t rank, Location where) {
  if (arrays_.contains(name)) fail_repeated(name, where);
  known_array(name).is_parameter = true;
  return array(name, rank, where);
}

void Symbols::declare_bounds(const std::string& name, std::vector<int64_t> bounds, Location where) {
  array(name, bounds.size(), where);
  KnownArray& known = known_array(name);
  if (known.is_parameter) fail_redimensions(where, fmt::format("{} is a parameter", name));
  if (!known.bounds.empty()) fail_redimensions(where, fmt::format("{} is in an earlier DIM", name));
  known.bounds = std::move(bounds);
}

Register Symbols::whole_array(const std::string& name, size_t likely_rank, Location where) {
  KnownArray& known = known_array(name);
  if (!known.used_whole) {
    known.used_whole = where;
    known.likely_rank = likely_rank;
  }
  return known.home;
}

void Symbols::share_ranks() {
  for (const std::vector<std::string>& group : groups_) {
    size_t least = SIZE_MAX;
    for (const std::string& name : group) {
      const KnownArray& known = arrays_.at(name);
      const size_t rank = known.rank != 0 ? known.rank : known.likely_rank == 1 ? 1 : SIZE_MAX;
      least = std::min(least, rank);
    }
    for (const std::string& name : group) {
      if (arrays_.at(name).rank == 0 && least != SIZE_MAX) arrays_.at(name).rank = least;
    }
  }
}

void Symbols::finish(std::vector<Fault>& faults) {
  if (!rules_.arrays.vector_is_column) share_ranks();
  for (auto& [name, known] : arrays_) {
    if (known.is_parameter) continue;
    if (!rules_.arrays.dim_executes && known.bounds.empty()) {
      known.bounds.assign(known.rank != 0 ? known.rank : known.likely_rank, kBoundWithoutDim);
    }
    if (known.used_whole && known.bounds.size() > 2) {
      faults.push_back(
          {*known.used_whole, "",
           fmt::format("{}: {} has over two dimensions", kMatrixDimension.text, name)});
    }
    unit_.tables.push_back({name, known.home, known.bounds});
  }
}

}  // namespace plectrum::basic::classic
