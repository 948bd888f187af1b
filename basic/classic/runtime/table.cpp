#include "basic/classic/runtime/table.h"

#include <absl/container/inlined_vector.h>
#include <fmt/core.h>

#include "basic/classic/runtime/run.h"

namespace plectrum::basic::classic {
namespace {

constexpr int64_t kImpliedBound = 10;

Value& element_named(Call& call, size_t end) {
  absl::InlinedVector<double, 4> subscripts;
  for (size_t i = 1; i < end; ++i) subscripts.push_back(real_at(call, i));
  return table_at(call, 0).locate({subscripts.data(), subscripts.size()});
}

std::vector<int64_t> bounds_named(Call& call) {
  std::vector<int64_t> bounds;
  for (size_t i = 1; i < call.size(); ++i) bounds.push_back(whole_at(call, i));
  return bounds;
}

}  // namespace

Table::Table(Scope& scope, const Unit::ArrayDeclaration& declaration)
    : rules_(scope.rules),
      cells_in_use_(scope.run.cells_in_use()),
      name_(declaration.name),
      base_(scope.unit->base) {
  if (!declaration.bounds.empty()) dimension(declaration.bounds);
}

int64_t Table::lowest(size_t rank) const {
  return rules_.arrays.dim_executes && rank > 1 ? 1 : base_;
}

Value& Table::locate(std::span<const double> subscripts) {
  if (extents_.empty()) {
    if (subscripts.size() > 2) fail(kBadSubscript, fmt::format("{} needs a DIM", name_));
    dimension(std::vector<int64_t>(subscripts.size(), kImpliedBound));
  }
  bool is_inside = subscripts.size() == rank();
  int64_t index = 0;
  for (size_t i = 0; is_inside && i < rank(); ++i) {
    const int64_t offset = to_whole(rules_, subscripts[i]) - lowest(rank());
    is_inside = offset >= 0 && offset < extents_[i];
    index = index * extents_[i] + offset;
  }
  if (is_inside) return cells_[index];
  std::vector<int64_t> wanted;
  wanted.reserve(subscripts.size());
  for (const double subscript : subscripts) wanted.push_back(to_whole(rules_, subscript));
  fail(kBadSubscript, fmt::format("{} is outside {}, which starts at {}", describe(wanted),
                                  describe(), lowest(rank())));
}

// More than the limit, rather than exactly, if it is absurd.
size_t Table::count_for(std::span<const int64_t> bounds) const {
  double count = 1;
  for (const int64_t bound : bounds) {
    const int64_t extent = bound - lowest(bounds.size()) + 1;
    if (extent < 1) fail(kMatrixDimension, fmt::format("{} has no elements", describe(bounds)));
    count = std::min(count * static_cast<double>(extent), rules_.arrays.most_cells + 1.0);
  }
  return static_cast<size_t>(count);
}

void Table::lay_out(std::span<const int64_t> bounds) {
  const int64_t low = lowest(bounds.size());
  count_ = count_for(bounds);
  extents_.clear();
  for (const int64_t bound : bounds) extents_.push_back(bound - low + 1);
  expose(cells_.data(), (rules_.values.rounds ? 0.5 : 0) - static_cast<double>(low), extents_);
}

void Table::dimension(std::span<const int64_t> bounds) {
  const size_t count = count_for(bounds);
  const size_t others = cells_in_use_ - cells_.size();
  if (others + count > rules_.arrays.most_cells) {
    fail(kMemoryOverflow, fmt::format("with {}, the arrays would have over {} elements",
                                      describe(bounds), rules_.arrays.most_cells));
  }
  const Value first = rules_.values.starts_unset ? Value()
                      : is_string()              ? Value::empty()
                                                 : Value::real(0);
  cells_ = ChargedVector<Value>(count, first);
  cells_in_use_ = others + count;
  lay_out(bounds);
}

void Table::set_bounds(std::span<const int64_t> bounds) {
  if (bounds.size() != rank() || count_for(bounds) > capacity()) {
    fail(kMatrixDimension, fmt::format("{} cannot become {}", describe(), describe(bounds)));
  }
  lay_out(bounds);
}

void Table::set_shape(const Shape& shape) {
  if (shape == this->shape()) return;
  std::vector<int64_t> bounds = shape;
  for (int64_t& bound : bounds) bound += lowest(shape.size()) + skipped() - 1;
  if (rules_.arrays.dim_executes) {
    fail(kMatrixDimension, fmt::format("{} would have to be {}", describe(), describe(bounds)));
  }
  set_bounds(bounds);
}

Shape Table::shape() const {
  if (extents_.empty()) fail(kMatrixDimension, fmt::format("{} needs a DIM", name_));
  Shape result = extents_;
  for (int64_t& extent : result) extent -= skipped();
  return result;
}

std::vector<Value*> Table::members() {
  const auto columns = static_cast<size_t>(shape().back() + skipped());
  std::vector<Value*> result;
  result.reserve(count_);
  for (size_t row = rank() > 1 ? skipped() * columns : 0; row < count_; row += columns) {
    for (size_t column = skipped(); column < columns; ++column)
      result.push_back(&cells_[row + column]);
  }
  return result;
}

std::vector<Value*> Table::members_by_plane() {
  if (rank() <= 2) return members();
  if (rank() > 3) fail(kMatrixDimension, fmt::format("{} has over three dimensions", name_));
  const auto planes = static_cast<size_t>(extents_.back());
  std::vector<Value*> result;
  for (size_t plane = 0; plane < planes; ++plane) {
    for (size_t i = plane; i < count_; i += planes) result.push_back(&cells_[i]);
  }
  return result;
}

std::string Table::describe(std::span<const int64_t> subscripts) const {
  std::string list;
  for (const int64_t subscript : subscripts)
    list += fmt::format("{}{}", list.empty() ? "" : ",", subscript);
  return fmt::format("{}({})", name_, list);
}

std::string Table::describe() const {
  std::vector<int64_t> bounds = extents_;
  for (int64_t& bound : bounds) bound += lowest(rank()) - 1;
  return describe(bounds);
}

Alias::Alias(Value& cell) : cell_(cell) {
  constexpr int64_t kOneElement[] = {1};
  expose(&cell, 0, kOneElement);
}

Value get_element(Call& call) { return element_named(call, call.size()); }

void set_element(Call& call) {
  element_named(call, call.size() - 1) = call.variable(call.size() - 1);
}

Value alias_element(Call& call) { return Value::make<Alias>(element_named(call, call.size())); }
Value alias_register(Call& call) { return Value::make<Alias>(call.variable(0)); }
void dimension_table(Call& call) { table_at(call, 0).dimension(bounds_named(call)); }
void redimension_table(Call& call) { table_at(call, 0).set_bounds(bounds_named(call)); }

}  // namespace plectrum::basic::classic
