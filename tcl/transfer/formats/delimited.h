#pragma once

#include <memory>
#include <string_view>

#include "tcl/transfer/formats/rows.h"
#include "tcl/transfer/options.h"

// Reading CSV and TSV. TableWriter writes them.
namespace plectrum::tcl {

// Finds the delimiter and the header in the start of a file. `usual` is the delimiter of a file
// with one column. `has_more` is whether the file goes on after `head`. Throws BadText.
std::unique_ptr<RowSyntax> recognise_delimited(std::string_view head, bool has_more, char usual,
                                               const TransferOptions& options);

}  // namespace plectrum::tcl
