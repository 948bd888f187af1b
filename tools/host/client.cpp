#include "tools/host/client.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <thread>

#include "tools/host/agent.h"
#include "tools/host/host.h"
#include "tools/host/meeting_place.h"
#include "tools/host/notices.h"

namespace plectrum::tools {
namespace {

// For a host that is starting or ending, or a process that has the folder and takes no clients.
constexpr std::chrono::seconds kAttachPatience{60};
constexpr std::chrono::milliseconds kLongestAttachPause{50};

void wait_for_event(int descriptor, short event, int another = -1) {
  pollfd wanted[] = {{descriptor, event, 0}, {another, event, 0}};
  while (::poll(wanted, 2, -1) < 0 && errno == EINTR) {
  }
}

// A connection to a host, which may be our own child.
class HostContact {
 public:
  explicit HostContact(StartedHost host) : channel_(std::move(host.socket)), child_(host.process) {}

  // Once the host has gone its number may be another's, so we take hold of it now.
  explicit HostContact(Descriptor socket) : channel_(std::move(socket)) {
    ucred peer{};
    socklen_t size = sizeof peer;
    ::getsockopt(channel_.socket(), SOL_SOCKET, SO_PEERCRED, &peer, &size);
    process_ = Descriptor(static_cast<int>(::syscall(SYS_pidfd_open, peer.pid, 0)));
  }

  const Channel& channel() const { return channel_; }
  bool is_our_child() const { return child_ != 0; }

  void wait_for_its_end() const {
    if (process_) wait_for_event(process_.get(), POLLIN);
    while (is_our_child() && ::waitpid(child_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }

 private:
  Channel channel_;
  pid_t child_ = 0;
  Descriptor process_;
};

// While it lives, the loss of the host breaks any wait for the user's input, and the loss of
// whoever is at the other end of a socket that was handed over ends the session.
class HostWatcher {
 public:
  HostWatcher(const Channel& host, Notices& notices, int handed) : host_(host) {
    // The thread inherits this mask, which leaves all signals to the main thread.
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    ::pthread_sigmask(SIG_SETMASK, &all, &before);
    thread_ = std::jthread([&host, &notices, handed] {
      wait_for_event(host.socket(), POLLRDHUP, handed);
      if (pollfd lost{host.socket(), POLLRDHUP, 0}; ::poll(&lost, 1, 0) == 0) {
        ::shutdown(host.socket(), SHUT_WR);  // The host then hangs up, as if we had gone
        return;
      }
      // After LOGOFF the host sees to this, allowing time for a trap subroutine.
      if (notices.logged_off_by == Notices::kNone) notices.interrupt.end();
    });
    ::pthread_sigmask(SIG_SETMASK, &before, nullptr);
  }
  ~HostWatcher() { host_.shut_down(); }
  HostWatcher(const HostWatcher&) = delete;
  HostWatcher& operator=(const HostWatcher&) = delete;

 private:
  const Channel& host_;
  std::jthread thread_;
};

struct Admission {
  HostContact host;
  Packet welcome;
};

std::optional<HostContact> find_or_start_host(const MeetingPlace& place,
                                              const HostSettings& settings, bool may_start) {
  if (may_start && !place.is_claimed()) return HostContact(start_host(settings));
  if (Descriptor socket = place.connect()) return HostContact(std::move(socket));
  if (errno == EACCES && !place.is_writable()) {
    throw Error(fmt::format(
        "the database '{}' is in use, and only those who may write its folder can join in",
        settings.folder));
  }
  return std::nullopt;
}

// Gives nothing if no host would have us just now. Nothing has been done in that case.
std::optional<Admission> try_to_attach(const HostSettings& settings,
                                       const std::vector<std::string>& arguments,
                                       bool may_start_host, const Handover& handover) {
  const MeetingPlace place(settings);
  std::optional<HostContact> host = find_or_start_host(place, settings, may_start_host);
  if (!host) return std::nullopt;
  Packet hello(PacketKind::Hello, settings.version, place.identity(), arguments);
  hello.descriptor = Descriptor(::fcntl(handover.socket, F_DUPFD_CLOEXEC, 0));
  host->channel().send(hello);
  std::optional<Packet> reply = host->channel().receive();
  if (reply && reply->kind() == PacketKind::Welcome) {
    return Admission{*std::move(host), *std::move(reply)};
  }
  if (host->is_our_child()) host->wait_for_its_end();
  if (reply && reply->kind() == PacketKind::Refused) throw Error(reply->text());
  if (!reply && host->is_our_child()) {
    throw Error(
        fmt::format("the host process died as it opened the database '{}'", settings.folder));
  }
  return std::nullopt;
}

Admission seek_admission(const HostSettings& settings, const std::vector<std::string>& arguments,
                         bool may_start_host, const Handover& handover) {
  const auto deadline = std::chrono::steady_clock::now() + kAttachPatience;
  for (std::chrono::milliseconds pause{1};; pause = std::min(2 * pause, kLongestAttachPause)) {
    if (auto admission = try_to_attach(settings, arguments, may_start_host, handover))
      return *std::move(admission);
    if (!may_start_host || std::chrono::steady_clock::now() >= deadline) {
      throw Error(fmt::format(
          "the database '{}' is in use by a process that cannot be joined; try again when that has "
          "finished",
          settings.folder));
    }
    std::this_thread::sleep_for(pause);
  }
}

}  // namespace

struct Attachment::State {
  State(Admission admission, std::string database_folder)
      : host(std::move(admission.host)),
        notices(admission.welcome.descriptor),
        folder(std::move(database_folder)) {}

  HostContact host;
  SharedNotices notices;
  std::string folder;
};

Attachment::Attachment(const HostSettings& settings, const std::vector<std::string>& arguments,
                       bool may_start_host, const Handover& handover)
    : state_(std::make_unique<State>(seek_admission(settings, arguments, may_start_host, handover),
                                     settings.folder)) {}

Attachment::~Attachment() = default;

const Channel& Attachment::channel() const { return state_->host.channel(); }
Notices& Attachment::notices() const { return *state_->notices; }

void Attachment::wait_for_end() const {
  if (notices().host_is_ending) state_->host.wait_for_its_end();
}

void Attachment::report_loss() const {
  if (const int port = notices().logged_off_by; port != Notices::kNone) {
    throw Error(fmt::format("this session was logged off by port {}", port));
  }
  throw Error(fmt::format(
      "the host process of the database '{}' has died, and this session with it; all that was "
      "confirmed is safe, and the next command will recover the database",
      state_->folder));
}

int run_in_host(const HostSettings& settings, const std::vector<std::string>& arguments,
                const Handover& handover) {
  const Attachment host(settings, arguments, true, handover);
  Notices& notices = host.notices();
  {
    const HostWatcher watcher(host.channel(), notices, handover.socket);
    act_for_session(host.channel(), notices.interrupt, handover.captures_commands);
  }
  host.wait_for_end();
  if (notices.logged_off_by != Notices::kNone || notices.exit_status == Notices::kNone) {
    host.report_loss();
  }
  return notices.exit_status;
}

}  // namespace plectrum::tools
