#pragma once

#include <cstddef>
#include <span>
#include <string>

#include "engine/support/error.h"
#include "tcl/query/item_reader.h"
#include "tcl/query/row_maker.h"
#include "tcl/query/summary.h"

namespace plectrum {
class OrderedChannel;
class PartQueue;
}  // namespace plectrum

namespace plectrum::tcl {

class RowSorter;
class Session;

// Runs a plan. Items are read and tested on the plan's threads; the caller's functions run only on
// its own, which must be the session's.
class Execution {
 public:
  // If the plan groups its rows, `group` may hold the totals of many, and then only the cells of
  // the breaks are filled.
  using RowVisitor = FunctionRef<void(RowMaker& row, const Summary* group)>;

  Execution(Session& session, const Query& query, const Plan& plan);

  // Visits the result in order, and returns how many rows it has.
  size_t for_each_row(RowVisitor visit);

  // The totals of the whole result.
  Summary summarize();

  // Reports each id that was not on file, which makes the command fail.
  void report_missing();
  void for_each_missing(FunctionRef<void(const Error&)> tell);

 private:
  using PackedVisitor = FunctionRef<void(std::string_view packed)>;
  using RowTaker = FunctionRef<bool(size_t worker, RowMaker& row)>;  // False stops every worker

  size_t workers() const;
  bool make_rows(size_t part, const PartQueue& queue, RowMaker& maker, FunctionRef<bool()> take);
  bool gather(RowTaker take, FunctionRef<void(size_t worker)> finish);

  std::optional<size_t> visit_groups(size_t keys, RowVisitor visit);
  void stream(PackedVisitor visit);
  void relay(size_t threads, PartQueue& queue, OrderedChannel& channel, FunctionRef<void()> make,
             PackedVisitor visit);
  void stream_from_threads(PackedVisitor visit);
  void merge_on_another_thread(std::span<RowSorter> sorters, PackedVisitor visit);
  void sort(PackedVisitor visit);
  void follow_index(PackedVisitor visit);

  Session& session_;
  const Interrupt& interrupt_;
  const Query& query_;
  const Plan& plan_;
  ItemReader reader_;
  std::string scratch_folder_;
  size_t sampled_ = 0;
};

}  // namespace plectrum::tcl
