#include "tools/host/guest.h"

#include <fmt/core.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include "tools/host/remote_os.h"
#include "tools/host/system_failure.h"

namespace plectrum::tools {
namespace {

// With the time that it takes to notice, a lost session's locks are free within a second.
constexpr std::chrono::milliseconds kTimeForTrap{500};
constexpr std::chrono::seconds kTimeToFinish{5};

uid_t os_user_at(int socket) {
  ucred peer{};
  socklen_t size = sizeof peer;
  if (::getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) != 0) {
    fail_in_system("identify the user");
  }
  return peer.uid;
}

}  // namespace

Guest::Guest(const HostServices& host, Descriptor socket, bool started_the_host)
    : host_(host),
      started_the_host_(started_the_host),
      link_(std::move(socket)),
      thread_([this] { run(); }) {}

Guest::~Guest() {
  if (thread_.joinable()) thread_.join();
}

void Guest::hang_up() {
  link_.hang_up();
  if (!hung_up_at_) hung_up_at_ = Clock::now();
}

bool Guest::is_overdue() const {
  return hung_up_at_ && Clock::now() > *hung_up_at_ + kTimeToFinish;
}

void Guest::check_on() {
  has_finished_ = thread_is_done_;
  if (has_finished_ && thread_.joinable()) thread_.join();
  if (hung_up_at_ && Clock::now() > *hung_up_at_ + kTimeForTrap) link_.notices()->interrupt.end();
}

void Guest::run() noexcept {
  try {
    if (const auto arguments = greet()) serve(*arguments);
  } catch (...) {
    // Whatever this session has met, the others go on. Its client finds no exit status.
  }
  thread_is_done_ = true;
  ::eventfd_write(host_.wake_up, 1);
}

// Returns the client's arguments, if it is welcome.
std::optional<std::vector<std::string>> Guest::greet() {
  const Channel& client = link_.channel();
  std::optional<Packet> hello = client.receive();
  if (!hello || hello->kind() != PacketKind::Hello) return std::nullopt;
  if (const std::string version = hello->text(); version != host_.settings.version) {
    const std::string why = fmt::format(
        "the database '{}' is in use by {}, and this is {}; use that version, or wait until its "
        "users have left",
        host_.settings.folder, host_.settings.version, version);
    client.send(Packet(PacketKind::Refused, why));
    return std::nullopt;
  }
  // A copy of the folder that was made with links has a link to our socket.
  if (hello->text() != host_.folder_identity && !started_the_host_) {
    client.send(Packet(PacketKind::TryAgain));
    return std::nullopt;
  }
  std::vector<std::string> arguments = hello->texts();
  link_.adopt(std::move(hello->descriptor));
  Packet welcome(PacketKind::Welcome);
  welcome.descriptor = link_.notices().take_memory();
  if (!client.send(welcome)) return std::nullopt;
  return arguments;
}

void Guest::serve(const std::vector<std::string>& arguments) {
  RemoteTerminal terminal(link_);
  const std::unique_ptr<OsAccess> os = make_remote_os_access(link_);
  Roster::Seat seat(host_.roster, link_, os_user_at(socket()));
  const int status =
      host_.settings.serve({arguments, host_.database, host_.settings.options, started_the_host_,
                            terminal, *os, seat, link_.handed_socket(), link_, host_.memory});
  link_.notices()->exit_status = status;
}

}  // namespace plectrum::tools
