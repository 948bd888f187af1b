#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/database/item_access.h"

// Turns names into sections, through the MD.
namespace plectrum {

inline constexpr std::string_view kDItem = "D";  // All of the MD item that a new file gets

// The first word of attribute 1, in upper case.
std::string md_item_type(std::string_view item);

bool names_master_dictionary(std::string_view file);

// As typed if the MD has that, else in upper case if it has that, else as typed.
std::string md_spelling(ItemAccess& access, Section& md, const std::string& name);

// The name that the data section has in the record, as typed or in upper case; or would have.
std::string section_spelling(const FileRecord& record, const std::string& file,
                             const FileName& typed);

// As typed and then in upper case. Null if there is none.
std::shared_ptr<Section> find_account(Catalog& catalog, std::string_view name);

// Null if it has been deleted.
std::shared_ptr<Section> open_data_section(Catalog& catalog,
                                           const std::shared_ptr<Section>& dictionary,
                                           const std::string& name, uint64_t number);
std::shared_ptr<Section> open_object_section(Catalog& catalog,
                                             const std::shared_ptr<Section>& source);

// Even one that only another process has opened. Null if it has been deleted.
std::shared_ptr<Section> find_section(Catalog& catalog, uint64_t number);

struct FileSearch {
  std::shared_ptr<Section> section;
  std::string why_not;  // Empty if there is simply no such name
};

FileSearch search_for_file(ItemAccess& access, std::shared_ptr<Section> md, FileName name);

[[noreturn]] void fail_no_file(const FileName& name, std::string_view why_not);  // Message 201

}  // namespace plectrum
