#include "engine/database/bulk_load.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <map>
#include <utility>

#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/database/database_folder.h"
#include "engine/database/disk_reserve.h"
#include "engine/database/file_changes.h"
#include "engine/database/file_finder.h"
#include "engine/database/index_changes.h"
#include "engine/database/load_pipes.h"
#include "engine/database/load_sieve.h"
#include "engine/database/section_guard.h"
#include "engine/database/trigger_firing.h"
#include "engine/store/change_sorter.h"
#include "engine/support/refusal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

// In the sorter an item's space is its target, and its value starts with its origin. Sections that
// exist have this bit, so they come last and are locked for the least time.
constexpr Space kSortsLast = Space{1} << 32;
constexpr size_t kOriginSize = sizeof(uint64_t);

// The origins of what has passed through a transaction, and so is past all the rules.
constexpr uint64_t kWrittenOrigin = kOwnOrigin - 1;
constexpr uint64_t kErasedOrigin = kOwnOrigin - 2;

struct LoadTarget {
  std::shared_ptr<Section> section;  // Null if the load will make it
  FileName name;                     // Of a new one, with its data section spelt out
  std::optional<size_t> objects_of;  // The target whose new object section this is
  std::shared_ptr<Section> folder;   // If one stands in for the section, which then takes no items
  LoadRules rules;
  std::vector<IndexInfo> indexes;
  std::vector<Trigger> triggers;

  uint64_t number = 0;  // These are for a new one, at the commit
  SectionRecord record;
};

void add_missing_triggers(std::vector<Trigger>& triggers, const std::vector<Trigger>& wanted) {
  for (const Trigger& trigger : wanted) {
    if (std::find(triggers.begin(), triggers.end(), trigger) == triggers.end()) {
      triggers.push_back(trigger);
    }
  }
}

struct alignas(64) LoadLane {
  DiskReserve disk;  // For what the sorter spills
  std::string value;
};

}  // namespace

class BulkLoad::State {
 public:
  State(Connection& connection, size_t lanes)
      : connection_(connection),
        access_(connection.access()),
        md_(connection.master_dictionary()),
        disk_(connection.database().folder()),
        lanes_(lanes, LoadLane{disk_}),
        items_(make_sorter(lanes)),
        entries_(access_.store().scratch_folder()) {}

  LoadTarget& target(Target number) { return targets_[number]; }
  uint64_t next_origin() { return origins_++; }
  void skip_triggers() { runs_triggers_ = false; }

  std::shared_ptr<Section> opened(const File& file) const {
    auto section = access_.catalog().opened_section(file.number());
    if (!section) file.section().fail_deleted();
    return section;
  }

  Target into(const std::shared_ptr<Section>& section) {
    if (section->stored) return find_or_add({.section = section->stored, .folder = section});
    section->check_live();
    return find_or_add({.section = section});
  }

  Target into(const FileName& typed) {
    const auto md = opened(md_);
    if (const auto found = search_for_file(access_, md, typed).section) return into(found);
    const SectionGuard guard(access_.catalog(), *md);
    const FileName name = NewFile(access_, *md, typed, NewFile::Purpose::Load).name();
    const Target target = find_or_add({.name = name});
    if (!access_.catalog().file(*md, name.file)) {
      new_files_[name.file] = find_or_add({.name = {name.file, "", true}});
    }
    return target;
  }

  Target into_object_section_of(Target source) {
    const std::shared_ptr<Section>& section = targets_[source].section;
    if (!section) return find_or_add({.objects_of = source});
    const auto objects = open_object_section(access_.catalog(), section);
    if (!objects) section->fail_deleted();
    return into(objects);
  }

  void add(Target target, std::string_view id, std::string_view item, uint64_t origin,
           size_t lane) {
    check_id_size(id);
    if (targets_[target].folder) targets_[target].folder->fail_deleted();
    lanes_[lane].disk.take(id.size() + item.size());
    std::string& value = lanes_[lane].value;
    value.assign(encode_number(origin)).append(item);
    items_->add({target | (targets_[target].section ? kSortsLast : 0), id, value}, lane);
  }

