#include "tcl/query/row_maker.h"

#include <algorithm>

#include "engine/support/text_search.h"
#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {

std::string_view RowMaker::ValueCursor::at(std::string_view values, uint32_t position,
                                           uint64_t item_serial) {
  if (item_serial != item_serial_ || position < position_ || values.data() != values_.data() ||
      values.size() != values_.size()) {
    values_ = values;
    item_serial_ = item_serial;
    position_ = 1;
    offset_ = 0;
  }
  const Skip skip = skip_delimiters(values, offset_, kValueMark, position - position_);
  offset_ = skip.offset;
  position_ = position;
  if (skip.missing != 0) return {};
  return values.substr(offset_, values.find(kValueMark, offset_) - offset_);
}

RowMaker::RowMaker(const Query& query, const Plan& plan)
    : query_(query),
      plan_(plan),
      evaluator_(*query.fields, query.surroundings),
      tester_(evaluator_),
      cells_(query.columns.size()),
      limited_cells_(query.columns.size()),
      column_cursors_(query.columns.size()),
      key_cursors_(query.keys.size()),
      limit_cursors_(query.limits.size()) {}

void RowMaker::move_to(std::string_view id, std::string_view item) {
  id_ = id;
  ++item_serial_;
  position_ = 0;
  evaluator_.set_item(id, item);
}

bool RowMaker::select(std::string_view id, std::string_view item) {
  move_to(id, item);
  if (plan_.counts_rows) evaluator_.set_row(rows_made_ + 1, 0);
  if (query_.action == QueryAction::Search && !passes_search(item)) return false;
  if (!passes(query_.selection)) return false;
  positions_left_ = query_.explodes ? count_positions() : 1;
  return true;
}

bool RowMaker::passes(const Condition& condition) {
  if (!condition.is_group()) {
    const std::string_view values = evaluator_.internal(*condition.field.values);
    return condition.negated != (condition.kind == Condition::Kind::SomeValue
                                     ? tester_.any_passes(condition.test, values)
                                     : tester_.all_pass(condition.test, values));
  }
  const bool deciding = condition.kind == Condition::Kind::Any;
  for (const Condition& part : condition.parts) {
    if (passes(part) == deciding) return deciding != condition.negated;
  }
  return deciding == condition.negated;
}

bool RowMaker::passes_search(std::string_view item) {
  const TextSearch& search = query_.search;
  if (search.ignores_case) {
    scratch_.resize(item.size());
    std::transform(item.begin(), item.end(), scratch_.begin(), to_upper);
    item = scratch_;
  }
  const auto found = [&](const std::string& text) {
    evaluator_.interrupt().check();
    return find_text(item, text) != std::string::npos;
  };
  const std::vector<std::string>& strings = search.strings;
  if (search.wants == TextSearch::Wants::All)
    return std::all_of(strings.begin(), strings.end(), found);
  return std::any_of(strings.begin(), strings.end(), found) ==
         (search.wants == TextSearch::Wants::Any);
}

uint32_t RowMaker::count_positions() {
  size_t marks = 0;
  for (const SortKey& key : query_.keys) {
    if (!key.explodes) continue;
    marks = std::max(marks, count_delimiters(evaluator_.internal(*key.field.values), kValueMark));
  }
  return static_cast<uint32_t>(marks + 1);
}

bool RowMaker::next_row() {
  while (positions_left_ > 0) {
    --positions_left_;
    if (query_.explodes) {
      evaluator_.interrupt().check();
      ++position_;
    }
    if (plan_.counts_rows) evaluator_.set_row(rows_made_ + 1, position_);
    if (query_.explodes && !passes_limits(query_.row_limits, position_)) continue;
    ++rows_made_;
    return true;
  }
  return false;
}

