#include "tools/cli/copy_command.h"

#include <fmt/core.h>
#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <vector>

#include "dict/index_keyer.h"
#include "engine/database/copy.h"
#include "tools/cli/maintenance.h"
#include "tools/cli/standard_streams.h"
#include "tools/host/client.h"
#include "tools/host/system_failure.h"

namespace plectrum::tools {
namespace {

// The child process, and our end of the socket that its session writes.
class CopySender {
 public:
  explicit CopySender(const HostSettings& source) {
    int ends[2];
    if (::socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0) {
      fail_in_system("start the copy");
    }
    socket_ = Descriptor(ends[0]);
    const Descriptor theirs(ends[1]);
    process_ = ::fork();
    if (process_ < 0) fail_in_system("start the copy");
    if (process_ == 0) become_client(source, theirs);
  }

  ~CopySender() {
    ::shutdown(socket_.get(), SHUT_RD);  // A session that is still writing then stops
    while (::waitpid(process_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  CopySender(const CopySender&) = delete;
  CopySender& operator=(const CopySender&) = delete;

  std::string_view receive() {
    ssize_t size = 0;
    while ((size = ::read(socket_.get(), buffer_.data(), buffer_.size())) < 0 && errno == EINTR) {
    }
    return {buffer_.data(), size < 0 ? 0 : static_cast<size_t>(size)};
  }

 private:
  [[noreturn]] void become_client(const HostSettings& source, const Descriptor& socket) {
    socket_ = Descriptor();
    try {
      // The host needs neither place, and would show any password in them to other users.
      run_in_host(source, {"plectrum", "copy", "...", "..."}, {.socket = socket.get()});
    } catch (const std::exception& error) {
      // If the receiver was killed, that is why the session has ended.
      if (pollfd closed{socket.get(), 0, 0}; ::poll(&closed, 1, 0) == 0) {
        print_to_stderr(fmt::format("plectrum: {}", error.what()));
      }
    }
    ::_exit(0);
  }

  Descriptor socket_;
  pid_t process_ = 0;
  std::vector<char> buffer_ = std::vector<char>(size_t{256} << 10);
};

}  // namespace

void run_copy(const HostSettings& source, const std::string& destination) {
  CopySender sender(source);
  const Verification copied =
      receive_database([&] { return sender.receive(); }, destination, dict::compile_index);
  print_to_stdout(fmt::format("Copied and verified {}.\n", describe_contents(copied)));
}

bool send_copy(Connection& connection, const Descriptor& socket) {
  struct ReceiverGone {};
  try {
    send_database(connection, [&](std::string_view piece) {
      if (!socket.write_all(piece)) throw ReceiverGone();
    });
  } catch (const ReceiverGone&) {
    return false;
  }
  return true;
}

}  // namespace plectrum::tools