  void check_index(const IndexInfo& index) { access_.indexer().keyer_for(index); }

  LoadCounts commit(const std::function<void()>& last_check) {
    if (runs_triggers_ && has_write_trigger()) {
      // The transaction only gathers the writes and holds their locks: the ingest stores them.
      connection_.begin_transaction();
      const absl::Cleanup end_transaction = [this] { connection_.roll_back(); };
      pass_through_transaction();
      ingest_items(last_check);
    } else {
      ingest_items(last_check);
    }
    finish_old_sections();
    return sieve_.counts;
  }

  void release() {
    old_items_.reset();
    snapshot_.reset();
    guards_.clear();
  }

 private:
  std::unique_ptr<ChangeSorter> make_sorter(size_t lanes) const {
    return std::make_unique<ChangeSorter>(access_.store().scratch_folder(),
                                          ChangeSorter::kDefaultBudget, lanes);
  }

  bool has_write_trigger() const {
    return std::any_of(targets_.begin(), targets_.end(), [this](const LoadTarget& target) {
      return target.section &&
             has_trigger_for(access_.catalog(), *target.section, Trigger::Event::Write);
    });
  }

  // Puts in place of the items for sections that exist all that writing them has come to.
  void pass_through_transaction() {
    std::exchange(items_, make_sorter(1))->drain_with_repeats([&](const Change& sorted) {
      LoadTarget& target = targets_[sorted.space & ~kSortsLast];
      if (!target.section) return items_->add(sorted);
      LoadConflict item = unpack(sorted);
      if (sieve_.is_first_of_its_id(target.rules, item)) write_with_triggers(target, item);
    });
    sieve_.start_again();
    for (const auto& [number, pending] : access_.transaction().sections()) {
      const Target target = into(opened(pending->file));
      for (const auto& [id, item] : pending->items) {
        add(target, id, item.value_or(""), item ? kWrittenOrigin : kErasedOrigin, 0);
      }
    }
  }

  void write_with_triggers(const LoadTarget& target, LoadConflict& item) {
    const File file(target.section);
    connection_.lock(file, item.id, true);
    const std::optional<std::string> old = access_.read(*target.section, item.id);
    const MaybeItem merged = sieve_.admit(target.rules, item, old);
    if (!merged) return;
    try {
      connection_.write(file, item.id, *merged);
      ++sieve_.counts.stored;
    } catch (const WriteRefused& refusal) {
      if (!target.rules.on_conflict) throw;
      item.refusal = refusal.what();
      target.rules.on_conflict(item);
    }
  }

  void ingest_items(const std::function<void()>& last_check) {
    number_new_sections();
    BackgroundIngest ingest(access_.store());
    items_->drain_with_repeats([&](const Change& sorted) { take(sorted, ingest); });
    lock_sections();
    entries_.drain([&](const Change& entry) {
      access_.interrupt().check();
      disk_.take(entry.key.size());
      ingest.add(entry);
    });
    catalog_records().for_each([&](const Change& record) { ingest.add(record); });
    if (last_check) last_check();
    access_.interrupt().check();
    ingest.commit();
    release();
  }

  Target find_or_add(LoadTarget wanted) {
    const auto found = std::find_if(targets_.begin(), targets_.end(), [&](const LoadTarget& known) {
      return known.section == wanted.section && known.objects_of == wanted.objects_of &&
             known.name.file == wanted.name.file && known.name.section == wanted.name.section;
    });
    if (found != targets_.end()) return found - targets_.begin();
    targets_.push_back(std::move(wanted));
    return targets_.size() - 1;
  }

