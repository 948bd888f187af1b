#pragma once

#include <sys/types.h>

#include <functional>
#include <initializer_list>
#include <string>
#include <vector>

#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"

namespace plectrum::test {

// Otherwise a client that is refused for its headers may be cut off while it sends its body.
inline constexpr const char* kAsksFirst = "-H 'Expect: 100-continue' --expect100-timeout 200";

// BASIC that makes a change that is allowed, which a later refusal must undo.
inline constexpr const char* kTouch = "OPEN 'PRODUCTS' TO P ELSE STOP\nWRITE 'x' ON P, 'TOUCHED'\n";

// The demo in a new database, with a real server on loopback. Scripts run in its folder, and have
// the function `api METHOD PATH [CURL ARGUMENT...]`, which prints the body and then the status. It
// uses the token in the file $as: `writer`, unless that is set to `reader` or another.
class ServedDemo {
 public:
  struct Step {
    std::string script;
    int status;
    std::string text;  // That the body has somewhere
  };

  ServedDemo();
  ~ServedDemo();

  void serve(const std::string& flags = "");
  pid_t server() const { return server_; }

  ProcessResult sh(const std::string& script);
  std::string succeeds(const std::string& script);  // Gives its output
  void tcl(const std::string& lines);
  void write(const std::string& name, const std::string& text);
  void check(std::initializer_list<Step> steps);

  // Compiles, catalogs and exposes SUBROUTINE name(A, B).
  void expose(const std::string& name, const std::string& body);
  // Exposes DO, which executes A, and PUT, which writes to the file A. Each begins with kTouch.
  void expose_tools();

  // Starts a terminal user, who holds order 1008 until there is a file called `go`.
  pid_t hold_order();
  // Starts a request that waits for that order, and whose reply goes to the file `posted`.
  pid_t start_blocked_posting();

  pid_t start(const std::string& script);  // In the background
  int wait_for(pid_t process);             // Gives its status
  void wait_until(const std::string& script);

 private:
  std::string with_prelude(const std::string& script) const;

  TemporaryFolder folder_;
  pid_t server_ = 0;
  std::vector<pid_t> running_;
};

}  // namespace plectrum::test
