#pragma once

#include <sys/socket.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <ctime>
#include <list>

#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"
#include "tests/tools/pseudo_terminal.h"
#include "tools/host/channel.h"
#include "tools/host/meeting_place.h"

// Real processes that share one new database.
namespace plectrum::test {

#if defined(PLECTRUM_SANITIZED)
inline constexpr bool kHasSanitizer = true;
#else
inline constexpr bool kHasSanitizer = false;
#endif

// A line of shell that keeps a broken limit from taking the machine. A sanitizer maps terabytes.
inline std::string cap_on_memory(int gigabytes = 8) {
  return kHasSanitizer ? "" : "ulimit -v " + std::to_string(gigabytes) + "000000\n";
}

inline constexpr const char* kOpenStock = "OPEN 'STOCK' TO F ELSE STOP 201, 'STOCK'\n";

inline bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

struct ManyUsersFixture {
  // A host has no standard error, so a sanitizer must be told where to report.
  ManyUsersFixture() {
    for (const std::string name : {"TSAN_OPTIONS", "ASAN_OPTIONS", "UBSAN_OPTIONS"}) {
      environment.push_back(name + '=' + os->environment(name).value_or("") +
                            " log_path=" + folder / "sanitizer");
    }
  }

  void teardown() {
    terminals.clear();
    wait_until([&] { return !tools::MeetingPlace(folder / database).is_claimed(); });
    for (const std::string& name : os->list(folder.path())) {
      if (name.starts_with("sanitizer")) BOOST_ERROR(os->read_file(folder / name));
    }
  }

  ProcessResult sh(const std::string& script) {
    std::vector<std::string> changes = environment;
    changes.push_back("PLECTRUM_DB=" + folder / database);
    changes.push_back("PATH=" PLECTRUM_BINARY_DIR ":" + os->environment("PATH").value_or(""));
    return run_process({{"sh", "-c", script}, folder.path(), "", changes, 300});
  }

  std::string succeeds(const std::string& script) {
    const ProcessResult result = sh(script);
    BOOST_TEST(result.status == 0, script << " exited " << result.status);
    BOOST_TEST(result.errors.empty(), script << " said " << result.errors);
    return result.output;
  }

  void fails(const std::string& script, const std::string& message) {
    const ProcessResult result = sh(script);
    BOOST_TEST(result.status == 1, script << " exited " << result.status);
    BOOST_TEST(mentions(result.errors, message), script << " said " << result.errors);
  }

  template <typename Condition>
  static void wait_until(Condition condition) {
    for (const std::time_t deadline = std::time(nullptr) + 120; !condition(); ::usleep(5000)) {
      if (std::time(nullptr) > deadline) throw std::runtime_error("waited in vain");
    }
  }

  void write(const std::string& name, const std::string& text) {
    os->write_file(folder / name, text);
  }

  void catalog(const std::string& name, const std::string& source) {
    os->make_folder(folder / "src");
    write("src/" + name, source);
    succeeds("plectrum load BP src && plectrum -c 'BASIC BP " + name + "' -c 'CATALOG BP " + name +
             "'");
  }

  PseudoTerminal& start(const std::string& script) {
    PseudoTerminal::Options options{folder.path(), environment};
    options.environment.push_back("PLECTRUM_DB=" + folder / database);
    return terminals.emplace_back(
        std::vector<std::string>{"/bin/sh", "-c", script, PLECTRUM_EXECUTABLE}, options);
  }

  PseudoTerminal& start_shell(const std::string& script = "exec $0") {
    PseudoTerminal& user = start(script);
    user.expect("OFF leaves.\r\n:");
    return user;
  }

  // Starts a program that has STOCK open as F, and waits until it has got through `first`.
  PseudoTerminal& start_program(const std::string& first, const std::string& then) {
    const std::string name = "program" + std::to_string(terminals.size());
    write(name, kOpenStock + first + "CRT 'ready'\n" + then);
    PseudoTerminal& user = start("exec $0 run " + name);
    user.expect("ready");
    return user;
  }

  static std::string enter(PseudoTerminal& user, const std::string& command) {
    user.type(command + '\r');
    return user.expect("\n:");
  }

  PseudoTerminal& start_shell_with_stock() {
    PseudoTerminal& user = start_shell();
    enter(user, "CREATE-FILE STOCK");
    return user;
  }

  // Waits for the lock on an item, and returns the item.
  std::string take(const std::string& id) {
    write("take", kOpenStock + ("READU R FROM F, '" + id + "' ELSE R = 'none'\nCRT R:\n"));
    return succeeds("plectrum run take");
  }

  tools::Channel connect() {
    return tools::Channel(tools::MeetingPlace(folder / database).connect());
  }

  std::string host_process() {
    ucred peer{};
    socklen_t size = sizeof peer;
    BOOST_REQUIRE(::getsockopt(connect().socket(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0);
    return std::to_string(peer.pid);
  }

  // One whose parent has gone may stay a zombie, which is not running.
  bool is_running(const std::string& process) {
    try {
      return !mentions(os->read_file("/proc/" + process + "/stat"), ") Z ");
    } catch (const Error&) {
      return false;
    }
  }

  TemporaryFolder folder;
  std::string database = "db";
  std::unique_ptr<OsAccess> os = make_local_os_access();
  std::vector<std::string> environment;
  std::list<PseudoTerminal> terminals;
};

}  // namespace plectrum::test