  void number_new_sections() {
    Catalog& catalog = access_.catalog();
    // As after CREATE-FILE, a dictionary has a lower number than its data.
    for (const auto& [file, dictionary] : new_files_) {
      targets_[dictionary].number = catalog.take_numbers(1);
    }
    for (LoadTarget& target : targets_) {
      if (target.section) continue;
      makes_sections_ = true;
      if (target.objects_of) {
        target.number = object_section_number(targets_[*target.objects_of].number);
      } else if (target.number == 0) {
        target.number = catalog.take_numbers(1);
      }
      target.record.items = target.number;
      add_missing_triggers(target.record.triggers, target.triggers);
      if (!target.triggers.empty()) catalog.require_format(kFormatWithTriggers);
      std::sort(target.indexes.begin(), target.indexes.end(),
                [](const IndexInfo& a, const IndexInfo& b) { return a.name < b.name; });
      for (const IndexInfo& index : target.indexes) {
        target.record.indexes.push_back({index, catalog.take_numbers(1) | kScanOnly});
      }
    }
    for (const auto& [file, dictionary] : new_files_) {
      add(into(opened(md_)), file, kDItem, kOwnOrigin, 0);
    }
  }

  // In order of number, as a transaction does.
  void lock_sections() {
    if (snapshot_) return;
    std::map<uint64_t, Section*> sections;
    const auto include = [&](Section& section) { sections[section.number] = &section; };
    if (makes_sections_) include(md_.section());
    for (const LoadTarget& target : targets_) {
      if (target.section) include(*target.section);
    }
    for (const auto& [number, section] : sections) {
      guards_.emplace_back(access_.catalog(), *section);
      section->check_live();
    }
    snapshot_ = access_.snapshot();
  }

  LoadConflict unpack(const Change& sorted) const {
    access_.interrupt().check();
    return {sorted.key, sorted.value.substr(kOriginSize),
            decode_number(sorted.value.substr(0, kOriginSize))};
  }

  void take(const Change& sorted, BackgroundIngest& ingest) {
    const LoadTarget& target = targets_[sorted.space & ~kSortsLast];
    if (!sieve_.is_at(target.rules) && target.section) {
      lock_sections();
      old_items_.emplace(*snapshot_, target.section->live_items());
    }
    LoadConflict item = unpack(sorted);
    if (!sieve_.is_first_of_its_id(target.rules, item)) return;

    const MaybeItem old = old_items_ ? old_items_->find(item.id) : std::nullopt;
    if (item.origin == kErasedOrigin) return store(target, item.id, std::nullopt, old, ingest);
    if (item.origin == kWrittenOrigin) return store(target, item.id, item.item, old, ingest);
    if (const MaybeItem merged = sieve_.admit(target.rules, item, old)) {
      store(target, item.id, merged, old, ingest);
      if (item.origin != kOwnOrigin) ++sieve_.counts.stored;
    }
  }

  void store(const LoadTarget& target, std::string_view id, MaybeItem item, MaybeItem old,
             BackgroundIngest& ingest) {
    const std::string_view bytes = item.value_or("");
    if (target.section) access_.protect_d_item(*target.section, id, item);
    if (target.section.get() == &md_.section() && new_files_.contains(id) &&
        md_item_type(bytes) != kDItem) {
      throw Error(fmt::format("the MD item '{}' must be of type D, as it is a file", id));
    }
    const SectionRecord& record = target.section ? target.section->record : target.record;
    disk_.take(id.size() + bytes.size());
    ingest.add({record.items, id, bytes, !item});
    for (const StoredIndex& index : record.indexes) {
      access_.indexer().update(index, id, old, item,
                               [&](const Change& entry) { entries_.add(entry); });
    }
  }

  // Needs the MD's mutex, if there are any.
  Batch catalog_records() {
    Batch records;
    std::map<std::string, FileRecord> files;
    for (const LoadTarget& target : targets_) {
      if (target.section) continue;
      if (!target.objects_of) {
        // This throws if someone has taken the name meanwhile.
        const NewFile still_free(access_, md_.section(), target.name, NewFile::Purpose::Load);
        Catalog::stage_section(records, target.number);
        FileRecord& file = files.try_emplace(target.name.file, file_before(target)).first->second;
        if (!target.name.dictionary) file.data_sections[target.name.section] = target.number;
      }
      records.put(kCatalogSpace, section_key(target.number), target.record.encode());
    }
    for (const auto& [name, file] : files) {
      records.put(kCatalogSpace, file_key(md_.number(), name), file.encode());
    }
    records.sort();
    return records;
  }

