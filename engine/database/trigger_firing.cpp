#include "engine/database/trigger_firing.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/database/database_folder.h"
#include "engine/database/section_guard.h"
#include "engine/support/refusal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

std::string change_in_words(const ItemChange& change) {
  return fmt::format("{} '{}' in {}", change.new_item ? "write" : "delete", show_marks(change.id),
                     change.file.name().to_string());
}

}  // namespace

std::vector<Trigger> triggers_of(Section& section) {
  if (!section.has_triggers) return {};
  const std::lock_guard guard(section.mutex);
  section.check_live();
  return section.record.triggers;
}

bool has_trigger_for(Catalog& catalog, Section& section, Trigger::Event event) {
  catalog.refresh(section);
  const std::vector<Trigger> triggers = triggers_of(section);
  return std::any_of(triggers.begin(), triggers.end(),
                     [&](const Trigger& trigger) { return trigger.event == event; });
}

// A broken trigger on the MD would keep anyone from cataloging one that works.
void check_may_have_triggers(const Section& section) {
  if (section.is_master_dictionary()) throw Error("the MD cannot have triggers");
}

void rewrite_triggers(Catalog& catalog, Section& section,
                      FunctionRef<void(std::vector<Trigger>&)> change) {
  const SectionGuard guard(catalog, section);
  section.check_live();
  SectionRecord record = section.record;
  change(record.triggers);
  if (record.triggers == section.record.triggers) return;
  check_may_have_triggers(section);
  catalog.require_format(kFormatWithTriggers);
  Batch batch;
  batch.put(kCatalogSpace, section_key(section.number), record.encode());
  catalog.write(batch);
  Catalog::publish(section, std::move(record));
}

void TriggerFiring::write(const File& file, std::string_view id, MaybeItem item) {
  // Copies, since the writer's buffers may be the very ones that a trigger is about to use.
  ItemChange change{file, std::string(id), access_.read(file.section(), id),
                    std::optional<std::string>(item)};
  if (!change.old_item && !change.new_item) return;
  const Trigger::Event event = item ? Trigger::Event::Write : Trigger::Event::Delete;
  const std::vector<Trigger> triggers = triggers_of(file.section());

  for (const Trigger& trigger : triggers) {
    if (trigger.event != event || trigger.timing != Trigger::Timing::Before) continue;
    std::string changed = fire(trigger, change);
    if (change.new_item) change.new_item = std::move(changed);
  }
  access_.write(change.file, change.id, change.new_item);
  for (const Trigger& trigger : triggers) {
    if (trigger.event == event && trigger.timing == Trigger::Timing::After) fire(trigger, change);
  }
}

std::string TriggerFiring::fire(const Trigger& trigger, const ItemChange& change) {
  try {
    return run_one_deeper(trigger, change);
  } catch (const WriteRefused&) {
    throw;  // By a trigger that this one set off, whose words say the most
  } catch (const Refusal& refusal) {
    throw WriteRefused(fmt::format("the trigger {} refused to {}: {}", trigger.subroutine,
                                   change_in_words(change), refusal.reason()),
                       refusal.reason());
  } catch (const Error& error) {
    if (!runaway_.empty()) throw Error(runaway_);
    if (typeid(error) != typeid(Error)) throw;  // Its kind matters to someone
    throw Error(error.message(), fmt::format("cannot {}, because of its trigger: {}",
                                             change_in_words(change), error.what()));
  }
}

// Going too deep fails every level, even one that ignores the error of a command that it EXECUTEs.
// If each carried on, a trigger that sets itself off twice would take for ever.
std::string TriggerFiring::run_one_deeper(const Trigger& trigger, const ItemChange& change) {
  if (runner_ == nullptr) throw Error("only a session can run a trigger");
  if (depth_ == 0) runaway_.clear();
  if (depth_ == kMaxDepth) {
    runaway_ = fmt::format(
        "triggers have set one another off over {} deep, and the next would be {} of {}; does one "
        "write to its own file?",
        kMaxDepth, trigger.subroutine, change.file.name().to_string());
  }
  ++depth_;
  const absl::Cleanup leave = [this] { --depth_; };
  std::string item = runaway_.empty() ? runner_->run(trigger, change) : "";
  if (!runaway_.empty()) throw Error(runaway_);
  return item;
}

}  // namespace plectrum
