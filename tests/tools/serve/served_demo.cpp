#include "tests/tools/serve/served_demo.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <boost/test/unit_test.hpp>
#include <csignal>

#include "engine/support/os_access.h"

namespace plectrum::test {

ServedDemo::ServedDemo() {
  succeeds(
      "plectrum demo && plectrum -c 'EXPOSE ORDER.POST' -c 'CREATE-FILE SOURCE' &&"
      "plectrum -c 'CREATE-TOKEN writer READ-WRITE' > writer &&"
      "plectrum -c 'CREATE-TOKEN reader' > reader");
}

ServedDemo::~ServedDemo() {
  while (!running_.empty()) {
    ::kill(running_.back(), SIGTERM);
    wait_for(running_.back());
  }
}

std::string ServedDemo::with_prelude(const std::string& script) const {
  return "cd '" + folder_.path() + "' || exit\n" +
         "export PLECTRUM_DB=db TZ=UTC PATH='" PLECTRUM_BINARY_DIR "':$PATH\n" + R"(
api() {
  method=$1 path=$2
  shift 2
  read -r token < "${as:-writer}" && read -r _ _ url < started || exit
  curl -q -sS -g --noproxy '*' -H "Authorization: Bearer $token" -w '%{http_code}' \
    -X "$method" "$url$path" "$@"
}
call() { api POST "/v1/call/$1" -d "{\"A\":\"$2\"}"; }
query() { api POST /v1/query -d "{\"query\":\"$1\",\"parameters\":[$2]}"; }
)" + script;
}

void ServedDemo::serve(const std::string& flags) {
  write("started", "");
  server_ = start("SECRET=hush exec plectrum serve --listen 127.0.0.1:0 > started 2> log " + flags);
  wait_until("test -s started");
}

ProcessResult ServedDemo::sh(const std::string& script) {
  return run_process({.arguments = {"sh", "-c", with_prelude(script)}, .seconds_allowed = 300});
}

std::string ServedDemo::succeeds(const std::string& script) {
  const ProcessResult result = sh(script);
  BOOST_TEST((result.status == 0 && result.errors.empty()),
             script << " exited " << result.status << ": " << result.errors);
  return result.output;
}

void ServedDemo::tcl(const std::string& lines) { succeeds("plectrum <<'END'\n" + lines + "\nEND"); }

void ServedDemo::write(const std::string& name, const std::string& text) {
  make_local_os_access()->write_file(folder_ / name, text);
}

void ServedDemo::check(std::initializer_list<Step> steps) {
  for (const Step& step : steps) {
    const std::string output = succeeds(step.script);
    BOOST_TEST((output.ends_with(std::to_string(step.status)) &&
                output.find(step.text) != std::string::npos),
               step.script << " gave " << output.substr(0, 1000));
  }
}

void ServedDemo::expose(const std::string& name, const std::string& body) {
  make_local_os_access()->make_folder(folder_ / "source");
  write("source/" + name, fmt::format("SUBROUTINE {}(A, B)\n{}\nRETURN\nEND\n", name, body));
  tcl(fmt::format("LOAD SOURCE source\nBASIC SOURCE {0}\nCATALOG SOURCE {0}\nEXPOSE {0}", name));
}

void ServedDemo::expose_tools() {
  expose("DO", kTouch + std::string("EXECUTE A CAPTURING B RETURNING E"));
  expose("PUT", kTouch + std::string("OPEN A TO F ELSE STOP 201, A\nWRITE 'PQ' ON F, 'NEW'"));
}

pid_t ServedDemo::hold_order() {
  write("hold", "OPEN 'ORDERS' TO F ELSE STOP\nREADU R FROM F, '1008' ELSE NULL\nINPUT X\n");
  const pid_t user = start(
      "{ until [ -e go ] || [ ! -e hold ]; do sleep 0.05; done; echo; } | plectrum run hold > "
      "held");
  wait_until("plectrum -c LIST-LOCKS | grep 1008");
  return user;
}

pid_t ServedDemo::start_blocked_posting() {
  const pid_t client = start(R"(api POST /v1/call/ORDER.POST -d '{"ID":"1008"}' > posted 2>&1)");
  wait_until("plectrum -c LIST-LOCKS | grep waiting");
  return client;
}

pid_t ServedDemo::start(const std::string& script) {
  const std::string whole = with_prelude(script);
  const char* arguments[] = {"sh", "-c", whole.c_str(), nullptr};
  pid_t process = 0;
  BOOST_REQUIRE(::posix_spawnp(&process, "sh", nullptr, nullptr,
                               const_cast<char* const*>(arguments), environ) == 0);
  return running_.emplace_back(process);
}

int ServedDemo::wait_for(pid_t process) {
  int status = 0;
  ::waitpid(process, &status, 0);
  std::erase(running_, process);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

void ServedDemo::wait_until(const std::string& script) {
  succeeds("until { " + script + "; } > /dev/null 2>&1; do sleep 0.05; done");
}

}  // namespace plectrum::test
