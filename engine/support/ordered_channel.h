#pragma once

#include <condition_variable>
#include <cstddef>
#include <deque>
#include <mutex>
#include <optional>
#include <string>
#include <vector>

namespace plectrum {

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

}  // namespace plectrum
