#include "engine/database/index_changes.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/database/section_guard.h"
#include "engine/store/change_sorter.h"
#include "engine/support/error.h"

namespace plectrum {
namespace {

// Stages the dropping of the entries too.
SectionRecord without_index(const Section& section, std::string_view name, Batch& batch) {
  SectionRecord record = section.record;
  if (const StoredIndex* const index = record.find_index(name)) {
    batch.drop(index->entries);
    record.indexes.erase(record.indexes.begin() + (index - record.indexes.data()));
  }
  return record;
}

}  // namespace

void build_index(ItemAccess& access, Section& section, const IndexInfo& info) {
  access.indexer().keyer_for(info);  // An empty file must not take a bad definition
  const SectionGuard guard(access.catalog(), section);
  const Space items = section.live_items();
  const StoredIndex index{info, access.catalog().take_numbers(1) | kScanOnly};

  ChangeSorter sorter(access.store().scratch_folder());
  access.snapshot()->scan(items, {}, [&](std::string_view id, std::string_view item) {
    access.interrupt().check();
    access.indexer().update(index, id, std::nullopt, item,
                            [&](const Change& change) { sorter.add(change); });
    return true;
  });

  Batch namesake;
  SectionRecord record = without_index(section, info.name, namesake);
  const auto later = [&](const StoredIndex& other) { return other.info.name > info.name; };
  record.indexes.insert(std::find_if(record.indexes.begin(), record.indexes.end(), later), index);

  const auto ingest = access.store().begin_ingest();
  ingest->add({kCatalogSpace, section_key(section.number), record.encode()});
  sorter.drain([&](const Change& change) {
    access.interrupt().check();
    ingest->add(change);
  });
  const Sequence built = ingest->publish();
  Catalog::publish(section, std::move(record));
  if (!namesake.empty()) access.catalog().write(namesake);
  access.store().sync(built);
}

void remove_index(Catalog& catalog, Section& section, std::string_view name) {
  const SectionGuard guard(catalog, section);
  section.check_live();
  Batch batch;
  SectionRecord record = without_index(section, name, batch);
  if (batch.empty()) {
    throw Error(fmt::format("'{}' has no index '{}'", section.name.to_string(), name));
  }
  batch.put(kCatalogSpace, section_key(section.number), record.encode());
  catalog.write(batch);
  Catalog::publish(section, std::move(record));
}

}  // namespace plectrum
