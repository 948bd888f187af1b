#include "engine/database/file_finder.h"

#include <fmt/core.h>

#include <map>
#include <utility>

#include "engine/database/folder_file.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

constexpr int kLongestQChain = 64;

bool means_default_section(const FileName& name) {
  return name.section.empty() || name.section == name.file;
}

FileSearch open_named_section(Catalog& catalog, const std::shared_ptr<Section>& md,
                              const std::string& file, const FileName& typed) {
  const std::optional<FileRecord> record = catalog.file(*md, file);
  if (!record) {
    return {nullptr, fmt::format("CREATE-FILE did not make the D item '{}'; a Q item gives a file "
                                 "another name",
                                 file)};
  }
  auto dictionary = catalog.open_section(record->dictionary, {file, "", true}, md);
  if (typed.dictionary) return {dictionary};
  const std::string section = section_spelling(*record, file, typed);
  const auto found = record->data_sections.find(section);
  if (found == record->data_sections.end()) {
    return {nullptr, fmt::format("'{}' has a dictionary, but no data section '{}'", file, section)};
  }
  return {open_data_section(catalog, dictionary, section, found->second)};
}

// What was asked of the Q item's name is asked of its target instead.
std::optional<FileName> q_item_target(std::string_view item, const FileName& typed) {
  const std::string_view reference = trim_blanks(extract(item, {3}));
  std::optional<FileName> target = FileName::parse(reference.empty() ? "MD" : reference);
  if (!target) return std::nullopt;
  if (typed.dictionary) target->dictionary = true;
  if (!means_default_section(typed)) target->section = typed.section;
  return target;
}

// Opens the section if this entry of the catalog names it. Accounts come before their files.
void open_if_named(Catalog& catalog, uint64_t number, std::string_view key, std::string_view bytes,
                   std::map<uint64_t, std::string>& accounts) {
  const auto rest_after = [&](const std::string& prefix) { return key.substr(prefix.size()); };
  if (key.starts_with(account_key(""))) {
    const uint64_t md = AccountRecord::decode(bytes).master_dictionary;
    accounts[md] = rest_after(account_key(""));
    if (md == number) catalog.master_dictionary(accounts[md]);
  } else if (key.starts_with(folder_key(""))) {
    if (decode_number(bytes) != number) return;
    catalog.number_of_folder(std::string(rest_after(folder_key(""))));
  } else if (key.starts_with(kFileKeyPrefix)) {
    const FileRecord record = FileRecord::decode(bytes);
    const auto open_dictionary = [&] {
      const uint64_t md = decode_number(key.substr(kFileKeyPrefix.size(), sizeof md));
      return catalog.open_section(record.dictionary,
                                  {std::string(rest_after(file_key(md, ""))), "", true},
                                  catalog.master_dictionary(accounts[md]));
    };
    if (record.dictionary == number) open_dictionary();
    for (const auto& [name, section] : record.data_sections) {
      if (section == number) open_data_section(catalog, open_dictionary(), name, number);
    }
  }
}

}  // namespace

std::string md_item_type(std::string_view item) {
  const std::string_view first = trim_blanks(extract(item, {1}));
  return upper_case(first.substr(0, first.find(' ')));
}

bool names_master_dictionary(std::string_view file) { return file == "MD" || file == "VOC"; }

std::string md_spelling(ItemAccess& access, Section& md, const std::string& name) {
  const auto is_known = [&](const std::string& id) {
    return names_master_dictionary(id) || access.read(md, id, [](std::string_view) {});
  };
  std::string upper = upper_case(name);
  return upper == name || is_known(name) || !is_known(upper) ? name : upper;
}

std::string section_spelling(const FileRecord& record, const std::string& file,
                             const FileName& typed) {
  if (means_default_section(typed)) return file;
  std::string upper = upper_case(typed.section);
  const auto& known = record.data_sections;
  return known.contains(typed.section) || !known.contains(upper) ? typed.section : upper;
}

std::shared_ptr<Section> find_account(Catalog& catalog, std::string_view name) {
  auto md = catalog.master_dictionary(name);
  return md ? md : catalog.master_dictionary(upper_case(name));
}

std::shared_ptr<Section> open_data_section(Catalog& catalog,
                                           const std::shared_ptr<Section>& dictionary,
                                           const std::string& name, uint64_t number) {
  if (!dictionary) return nullptr;
  const std::string& file = dictionary->name.file;
  return catalog.open_section(number, {file, name == file ? "" : name}, dictionary);
}

std::shared_ptr<Section> open_object_section(Catalog& catalog,
                                             const std::shared_ptr<Section>& source) {
  return catalog.open_section(object_section_number(source->number), source->name,
                              source->is_master_dictionary() ? source : source->dictionary);
}

std::shared_ptr<Section> find_section(Catalog& catalog, uint64_t number) {
  auto section = catalog.opened_section(number);
  if (section || catalog.shared_store() == nullptr) return section;
  if (is_object_section(number)) {
    section = number > 0 ? find_section(catalog, number - 1) : nullptr;
    return section ? open_object_section(catalog, section) : nullptr;
  }
  std::map<uint64_t, std::string> accounts;
  catalog.store().snapshot()->scan(kCatalogSpace, {"", std::string(kSectionKeyPrefix)},
                                   [&](std::string_view key, std::string_view bytes) {
                                     open_if_named(catalog, number, key, bytes, accounts);
                                     return !catalog.opened_section(number);
                                   });
  return catalog.opened_section(number);
}

FileSearch search_for_file(ItemAccess& access, std::shared_ptr<Section> md, FileName name) {
  for (int links = 0; links <= kLongestQChain; ++links) {
    const std::string file = md_spelling(access, *md, name.file);
    if (names_master_dictionary(file)) {
      if (name.dictionary || means_default_section(name)) return {md};
      return {nullptr, "the MD has no data sections"};
    }
    const std::optional<std::string> item = access.read(*md, file);
    if (!item && links == 0) return {};
    if (!item) {
      return {nullptr, fmt::format("it points to '{}', which is not in the account '{}'", file,
                                   md->account)};
    }
    const std::string type = md_item_type(*item);
    if (type == kDItem) {
      FileSearch found = open_named_section(access.catalog(), md, file, name);
      const std::string_view folder = folder_of_d_item(*item);
      if (folder.empty() || !found.section || name.dictionary || !means_default_section(name)) {
        return found;
      }
      return {open_folder_section(access.catalog(), folder, md, found.section)};
    }
    if (type != "Q") return {nullptr, fmt::format("the MD item '{}' is not of type D or Q", file)};

    const std::string_view account = trim_blanks(extract(*item, {2}));
    if (!account.empty()) md = find_account(access.catalog(), account);
    if (!md) {
      return {nullptr, fmt::format("it points to the account '{}', which does not exist", account)};
    }
    std::optional<FileName> target = q_item_target(*item, name);
    if (!target) return {nullptr, fmt::format("attribute 3 of '{}' is not a file's name", file)};
    name = std::move(*target);
  }
  return {nullptr, "its Q items point to one another in a circle"};
}

void fail_no_file(const FileName& name, std::string_view why_not) {
  const std::string shown = name.dictionary ? name.file : name.to_string();
  throw Error({"201", {shown}}, fmt::format("there is no file '{}'{}{}", shown,
                                            why_not.empty() ? "" : ": ", why_not));
}

}  // namespace plectrum
