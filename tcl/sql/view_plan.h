#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "engine/database/file.h"

// What the SQL views of a file show, as its dictionary decides.
namespace plectrum::tcl {

class Session;

struct ViewColumn {
  enum class Type { Text, Number, Date, Time };

  std::string field;
  int64_t attribute = 0;
  Type type = Type::Text;
  int scale = 0;  // The implied decimals of a Number
};

// A row for each item; or, for an association, for each position among an item's values.
struct ViewShape {
  std::string association;  // Empty for the file's own view
  std::vector<ViewColumn> columns;
};

struct ViewPlan {
  std::vector<ViewShape> views;  // The file's own comes first
  // Sentences on the fields that were left out, and on those whose data does not suit its column.
  std::vector<std::string> remarks;
};

ViewPlan plan_views(Session& session, const FileName& name);  // As the user gave it

}  // namespace plectrum::tcl
