#pragma once

#include <span>
#include <string>
#include <vector>

#include "basic/classic/runtime/scope.h"
#include "basic/vm/reals.h"

namespace plectrum::basic::classic {

// How many elements an array has along each dimension, of those that MAT statements see.
using Shape = std::vector<int64_t>;

// An array. Its methods throw Failure. Its cells move only at dimension().
class Table final : public Grid {
 public:
  Table(Scope& scope, const Unit::ArrayDeclaration& declaration);
  ~Table() override { cells_in_use_ -= cells_.size(); }

  const std::string& name() const { return name_; }
  bool is_string() const { return name_.ends_with('$'); }
  size_t rank() const { return extents_.size(); }
  size_t capacity() const { return cells_.size(); }
  std::span<Value> cells() { return {cells_.data(), count_}; }  // With row and column 0

  Value& locate(std::span<const double> subscripts) override;

  // Makes it anew, with these highest subscripts.
  void dimension(std::span<const int64_t> bounds);

  // These keep the rank, and must fit in the room that it has.
  void set_bounds(std::span<const int64_t> bounds);
  void set_shape(const Shape& shape);

  Shape shape() const;
  std::vector<Value*> members();           // Row by row
  std::vector<Value*> members_by_plane();  // For input and output: a third subscript moves slowest

 private:
  int64_t lowest(size_t rank) const;
  int64_t skipped() const { return rules_.arrays.mat_skips_zero ? 1 : 0; }
  size_t count_for(std::span<const int64_t> bounds) const;
  void lay_out(std::span<const int64_t> bounds);
  std::string describe(std::span<const int64_t> subscripts) const;
  std::string describe() const;

  const Rules& rules_;
  size_t& cells_in_use_;
  std::string name_;
  int base_;
  ChargedVector<Value> cells_;
  std::vector<int64_t> extents_;
  size_t count_ = 0;
};

// A variable or an element that has been passed to a subroutine, as an array of one.
class Alias final : public Grid {
 public:
  explicit Alias(Value& cell);
  Value& locate(std::span<const double>) override { return cell_; }

 private:
  Value& cell_;
};

inline Table& table_at(Call& call, size_t i) {
  return *static_cast<Table*>(call.variable(i).object());
}

// The operands are an array and its subscripts or bounds.
Value get_element(Call& call);
void set_element(Call& call);  // The value comes last
Value alias_element(Call& call);
void dimension_table(Call& call);
void redimension_table(Call& call);

Value alias_register(Call& call);

}  // namespace plectrum::basic::classic
