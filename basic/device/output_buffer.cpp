#include "basic/device/output_buffer.h"

#include <algorithm>
#include <utility>

#include "basic/device/terminal.h"
#include "engine/database/connection.h"

namespace plectrum::basic {
namespace {

constexpr size_t kOutputBufferSize = size_t{64} << 10;
constexpr std::chrono::milliseconds kWatchedOutputDelay{15};
constexpr int64_t kWarningsBeforeFlood = 100;
constexpr std::chrono::milliseconds kPauseThatEndsFlood{50};

}  // namespace

OutputBuffer::OutputBuffer(Terminal& terminal, Connection& connection)
    : terminal_(terminal), connection_(connection), is_watched_(terminal.output_is_terminal()) {
  if (is_watched_) sender_ = std::thread([this] { send_promptly(); });
}

OutputBuffer::~OutputBuffer() {
  if (!sender_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    closing_ = true;
  }
  changed_.notify_one();
  sender_.join();
}

void OutputBuffer::write(std::string_view bytes) {
  std::unique_lock lock(mutex_, std::defer_lock);
  if (is_watched_) {
    lock.lock();
    report_failure();
    if (pending_.empty()) changed_.notify_one();
  }
  pending_ += bytes;
  sync_point_ = connection_.sync_point();
  if (pending_.size() < kOutputBufferSize) return;
  send();
  report_failure();
}

void OutputBuffer::flush() {
  const std::lock_guard lock(mutex_);
  sync_point_ = connection_.sync_point();
  send();
  report_failure();
}

bool OutputBuffer::count_warning() {
  const auto now = std::chrono::steady_clock::now();
  if (now - std::exchange(last_warning_, now) > kPauseThatEndsFlood) warnings_in_a_row_ = 0;
  return ++warnings_in_a_row_ > kWarningsBeforeFlood;
}

void OutputBuffer::write_warning(std::string_view bytes) {
  const std::lock_guard lock(mutex_);
  if (is_empty()) changed_.notify_one();
  if (warnings_.empty() || warnings_.back().place != pending_.size()) {
    warnings_.push_back({pending_.size()});
  }
  warnings_.back().text += bytes;
  warning_bytes_ += bytes.size();
  sync_point_ = connection_.sync_point();
  if (warning_bytes_ >= kOutputBufferSize) send();
}

void OutputBuffer::note_storage_failure() {
  const std::lock_guard lock(mutex_);
  if (!informed_from_) informed_from_ = pending_.size();
}

void OutputBuffer::sync_or_divert() {
  const std::optional<size_t> informed_from = std::exchange(informed_from_, std::nullopt);
  try {
    connection_.sync_to(sync_point_);
  } catch (const StorageError&) {
    if (informed_from) {
      informed_from_ = 0;
      terminal_.write_error(std::string_view(pending_).substr(*informed_from));
    }
    throw;
  }
}

void OutputBuffer::send() noexcept {
  const auto attempt = [this](const auto& step) {
    try {
      step();
    } catch (...) {
      failure_ = std::current_exception();
      pending_.clear();
    }
  };
  size_t sent = 0;
  const auto send_output_to = [&](size_t end) {
    if (std::min(end, pending_.size()) <= sent) return;
    attempt([&] { terminal_.write_output(std::string_view(pending_).substr(sent, end - sent)); });
    sent = end;
  };
  attempt([this] { sync_or_divert(); });
  for (const HeldWarnings& warnings : warnings_) {
    send_output_to(warnings.place);
    attempt([&] { terminal_.write_error(warnings.text); });
  }
  send_output_to(pending_.size());
  pending_.clear();
  warnings_.clear();
  warning_bytes_ = 0;
}

void OutputBuffer::report_failure() {
  if (failure_) std::rethrow_exception(std::exchange(failure_, nullptr));
}

void OutputBuffer::send_promptly() {
  std::unique_lock lock(mutex_);
  for (;;) {
    changed_.wait(lock, [this] { return closing_ || !is_empty(); });
    if (changed_.wait_for(lock, kWatchedOutputDelay, [this] { return closing_; })) return;
    send();
  }
}

}  // namespace plectrum::basic
