#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "engine/support/function_ref.h"
#include "tcl/transfer/formats/rows.h"
#include "tcl/transfer/options.h"

namespace plectrum::tcl {

class Input;
class Output;

// A row that cannot be loaded.
struct RowFault {
  uint64_t row = 0;  // Where it starts
  BadText fault;
};

// The rows of a file of JSON, CSV or TSV, which can be gone through any number of times. Rows are
// known only by their places; lines and columns are counted when there is something to report.
class TextSource {
 public:
  // Takes a chunk, with the number of rows before it if they are counted. False stops the reading.
  using ChunkWork = FunctionRef<bool(size_t worker, const TextChunk& chunk, uint64_t rows_before)>;

  // Throws Error.
  TextSource(Input& input, TransferFormat format, const TransferOptions& options,
             std::string encoding);

  const RowSyntax& syntax() const { return *syntax_; }

  // Shares the chunks among workers, each of which gets its own in order. Worker 0 is this thread,
  // which also calls `between` after each read. False if it was stopped before the last chunk.
  bool share_chunks(size_t workers, bool counts_rows, ChunkWork work, FunctionRef<void()> between);

  // Throws an Error that gives the line and column, and shows the line.
  [[noreturn]] void fail(const BadText& fault, std::string_view advice = {});

  // "path:line:column: why" for each.
  std::vector<std::string> describe(const std::vector<RowFault>& faults);

  // Writes the rows that start at these places, which are in order, as a file of the same kind.
  void copy_rows(const std::vector<uint64_t>& rows, Output& output);

 private:
  struct Position {
    uint64_t line = 1;
    uint64_t column = 1;
    std::string excerpt;  // The line, and a caret under the column
  };

  std::vector<Position> locate(const std::vector<uint64_t>& places);
  std::vector<std::string> describe(const std::vector<RowFault>& faults, bool with_excerpts);
  void for_each_chunk(FunctionRef<bool(TextChunk& chunk)> visit);

  Input& input_;
  std::string encoding_;
  std::unique_ptr<RowSyntax> syntax_;
};

}  // namespace plectrum::tcl
