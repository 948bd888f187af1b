#include "tools/host/meeting_place.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/file.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <sys/xattr.h>
#include <unistd.h>

#include <array>
#include <cerrno>

#include "tools/host/visit.h"

namespace plectrum::tools {
namespace {

constexpr const char* kSocketName = "socket";
constexpr const char* kAccessListName = "system.posix_acl_access";

// Returns a socket on which `act`, which is bind() or connect(), has succeeded; or none.
Descriptor socket_at(const std::string& path, int (*act)(int, const sockaddr*, socklen_t)) {
  sockaddr_un address{.sun_family = AF_UNIX};
  path.copy(address.sun_path, sizeof address.sun_path - 1);
  Descriptor socket(::socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
  if (!socket || act(socket.get(), reinterpret_cast<sockaddr*>(&address), sizeof address) != 0) {
    return Descriptor();
  }
  return socket;
}

}  // namespace

MeetingPlace::MeetingPlace(const std::string& folder)
    : MeetingPlace(HostSettings{.folder = folder}) {}

MeetingPlace::MeetingPlace(const HostSettings& settings)
    : path_(settings.url.empty() ? settings.folder : ""),
      rendezvous_(settings.rendezvous),
      folder_(::open(path_.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC)) {}

bool MeetingPlace::is_claimed() const {
  if (::flock(folder_.get(), LOCK_SH | LOCK_NB) != 0) return errno == EWOULDBLOCK;
  ::flock(folder_.get(), LOCK_UN);
  return false;
}

bool MeetingPlace::is_writable() const {
  return ::faccessat(folder_.get(), ".", W_OK, AT_EACCESS) == 0;
}

std::string MeetingPlace::identity() const {
  struct stat status {};
  ::fstat(folder_.get(), &status);
  return fmt::format("{}:{}", status.st_dev, status.st_ino);
}

// A socket's address has room for only about a hundred bytes.
std::string MeetingPlace::socket_path() const {
  if (path_.empty()) return '\0' + rendezvous_;
  std::string path = path_ + '/' + kSocketName;
  if (path.size() < sizeof(sockaddr_un::sun_path)) return path;
  return fmt::format("/proc/self/fd/{}/{}", folder_.get(), kSocketName);
}

Descriptor MeetingPlace::connect() const {
  Descriptor socket = socket_at(socket_path(), ::connect);
  if (!socket || trusts_peer(socket)) return socket;
  errno = ECONNREFUSED;
  return Descriptor();
}

bool MeetingPlace::trusts_peer(const Descriptor& socket) const {
  ucred peer{};
  socklen_t size = sizeof peer;
  return !path_.empty() ||
         (::getsockopt(socket.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 &&
          peer.uid == ::geteuid());
}

Descriptor MeetingPlace::listen() const {
  if (path_.empty() && rendezvous_.empty()) return Descriptor();
  remove_socket();
  Descriptor socket = socket_at(socket_path(), ::bind);
  if (socket && (path_.empty() || copy_rights_to_socket()) &&
      ::fcntl(socket.get(), F_SETFL, O_NONBLOCK) == 0 && ::listen(socket.get(), SOMAXCONN) == 0) {
    return socket;
  }
  remove_socket();
  return Descriptor();
}

void MeetingPlace::remove_socket() const { ::unlinkat(folder_.get(), kSocketName, 0); }

// Connecting takes the right to write the socket, so it gets the folder's owner, group and rights.
bool MeetingPlace::copy_rights_to_socket() const {
  struct stat folder {};
  if (::fstat(folder_.get(), &folder) != 0) return false;
  const auto give_to = [&](uid_t owner) {
    return ::fchownat(folder_.get(), kSocketName, owner, folder.st_gid, AT_SYMLINK_NOFOLLOW) == 0;
  };
  const bool has_same_group = give_to(folder.st_uid) || give_to(::geteuid());

  // With an access list, the mode's group bits are only a limit on the list's entries.
  std::array<char, 4096> list{};
  const ssize_t size = ::fgetxattr(folder_.get(), kAccessListName, list.data(), list.size());
  const bool has_list = size > 0 || (size < 0 && errno == ERANGE);
  if (size > 0 && has_same_group &&
      ::lsetxattr(socket_path().c_str(), kAccessListName, list.data(), size, 0) == 0) {
    return true;
  }
  ::lremovexattr(socket_path().c_str(), kAccessListName);  // It may have inherited one

  const bool others_may = (folder.st_mode & S_IWOTH) != 0;
  const bool group_may = has_same_group && !has_list ? (folder.st_mode & S_IWGRP) != 0 : others_may;
  const mode_t mode = 0600 | (group_may ? 0060 : 0) | (others_may ? 0006 : 0);
  return ::fchmodat(folder_.get(), kSocketName, mode, AT_SYMLINK_NOFOLLOW) == 0;
}

}  // namespace plectrum::tools