  FileRecord file_before(const LoadTarget& target) const {
    const std::string& name = target.name.file;
    if (const auto made = new_files_.find(name); made != new_files_.end()) {
      return {.dictionary = targets_[made->second].number};
    }
    std::optional<FileRecord> file = access_.catalog().file(md_.section(), name);
    if (!file) fail_no_file({name}, "it was deleted during the load");
    return std::move(*file);
  }

  void finish_old_sections() {
    for (const LoadTarget& target : targets_) {
      if (!target.section) continue;
      for (const IndexInfo& index : target.indexes) {
        const auto record = access_.catalog().section_record(target.section->number);
        const StoredIndex* const known = record ? record->find_index(index.name) : nullptr;
        if (known != nullptr && known->info.definition == index.definition) continue;
        build_index(access_, *target.section, index);
      }
      if (target.triggers.empty()) continue;
      rewrite_triggers(access_.catalog(), *target.section, [&](std::vector<Trigger>& triggers) {
        add_missing_triggers(triggers, target.triggers);
      });
      access_.sync();
    }
  }

  Connection& connection_;
  ItemAccess& access_;
  File md_;
  std::deque<LoadTarget> targets_;
  std::map<std::string, Target, std::less<>> new_files_;  // And their dictionaries
  DiskReserve disk_;                                      // For the ingest
  std::vector<LoadLane> lanes_;
  std::unique_ptr<ChangeSorter> items_;
  bool runs_triggers_ = true;
  uint64_t origins_ = 0;

  // The rest is for the commit.
  ChangeSorter entries_;
  bool makes_sections_ = false;
  std::vector<SectionGuard> guards_;
  std::unique_ptr<StoreSnapshot> snapshot_;
  std::optional<AscendingReader> old_items_;
  LoadSieve sieve_;
};

BulkLoad::BulkLoad(Connection& connection, size_t lanes)
    : state_(std::make_unique<State>(connection, lanes)) {}

BulkLoad::~BulkLoad() = default;

BulkLoad::Target BulkLoad::into(const File& file) { return state_->into(state_->opened(file)); }
BulkLoad::Target BulkLoad::into(const FileName& name) { return state_->into(name); }

BulkLoad::Target BulkLoad::into_object_section_of(Target source) {
  return state_->into_object_section_of(source);
}

void BulkLoad::set_rules(Target target, LoadRules rules) {
  state_->target(target).rules = std::move(rules);
}

void BulkLoad::add_index(Target target, const IndexInfo& index) {
  state_->check_index(index);
  std::vector<IndexInfo>& indexes = state_->target(target).indexes;
  std::erase_if(indexes, [&](const IndexInfo& other) { return other.name == index.name; });
  indexes.push_back(index);
}

void BulkLoad::add_trigger(Target target, const Trigger& trigger) {
  LoadTarget& loaded = state_->target(target);
  if (loaded.section) check_may_have_triggers(*loaded.section);
  loaded.triggers.push_back(trigger);
}

void BulkLoad::skip_triggers() { state_->skip_triggers(); }

void BulkLoad::add(Target target, std::string_view id, std::string_view item, uint64_t origin,
                   size_t lane) {
  state_->add(target, id, item, origin, lane);
}

void BulkLoad::add(std::string_view id, std::string_view item) {
  state_->add(0, id, item, state_->next_origin(), 0);
}

LoadCounts BulkLoad::commit(const std::function<void()>& last_check) {
  try {
    return state_->commit(last_check);
  } catch (...) {
    state_->release();
    throw;
  }
}

}  // namespace plectrum
