#include "engine/postgres/session_link.h"

#include <fmt/core.h>

#include <random>
#include <utility>

namespace plectrum::postgres {
namespace {

constexpr const char* kTakePort = "SELECT * FROM take_port($1::bigint)";
constexpr const char* kLeave =
    "DELETE FROM sessions WHERE token = $1::bigint RETURNING pg_advisory_unlock_all()";

int64_t random_token() {
  std::random_device random;
  return std::uniform_int_distribution<int64_t>()(random);
}

}  // namespace

SessionLink::SessionLink(Server& server) : server_(server), token_(random_token()) { connect(); }

// The server takes a moment to notice a close, and the next command should find the port free.
SessionLink::~SessionLink() {
  tidy([this](Link& link) { link.run(kLeave, {token_}); });
}

void SessionLink::heed(const Interrupt* interrupt) {
  const std::lock_guard guard(mutex_);
  interrupt_ = interrupt;
}

Sequence SessionLink::use(Purpose purpose, FunctionRef<void(Link&)> work) {
  const std::lock_guard guard(mutex_);
  check_usable();
  ++latest_;
  try {
    work(*link_);
  } catch (const StorageError&) {
    if (!link_->is_open()) note_loss();
    throw;
  } catch (const std::exception& error) {
    note_untold_loss(error);  // It may be in the middle of anything
    throw;
  }
  if (purpose == Purpose::Data) last_data_ = latest_;
  return latest_;
}

void SessionLink::tidy(FunctionRef<void(Link&)> work) noexcept {
  const std::lock_guard guard(mutex_);
  if (!link_) return;
  ++latest_;
  try {
    work(*link_);
  } catch (const std::exception& error) {
    note_untold_loss(error);
  }
}

Sequence SessionLink::note_reading(const std::string& epoch) {
  return use(Purpose::Data, [&](Link& link) {
    if (epoch == epoch_) return;
    link.close();
    throw StorageError("the connection to PostgreSQL was lost: the server has been replaced");
  });
}

void SessionLink::count_held(int change) {
  const std::lock_guard guard(mutex_);
  held_ += change;
  if (held_ == 0) has_lost_holds_ = false;
}

// If only the connection was lost, the server still has all that it did, and a new one can sync it.
void SessionLink::sync(Sequence sequence) {
  const std::lock_guard guard(mutex_);
  ++latest_;
  if (std::min(sequence, last_data_) <= synced_) return;
  for (bool may_connect_again = link_ != nullptr; doubt_.empty(); may_connect_again = false) {
    try {
      if (!link_) connect();
      if (!doubt_.empty()) break;
      make_durable(*link_);
      synced_ = last_data_;
      return;
    } catch (const StorageError& error) {
      const bool is_lost = link_ && !link_->is_open();
      if (!is_lost || !may_connect_again || link_->was_given_up()) doubt_ = error.what();
      if (is_lost) note_untold_loss(error);
    }
  }
  fail_for_doubt();
}

void SessionLink::end_command() {
  const std::lock_guard guard(mutex_);
  is_between_commands_ = true;
  if (!std::exchange(doubt_, {}).empty()) synced_ = last_data_;  // The command has failed for it
  const std::string untold = std::exchange(untold_, {});
  if (std::exchange(untold_cost_holds_, false)) {
    throw StorageError("this session lost its locks before it had finished with them: " + untold);
  }
}

std::optional<int> SessionLink::logged_off_by() {
  const std::unique_lock guard(mutex_, std::try_to_lock);
  if (!guard) return std::nullopt;
  notice_idle_loss();
  try {
    if (!link_ && std::exchange(may_be_logged_off_, false)) connect();
  } catch (const StorageError&) {
    // The session will meet it for itself.
  }
  return logged_off_by_;
}

void SessionLink::check_usable() {
  if (is_between_commands_) notice_idle_loss();
  is_between_commands_ = false;
  if (!doubt_.empty()) fail_for_doubt();
  if (!untold_.empty()) {
    untold_cost_holds_ = false;
    throw StorageError(std::exchange(untold_, {}));
  }
  if (has_lost_holds_) {
    throw StorageError(
        "this session lost its locks with its connection to PostgreSQL, and can do nothing until "
        "it has released them");
  }
  if (!link_) connect();
  if (!doubt_.empty()) fail_for_doubt();
}

void SessionLink::connect() {
  if (!logged_off_by_) {
    Rows answer;
    Server::Connected connected = server_.borrow([&](Server::Connected& each) {
      each.link->heed(&interrupt_);
      answer = each.link->run(kTakePort, {token_});
    });
    if (answer.maybe(0, 0)) {
      link_ = std::move(connected.link);
      port_ = answer.port(0, 0);
      if (std::exchange(epoch_, connected.epoch) != connected.epoch && last_data_ > synced_) {
        doubt_ = "PostgreSQL has crashed or failed over";
      }
      return;
    }
    logged_off_by_ = answer.port(0, 1);
  }
  throw StorageError(fmt::format("this session was logged off by port {}", *logged_off_by_));
}

void SessionLink::notice_idle_loss() {
  try {
    if (link_) link_->check_open();
  } catch (const StorageError& error) {
    note_untold_loss(error);
  }
}

void SessionLink::note_loss() {
  link_.reset();
  ++latest_;
  has_lost_holds_ = held_ > 0;
  may_be_logged_off_ = true;
}

// Between commands, a session with no locks has lost nothing that it need hear of.
void SessionLink::note_untold_loss(const std::exception& error) {
  const bool was_told = has_lost_holds_;
  note_loss();
  if (was_told || (is_between_commands_ && !has_lost_holds_)) return;
  untold_ = error.what();
  untold_cost_holds_ = untold_cost_holds_ || has_lost_holds_;
}

void SessionLink::fail_for_doubt() const {
  throw StorageError(
      "what this command has read and written since it last showed anything may not last: " +
      doubt_);
}

}  // namespace plectrum::postgres
