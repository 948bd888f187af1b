#include "tcl/query/plan.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/support/plural.h"
#include "engine/support/threads.h"
#include "tcl/query/index_chooser.h"

namespace plectrum::tcl {
namespace {

using Access = Plan::Access;
using Role = Column::Role;

constexpr size_t kMostQueryThreads = 16;

dict::Needs needs_of(const dict::Field& field, const ValueTest& test) {
  dict::Needs needs = field.values->needs();
  for (const std::vector<Term>& terms : test.alternatives) {
    for (const Term& term : terms) {
      if (term.other_field != nullptr) needs |= term.other_field->needs();
    }
  }
  return needs;
}

dict::Needs needs_of(const Condition& condition) {
  if (!condition.is_group()) return needs_of(condition.field, condition.test);
  dict::Needs needs;
  for (const Condition& part : condition.parts) needs |= needs_of(part);
  return needs;
}

dict::Needs needs_of(const Query& query, const std::vector<size_t>& limits) {
  dict::Needs needs;
  for (const size_t limit : limits) {
    needs |= needs_of(query.limits[limit].field, query.limits[limit].test);
  }
  return needs;
}

dict::Needs needs_to_make_rows(const Query& query) {
  dict::Needs needs = needs_of(query.selection);
  needs |= needs_of(query, query.row_limits);
  for (const SortKey& key : query.keys) needs |= key.field.values->needs();
  return needs;
}

bool must_keep_items(const Query& query) {
  if (query.action == QueryAction::Items) return true;
  const bool converts_rows = query.action == QueryAction::Labels ||
                             (query.action == QueryAction::List && query.report.details);
  return std::any_of(query.columns.begin(), query.columns.end(), [&](const Column& column) {
    const bool converted = converts_rows || column.role == Role::Break;
    return column.field.values->needs().in_order() || needs_of(query, column.limits).in_order() ||
           (converted && column.field.conversion->needs.item);
  });
}

bool is_the_id(const dict::Field& field) {
  return field.values->is_plain() && field.definition().attribute == 0;
}

KeyRanges id_ranges_of(const Condition& selection) {
  KeyRanges ranges{{}};
  for (const Condition& part : selection.parts) {
    if (part.is_group() || part.negated || !is_the_id(part.field)) continue;
    if (const auto narrower = ranges_of(part.test, KeySpace::Ids)) {
      ranges = intersection(ranges, *narrower);
    }
  }
  return ranges;
}

bool wants_id_order(const Query& query) {
  if (query.keys.empty()) return !query.id.format.is_right();
  const SortKey& key = query.keys.front();
  return is_the_id(key.field) && !key.field.format.is_right() && !key.descending && !query.explodes;
}

std::optional<size_t> group_keys_of(const Query& query) {
  if (query.action != QueryAction::List || query.report.details) return std::nullopt;
  size_t keys = 0;
  for (const Column& column : query.columns) {
    if (column.role != Role::Break) continue;
    const std::optional<size_t> key = key_of_break(query, column);
    if (!key) return std::nullopt;
    keys = std::max(keys, *key + 1);
  }
  return keys;
}

bool needs_only_ids(const Query& query) {
  return query.selection.parts.empty() && query.keys.size() == 1 &&
         (query.action == QueryAction::Select || query.action == QueryAction::List) &&
         std::all_of(query.columns.begin(), query.columns.end(),
                     [](const Column& column) { return is_the_id(column.field); });
}

// Reading items one by one is slower than sorting them all, so an index gives the order only when
// it holds all that is wanted, or when the first page should not wait.
void consider_index_order(const Query& query, const IndexChooser& chooser, bool paged, Plan& plan) {
  if (!query.sorts || query.keys.empty() || query.explodes || query.sample || plan.group_keys)
    return;
  const bool covers = needs_only_ids(query) && !plan.keeps_items;
  if (query.keys.front().descending || !(covers || paged)) return;
  if (const IndexInfo* index = chooser.ordering_index(query.keys.front().field)) {
    plan.access = Access::IndexOrder;
    plan.indexes = {index->name};
    plan.reads_items = !covers;
    plan.threads = 1;
  }
}

void choose_access(const Query& query, bool paged, bool in_order, const Interrupt& interrupt,
                   Plan& plan) {
  if (query.ids) {
    plan.access = Access::List;
    return;
  }
  // A subroutine in the selection must be called for the same items whatever is indexed.
  if (needs_of(query.selection).session) return;
  plan.id_ranges = id_ranges_of(query.selection);
  IndexChooser chooser(query, interrupt);
  if (auto found = chooser.candidates()) {
    plan.access = Access::Candidates;
    plan.indexes = std::move(found->indexes);
    for (const std::string& id : found->ids) plan.candidates.add(id);
  } else if (plan.id_ranges.size() != 1 || !plan.id_ranges[0].from.empty() ||
             plan.id_ranges[0].to) {
    plan.access = Access::IdRanges;
  } else if (!in_order) {
    consider_index_order(query, chooser, paged, plan);
  }
}

void add_to_list(std::string& list, std::string_view entry) {
  list.append(list.empty() ? "" : ", ").append(entry);
}

std::string describe_access(const Query& query, const Plan& plan) {
  std::string indexes;
  for (const std::string& name : plan.indexes) add_to_list(indexes, name);
  switch (plan.access) {
    case Access::WholeFile: return "every item, in a scan";
    case Access::IdRanges:
      return "a scan of " + count_of(plan.id_ranges.size(), "range") + " of ids";
    case Access::List: return count_of(query.ids ? query.ids->size() : 0, "item") + ", by id";
    case Access::Candidates:
      return count_of(plan.candidates.size(), "item") + " found in the index on " + indexes;
    case Access::IndexOrder: break;
  }
  return (plan.reads_items ? "every item, through the index on " : "only the index on ") + indexes;
}

std::string describe_condition(const Condition& condition) {
  std::string text = condition.is_group() ? "" : condition.field.name;
  for (const Condition& part : condition.parts) {
    if (!text.empty()) text += condition.kind == Condition::Kind::All ? " and " : " or ";
    const bool bracketed = part.is_group() && (condition.parts.size() > 1 || part.negated);
    text += fmt::format("{}{}{}{}", part.negated ? "not " : "", bracketed ? "(" : "",
                        describe_condition(part), bracketed ? ")" : "");
  }
  return text;
}

std::string describe_order(const Query& query, const Plan& plan) {
  std::string keys;
  for (size_t i = 0; i < plan.group_keys.value_or(query.keys.size()); ++i) {
    const SortKey& key = query.keys[i];
    add_to_list(keys, key.field.name + (key.explodes ? " exploded" : "") +
                          (key.descending ? " descending" : ""));
  }
  if (plan.group_keys) return keys.empty() ? "none is needed" : "totals are grouped by " + keys;
  if (plan.access == Access::IndexOrder) return "from the index, by " + keys;
  if (!plan.sorts) return "as read";
  add_to_list(keys, "id");
  return fmt::format("sorted by {}, on disk past {} MB", keys, plan.memory >> 20);
}

}  // namespace

std::optional<size_t> key_of_break(const Query& query, const Column& column) {
  for (size_t i = 0; i < query.keys.size() && column.limits.empty(); ++i) {
    const SortKey& key = query.keys[i];
    if (key.field.values->same_as(*column.field.values) && key.exploded == column.exploded)
      return i;
  }
  return std::nullopt;
}

Plan plan_query(const Query& query, const QueryBudget& budget, bool paged,
                const Interrupt& interrupt) {
  const dict::Needs needs = needs_to_make_rows(query);
  const size_t cores = std::min<size_t>(core_count(), kMostQueryThreads);
  Plan plan{.counts_rows = needs.counter, .keeps_items = must_keep_items(query)};
  plan.memory = budget.memory;
  if (!needs.in_order() && !query.sample)
    plan.threads = budget.threads > 0 ? budget.threads : cores;
  if (!needs.session && !plan.keeps_items) plan.group_keys = group_keys_of(query);
  choose_access(query, paged, needs.in_order(), interrupt, plan);
  plan.sorts = query.sorts && (plan.access == Access::List || !wants_id_order(query));
  return plan;
}

std::string describe(const Query& query, const Plan& plan) {
  std::string text =
      fmt::format("File     {}\nRead     {}\n", query.file_name, describe_access(query, plan));
  if (!query.selection.parts.empty()) {
    text += fmt::format("Test     {}\n", describe_condition(query.selection));
  }
  if (query.sample) text += fmt::format("Stop     after {}\n", count_of(*query.sample, "item"));
  std::string columns;
  for (const Column& column : query.columns) add_to_list(columns, column.field.name);
  if (plan.keeps_items) columns = "whole items";
  if (!columns.empty()) text += fmt::format("Keep     {}\n", columns);
  return text + fmt::format("Order    {}\nThreads  {}\n", describe_order(query, plan),
                            plan.threads > 1 ? "all cores" : "one");
}

}  // namespace plectrum::tcl
