#pragma once

#include <string>

#include "engine/support/descriptor.h"

namespace plectrum::tools {

struct HostSettings;

// A database's folder, as the place where its host and clients meet: at the Unix socket in it. A
// URL has no folder, and nobody ever claims it. Its host's socket, if any, has an abstract name.
class MeetingPlace {
 public:
  explicit MeetingPlace(const HostSettings& settings);  // The folder need not exist
  explicit MeetingPlace(const std::string& folder);

  // Whether some process has claimed the folder. If none has, any socket there is a leftover.
  bool is_claimed() const;
  bool is_writable() const;

  // The same for every path to this folder, and different for a copy of it.
  std::string identity() const;

  Descriptor connect() const;  // If it gives none, errno says why

  // For the process that has claimed the folder. Only those who may write the folder can connect.
  // Gives none if the folder cannot take a socket, being read-only or full.
  Descriptor listen() const;
  void remove_socket() const;

  // An abstract name has no rights, so there both ends must be the same OS user's.
  bool trusts_peer(const Descriptor& socket) const;

 private:
  std::string socket_path() const;
  bool copy_rights_to_socket() const;

  std::string path_;  // Empty for a URL
  std::string rendezvous_;
  Descriptor folder_;
};

}  // namespace plectrum::tools
