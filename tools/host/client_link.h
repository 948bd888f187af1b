#pragma once

#include <functional>
#include <mutex>
#include <optional>

#include "tools/host/channel.h"
#include "tools/host/notices.h"

namespace plectrum::tools {

// A session's way to its client. Thread-safe.
class ClientLink {
 public:
  // Answers a question that the client asks before it replies. It may make calls of its own.
  using Answerer = std::function<Packet(Packet& question)>;

  explicit ClientLink(Descriptor socket) : channel_(std::move(socket)) {}

  const Channel& channel() const { return channel_; }
  SharedNotices& notices() { return notices_; }

  // Has the client do something, and returns its reply. Throws the Error or Interrupted that it met
  // there, and Interrupted if it has gone.
  Packet call(const Packet& request, const Answerer& answer = nullptr);

  // The same, but gives nothing if it has gone. For what a session may still do as it ends.
  std::optional<Packet> call_if_there(const Packet& request, const Answerer& answer = nullptr);

  // Keeps the socket that the client has handed over, if any, and shuts it down at the hang-up.
  void adopt(Descriptor socket);
  const Descriptor& handed_socket() const { return handed_; }

  // Parts from the client, and starts the session's end. Only the first call does anything.
  void hang_up();

 private:
  const Channel channel_;
  SharedNotices notices_;
  std::recursive_mutex calling_;
  std::once_flag hung_up_;
  std::mutex adopting_;
  Descriptor handed_;
};

}  // namespace plectrum::tools
