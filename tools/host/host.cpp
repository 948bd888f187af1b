#include "tools/host/host.h"

#include <fcntl.h>
#include <malloc.h>
#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <filesystem>

#include "engine/database/database_folder.h"
#include "tools/host/descriptors.h"
#include "tools/host/guest.h"
#include "tools/host/meeting_place.h"
#include "tools/host/system_failure.h"

namespace plectrum::tools {
namespace {

constexpr int kFirstClientDescriptor = 3;
constexpr int kHostTickMilliseconds = 20;

// Lets go of all that the first user's process had: its terminal, signals and descriptors.
void leave_first_user(int socket) {
  ::setsid();
  ::prctl(PR_SET_NAME, "plectrum-host");
  for (const int signal : {SIGPIPE, SIGXFSZ, SIGHUP, SIGINT}) std::signal(signal, SIG_IGN);
  ::dup2(socket, kFirstClientDescriptor);
  ::closefrom(kFirstClientDescriptor + 1);
  const Descriptor nowhere(::open("/dev/null", O_RDWR));
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    ::dup2(nowhere.get(), stream);
  }
}

// Returns the folder's path from the root, so that the first user's working folder can go. If that
// way is barred, the host stays where it is.
std::string leave_working_folder(const std::string& folder) {
  std::error_code error;
  std::filesystem::path path = std::filesystem::absolute(folder, error);
  if (!error) path = std::filesystem::weakly_canonical(path, error);
  return !error && ::chdir("/") == 0 ? path.string() : folder;
}

// Whoever may write the folder may be its next host, and must be able to use the files that we
// make.
void share_files_as_folder_is(const std::string& folder) {
  struct stat status {};
  if (::stat(folder.c_str(), &status) != 0) return;
  mode_t mask = ::umask(0);
  if ((status.st_mode & S_IWGRP) != 0) mask &= ~S_IRWXG;
  if ((status.st_mode & S_IWOTH) != 0) mask &= ~S_IRWXO;
  ::umask(mask);
}

// The limits on nesting in BASIC and TCL count on this much. What is never touched takes no memory.
void give_threads_full_stacks() {
#if defined(PLECTRUM_SANITIZED)
  constexpr rlim_t kUsualStack = rlim_t{64} << 20;
#else
  constexpr rlim_t kUsualStack = rlim_t{16} << 20;
#endif
  constexpr rlim_t kLargestStack = rlim_t{256} << 20;
  rlimit limit{};
  ::getrlimit(RLIMIT_STACK, &limit);
  pthread_attr_t attributes;
  ::pthread_attr_init(&attributes);
  ::pthread_attr_setstacksize(&attributes, std::clamp(limit.rlim_cur, kUsualStack, kLargestStack));
  ::pthread_setattr_default_np(&attributes);
  ::pthread_attr_destroy(&attributes);
}

// Otherwise malloc grows any thread's heap but the main one's with a system call for each page.
// Room that is never touched takes no memory.
void give_threads_roomy_heaps() {
  ::mallopt(M_TOP_PAD, 64 << 20);
  ::mallopt(M_MMAP_THRESHOLD, 32 << 20);  // The first call stops it from rising to this by itself
}

uid_t owner_of_folder(const std::string& folder) {
  struct stat status {};
  return ::stat(folder.c_str(), &status) == 0 ? status.st_uid : 0;
}

Descriptor make_wake_up() {
  Descriptor event(::eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK));
  if (!event) fail_in_system("start the database's host process");
  return event;
}

// The host's main thread. It admits clients and watches for their going, and never waits for one.
class HostProcess {
 public:
  explicit HostProcess(const HostSettings& settings)
      : database_(Database::open(settings.url.empty() ? settings.folder : settings.url,
                                 settings.options)),
        place_(settings),
        roster_(owner_of_folder(settings.folder)),
        wake_up_(make_wake_up()),
        services_{settings, *database_, roster_, memory_, place_.identity(), wake_up_.get()},
        listener_(place_.listen()) {
    if (!settings.url.empty()) roster_.watch_for_log_offs();
  }

  // The last clients' sockets stay open until the process ends, which is how they know that it has.
  // NOLINTNEXTLINE(bugprone-exception-escape): only a huge packet throws, and a refusal is short
  [[noreturn]] void run(Descriptor first_client) noexcept {
    admit(std::move(first_client), true);
    while (!std::all_of(guests_.begin(), guests_.end(), std::mem_fn(&Guest::has_finished))) {
      see_off_finished_guests();
      attend();
    }
    if (listener_) place_.remove_socket();
    listener_ = Descriptor();
    roster_.stop_watching();
    database_.reset();
    for (const auto& guest : guests_) guest->announce_end_of_host();
    ::_exit(0);
  }

