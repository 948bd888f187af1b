#pragma once

#include <list>
#include <string>
#include <string_view>
#include <vector>

#include "tests/support/postgres_server.h"
#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"
#include "tests/tools/pseudo_terminal.h"

namespace plectrum::test {

void check_contains(std::string_view text, std::string_view part);

// Real `plectrum` processes on one new PostgreSQL database. They share nothing but the server, so
// each stands for a machine. Scripts run in one new folder, with the URL in $PLECTRUM_DB, and have
// the functions `sql [PSQL ARGUMENT...]` and `eventually COMMAND`, which tries until it succeeds.
class Machines {
 public:
  explicit Machines(const PostgresServer& server = PostgresServer::shared());

  ProcessResult sh(const std::string& script, const std::string& input = "");
  std::string succeeds(const std::string& script, const std::string& input = "");  // Its output
  std::string fails(const std::string& script, const std::string& message);  // All that it wrote
  std::string tcl(const std::string& lines) { return succeeds("plectrum", lines + '\n'); }

  void write(const std::string& name, const std::string& text);
  // A line for each item, as in the `items` section of a case. `file` may start with "--dict ".
  void load(const std::string& file, const std::string& lines);
  void load_item(const std::string& file, const std::string& id, const std::string& item);
  void catalog(const std::string& name, const std::string& source);  // In BP

  // Programs have the file STOCK open as F.
  void write_program(const std::string& name, const std::string& source);
  std::string run(const std::string& source);
  // Waits until it has got through `first`. `then` follows when a line is typed.
  PseudoTerminal& start_program(const std::string& first, const std::string& then);

  PseudoTerminal& start_shell();
  static std::string enter(PseudoTerminal& shell, const std::string& command);

  void wait_for_waiter();  // Until someone is waiting for a lock
  void cut_connections();  // The server ends all of Plectrum's, and they have gone on return

  ScratchDatabase database;
  TemporaryFolder folder;

 private:
  PseudoTerminal& start(const std::string& arguments);

  std::list<PseudoTerminal> terminals_;
};

}  // namespace plectrum::test
