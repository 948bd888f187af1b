#pragma once

#include <string>
#include <string_view>

#include "engine/database/database.h"
#include "tcl/session/session.h"
#include "tests/fuzz/harness/memory_os.h"
#include "tests/fuzz/harness/memory_store.h"
#include "tests/fuzz/harness/script.h"
#include "tests/support/memory_terminal.h"

namespace plectrum::fuzz {

// A store that holds the stock files, for one input.
std::unique_ptr<MemoryStore> stock_store();

// A session whose database, operating system and terminal are all in memory.
struct Sandbox {
  explicit Sandbox(bool is_terminal = false, std::unique_ptr<Store> store = stock_store());

  // Acts on the sections `items`, `item`, `file`, `tcl` and `input`, and passes over what fails.
  void set_up(const Script& script);

  // Runs each line, unless an earlier one reads it, whether or not they fail.
  void run_lines(std::string_view lines);

  // Makes the file if need be. Does nothing if the name or the id is bad.
  void write(std::string_view file, std::string_view id, std::string_view item);

  // All the items of a file, in a form for comparing.
  std::string items_of(std::string_view file);

  bool was_stopped() { return terminal.interrupt().is_final(); }

  Database database;
  MemoryOs os;
  test::MemoryTerminal terminal;
  tcl::Session session;
};

// The item that has these lines for its attributes.
std::string item_of_lines(std::string_view lines);

}  // namespace plectrum::fuzz
