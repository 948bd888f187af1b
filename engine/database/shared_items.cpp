#include "engine/database/shared_items.h"

#include <algorithm>
#include <functional>

#include "engine/database/section_guard.h"

namespace plectrum {
namespace {

constexpr std::chrono::milliseconds kLifeOfReadAhead{50};
constexpr size_t kMostIdsInReading = 256;
constexpr size_t kMostGuessedBytes = size_t{4} << 20;
constexpr size_t kBytesPerGuess = 128;
constexpr int kTriesWithoutGuards = 3;

bool has_indexes(const Section& section) { return !section.record.indexes.empty(); }

}  // namespace

// What was read ahead is used only while it is the session's latest word from the server, so the
// session never sees anything older than what it has seen, written or locked.
bool SharedItems::read(Section& section, std::string_view id, ValueUser use) {
  const bool is_fresh = reading_.keys.size() == 1 || Clock::now() - read_at_ < kLifeOfReadAhead;
  if (!(is_latest(section) && is_fresh && reading_.values.contains(id) && accept(section))) {
    fetch(section, ids_from(section, id));
    if (!reading_.values.contains(id)) fetch(section, {std::string(id)});
  }
  Guess item = std::move(reading_.values.extract(reading_.values.find(id)).mapped());
  const bool found = item.has_value();
  if (found) use(*item);
  if (guessed_bytes_ > kMostGuessedBytes) forget_guesses();
  remember(section, id, std::move(item));
  return found;
}

void SharedItems::expect_reads(const SelectList& ids, size_t from, size_t count) {
  expected_.clear();
  for (size_t i = from; i < std::min(ids.size(), from + count); ++i) expected_.emplace_back(ids[i]);
}

Reading& SharedItems::prepare_to_read(const Section& section, std::string_view id) {
  return prepare(section, {std::string(id)});
}

Reading& SharedItems::prepare_to_write(const Section& section, std::string_view id) {
  return has_indexes(section) ? prepare_to_read(section, id) : prepare(section, {});
}

Reading& SharedItems::prepare(const Section& section, std::vector<std::string> ids) {
  reading_ = {section_key(section.number), section.items, std::move(ids)};
  return reading_;
}

bool SharedItems::is_latest(const Section& section) const {
  return reading_.sequence != 0 && reading_.sequence == store_.latest() &&
         reading_.record_key == section_key(section.number);
}

// False if the section has moved to another space. Throws if it has been deleted.
bool SharedItems::accept(Section& section) {
  access_.saw(reading_.sequence);
  access_.catalog().adopt(section, reading_.record);
  if (access_.transaction().depth() > 0) checked_.insert(section.number);
  return section.live_items() == reading_.space;
}

// It reaches further each time that a loop has asked nothing else of the server since the last.
std::vector<std::string> SharedItems::ids_from(const Section& section, std::string_view id) {
  const auto first = std::find(expected_.begin(), expected_.end(), id);
  const bool is_paying = first != expected_.end() && is_latest(section);
  reach_ = is_paying ? std::min(4 * reach_, kMostIdsInReading) : 1;
  if (!is_paying) return {std::string(id)};
  return {first, first + std::min<ptrdiff_t>(reach_, expected_.end() - first)};
}

void SharedItems::fetch(Section& section, std::vector<std::string> ids) {
  prepare(section, std::move(ids));
  do {
    reading_.space = section.live_items();
    read_at_ = Clock::now();
    store_.read(reading_);
  } while (!accept(section));
}

bool SharedItems::check_for_transaction(Section& section) {
  const bool had_triggers = section.has_triggers;
  if (is_latest(section) && accept(section)) remember_reading(section);
  if (!checked_.contains(section.number)) fetch(section, {});
  return had_triggers || !section.has_triggers;
}

void SharedItems::remember(const Section& section, std::string_view id, Guess item) {
  if (!has_indexes(section)) return;
  guessed_bytes_ += kBytesPerGuess + id.size() + (item ? item->size() : 0);
  guesses_[{section.number, std::string(id)}] = std::move(item);
}

void SharedItems::remember_reading(const Section& section) {
  for (auto& [id, item] : reading_.values) remember(section, id, std::move(item));
  reading_.values.clear();
}

void SharedItems::forget_guesses() {
  guesses_.clear();
  guessed_bytes_ = 0;
}

void SharedItems::guess_old_items(std::span<const Write> writes) {
  std::vector<std::string> ids;
  for (size_t i = 0; i < writes.size(); ++i) {
    Section& section = *writes[i].section;
    if (has_indexes(section) && !guesses_.contains({section.number, std::string(writes[i].id)})) {
      ids.emplace_back(writes[i].id);
    }
    const bool is_last = i + 1 == writes.size() || writes[i + 1].section != &section;
    if (ids.empty() || (!is_last && ids.size() < kMostIdsInReading)) continue;
    fetch(section, std::exchange(ids, {}));
    remember_reading(section);
  }
}

SharedItems::Guess SharedItems::take_guess(const Section& section, std::string_view id) {
  if (auto known = guesses_.extract({section.number, std::string(id)})) {
    return std::move(known.mapped());
  }
  Guess item;
  store_.get(section.live_items(), id, [&](std::string_view bytes) { item = bytes; });
  return item;
}

bool SharedItems::write(Section& section, std::string_view id, MaybeItem item, bool unlocks) {
  Unlocking unlocking;
  if (unlocks) unlocking.name = {section.number, id};
  const bool had_triggers = section.has_triggers;
  const Write only{&section, id, item};
  return write_until_done({&only, 1}, unlocking,
                          [&] { return had_triggers || !section.has_triggers; });
}

void SharedItems::write(const PendingSections& sections, LockGroup unlocks) {
  std::vector<Write> writes;
  for (const auto& [number, pending] : sections) {
    for (const auto& [id, item] : pending->items) {
      writes.push_back({&pending->file.section(), id, item});
    }
  }
  if (!writes.empty()) write_until_done(writes, {.from = unlocks}, [] { return true; });
}

// Guards keep a large write from losing every race, and a file from being made under an MD item.
bool SharedItems::write_until_done(std::span<const Write> writes, const Unlocking& unlocking,
                                   FunctionRef<bool()> is_wanted) {
  std::vector<Section*> sections;
  for (const Write& write : writes) {
    if (sections.empty() || sections.back() != write.section) sections.push_back(write.section);
  }
  const bool writes_md =
      std::any_of(sections.begin(), sections.end(), std::mem_fn(&Section::is_master_dictionary));
  for (int tries = 0;; ++tries) {
    std::vector<SectionGuard> guards;
    for (Section* const section : sections) {
      if (writes_md || tries >= kTriesWithoutGuards) {
        guards.emplace_back(access_.catalog(), *section);
      } else if (tries > 0) {
        access_.catalog().refresh(*section);
      }
    }
    guess_old_items(writes);
    if (!is_wanted()) return false;
    const Conditions conditions = stage(writes);
    if (const auto sequence = store_.write_if(conditions, batch_, unlocking)) {
      access_.saw(*sequence);
      return true;
    }
    forget_guesses();
    access_.interrupt().check();
  }
}

Conditions SharedItems::stage(std::span<const Write> writes) {
  Conditions conditions;
  batch_.recycle();
  for (const auto& [section, id, item] : writes) {
    if (conditions.records.empty() || conditions.records.back().guard != section->number) {
      conditions.records.push_back(
          {section->number, section_key(section->number), section->record.encode()});
    }
    access_.protect_d_item(*section, id, item);
    batch_.add({section->live_items(), id, item.value_or(""), !item});
    if (!has_indexes(*section)) continue;
    const Guess& old = conditions.replaced[batch_.size() - 1] = take_guess(*section, id);
    for (const StoredIndex& index : section->record.indexes) {
      access_.indexer().update(index, id, old, item,
                               [&](const Change& entry) { batch_.add(entry); });
    }
  }
  return conditions;
}

}  // namespace plectrum
