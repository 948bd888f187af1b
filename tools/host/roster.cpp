#include "tools/host/roster.h"

#include <fmt/core.h>
#include <pwd.h>

#include <algorithm>
#include <array>
#include <utility>

#include "engine/database/connection.h"
#include "engine/postgres/address.h"
#include "engine/store/shared_store.h"
#include "engine/support/display_width.h"
#include "tools/host/client_link.h"

namespace plectrum::tools {
namespace {

constexpr size_t kCommandColumnsKept = 120;
constexpr std::chrono::seconds kLogOffPatience{5};
constexpr std::chrono::milliseconds kLogOffPoll{200};

std::string name_of_os_user(uid_t id) {
  std::array<char, 16384> buffer;
  passwd entry{};
  passwd* found = nullptr;
  ::getpwuid_r(id, &entry, buffer.data(), buffer.size(), &found);
  return found != nullptr ? found->pw_name : std::to_string(id);
}

int64_t milliseconds_since(std::chrono::steady_clock::time_point then) {
  return (std::chrono::steady_clock::now() - then) / std::chrono::milliseconds(1);
}

[[noreturn]] void fail_nobody_at(int port) {
  throw Error(fmt::format("nobody is logged on at port {}", port));
}

}  // namespace

Roster::Seat::Seat(Roster& roster, ClientLink& link, uid_t os_user) : roster_(roster) {
  const std::lock_guard lock(roster_.mutex_);
  number_ = roster_.next_number_++;
  roster_.entries_[number_] = {&link, os_user, std::chrono::steady_clock::now()};
}

Roster::Seat::~Seat() {
  const std::lock_guard lock(roster_.mutex_);
  roster_.entries_.erase(number_);
  roster_.someone_left_.notify_all();
}

void Roster::Seat::announce(const Connection& connection, std::string_view account,
                            std::string_view command) {
  if (command.empty()) command = background_;
  const std::string safe = postgres::without_passwords(command.substr(0, 8 * kCommandColumnsKept));
  shared_ = connection.shared_store();
  note(connection.port(), account, first_columns(safe, kCommandColumnsKept));
}

void Roster::Seat::withdraw() {
  if (shared_ != nullptr) std::exchange(shared_, nullptr)->announce(std::nullopt);
  note(kNoPort, {}, {});
}

void Roster::Seat::note(int port, std::string_view account, std::string_view command) {
  std::unique_lock lock(roster_.mutex_);
  Entry& entry = roster_.entries_.at(number_);
  entry.port = port;
  entry.account = account;
  entry.command = command;
  entry.shared = shared_;
  if (shared_ == nullptr) return;
  lock.unlock();  // Only this thread changes the entry
  if (os_user_name_.empty()) os_user_name_ = name_of_os_user(entry.os_user);
  shared_->announce(
      Presence{port, os_user_name_, entry.account, milliseconds_since(entry.since), entry.command});
}

std::vector<tcl::UserInfo> Roster::Seat::list() {
  std::vector<tcl::UserInfo> users;
  if (shared_ != nullptr) {
    for (const auto& [port, os_user, account, milliseconds, command] : shared_->presences()) {
      users.push_back({port, os_user, account, milliseconds, command});
    }
    return users;
  }
  std::map<int, Entry> by_port;
  {
    const std::lock_guard lock(roster_.mutex_);
    for (const auto& [number, entry] : roster_.entries_) {
      if (entry.port != kNoPort) by_port[entry.port] = entry;
    }
  }
  users.reserve(by_port.size());
  for (const auto& [port, entry] : by_port) {
    users.push_back({port, name_of_os_user(entry.os_user), entry.account,
                     milliseconds_since(entry.since), entry.command});
  }
  return users;
}

bool Roster::Seat::log_off(int port) {
  if (shared_ != nullptr) {
    if (!shared_->log_off(port)) fail_nobody_at(port);
    return true;
  }
  std::unique_lock lock(roster_.mutex_);
  std::map<uint64_t, Entry>& entries = roster_.entries_;
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const auto& other) { return other.second.port == port; });
  if (found == entries.end()) fail_nobody_at(port);
  const Entry& us = entries.at(number_);
  const uint64_t their_number = found->first;
  const Entry& them = found->second;
  if (us.os_user != them.os_user && us.os_user != 0 && us.os_user != roster_.folder_owner_) {
    throw Error(fmt::format(
        "port {} is another user's; only they, root or the database's owner may log it off", port));
  }
  them.link->notices()->logged_off_by = us.port;
  them.link->hang_up();
  roster_.someone_left_.notify_all();  // They may be waiting here themselves
  roster_.someone_left_.wait_for(lock, kLogOffPatience, [&] {
    return !entries.contains(their_number) || us.link->notices()->interrupt.is_final();
  });
  return !entries.contains(their_number);
}

void Roster::watch_for_log_offs() {
  watcher_ = std::jthread([this](const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    while (!std::condition_variable_any().wait_for(lock, stop, kLogOffPoll,
                                                   [&] { return stop.stop_requested(); })) {
      look_for_log_offs();
    }
  });
}

// A store lasts as long as its database, but may pass to another session while it is asked.
void Roster::look_for_log_offs() {
  std::vector<SharedStore*> stores;
  {
    const std::lock_guard lock(mutex_);
    for (const auto& [number, entry] : entries_) stores.push_back(entry.shared);
  }
  for (SharedStore* const store : stores) {
    const std::optional<int> port = store != nullptr ? store->logged_off_by() : std::nullopt;
    if (!port) continue;
    const std::lock_guard lock(mutex_);
    for (const auto& [number, entry] : entries_) {
      if (entry.shared != store) continue;
      entry.link->notices()->logged_off_by = *port;
      entry.link->hang_up();
    }
  }
}

}  // namespace plectrum::tools
