#include "tests/tools/postgres/machines.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <boost/test/unit_test.hpp>

#include "engine/support/os_access.h"
#include "engine/value/dynamic_array.h"
#include "tests/support/marks.h"

namespace plectrum::test {
namespace {

constexpr const char* kMachinesPrelude = "export TZ=UTC PATH='" PLECTRUM_BINARY_DIR
                                         "':$PATH"
                                         R"(
sql() { PGCLIENTENCODING=UTF8 psql -XAtq -v ON_ERROR_STOP=1 -P null=NULL "$PLECTRUM_DB" "$@"; }
eventually() { until eval "$1" > /dev/null 2>&1; do sleep 0.05; done; }
)";

std::string raw_json_line(std::string_view id, std::string_view item) {
  return fmt::format("{{\"@ID64\":\"{}\",\"@RECORD64\":\"{}\"}}\n",
                     absl::Base64Escape(std::string(id)), absl::Base64Escape(std::string(item)));
}

}  // namespace

void check_contains(std::string_view text, std::string_view part) {
  BOOST_TEST(text.find(part) != text.npos, '"' << part << "\" is not in: " << text);
}

Machines::Machines(const PostgresServer& server) : database(server) {}

ProcessResult Machines::sh(const std::string& script, const std::string& input) {
  return run_process({.arguments = {"sh", "-c", kMachinesPrelude + script},
                      .folder = folder.path(),
                      .input = input,
                      .environment = {"PLECTRUM_DB=" + database.url()},
                      .seconds_allowed = 300});
}

std::string Machines::succeeds(const std::string& script, const std::string& input) {
  const ProcessResult result = sh(script, input);
  BOOST_TEST((result.status == 0 && result.errors.empty()), script << ' ' << input.substr(0, 500)
                                                                   << " exited " << result.status
                                                                   << ": " << result.errors);
  return result.output;
}

std::string Machines::fails(const std::string& script, const std::string& message) {
  const ProcessResult result = sh(script);
  BOOST_TEST(result.status != 0, script << " succeeded");
  check_contains(result.errors, message);
  return result.output + result.errors;
}

void Machines::write(const std::string& name, const std::string& text) {
  make_local_os_access()->write_file(folder / name, text);
}

void Machines::load(const std::string& file, const std::string& lines) {
  std::string json;
  for (const std::string_view line : split(lines, '\n')) {
    const size_t mark = line.find('^');
    json += raw_json_line(line.substr(0, mark), marked(std::string(line.substr(mark + 1))));
  }
  succeeds("plectrum load " + file + " -", json);
}

void Machines::load_item(const std::string& file, const std::string& id, const std::string& item) {
  succeeds("plectrum load " + file + " -", raw_json_line(id, item));
}

void Machines::catalog(const std::string& name, const std::string& source) {
  make_local_os_access()->make_folder(folder / "src");
  write("src/" + name, source);
  tcl(fmt::format("LOAD BP src\nBASIC BP {0}\nCATALOG BP {0}", name));
}

void Machines::write_program(const std::string& name, const std::string& source) {
  write(name, "OPEN 'STOCK' TO F ELSE STOP 201, 'STOCK'\n" + source + '\n');
}

std::string Machines::run(const std::string& source) {
  write_program("program", source);
  return succeeds("plectrum run program");
}

// The process's number is left in the file `started`.
PseudoTerminal& Machines::start(const std::string& arguments) {
  return terminals_.emplace_back(
      std::vector<std::string>{"/bin/sh", "-c", "echo $$ > started; exec $0 " + arguments,
                               PLECTRUM_EXECUTABLE},
      PseudoTerminal::Options{folder.path(), {"PLECTRUM_DB=" + database.url()}, 200, 200});
}

PseudoTerminal& Machines::start_program(const std::string& first, const std::string& then) {
  const std::string name = "program" + std::to_string(terminals_.size());
  write_program(name, first + "\nCRT 'ready'\nINPUT CUE\n" + then);
  PseudoTerminal& user = start("run " + name);
  user.expect("ready");
  user.expect("?");
  return user;
}

PseudoTerminal& Machines::start_shell() {
  PseudoTerminal& user = start("");
  user.expect("OFF leaves.\r\n:");
  return user;
}

std::string Machines::enter(PseudoTerminal& shell, const std::string& command) {
  shell.type(command + '\r');
  return shell.expect("\n:");
}

void Machines::wait_for_waiter() { succeeds("eventually 'plectrum -c LIST-LOCKS | grep waiting'"); }

// The spare ones first, or a session might move to one in time to lose that too.
void Machines::cut_connections() {
  for (const char* which : {"NOT IN", "IN"}) {
    database.sql().run(fmt::format(R"(SELECT pg_terminate_backend(pid, 100000) FROM pg_stat_activity
        WHERE datname = current_database() AND application_name = 'plectrum'
          AND pid {} (SELECT pid FROM plectrum.sessions))",
                                   which));
  }
}

}  // namespace plectrum::test
