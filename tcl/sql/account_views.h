#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "tcl/sql/view_plan.h"

namespace plectrum {
class SharedStore;
}

namespace plectrum::tcl {

// The SQL views of one account's files, which have a schema to themselves. The schema and each view
// are known by their comments, so nothing that others have made is ever touched, and they can be
// renamed. The caller must keep other sessions from changing views. Failures throw Error.
class AccountViews {
 public:
  struct Made {
    std::string name;  // With its schema
    std::string columns;
  };

  AccountViews(SharedStore& store, std::string_view account);

  // Replaces all the views of a file, or none. Each keeps its name and its readers.
  std::vector<Made> make(const std::string& file, uint64_t file_number,
                         const std::vector<ViewShape>& shapes);
  std::vector<std::string> drop(const std::string& file);  // Returns their names

 private:
  struct Relation {
    std::string name;
    std::string comment;  // Empty unless it is a view
    std::string columns;
    std::string grants;  // In SQL
  };

  std::vector<Relation> relations();
  std::string sql_name(const std::string& view) const;
  void make_id_index();

  SharedStore& store_;
  std::string schema_comment_;
  std::string schema_;
  bool has_schema_ = false;
};

}  // namespace plectrum::tcl
