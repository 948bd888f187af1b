#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "tcl/transfer/formats/json_rows.h"
#include "tcl/transfer/named/file_fields.h"

namespace plectrum::tcl {

// Turns single items of a file to and from named JSON, as a dump and a load do for many. Unlike a
// load, it makes no fields and guesses nothing. Failures throw Error.
class NamedItems {
 public:
  NamedItems(Session& session, const File& file);

  void append_json(ItemView entry, std::string& out) const;

  // The old item, with the attributes that `members` name replaced. Fields that are computed are
  // passed over, so that what append_json() gave can come back.
  std::string merge(std::string_view id, std::span<const JsonMember> members,
                    const std::optional<std::string>& old) const;

 private:
  std::unique_ptr<Snapshot> snapshot_;
  FileFields fields_;
};

struct ColumnPlan;

// The column for a key that names this field. One that is only for show has attribute 0.
ColumnPlan column_for_field(const NamedField& field, const std::string& name);

// Throws Error if the day and the month of a date could be mistaken. A load can tell their order
// from the other rows, or from a flag; a lone item cannot.
void check_date_order(const NamedField& field, std::string_view dates);

}  // namespace plectrum::tcl
