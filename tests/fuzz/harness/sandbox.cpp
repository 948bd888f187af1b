#include "tests/fuzz/harness/sandbox.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/database/connection.h"
#include "engine/database/snapshot.h"
#include "engine/value/marks.h"
#include "tests/fuzz/harness/guard.h"
#include "tests/fuzz/harness/stock.h"
#include "tests/support/marks.h"

namespace plectrum::fuzz {
namespace {

MemoryStore::Contents make_stock() {
  auto owned = std::make_unique<MemoryStore>();
  MemoryStore& store = *owned;
  Sandbox sandbox(false, std::move(owned));
  sandbox.set_up(Script(kStock));
  require_equal(sandbox.terminal.errors, "", "the stock files are made without complaint");
  return store.contents();
}

void apply_section(Sandbox& sandbox, const Script::Section& section) {
  const std::vector<std::string>& header = section.header;
  if (header.empty()) return;
  if (header[0] == "tcl") return sandbox.run_lines(section.body);
  if (header[0] == "input") sandbox.terminal.input = section.body;
  if (header.size() < 2) return;
  if (header[0] == "file") return sandbox.os.put(header[1], section.body);
  const std::string file =
      header[1] == "DICT" && header.size() > 2 ? "DICT " + header[2] : header[1];
  if (header[0] == "item") return sandbox.write(file, header.back(), item_of_lines(section.body));
  for (std::string_view lines = section.body; header[0] == "items" && !lines.empty();) {
    std::string_view line = take_line(lines);
    const std::string_view id = take_until(line, "^");
    sandbox.write(file, id, test::marked(std::string(line)));
  }
}

}  // namespace

std::unique_ptr<MemoryStore> stock_store() {
  static const MemoryStore::Contents stock = make_stock();
  return std::make_unique<MemoryStore>(stock);
}

Sandbox::Sandbox(bool is_terminal, std::unique_ptr<Store> store)
    : database(std::move(store)), terminal({}, is_terminal), session(database, terminal, os) {}

void Sandbox::set_up(const Script& script) {
  for (const Script::Section& section : script.sections) {
    try {
      apply_section(*this, section);
    } catch (const Error&) {
      // The rest may still be of use.
    }
  }
}

void Sandbox::run_lines(std::string_view lines) {
  std::string later = std::exchange(terminal.input, std::string(lines));
  for (size_t left = SIZE_MAX; terminal.input.size() < left && !session.has_logged_off();) {
    left = terminal.input.size();
    session.run_script();
  }
  terminal.input = std::move(later);
}

void Sandbox::write(std::string_view file, std::string_view id, std::string_view item) {
  Connection& connection = session.connection();
  const std::optional<FileName> name = FileName::parse(file);
  if (!name || session.has_logged_off()) return;
  try {
    if (!connection.find_file(*name)) connection.create_file({name->file, name->section});
    connection.write(connection.open_file(*name), id, item);
  } catch (const Error&) {
    // As promised.
  } catch (const Interrupted&) {
    // A trigger has reached the step limit.
  } catch (const basic::LogOff&) {
    // Or has logged off.
  }
}

std::string Sandbox::items_of(std::string_view file) {
  Connection& connection = session.connection();
  std::string items;
  if (const std::optional<File> found = connection.find_file(file)) {
    connection.snapshot()->scan(*found, {}, [&](std::string_view id, std::string_view item) {
      items += fmt::format("{}:{} {}:{}\n", id.size(), id, item.size(), item);
      return true;
    });
  }
  return items;
}

std::string item_of_lines(std::string_view lines) {
  std::string item(lines);
  std::replace(item.begin(), item.end(), '\n', kAttributeMark);
  return item;
}

}  // namespace plectrum::fuzz
