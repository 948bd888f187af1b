#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "basic/device/terminal.h"
#include "engine/database/file.h"
#include "engine/support/memory_quota.h"
#include "engine/support/os_access.h"

namespace plectrum {
class Connection;
}

namespace plectrum::basic {

inline constexpr std::string_view kHoldFileName = "&HOLD&";

class Screen;

// What SP-ASSIGN has said.
struct PrinterSettings {
  std::string command;    // Takes each closed print file on its standard input
  bool hold = false;      // H: keep the hold file even when the command has taken it
  bool suppress = false;  // S: do not run the command
  int copies = 1;
  int form = 0;  // Fn: passed to the command as $PLECTRUM_FORM
  PageSize page = {132, 60};

  std::string options() const;  // As SP-ASSIGN takes them
};

// Printed output that is still growing.
struct PrintFile {
  File hold_files;
  int64_t number = 0;
  ChargedString text;
};

struct HoldFile {
  int64_t number = 0;
  LocalTime made;
  int64_t port = 0;
  std::string text;
};

// The printer. A closed print file becomes an item of the account's file &HOLD&, named by its
// number: the date, the time and the port, and from attribute 4 on the text as it was printed.
class Spooler {
 public:
  Spooler(Connection& connection, OsAccess& os, Screen& screen);

  PrinterSettings& settings() { return settings_; }

  PrintFile open();

  // Stores the file, and then sends it as the settings say. If that fails, it stays, with a
  // warning.
  void close(const PrintFile& file);

  std::vector<int64_t> numbers();  // In order
  HoldFile read(int64_t number);   // Throws Error if there is none, as does erase()
  void erase(int64_t number);

  // Runs the settings' command on a text. Throws Error if it fails.
  void send(std::string_view text);

 private:
  int64_t take_number(const File& hold_files);

  Connection& connection_;
  OsAccess& os_;
  Screen& screen_;
  PrinterSettings settings_;
};

}  // namespace plectrum::basic
