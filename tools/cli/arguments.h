#pragma once

#include <cstddef>
#include <map>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

#include "tcl/transfer/options.h"
#include "tools/serve/options.h"

namespace plectrum::tools {

// What the command line asks for.
struct Invocation {
  enum class Action {
    Help,
    Version,
    Tcl,
    Run,
    Check,
    Load,
    Dump,
    Demo,
    Backup,
    Restore,
    Verify,
    Copy,
    Serve,
    Attach
  };
  Action action = Action::Tcl;
  std::string program_name;  // As it was typed
  std::string help_topic;    // A command's name, or empty

  std::optional<std::string> database;
  std::optional<std::string> account;
  std::optional<size_t> cache_bytes;
  std::optional<size_t> session_memory;
  std::vector<std::string> sentences;

  // run and check
  std::string dialect;
  std::vector<std::string> include_folders;
  std::vector<std::string> sources;  // Just one, for run
  std::vector<std::string> program_arguments;
  bool wants_json = false;

  // load and dump
  std::string file;
  std::string path = "-";
  tcl::TransferOptions transfer;

  std::string backup;  // Its folder, for backup and restore

  ServeOptions serve;

  // With a mistyped --db, these would make an empty database and then succeed.
  bool needs_existing_database() const {
    return action == Action::Backup || action == Action::Verify || action == Action::Copy ||
           (action == Action::Dump && transfer.whole_account);
  }
};

// The command line is wrong, and nothing has been done.
class UsageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  std::string command;  // That it is about, if any
};

// `arguments` starts with the program's name. Throws UsageError.
Invocation parse_arguments(const std::vector<std::string>& arguments);

// A value of --session-memory, or of the variable `name` that stands for it. Throws UsageError.
size_t parse_session_memory(const std::string& name, const std::string& text);

// The flags that each command takes. Those of plectrum alone are under "".
std::map<std::string, std::vector<std::string>> command_flags();

}  // namespace plectrum::tools
