#include "engine/support/spelling.h"

#include <algorithm>
#include <numeric>

#include "engine/support/ascii.h"

namespace plectrum {
namespace {

// Letter case, and a dot for a dash, are not counted as slips.
std::string plain_spelling(std::string_view word) {
  std::string plain = upper_case(word);
  std::replace(plain.begin(), plain.end(), '.', '-');
  return plain;
}

// The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`.
size_t typing_distance(std::string_view a, std::string_view b) {
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> previous(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    older.swap(previous);
    previous.swap(row);
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t change = previous[j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      row[j] = std::min({previous[j] + 1, row[j - 1] + 1, change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string suggestion(std::string_view typed, const std::vector<std::string>& candidates) {
  constexpr size_t kLongestName = 100;
  if (typed.size() > kLongestName) return {};
  const std::string wanted = plain_spelling(typed);
  size_t too_far = std::min<size_t>(wanted.size() / 3, 2) + 1;
  const std::string* nearest = nullptr;
  for (const std::string& candidate : candidates) {
    if (candidate == typed || candidate.size() > kLongestName) continue;
    const std::string offered = plain_spelling(candidate);
    const size_t shorter = std::min(wanted.size(), offered.size());
    if (std::max(wanted.size(), offered.size()) - shorter >= too_far) continue;
    const size_t distance = typing_distance(wanted, offered);
    if (distance < too_far) {
      too_far = distance;
      nearest = &candidate;
    }
  }
  return nearest != nullptr ? " (did you mean " + *nearest + "?)" : std::string();
}

}  // namespace plectrum