 private:
  void admit(Descriptor socket, bool is_first) {
    // The guest takes the socket, which must outlast its failure if the client is to hear why.
    const Channel client(Descriptor(::dup(socket.get())));
    const auto refuse = [&](const std::string& why) {
      client.send(Packet(PacketKind::Refused, "the database cannot take another user: " + why));
    };
    if (is_reserved_for_store(socket)) return refuse("its host process has too many files open");
    try {
      guests_.reserve(guests_.size() + 1);
      guests_.push_back(std::make_unique<Guest>(services_, std::move(socket), is_first));
    } catch (const std::exception& error) {
      refuse(error.what());
    }
  }

  // If all the others are about to go, one who has finished is the last user, and stays to the end.
  void see_off_finished_guests() {
    const bool someone_stays = std::any_of(guests_.begin(), guests_.end(), [](const auto& guest) {
      return !guest->has_finished() && (!guest->has_hung_up() || guest->is_overdue());
    });
    std::erase_if(guests_, [&](const auto& guest) {
      return guest->has_finished() && (someone_stays || guest->has_hung_up());
    });
  }

  // Waits for something to happen, and deals with it.
  void attend() {
    const int listener = is_out_of_descriptors_ ? -1 : listener_.get();
    std::vector<pollfd> events{{wake_up_.get(), POLLIN}, {listener, POLLIN}};
    const size_t first_guest = events.size();
    bool is_pressed = std::exchange(is_out_of_descriptors_, false);
    for (const auto& guest : guests_) {
      events.push_back({guest->has_hung_up() ? -1 : guest->socket(), POLLRDHUP});
      is_pressed = is_pressed || guest->has_hung_up();
    }
    ::poll(events.data(), events.size(), is_pressed ? kHostTickMilliseconds : -1);

    eventfd_t finished = 0;
    if (events[0].revents != 0) ::eventfd_read(wake_up_.get(), &finished);
    for (size_t i = 0; i < guests_.size(); ++i) {
      if (events[first_guest + i].revents != 0) guests_[i]->hang_up();
      guests_[i]->check_on();
    }
    if (events[1].revents != 0) admit_newcomers();
  }

  void admit_newcomers() {
    while (Descriptor socket{::accept4(listener_.get(), nullptr, nullptr, SOCK_CLOEXEC)}) {
      if (place_.trusts_peer(socket)) admit(std::move(socket), false);
    }
    is_out_of_descriptors_ = errno != EAGAIN;
  }

  std::unique_ptr<Database> database_;
  const MeetingPlace place_;
  Roster roster_;
  MemoryPool memory_;
  const Descriptor wake_up_;
  const HostServices services_;
  Descriptor listener_;  // Without one, the first client is the only one
  std::vector<std::unique_ptr<Guest>> guests_;
  bool is_out_of_descriptors_ = false;
};

void turn_away(Descriptor socket, const Packet& reply) { Channel(std::move(socket)).send(reply); }

// Returns only if it could not.
void become_host(HostSettings settings, int socket) {
  leave_first_user(socket);
  Descriptor first_client(kFirstClientDescriptor);
  try {
    if (settings.url.empty()) {
      settings.folder = leave_working_folder(settings.folder);
      settings.options.busy_wait_ms = 0;
      share_files_as_folder_is(settings.folder);
    }
    give_threads_full_stacks();
    give_threads_roomy_heaps();
    HostProcess host(settings);
    host.run(std::move(first_client));
  } catch (const FolderBusy&) {
    turn_away(std::move(first_client), Packet(PacketKind::TryAgain));
  } catch (const std::exception& error) {
    turn_away(std::move(first_client), Packet(PacketKind::Refused, error.what()));
  }
}

}  // namespace

StartedHost start_host(const HostSettings& settings) {
  int ends[2] = {-1, -1};
  const bool paired = ::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0;
  Descriptor ours(ends[0]);
  const Descriptor theirs(ends[1]);
  const pid_t process = paired ? ::fork() : -1;
  if (process < 0) fail_in_system("start the database's host process");
  if (process > 0) return {process, std::move(ours)};
  try {
    become_host(settings, theirs.get());
  } catch (...) {
    // The child must never come back into the client's code.
  }
  ::_exit(1);
}

}  // namespace plectrum::tools
