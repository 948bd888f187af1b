#include "engine/support/ordered_channel.h"

namespace plectrum {

bool OrderedChannel::send(size_t part, std::string batch) {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] {
    return closed_ || bytes_ < most_bytes_ || (part == current_ && parts_[part].batches.empty());
  });
  bytes_ += batch.size();
  parts_[part].batches.push_back(std::move(batch));
  changed_.notify_all();
  return !closed_;
}

void OrderedChannel::finish(size_t part, bool succeeded) {
  const std::lock_guard lock(mutex_);
  parts_[part].progress = succeeded ? Progress::Done : Progress::Failed;
  changed_.notify_all();
}

std::optional<std::string> OrderedChannel::receive() {
  std::unique_lock lock(mutex_);
  for (; current_ < parts_.size(); ++current_) {
    Part& part = parts_[current_];
    changed_.notify_all();
    changed_.wait(
        lock, [&] { return closed_ || !part.batches.empty() || part.progress != Progress::Open; });
    if (!part.batches.empty()) {
      std::string batch = std::move(part.batches.front());
      part.batches.pop_front();
      bytes_ -= batch.size();
      changed_.notify_all();
      return batch;
    }
    if (part.progress != Progress::Done) break;
  }
  return std::nullopt;
}

void OrderedChannel::close() {
  const std::lock_guard lock(mutex_);
  closed_ = true;
  changed_.notify_all();
}

}  // namespace plectrum
