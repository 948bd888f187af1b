#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "tcl/query/packing.h"
#include "tcl/query/plan.h"

namespace plectrum::tcl {

// A column's internal values in one row. Nothing if a limiter has dropped them all.
using Cell = std::optional<std::string_view>;

// Turns items into rows, on one thread: it selects, explodes and limits them, and packs what a
// row needs later. Views last until it is given another item.
class RowMaker {
 public:
  RowMaker(const Query& query, const Plan& plan);

  // Moves to an item, and says whether it is selected.
  bool select(std::string_view id, std::string_view item);

  // Moves to the item's next row, if it has another.
  bool next_row();

  // Moves to a row that pack() wrote, which is row `number` of the result, and fills its cells.
  void unpack(std::string_view packed, int64_t number);

  std::string_view id() const { return id_; }
  std::string_view item() const { return evaluator_.item(); }
  uint32_t position() const { return position_; }  // 0 unless it is exploded

  std::string_view key_values(size_t key);
  // Appends the sort key, leaving out the BY keys before `first`.
  void append_sort_key(Packer& out, size_t first = 0);
  void pack(Packer& out);

  const std::vector<Cell>& make_cells();
  std::vector<Cell>& cells() { return cells_; }

  // A cell in external form. It lasts until the next call.
  std::string_view external(size_t column);

  dict::Evaluator& evaluator() { return evaluator_; }

 private:
  // Finds the values of a field one after another, without starting again for each.
  class ValueCursor {
   public:
    std::string_view at(std::string_view values, uint32_t position, uint64_t item_serial);

   private:
    std::string_view values_;
    uint64_t item_serial_ = 0;
    uint32_t position_ = 0;
    size_t offset_ = 0;
  };

  void move_to(std::string_view id, std::string_view item);
  bool passes(const Condition& condition);
  bool passes_search(std::string_view item);
  bool passes_limits(const std::vector<size_t>& limits, uint32_t position);
  uint32_t count_positions();
  std::string_view in_row(std::string_view values, bool exploded, ValueCursor& cursor);
  Cell cell_of(size_t column, std::string_view values, std::string& buffer);

  const Query& query_;
  const Plan& plan_;
  dict::Evaluator evaluator_;
  Tester tester_;

  std::string_view id_;
  uint64_t item_serial_ = 0;
  int64_t rows_made_ = 0;
  uint32_t position_ = 0;
  uint32_t positions_left_ = 0;

  std::vector<Cell> cells_;
  std::vector<std::string> limited_cells_;
  std::vector<ValueCursor> column_cursors_;
  std::vector<ValueCursor> key_cursors_;
  std::vector<ValueCursor> limit_cursors_;
  std::string scratch_;
};

}  // namespace plectrum::tcl
