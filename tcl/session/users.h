#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace plectrum {
class Connection;
}

namespace plectrum::tcl {

struct UserInfo {
  int port = 0;
  std::string os_user;
  std::string account;
  int64_t milliseconds_logged_on = 0;
  std::string command;  // Its start, if it is long; empty between commands
};

// Everyone who is using the database, as one session among them sees it.
class Users {
 public:
  virtual ~Users() = default;

  // Tells the others where this session is and what it is running. It must withdraw before that
  // connection goes.
  virtual void announce(const Connection& connection, std::string_view account,
                        std::string_view command) = 0;
  virtual void withdraw() = 0;  // Its port is about to be free for another

  virtual std::vector<UserInfo> list() = 0;  // By port

  // Ends another session, and waits a little for it to go. False if it is still going. Throws Error
  // if nobody is on that port, or this user may not.
  virtual bool log_off(int port) = 0;
};

}  // namespace plectrum::tcl
