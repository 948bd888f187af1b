#include "engine/database/session_locks.h"

#include <fmt/core.h>

#include <map>

#include "engine/database/confinement.h"
#include "engine/database/file_finder.h"

namespace plectrum {
namespace {

constexpr int kItemLocks = 0;
constexpr int kExecutionLocks = 1;
constexpr uint64_t kExecutionLockScope = 0;  // No section has this number

LockInfo describe_claim(const LockClaim& claim, const Section* section) {
  LockInfo info{claim.owner, "", claim.id, LockInfo::Kind::Execution, claim.waiting, claim.scope};
  if (claim.scope == kExecutionLockScope) return info;
  info.file = section != nullptr ? section->name.to_string() : "(deleted)";
  info.kind = claim.mode == LockMode::Shared ? LockInfo::Kind::SharedItem : LockInfo::Kind::Item;
  if (claim.whole) info.kind = LockInfo::Kind::File;
  return info;
}

std::string lock_in_words(Catalog& catalog, const LockClaim& claim) {
  const LockInfo lock = describe_claim(claim, find_section(catalog, claim.scope).get());
  if (lock.kind == LockInfo::Kind::Execution) return "execution lock " + lock.id;
  if (lock.kind == LockInfo::Kind::File) return "all of " + lock.file;
  return fmt::format("'{}' in {}", lock.id, lock.file);
}

std::string deadlock_in_words(Catalog& catalog, const std::vector<LockClaim>& waits) {
  std::string text = fmt::format("deadlock: port {}", waits.front().owner);
  for (size_t i = 0; i < waits.size(); ++i) {
    text += fmt::format("{} {}, {} by port {}", i == 0 ? " wants" : ", which is waiting for",
                        lock_in_words(catalog, waits[i]), waits[i].whole ? "held in part" : "held",
                        waits[(i + 1) % waits.size()].owner);
  }
  return text;
}

}  // namespace

SessionLocks::SessionLocks(Catalog& catalog, const Interrupt& interrupt)
    : catalog_(catalog),
      shared_(catalog.shared_store()),
      locks_(catalog.store().locks()),
      interrupt_(interrupt),
      port_(locks_.join()) {}

SessionLocks::~SessionLocks() { locks_.leave(port_); }

bool SessionLocks::take(LockRequest request, bool wait) {
  if (!wait) return locks_.try_lock(port_, request);
  if (confinement_ != nullptr) request.patience_ms = confinement_->lock_wait_ms();
  try {
    const std::vector<LockClaim> deadlock = locks_.lock(port_, request, interrupt_);
    if (!deadlock.empty()) fail_to_lock(deadlock_in_words(catalog_, deadlock));
  } catch (const LockWaitExpired&) {
    const LockClaim wanted{port_, request.name.scope, std::string(request.name.id),
                           request.name.whole};
    fail_to_lock(lock_in_words(catalog_, wanted) + " is locked by another user");
  }
  return true;
}

void SessionLocks::fail_to_lock(const std::string& why) const {
  if (confinement_ != nullptr) confinement_->refuse(Confinement::Refusal::Kind::Locked, why);
  throw Deadlock(why);  // Any other wait has no end
}

bool SessionLocks::lock(LockName name, LockMode mode, bool wait, Reading* reading) {
  return take({.name = name,
               .mode = mode,
               .group = keeping_ ? kKept : LockGroup{kItemLocks, level_},
               .reading = reading},
              wait);
}

void SessionLocks::unlock(LockName name) {
  keeping_ ? locks_.regroup(port_, name, kKept) : locks_.unlock(port_, name);
}

void SessionLocks::unlock_items(int from_level) {
  const LockGroup lowest{kItemLocks, from_level};
  keeping_ ? locks_.regroup_from(port_, lowest, kKept) : locks_.unlock_from(port_, lowest);
}

void SessionLocks::unlock_kept() { locks_.unlock_from(port_, kKept); }

bool SessionLocks::lock_execution(int number, bool wait) {
  const std::string id = std::to_string(number);
  return take({{kExecutionLockScope, id}, LockMode::Exclusive, {kExecutionLocks, level_}}, wait);
}

void SessionLocks::unlock_execution(int number) {
  locks_.unlock(port_, {kExecutionLockScope, std::to_string(number)});
}

void SessionLocks::unlock_executions(int from_level) {
  locks_.unlock_from(port_, {kExecutionLocks, from_level});
}

std::optional<LockInfo> SessionLocks::covering(LockName name) const {
  const auto section = find_section(catalog_, name.scope);
  std::optional<LockInfo> own;
  for (const LockClaim& claim : locks_.claims_on(name)) {
    const bool covers = name.whole || claim.whole || claim.id == name.id;
    if (claim.waiting || claim.scope != name.scope || !covers) continue;
    if (claim.owner != port()) return describe_claim(claim, section.get());
    if (!own || claim.whole) own = describe_claim(claim, section.get());
  }
  return own;
}

std::vector<LockInfo> SessionLocks::list_all(std::string_view account) const {
  std::vector<LockInfo> all;
  std::map<uint64_t, std::shared_ptr<Section>> sections;
  for (const LockClaim& claim : locks_.claims()) {
    const auto [known, is_new] = sections.try_emplace(claim.scope);
    if (is_new) known->second = find_section(catalog_, claim.scope);
    const Section* const section = known->second.get();
    if (confinement_ != nullptr && (section == nullptr || section->account != account)) continue;
    all.push_back(describe_claim(claim, section));
  }
  return all;
}

}  // namespace plectrum
