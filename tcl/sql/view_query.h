#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "tcl/sql/view_plan.h"

// The SQL behind a view. It is for a connection whose search path is the store's schema.
namespace plectrum::tcl {

// Makes the functions that the queries call, unless they are there.
std::string_view view_functions_sql();

// What follows ON in an index that finds a view's row by its id.
std::string_view id_index_sql();

struct ViewQuery {
  std::string select;
  std::string columns;  // "id text, placed date", with the types as PostgreSQL spells them
};

ViewQuery query_for_view(const ViewShape& view, uint64_t file_number);

}  // namespace plectrum::tcl