bool RowMaker::passes_limits(const std::vector<size_t>& limits, uint32_t position) {
  return std::all_of(limits.begin(), limits.end(), [&](size_t index) {
    const Limit& limit = query_.limits[index];
    const std::string_view values = evaluator_.internal(*limit.field.values);
    ValueCursor& cursor = limit_cursors_[index];
    return tester_.any_passes(limit.test, position_ != 0
                                              ? in_row(values, limit.exploded, cursor)
                                              : cursor.at(values, position, item_serial_));
  });
}

std::string_view RowMaker::in_row(std::string_view values, bool exploded, ValueCursor& cursor) {
  if (position_ == 0 || (!exploded && values.find(kValueMark) == std::string_view::npos)) {
    return values;
  }
  return cursor.at(values, position_, item_serial_);
}

Cell RowMaker::cell_of(size_t column, std::string_view values, std::string& buffer) {
  const std::vector<size_t>& limits = query_.columns[column].limits;
  values = in_row(values, query_.columns[column].exploded, column_cursors_[column]);
  if (limits.empty()) return values;
  buffer.clear();
  uint32_t position = 0;
  for (const std::string_view value : Pieces(values, kValueMark)) {
    evaluator_.interrupt().check();
    if (passes_limits(limits, ++position)) buffer.append(value).push_back(kValueMark);
  }
  if (buffer.empty()) return std::nullopt;
  buffer.pop_back();
  return buffer;
}

const std::vector<Cell>& RowMaker::make_cells() {
  for (size_t i = 0; i < cells_.size(); ++i) {
    cells_[i] = cell_of(i, evaluator_.internal(*query_.columns[i].field.values), limited_cells_[i]);
  }
  return cells_;
}

std::string_view RowMaker::external(size_t column) {
  const dict::Field& field = query_.columns[column].field;
  if (!field.conversion->needs.item) {
    const Cell& cell = cells_[column];
    return cell ? evaluator_.external(field, *cell) : std::string_view();
  }
  // Such a code reads whole attributes, so the row's share is taken from its result.
  const std::string_view whole = evaluator_.external(field, evaluator_.internal(*field.values));
  return cell_of(column, whole, scratch_).value_or("");
}

std::string_view RowMaker::key_values(size_t key) {
  const SortKey& sort_key = query_.keys[key];
  return in_row(evaluator_.internal(*sort_key.field.values), sort_key.exploded, key_cursors_[key]);
}

void RowMaker::append_sort_key(Packer& out, size_t first) {
  const auto add = [&](std::string_view values, Collation collation, bool descending) {
    out.end_at(write_sort_key(out.room_for(room_for_key(values)), values, collation, descending));
  };
  for (size_t i = first; i < query_.keys.size(); ++i) {
    const SortKey& key = query_.keys[i];
    add(key_values(i), key.field.format.collation(), key.descending);
  }
  if (query_.id.format.is_right()) add(id_, Collation::Natural, false);
  out.end_at(write_key(out.room_for(room_for_key(id_)), id_, Collation::Bytes));
  if (position_ == 0) return;
  out.add_byte('\0');
  for (int shift = 24; shift >= 0; shift -= 8) out.add_byte(static_cast<char>(position_ >> shift));
}

void RowMaker::pack(Packer& out) {
  out.add_number(position_);
  out.add_text(id_);
  if (plan_.keeps_items) return out.add_bytes(item());
  for (const Cell& cell : make_cells()) {
    out.add_number(cell ? cell->size() + 1 : 0);
    if (cell) out.add_bytes(*cell);
  }
}

void RowMaker::unpack(std::string_view packed, int64_t number) {
  const auto position = static_cast<uint32_t>(unpack_number(packed));
  const std::string_view id = unpack_text(packed);
  move_to(id, plan_.keeps_items ? packed : "");
  position_ = position;
  if (plan_.keeps_items) {
    evaluator_.set_row(number, position);
    make_cells();
    return;
  }
  for (Cell& cell : cells_) {
    const uint64_t size = unpack_number(packed);
    cell = size == 0 ? Cell() : unpack_bytes(packed, size - 1);
  }
}

}  // namespace plectrum::tcl
