#include "plectrum/client.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <utility>

#include "engine/postgres/address.h"
#include "tools/library/cursor.h"
#include "tools/library/link.h"

namespace plectrum::client {
namespace {

using detail::LibraryPacket;
using detail::live;

// The program may change its working folder before it starts a session.
std::string path_from_root(const std::string& path) {
  std::array<char, PATH_MAX> here{};
  if (path.starts_with('/') || ::getcwd(here.data(), here.size()) == nullptr) return path;
  return std::string(here.data()) + '/' + path;
}

std::string checked_folder(const std::string& folder) {
  if (folder.empty() || folder.find('\0') != std::string::npos) {
    throw Error(Error::Kind::Other, "a database's path cannot be empty, or hold a zero byte");
  }
  return postgres::is_url(folder) ? folder : path_from_root(folder);
}

std::string chosen_executable(const std::string& named) {
  if (named.empty()) return detail::find_executable();
  return named.find('/') == std::string::npos ? named : path_from_root(named);
}

bool is_open(const detail::Link& link, uint64_t transaction) {
  return std::binary_search(link.transactions.begin(), link.transactions.end(), transaction);
}

void roll_back_quietly(Transaction& transaction) noexcept {
  try {
    transaction.roll_back();
  } catch (const std::exception&) {
    // The session has ended, which has rolled it back.
  }
}

}  // namespace

struct Database::State {
  State(const std::string& path, const DatabaseOptions& options)
      : folder(checked_folder(path)),
        executable(chosen_executable(options.executable)),
        keeper(executable, folder) {}

  std::string folder;
  std::string executable;
  detail::Link keeper;  // Never logs on, but keeps the host from ending between sessions
};

Database::Database(const std::string& folder, const DatabaseOptions& options)
    : state_(std::make_shared<State>(folder, options)) {}

Session Database::start_session(std::string_view account) const {
  const State& state = live(state_);
  auto link = std::make_shared<detail::Link>(state.executable, state.folder);
  link->ask(LibraryPacket::LogOn, account, std::string_view(program_invocation_short_name));
  return Session(std::move(link));
}

Session::Session(std::shared_ptr<detail::Link> link) : link_(std::move(link)) {}
Session::Session(Session&& other) noexcept = default;
Session& Session::operator=(Session&& other) noexcept = default;
Session::~Session() = default;

std::optional<std::string> Session::read(std::string_view file, std::string_view id) {
  detail::Packet reply = live(link_).ask(LibraryPacket::Read, file, id);
  if (reply.number() == 0) return std::nullopt;
  return reply.text();
}

void Session::write(std::string_view file, std::string_view id, std::string_view item) {
  live(link_).ask(LibraryPacket::Write, file, id, item);
}

void Session::erase(std::string_view file, std::string_view id) {
  live(link_).ask(LibraryPacket::Erase, file, id);
}

void Session::lock(std::string_view file, std::string_view id, LockMode mode) {
  live(link_).ask(LibraryPacket::Lock, file, id, mode == LockMode::Shared, true);
}

bool Session::try_lock(std::string_view file, std::string_view id, LockMode mode) {
  const bool is_shared = mode == LockMode::Shared;
  return live(link_).ask(LibraryPacket::Lock, file, id, is_shared, false).number() != 0;
}

void Session::unlock(std::string_view file, std::string_view id) {
  live(link_).ask(LibraryPacket::Unlock, file, id);
}

Transaction Session::begin_transaction() {
  detail::Link& link = live(link_);
  link.ask(LibraryPacket::Begin);
  link.transactions.push_back(++link.transactions_begun);
  return {link_, link.transactions.back()};
}

std::string Session::run(std::string_view sentence, const std::vector<std::string>& input) {
  live(link_).ask(LibraryPacket::Run, sentence, input);
  return output();
}

Rows Session::query(std::string_view sentence, const std::vector<std::string>& values) {
  live(link_);
  return Rows(std::make_unique<detail::Cursor>(link_, sentence, values));
}

std::vector<std::string> Session::call(std::string_view subroutine,
                                       const std::vector<std::string>& arguments) {
  return live(link_).ask(LibraryPacket::Call, subroutine, arguments).texts();
}

const std::string& Session::output() const { return live(link_).output; }
const std::string& Session::warnings() const { return live(link_).warnings; }
void Session::interrupt() const { live(link_).interrupt(); }

Transaction::Transaction(std::shared_ptr<detail::Link> link, uint64_t number)
    : link_(std::move(link)), number_(number) {}

Transaction::Transaction(Transaction&& other) noexcept = default;

Transaction& Transaction::operator=(Transaction&& other) noexcept {
  if (this == &other) return *this;
  roll_back_quietly(*this);
  link_ = std::move(other.link_);
  number_ = other.number_;
  return *this;
}

Transaction::~Transaction() { roll_back_quietly(*this); }

void Transaction::commit() {
  if (!link_ || !is_open(*link_, number_)) {
    throw Error(Error::Kind::Other, "this transaction has already ended");
  }
  if (link_->transactions.back() != number_) {
    throw Error(Error::Kind::Other, "a transaction that began inside this one is still open");
  }
  const std::shared_ptr<detail::Link> link = std::move(link_);
  link->transactions.pop_back();  // It ends even if it fails
  link->ask(LibraryPacket::Commit);
}

void Transaction::roll_back() {
  const std::shared_ptr<detail::Link> link = std::move(link_);
  while (link && is_open(*link, number_)) {
    link->transactions.pop_back();
    link->ask(LibraryPacket::RollBack);
  }
}

}  // namespace plectrum::client
