#pragma once

#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <deque>
#include <exception>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "engine/support/function_ref.h"

namespace plectrum::tcl {

// Hands out the parts of a job in order. If some fail, the earliest failure is the one reported,
// just as if one thread had done them all.
class PartQueue {
 public:
  explicit PartQueue(size_t parts) : end_(parts) {}

  // Does parts until none is left.
  void serve(FunctionRef<void(size_t part)> work);

  bool is_wanted(size_t part) const { return part < end_.load(std::memory_order_relaxed); }
  void cancel() { end_ = 0; }
  void rethrow() const;  // Once all have finished

 private:
  std::atomic<size_t> next_ = 0;
  std::atomic<size_t> end_;
  std::mutex mutex_;
  size_t failed_part_ = SIZE_MAX;
  std::exception_ptr failure_;
};

// Carries batches from the threads that make them to one that takes them in order of part. A maker
// that gets too far ahead waits, so the memory held is bounded.
class OrderedChannel {
 public:
  OrderedChannel(size_t parts, size_t most_bytes) : parts_(parts), most_bytes_(most_bytes) {}

  // False if the channel is closed.
  bool send(size_t part, std::string batch);
  // The taker gets nothing after a part that did not `succeed`.
  void finish(size_t part, bool succeeded);

  std::optional<std::string> receive();  // Nothing at the end
  void close();

 private:
  enum class Progress { Open, Done, Failed };

  struct Part {
    std::deque<std::string> batches;
    Progress progress = Progress::Open;
  };

  std::mutex mutex_;
  std::condition_variable changed_;
  std::vector<Part> parts_;
  size_t most_bytes_;
  size_t current_ = 0;
  size_t bytes_ = 0;
  bool closed_ = false;
};

}  // namespace plectrum::tcl
