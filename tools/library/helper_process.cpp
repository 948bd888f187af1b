#include "tools/library/helper_process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <climits>
#include <csignal>
#include <cstdlib>
#include <system_error>
#include <vector>

#include "engine/postgres/address.h"
#include "plectrum/error.h"
#include "tools/attach/protocol.h"

namespace plectrum::client::detail {
namespace {

constexpr int kFirstSpareDescriptor = tools::kLastWordsPipe + 1;

[[noreturn]] void fail_to_start(const std::string& executable, int error) {
  throw Error(Error::Kind::Ended,
              "cannot run " + executable + ": " + std::generic_category().message(error));
}

// Out of the way of the child's own numbers, and of a standard stream that the program has closed.
Descriptor move_to_spare_number(int number) {
  const Descriptor original(number);
  return Descriptor(::fcntl(number, F_DUPFD_CLOEXEC, kFirstSpareDescriptor));
}

// The child takes nothing of the program's but its rights, environment, working folder and standard
// error. In a session of its own, it does not hear the program's Ctrl-C. Returns an errno.
int spawn(pid_t& id, const std::string& executable, const std::string& folder, int socket,
          int last_words) {
  posix_spawn_file_actions_t files;
  ::posix_spawn_file_actions_init(&files);
  int error = ::posix_spawn_file_actions_adddup2(&files, socket, tools::kLibrarySocket) |
              ::posix_spawn_file_actions_adddup2(&files, last_words, tools::kLastWordsPipe) |
              ::posix_spawn_file_actions_addclosefrom_np(&files, kFirstSpareDescriptor) |
              ::posix_spawn_file_actions_addopen(&files, STDIN_FILENO, "/dev/null", O_RDWR, 0) |
              ::posix_spawn_file_actions_adddup2(&files, STDIN_FILENO, STDOUT_FILENO);

  posix_spawnattr_t attributes;
  ::posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  ::posix_spawnattr_setsigmask(&attributes, &signals);
  sigfillset(&signals);
  ::posix_spawnattr_setsigdefault(&attributes, &signals);
  ::posix_spawnattr_setflags(&attributes,
                             POSIX_SPAWN_SETSID | POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  // Any user can see a process's arguments, and a URL may have a password.
  const bool is_url = postgres::is_url(folder);
  const std::string setting = "PLECTRUM_DB=" + folder;
  const char* const with_folder[] = {"plectrum", "--db", folder.c_str(), "attach", nullptr};
  const char* const with_url[] = {"plectrum", "attach", nullptr};
  std::vector<const char*> environment;
  if (is_url) environment.push_back(setting.c_str());
  for (char** each = environ; each != nullptr && *each != nullptr; ++each) {
    if (!is_url || !std::string_view(*each).starts_with("PLECTRUM_DB="))
      environment.push_back(*each);
  }
  environment.push_back(nullptr);
  if (error == 0) {
    error = ::posix_spawnp(&id, executable.c_str(), &files, &attributes,
                           const_cast<char* const*>(is_url ? with_url : with_folder),
                           const_cast<char* const*>(environment.data()));
  }
  ::posix_spawnattr_destroy(&attributes);
  ::posix_spawn_file_actions_destroy(&files);
  return error;
}

}  // namespace

std::string find_executable() {
  Dl_info library{};
  std::array<char, PATH_MAX> path{};
  if (::dladdr(reinterpret_cast<void*>(&find_executable), &library) != 0 &&
      ::realpath(library.dli_fname, path.data()) != nullptr) {
    const std::string_view file(path.data());
    for (const char* const way : {"/plectrum", "/" PLECTRUM_BIN_FROM_LIB "/plectrum"}) {
      std::string candidate = std::string(file.substr(0, file.rfind('/'))) + way;
      // A folder of that name may lie among the libraries.
      const bool is_folder = ::access((candidate + '/').c_str(), F_OK) == 0;
      if (!is_folder && ::access(candidate.c_str(), X_OK) == 0) return candidate;
    }
  }
  return "plectrum";
}

HelperProcess::HelperProcess(const std::string& executable, const std::string& folder)
    : parent_(::getpid()) {
  int ends[2] = {-1, -1};
  if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
    fail_to_start(executable, errno);
  }
  socket_ = move_to_spare_number(ends[0]);
  const Descriptor its_socket = move_to_spare_number(ends[1]);
  if (::pipe2(ends, O_CLOEXEC | O_NONBLOCK) != 0) fail_to_start(executable, errno);
  last_words_ = move_to_spare_number(ends[0]);
  const Descriptor its_pipe = move_to_spare_number(ends[1]);
  if (!socket_ || !its_socket || !last_words_ || !its_pipe) fail_to_start(executable, EMFILE);

  if (const int error = spawn(id_, executable, folder, its_socket.get(), its_pipe.get())) {
    fail_to_start(executable, error);
  }
  handle_ = move_to_spare_number(static_cast<int>(::syscall(SYS_pidfd_open, id_, 0)));
}

bool HelperProcess::is_ours() const { return ::getpid() == parent_; }

void HelperProcess::interrupt() const {
  if (handle_) {
    ::syscall(SYS_pidfd_send_signal, handle_.get(), SIGINT, nullptr, 0);
  } else if (siginfo_t state{}; ::waitid(P_PID, id_, &state, WEXITED | WNOHANG | WNOWAIT) == 0) {
    ::kill(id_, SIGINT);  // It is still our child
  }
}

std::string HelperProcess::wait() {
  siginfo_t ending{};
  while (::waitid(handle_ ? P_PIDFD : P_PID, handle_ ? handle_.get() : id_, &ending, WEXITED) !=
             0 &&
         errno == EINTR) {
  }
  std::array<char, PIPE_BUF> words{};
  const ssize_t size = ::read(last_words_.get(), words.data(), words.size());
  if (size > 0) return {words.data(), static_cast<size_t>(size)};
  if (ending.si_pid == 0 || ending.si_status == 0) return {};
  return std::string("plectrum attach ") +
         (ending.si_code == CLD_EXITED ? "exited with status " : "was ended by signal ") +
         std::to_string(ending.si_status);
}

}  // namespace plectrum::client::detail
