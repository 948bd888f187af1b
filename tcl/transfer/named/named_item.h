#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "basic/vm/host.h"
#include "tcl/transfer/formats/json_values.h"
#include "tcl/transfer/items.h"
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

// The same two for ITEMTOJSON and JSONTOITEM, in which the object gives the id. Each throws Error
// if the file has no fields, and the second throws basic::UnfitJson for a fault in the JSON.
std::string named_json_of_item(Session& session, const FileName& file, ItemView entry);
basic::JsonItem item_of_named_json(Session& session, const FileName& file, std::string_view json,
                                   std::string_view old);

}  // namespace plectrum::tcl
