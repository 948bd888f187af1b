#pragma once

#include <chrono>
#include <map>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "engine/database/item_access.h"
#include "engine/store/shared_store.h"
#include "engine/value/select_list.h"

namespace plectrum {

// One connection's reads and writes of items in a shared store, in as few round trips as it can.
//
// Another process may change a section at any time. So each read brings the section's record with
// it, and a write is made only if the record is still the one it was prepared for; and, if there
// are indexes, only if the item is still the one whose entries it removes. Else it is prepared
// again.
class SharedItems {
 public:
  SharedItems(ItemAccess& access, SharedStore& store) : access_(access), store_(store) {}

  bool read(Section& section, std::string_view id, ValueUser use);
  void expect_reads(const SelectList& ids, size_t from, size_t count);

  // Each gives what to read with a lock that is about to be taken, for the next call to use.
  Reading& prepare_to_read(const Section& section, std::string_view id);
  Reading& prepare_to_write(const Section& section, std::string_view id);

  void begin_transaction() { checked_.clear(); }

  // Each gives false, with nothing written, if the section turns out to have gained triggers.
  bool check_for_transaction(Section& section);  // Makes its record as new as the transaction
  bool write(Section& section, std::string_view id, MaybeItem item, bool unlocks);

  void write(const PendingSections& sections, LockGroup unlocks);

 private:
  using Clock = std::chrono::steady_clock;
  using Guess = std::optional<std::string>;

  struct Write {
    Section* section;
    std::string_view id;
    MaybeItem item;
  };

  Reading& prepare(const Section& section, std::vector<std::string> ids);
  bool is_latest(const Section& section) const;
  bool accept(Section& section);
  std::vector<std::string> ids_from(const Section& section, std::string_view id);
  void fetch(Section& section, std::vector<std::string> ids);

  void remember(const Section& section, std::string_view id, Guess item);
  void remember_reading(const Section& section);
  void guess_old_items(std::span<const Write> writes);
  void forget_guesses();
  Guess take_guess(const Section& section, std::string_view id);

  bool write_until_done(std::span<const Write> writes, const Unlocking& unlocking,
                        FunctionRef<bool()> is_wanted);
  Conditions stage(std::span<const Write> writes);

  ItemAccess& access_;
  SharedStore& store_;

  Reading reading_;  // The last. Each of its items is given out at most once.
  Clock::time_point read_at_;
  std::vector<std::string> expected_;
  size_t reach_ = 1;
  std::set<uint64_t> checked_;

  // Items of indexed sections as they were last seen, by section and id. A write tests its guess.
  std::map<std::pair<uint64_t, std::string>, Guess> guesses_;
  size_t guessed_bytes_ = 0;
  Batch batch_;
};

}  // namespace plectrum
