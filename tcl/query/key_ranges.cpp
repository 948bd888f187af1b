#include "tcl/query/key_ranges.h"

#include <algorithm>

#include "dict/index_keyer.h"
#include "engine/value/collation.h"

namespace plectrum::tcl {
namespace {

bool ends_before(const KeyRange& a, const KeyRange& b) { return a.to && (!b.to || *a.to < *b.to); }
bool holds_nothing(const KeyRange& range) { return range.to && *range.to <= range.from; }

KeyRange overlap(const KeyRange& a, const KeyRange& b) {
  return {std::max(a.from, b.from), ends_before(a, b) ? a.to : b.to};
}

std::optional<KeyRange> range_of(const Term& term, Collation collation, KeySpace space) {
  if (term.other_field != nullptr) return std::nullopt;
  std::string key(term.wildcard ? term.wildcard->prefix() : term.literal);
  if (term.wildcard && (key.empty() || collation != Collation::Bytes)) return std::nullopt;
  if (space == KeySpace::Index) dict::make_index_key(key, std::string(key), collation);

  // A key that was cut also stands for values on both sides of the literal.
  const bool exact = space == KeySpace::Ids || key.size() < dict::kMaxIndexKeySize;
  const std::string next = key + '\0';
  switch (term.op) {
    case Keyword::Equal: return term.wildcard ? keys_starting_with(key) : only_key(key);
    case Keyword::Less: return KeyRange{"", exact ? key : next};
    case Keyword::LessOrEqual: return KeyRange{"", next};
    case Keyword::Greater: return KeyRange{exact ? next : key};
    case Keyword::GreaterOrEqual: return KeyRange{key};
    default: return std::nullopt;
  }
}

KeyRanges merge_ranges(KeyRanges ranges) {
  std::erase_if(ranges, holds_nothing);
  std::sort(ranges.begin(), ranges.end(),
            [](const KeyRange& a, const KeyRange& b) { return a.from < b.from; });
  KeyRanges merged;
  for (KeyRange& range : ranges) {
    if (merged.empty() || ends_before(merged.back(), {"", range.from})) {
      merged.push_back(std::move(range));
    } else if (ends_before(merged.back(), range)) {
      merged.back().to = std::move(range.to);
    }
  }
  return merged;
}

}  // namespace

std::optional<KeyRanges> ranges_of(const ValueTest& test, KeySpace space) {
  if (space == KeySpace::Ids && test.collation != Collation::Bytes) return std::nullopt;
  if (test.alternatives.empty()) {
    return ranges_of({test.collation, {{Term::comparing(Keyword::Greater, "")}}}, space);
  }
  const KeyRange all = keys_starting_with(space == KeySpace::Index ? dict::kElementIndexKey : "");
  KeyRanges ranges;
  for (const std::vector<Term>& terms : test.alternatives) {
    std::optional<KeyRange> narrowest;
    for (const Term& term : terms) {
      if (const auto range = range_of(term, test.collation, space)) {
        narrowest = overlap(*range, narrowest.value_or(all));
      }
    }
    if (!narrowest) return std::nullopt;
    ranges.push_back(std::move(*narrowest));
  }
  return merge_ranges(std::move(ranges));
}

KeyRanges intersection(const KeyRanges& a, const KeyRanges& b) {
  KeyRanges both;
  for (size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    KeyRange range = overlap(a[i], b[j]);
    if (!holds_nothing(range)) both.push_back(std::move(range));
    ++(ends_before(a[i], b[j]) ? i : j);
  }
  return both;
}

KeyRange only_key(std::string_view key) { return {std::string(key), std::string(key) + '\0'}; }

KeyRange keys_starting_with(std::string_view prefix) {
  std::string next(prefix);
  while (next.ends_with('\xFF')) next.pop_back();
  if (next.empty()) return {std::string(prefix)};
  next.back() = static_cast<char>(next.back() + 1);
  return {std::string(prefix), std::move(next)};
}

}  // namespace plectrum::tcl
