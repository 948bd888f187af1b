#include "engine/postgres/server.h"

#include <fmt/core.h>

#include <cstdlib>
#include <utility>

#include "engine/postgres/postgres_store.h"

namespace plectrum::postgres {
namespace {

constexpr size_t kMostSpareLinks = 8;

std::string temporary_folder() {
  const char* const named = std::getenv("TMPDIR");
  return named != nullptr && *named != '\0' ? named : "/var/tmp";  // Unlike /tmp, never in memory
}

}  // namespace

Server::Server(std::string_view url, Opening opening)
    : address_(url), scratch_folder_(temporary_folder()) {
  auto link = std::make_unique<Link>(address_);
  configure(*link, address_);
  is_new_ = open_schema(*link, address_, opening);
  const Whereabouts found = whereabouts(*link);
  identity_ = found.identity;
  syncs_ = found.syncs;
  if (opening == Opening::Draft) {
    draft_ = std::move(link);
  } else {
    give_back({std::move(link), found.epoch});
  }
}

std::unique_ptr<SharedStore> Server::open_store() { return open_postgres_store(*this); }

void Server::finish_draft() { postgres::finish_draft(*draft_); }
void Server::abandon_draft() { postgres::abandon_draft(*draft_); }

Server::Connected Server::connect() const {
  auto link = std::make_unique<Link>(address_);
  configure(*link, address_);
  Whereabouts found = whereabouts(*link);
  if (found.identity != identity_) {
    throw StorageError(
        fmt::format("'{}' now leads to another database than it did", address_.shown));
  }
  return {std::move(link), std::move(found.epoch)};
}

Server::Connected Server::borrow(FunctionRef<void(Connected&)> work) {
  Connected connected;
  if (const std::lock_guard guard(mutex_); !spares_.empty()) {
    connected = std::move(spares_.back());
    spares_.pop_back();
  }
  try {
    if (connected.link) work(connected);
    if (connected.link) return connected;
  } catch (const StorageError&) {
    if (connected.link->is_open() || connected.link->was_given_up()) throw;
    const std::lock_guard guard(mutex_);
    spares_.clear();  // They have most likely gone the same way
  }
  connected = connect();
  work(connected);
  return connected;
}

void Server::give_back(Connected spare) {
  spare.link->heed(nullptr);
  const std::lock_guard guard(mutex_);
  if (spare.link->is_open() && spares_.size() < kMostSpareLinks)
    spares_.push_back(std::move(spare));
}

}  // namespace plectrum::postgres
