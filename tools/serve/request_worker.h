#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "tools/host/agent.h"
#include "tools/host/client.h"
#include "tools/serve/messages.h"

namespace plectrum::tools {

using ServeClock = std::chrono::steady_clock;

// The server's end of a thread in the host that answers requests. For one thread at a time.
// Destroying it without leave() breaks off and rolls back whatever it is doing.
class RequestWorker {
 public:
  // A server's first is its keeper, which takes no requests. It starts the host if need be, so the
  // process must have only one thread, and it holds the host open. Throws Error.
  enum class Role { Keeper, Answerer };
  RequestWorker(const HostSettings& settings, const std::vector<std::string>& arguments, Role role);

  // False if it has gone, in which case nothing has been done.
  bool begin(const HttpRequest& request, ServeClock::time_point deadline);

  // Waits for the reply; or, if it is_answering() afterwards, for just a part of its body.
  HttpReply next();
  bool is_answering() const { return is_answering_; }
  bool is_reusable() const { return !is_answering_ && !is_spent_; }

  // While it is idle, this becomes readable only when the host's end has gone.
  int socket() const { return attachment_.channel().socket(); }

  void leave();  // As Attachment::wait_for_end()
  [[noreturn]] void report_loss() const { attachment_.report_loss(); }

 private:
  void stop_if_late();
  std::optional<Packet> receive();
  Packet answer(Packet& question);

  Attachment attachment_;
  const Role role_;
  OsAgent os_;
  ServeClock::time_point deadline_ = ServeClock::time_point::max();
  bool is_answering_ = true;
  bool is_spent_ = false;
};

}  // namespace plectrum::tools
