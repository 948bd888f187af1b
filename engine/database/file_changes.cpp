#include "engine/database/file_changes.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "engine/database/file_finder.h"
#include "engine/database/section_guard.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

[[noreturn]] void fail_file_exists(const std::string& name, std::string_view how) {
  throw Error({"413", {name}}, fmt::format("'{}' {}", name, how));
}

void stage_drops(Batch& batch, const SectionRecord& record) {
  batch.drop(record.items);
  for (const StoredIndex& index : record.indexes) batch.drop(index.entries);
}

// Writes the batch with the deletion of the sections and of their object sections.
void write_with_removal(Catalog& catalog, Batch& batch,
                        std::vector<std::shared_ptr<Section>> sections) {
  for (size_t i = sections.size(); i-- > 0;) {
    if (sections[i]) sections.push_back(open_object_section(catalog, sections[i]));
  }
  std::erase(sections, nullptr);
  std::sort(sections.begin(), sections.end(),
            [](const auto& a, const auto& b) { return a->number < b->number; });
  std::vector<SectionGuard> guards;
  for (const auto& section : sections) {
    guards.emplace_back(catalog, *section);
    batch.erase(kCatalogSpace, section_key(section->number));
    stage_drops(batch, section->record);
  }
  catalog.write(batch);
  for (const auto& section : sections) catalog.forget(*section);
}

[[noreturn]] void refuse_removal(ItemAccess& access, Section& md, const std::string& file) {
  if (names_master_dictionary(file)) {
    throw Error(fmt::format("'{}' is the master dictionary, which cannot be deleted", file));
  }
  const std::optional<std::string> item = access.read(md, file);
  if (!item) fail_no_file({file}, "");
  if (md_item_type(*item) == "Q") {
    throw Error(fmt::format("'{0}' only points to a file; DELETE MD {0} removes the Q item", file));
  }
  fail_no_file({file}, fmt::format("DELETE MD {} removes the MD item of that name", file));
}

}  // namespace

NewFile::NewFile(ItemAccess& access, Section& md, const FileName& name, Purpose purpose)
    : access_(access), md_(md) {
  const bool loading = purpose == Purpose::Load;
  const bool only_section = !name.dictionary && !name.section.empty();
  file_ = loading || only_section ? md_spelling(access, md, name.file) : name.file;
  check_catalog_name(file_, "a file");
  if (names_master_dictionary(file_)) fail_file_exists(file_, "is the master dictionary");
  existing_ = access.catalog().file(md, file_);
  if (!name.dictionary) {
    section_ = section_spelling(existing_.value_or(FileRecord{}), file_, name);
    check_catalog_name(section_, "a data section");
  }

  if (existing_) {
    if (name.dictionary || !(loading || only_section)) fail_file_exists(file_, "already exists");
    if (existing_->data_sections.contains(section_)) {
      fail_file_exists(FileName{file_, section_}.to_string(), "already exists");
    }
    return;
  }
  // A bare D item, as a copy of another MD leaves, holds nothing that could be lost.
  const std::optional<std::string> item = access.read(md, file_);
  if (item && *item != kDItem) fail_file_exists(file_, "is already in the MD, as something else");
  if (only_section && !loading) fail_no_file({file_}, "make it before adding a data section");
}

void NewFile::stage(Batch& batch, uint64_t numbers) {
  FileRecord record = existing_.value_or(FileRecord{.dictionary = numbers});
  if (!existing_) {
    Catalog::stage_section(batch, record.dictionary);
    access_.stage(batch, md_, file_, kDItem);
  }
  if (!section_.empty()) {
    record.data_sections[section_] = numbers + kNumbersPerSection;
    Catalog::stage_section(batch, numbers + kNumbersPerSection);
  }
  batch.put(kCatalogSpace, file_key(md_.number, file_), record.encode());
}

void make_file(ItemAccess& access, Section& md, const FileName& name) {
  const SectionGuard guard(access.catalog(), md);
  NewFile file(access, md, name, NewFile::Purpose::Create);
  Batch batch;
  file.stage(batch, access.catalog().take_numbers(NewFile::kSections));
  access.catalog().write(batch);
}

void remove_file(ItemAccess& access, const std::shared_ptr<Section>& md, const FileName& name) {
  Catalog& catalog = access.catalog();
  const SectionGuard guard(catalog, *md);
  const std::string file = md_spelling(access, *md, name.file);
  std::optional<FileRecord> record = catalog.file(*md, file);
  if (!record) refuse_removal(access, *md, file);
  if (name.dictionary && !record->data_sections.empty()) {
    throw Error(fmt::format(
        "the dictionary of '{0}' cannot go before its data; CLEAR-FILE DICT {0} empties it", file));
  }
  const auto dictionary = catalog.open_section(record->dictionary, {file, "", true}, md);

  Batch batch;
  std::vector<std::shared_ptr<Section>> sections;
  if (name.dictionary || name.section.empty()) {
    sections.push_back(dictionary);
    for (const auto& [section, number] : record->data_sections) {
      sections.push_back(open_data_section(catalog, dictionary, section, number));
    }
    batch.erase(kCatalogSpace, file_key(md->number, file));
    access.stage(batch, *md, file, std::nullopt);
  } else {
    const std::string section = section_spelling(*record, file, name);
    const auto removed = record->data_sections.extract(section);
    if (!removed) fail_no_file(name, fmt::format("'{}' has no data section '{}'", file, section));
    sections.push_back(open_data_section(catalog, dictionary, section, removed.mapped()));
    batch.put(kCatalogSpace, file_key(md->number, file), record->encode());
  }
  write_with_removal(catalog, batch, std::move(sections));
}

// The section moves to new, empty spaces.
void clear_section(Catalog& catalog, Section& section) {
  if (section.is_master_dictionary()) {
    throw Error("the MD (or VOC) is the master dictionary, which cannot be cleared");
  }
  const SectionGuard guard(catalog, section);
  section.check_live();
  SectionRecord record = section.record;
  record.items = catalog.take_numbers(1);
  for (StoredIndex& index : record.indexes) index.entries = catalog.take_numbers(1) | kScanOnly;
  Batch batch;
  batch.put(kCatalogSpace, section_key(section.number), record.encode());
  stage_drops(batch, section.record);
  catalog.write(batch);
  Catalog::publish(section, std::move(record));
}

}  // namespace plectrum
