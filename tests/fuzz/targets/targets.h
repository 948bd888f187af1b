#pragma once

#include <span>
#include <string_view>

#include "tests/fuzz/harness/guard.h"

namespace plectrum::fuzz {

struct Target {
  std::string_view name;
  void (*try_input)(std::string_view input);
  Greed greed;
  std::string_view pages;  // Of the manual, whose words make its dictionary

  void run(std::string_view input) const {
    guard(greed, [&] { try_input(input); });
  }
};

std::span<const Target> targets();
const Target* find_target(std::string_view name);  // Null if there is none

// In these a Script's text is as follows. If it starts with kAtTerminal, the session has one.
inline constexpr char kAtTerminal = '~';
void try_basic(std::string_view input);        // A line that names the dialect, then the program
void try_classic(std::string_view input);      // The same
void try_tcl(std::string_view input);          // Commands
void try_proc(std::string_view input);         // A line of arguments, then an MD item
void try_query(std::string_view input);        // One sentence
void try_correlative(std::string_view input);  // Lines of DICT ORD, as in an `items` section

// A line with the code, mask or pattern, then the value.
void try_conversion(std::string_view input);
void try_pattern(std::string_view input);

// A line of LOAD's flags, then the bytes of the file.
void try_csv(std::string_view input);
void try_json(std::string_view input);
void try_tape(std::string_view input);

// What a host is sent: see send_packets_of() for the form.
void try_attach(std::string_view input);  // By the library
void try_client(std::string_view input);  // By the plectrum command

}  // namespace plectrum::fuzz
