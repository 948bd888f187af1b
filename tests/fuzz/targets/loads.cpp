// The targets for the formats that LOAD reads.

#include <fmt/core.h>

#include "tests/fuzz/harness/sandbox.h"
#include "tests/fuzz/targets/targets.h"

namespace plectrum::fuzz {
namespace {

// A format may refuse items that it cannot hold, but must give back any that it takes.
void dump_and_load(Sandbox& sandbox, std::string_view path) {
  if (!sandbox.session.run(fmt::format("DUMP NEW TO \"{}\"", path))) return;
  sandbox.terminal.errors.clear();
  if (!sandbox.session.run(fmt::format("LOAD AGAIN \"{}\"", path))) {
    require(false, "what is dumped can be loaded: " + sandbox.terminal.errors);
  }
  require_equal(sandbox.items_of("NEW"), sandbox.items_of("AGAIN"), "a dump keeps the items");
}

void try_load(std::string_view input, const std::string& path) {
  Sandbox sandbox;
  const std::string_view flags = take_line(input);
  sandbox.os.put(path, input);
  // Into a file that has fields already, or else a new one.
  if (flags.starts_with("ORD")) {
    const std::string before = sandbox.items_of("ORD");
    if (sandbox.session.run(fmt::format("LOAD ORD \"{}\" {}", path, flags.substr(3)))) return;
    return require_equal(sandbox.items_of("ORD"), before, "a load that fails changes nothing");
  }
  if (!sandbox.session.run(fmt::format("LOAD NEW \"{}\" {}", path, flags))) {
    return require_equal(sandbox.items_of("NEW"), "", "a load that fails stores nothing");
  }
  // The choice follows from the input's length, which mutation changes often.
  switch (input.size() % 6) {
    case 0: return dump_and_load(sandbox, "out.jsonl");
    case 1: return dump_and_load(sandbox, "out.json");
    case 2: return dump_and_load(sandbox, "out.tap");
    case 3: return dump_and_load(sandbox, "out/");
    case 4: sandbox.session.run("DUMP NEW TO \"out.csv\""); return;
    default: sandbox.session.run("DUMP NEW --named");
  }
}

}  // namespace

void try_csv(std::string_view input) { try_load(input, "in.csv"); }
void try_json(std::string_view input) { try_load(input, "in.jsonl"); }

void try_tape(std::string_view input) {
  if (!input.starts_with("T-ATT")) return try_load(input, "in.tap");
  Sandbox sandbox;
  const std::string_view size = take_line(input).substr(5);
  sandbox.os.put("in.tap", input);
  sandbox.run_lines(
      fmt::format("T-ATT \"in.tap\" {}\nT-LOAD NEW\nT-FWD\nT-LOAD NEW\nT-DUMP PART\n"
                  "T-REW\nT-READ\nT-LOAD AGAIN\n",
                  size));
}

}  // namespace plectrum::fuzz
