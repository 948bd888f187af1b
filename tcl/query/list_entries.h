#pragma once

#include <string>
#include <string_view>
#include <unordered_set>

#include "engine/value/dynamic_array.h"
#include "tcl/query/execution.h"

namespace plectrum::tcl {

// Runs a SELECT, and calls add(entry, position) for each id or, with SAVING, for each value.
template <typename Add>
void for_each_entry(const Query& query, Execution& execution, Add add) {
  std::unordered_set<std::string> seen;
  execution.for_each_row([&](RowMaker& row, const Summary* /*group*/) {
    if (query.columns.empty()) add(row.id(), row.position());
    for (const Cell& cell : row.cells()) {
      for_each_element(cell.value_or(""), [&](std::string_view element, char) {
        if (element.empty() || (query.unique && !seen.emplace(element).second)) return;
        add(element, row.position());
      });
    }
  });
}

}  // namespace plectrum::tcl
