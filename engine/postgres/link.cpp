#include "engine/postgres/link.h"

#include <fmt/core.h>
#include <poll.h>

#include <array>
#include <chrono>
#include <future>
#include <thread>
#include <utility>

#include "engine/postgres/libpq.h"

namespace plectrum::postgres {
namespace {

constexpr int kOldestServer = 140000;
constexpr int kBinary = 1;
constexpr size_t kMostParameters = 6;
constexpr size_t kBytesBetweenFlushes = size_t{32} << 10;
constexpr int kInterruptPollMilliseconds = 50;
constexpr int kPollsBeforeGivingUp = 40;
constexpr std::chrono::seconds kCancelPatience{1};

// A silent peer is given up after 25 seconds. The URL overrides what comes before it.
PGconn* connect_to(const std::string& url) {
  const std::pair<const char*, const char*> options[] = {{"fallback_application_name", "plectrum"},
                                                         {"connect_timeout", "10"},
                                                         {"keepalives_idle", "10"},
                                                         {"keepalives_interval", "5"},
                                                         {"keepalives_count", "3"},
                                                         {"tcp_user_timeout", "25000"},
                                                         {"dbname", url.c_str()},
                                                         {"target_session_attrs", "read-write"},
                                                         {"client_encoding", "UTF8"}};
  std::array<const char*, std::size(options) + 1> names{};
  std::array<const char*, std::size(options) + 1> values{};
  for (size_t i = 0; i < std::size(options); ++i) std::tie(names[i], values[i]) = options[i];
  return pq().connectdbParams(names.data(), values.data(), 1);
}

// libpq follows each failure with indented lines of advice, and may repeat itself.
std::string in_one_line(std::string_view message) {
  std::string text;
  while (!message.empty()) {
    const std::string_view line = message.substr(0, message.find('\n'));
    message.remove_prefix(std::min(line.size() + 1, message.size()));
    if (line.starts_with('\t') || text.find(line) != text.npos) continue;
    text.append(text.empty() ? "" : "; ").append(line);
  }
  return text;
}

std::string_view error_field(const PGresult* result, char field) {
  const char* const text = pq().resultErrorField(result, field);
  return text != nullptr ? text : "";
}

void keep_warning(void* warning, const PGresult* notice) {
  *static_cast<std::string*>(warning) = error_field(notice, PG_DIAG_MESSAGE_PRIMARY);
}

}  // namespace

Link::Link(const Address& address) : connection_(connect_to(address.url)) {
  std::string why;
  if (pq().status(connection_) != CONNECTION_OK || pq().setnonblocking(connection_, 1) != 0) {
    why = in_one_line(pq().errorMessage(connection_));
  } else if (pq().serverVersion(connection_) < kOldestServer) {
    why = "Plectrum needs PostgreSQL 14 or later";
  } else {
    pq().setNoticeReceiver(connection_, keep_warning, &warning_);
    return;
  }
  close();
  throw StorageError(fmt::format("cannot connect to '{}': {}", address.shown, why));
}

Link::~Link() { close(); }

void Link::close() { pq().finish(std::exchange(connection_, nullptr)); }

// A server that ends a session says why, and only the next read finds the end.
void Link::check_open() {
  if (!is_open()) fail_lost();
  for (pollfd ready{socket(), POLLIN, 0}; ::poll(&ready, 1, 0) > 0;) {
    if (pq().consumeInput(connection_) == 0) fail_lost();
  }
}

void Link::send(const char* sql, std::initializer_list<Parameter> parameters) {
  check_sent(pq().enterPipelineMode(connection_));
  std::string& name = prepared_[sql];
  if (name.empty()) {
    name = std::to_string(++names_);
    check_sent(pq().sendPrepare(connection_, name.c_str(), sql, 0, nullptr));
    awaited_.push_back({.prepares = sql});
  }

  std::array<const char*, kMostParameters> values{};
  std::array<int, kMostParameters> lengths{};
  std::array<int, kMostParameters> formats{};
  int count = 0;
  for (const Parameter& parameter : parameters) {
    if (const auto bytes = parameter.bytes()) {
      values.at(count) = bytes->empty() ? "" : bytes->data();
      lengths.at(count) = static_cast<int>(bytes->size());
      unflushed_ += bytes->size();
    }
    formats.at(count++) = kBinary;
  }
  check_sent(pq().sendQueryPrepared(connection_, name.c_str(), count, values.data(), lengths.data(),
                                    formats.data(), kBinary));
  awaited_.emplace_back();
  if (unflushed_ >= kBytesBetweenFlushes) flush();
}

void Link::catch_up() {
  check_sent(pq().sendFlushRequest(connection_));
  receive();
  if (failure_.get() != nullptr) finish();
}

std::vector<Rows> Link::finish() {
  end_transaction();
  receive();
  std::vector<Rows> results = std::exchange(results_, {});
  throw_any_failure();
  return results;
}

void Link::post() {
  end_transaction();
  for (Awaited& awaited : awaited_) awaited.is_ignored = true;
}

Rows Link::run(const char* sql, std::initializer_list<Parameter> parameters) {
  send(sql, parameters);
  std::vector<Rows> results = finish();
  return results.empty() ? Rows() : std::move(results.back());
}

Rows Link::run_script(const std::string& script) {
  leave_pipeline();
  check_sent(pq().sendQuery(connection_, script.c_str()));
  return finish_script();
}

void Link::roll_back() noexcept {
  try {
    if (is_copying_ || !awaited_.empty()) return close();
    if (is_open()) run_script("ROLLBACK");
  } catch (const std::exception&) {
    close();
  }
}

void Link::copy(std::string_view bytes) {
  check_sent(pq().putCopyData(connection_, bytes.data(), static_cast<int>(bytes.size())));
  flush();
}

void Link::end_copy() {
  check_sent(pq().putCopyEnd(connection_, nullptr));
  is_copying_ = false;
  finish_script();
}

std::string Link::take_warning() { return std::exchange(warning_, {}); }

bool Link::was_notified(std::string_view payload) {
  check_open();
  bool found = false;
  while (PGnotify* const notice = pq().notifies(connection_)) {
    found = found || *notice->extra == '\0' || notice->extra == payload;
    pq().freemem(notice);
  }
  return found;
}

int Link::socket() const { return pq().socket(connection_); }

void Link::check_sent(int outcome) {
  if (outcome != 1) fail_lost();
}

void Link::end_transaction() {
  check_sent(pq().enterPipelineMode(connection_));
  check_sent(pq().pipelineSync(connection_));
  awaited_.push_back({.is_end = true});
}

// It reads meanwhile, since the server may be unable to go on until its answers are taken.
void Link::flush() {
  if (!is_open()) fail_lost();
  unflushed_ = 0;
  for (int outcome = 0; (outcome = pq().flush(connection_)) != 0; wait_for(POLLIN | POLLOUT)) {
    if (outcome < 0) fail_lost();
  }
}

// It reads even if nothing has come, as TLS may be holding bytes that poll() cannot see.
void Link::wait_for(short events) {
  pollfd ready{socket(), events, 0};
  const bool is_silent = ::poll(&ready, 1, kInterruptPollMilliseconds) <= 0;
  const Interrupt* const interrupt = interrupt_ != nullptr ? interrupt_->load() : nullptr;
  const bool is_unwanted = is_silent && interrupt != nullptr && interrupt->raised();
  interrupted_polls_ = is_unwanted ? interrupted_polls_ + 1 : 0;
  if (interrupted_polls_ == kPollsBeforeGivingUp) give_up();
  if (pq().consumeInput(connection_) == 0) fail_lost();
}

Rows Link::next_result() {
  while (pq().isBusy(connection_) != 0) wait_for(POLLIN);
  Rows result(pq().getResult(connection_));
  if (pq().status(connection_) != CONNECTION_OK) fail_lost();
  return result;
}

// A statement gives a result and then a null. The end of a transaction gives only a result.
void Link::receive() {
  flush();
  for (; !awaited_.empty(); awaited_.pop_front()) {
    const Awaited awaited = awaited_.front();
    Rows result = next_result();
    const ExecStatusType status = pq().resultStatus(result.get());
    if (awaited.prepares != nullptr && status != PGRES_COMMAND_OK)
      prepared_.erase(awaited.prepares);
    if (awaited.is_end && status != PGRES_PIPELINE_SYNC) fail_lost();  // The commit itself failed
    if (!awaited.is_ignored) note(std::move(result));
    if (!awaited.is_end) next_result();
  }
}

void Link::note(Rows result) {
  const ExecStatusType status = pq().resultStatus(result.get());
  if (status == PGRES_TUPLES_OK) {
    results_.push_back(std::move(result));
  } else if (status == PGRES_FATAL_ERROR && failure_.get() == nullptr) {
    failure_ = std::move(result);
  }
}

void Link::leave_pipeline() {
  receive();
  check_sent(pq().exitPipelineMode(connection_));
}

Rows Link::finish_script() {
  flush();
  while (!is_copying_) {
    Rows result = next_result();
    if (result.get() == nullptr) break;
    is_copying_ = pq().resultStatus(result.get()) == PGRES_COPY_IN;
    results_.clear();
    note(std::move(result));
  }
  std::vector<Rows> results = std::exchange(results_, {});
  throw_any_failure();
  return results.empty() ? Rows() : std::move(results.back());
}

void Link::throw_any_failure() {
  const Rows failure = std::exchange(failure_, Rows());
  if (failure.get() == nullptr) return;
  const std::string_view state = error_field(failure.get(), PG_DIAG_SQLSTATE);
  if (state.empty()) fail_lost();  // It is libpq's own, and says nothing of what the server did
  const std::string why =
      fmt::format("PostgreSQL says: {}", error_field(failure.get(), PG_DIAG_MESSAGE_PRIMARY));
  if (state == "40001" || state == "40P01") throw Conflict(why);
  throw StorageError(why);
}

// A server that is waiting for a standby would not notice the close. Cancelling can itself hang.
void Link::give_up() {
  std::packaged_task<void()> cancel([request = pq().getCancel(connection_)] {
    std::array<char, 256> complaint{};
    pq().cancel(request, complaint.data(), complaint.size());
    pq().freeCancel(request);
  });
  close();
  was_given_up_ = true;
  const std::future<void> cancelled = cancel.get_future();
  std::thread(std::move(cancel)).detach();
  cancelled.wait_for(kCancelPatience);
  throw StorageError(
      "interrupted while PostgreSQL was not answering, so the connection was closed");
}

void Link::fail_lost() {
  const std::string why = is_open() ? in_one_line(pq().errorMessage(connection_)) : "";
  close();
  throw StorageError("the connection to PostgreSQL was lost" + (why.empty() ? "" : ": " + why));
}

}  // namespace plectrum::postgres
