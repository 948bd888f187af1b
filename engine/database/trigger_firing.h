#pragma once

#include <vector>

#include "engine/database/item_access.h"
#include "engine/database/trigger.h"

namespace plectrum {

std::vector<Trigger> triggers_of(Section& section);
bool has_trigger_for(Catalog& catalog, Section& section, Trigger::Event event);

// Throws Error unless the section can have triggers.
void check_may_have_triggers(const Section& section);

// Atomic. If `change` throws, nothing has changed.
void rewrite_triggers(Catalog& catalog, Section& section,
                      FunctionRef<void(std::vector<Trigger>&)> change);

// Makes one connection's changes to the sections that have triggers. It needs only reads, record
// locks and a transaction, so it is the same over any Store.
class TriggerFiring {
 public:
  static constexpr int kMaxDepth = 16;

  explicit TriggerFiring(ItemAccess& access) : access_(access) {}

  void set_runner(TriggerRunner* runner) { runner_ = runner; }
  bool is_running() const { return depth_ > 0; }

  // The caller holds the item's lock, and has begun a transaction to roll back if this throws.
  void write(const File& file, std::string_view id, MaybeItem item);

 private:
  std::string fire(const Trigger& trigger, const ItemChange& change);
  std::string run_one_deeper(const Trigger& trigger, const ItemChange& change);

  ItemAccess& access_;
  TriggerRunner* runner_ = nullptr;
  int depth_ = 0;
  std::string runaway_;  // Why every trigger that is running must fail, if they have gone too deep
};

}  // namespace plectrum
