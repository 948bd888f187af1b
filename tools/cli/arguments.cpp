// CLI11 is slow to compile, so it stays in this file, which includes nothing that often changes.
#include "tools/cli/arguments.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <string_view>
#include <utility>

#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/spelling.h"

namespace plectrum::tools {
namespace {

using tcl::TransferDirection;

// "256M", "2GB", or a number of megabytes.
size_t parse_size(const std::string& flag, const std::string& text) {
  size_t number = 0;
  const auto [rest, failure] = std::from_chars(text.data(), text.data() + text.size(), number);
  const std::string unit = upper_case(trim_blanks(rest));
  int shift = unit.empty() ? 20 : 0;
  for (const auto& [letter, bits] : {std::pair{"K", 10}, {"M", 20}, {"G", 30}}) {
    const std::string prefix = letter;
    if (unit == prefix || unit == prefix + "B" || unit == prefix + "IB") shift = bits;
  }
  constexpr size_t kLargestSize = size_t{1} << 44;
  if (failure != std::errc() || shift == 0 || number > kLargestSize >> shift) {
    throw UsageError(flag + " takes a size such as 256M or 4G, not \"" + text + '"');
  }
  return number << shift;
}

int parse_seconds_as_ms(const std::string& flag, const std::string& text) {
  constexpr double kMostSeconds = 86'400;
  double seconds = -1;
  const char* const end = text.data() + text.size();
  const bool is_number = std::from_chars(text.data(), end, seconds).ptr == end;
  if (is_number && seconds >= 0 && seconds <= kMostSeconds) {
    return static_cast<int>(std::lround(seconds * 1000));
  }
  throw UsageError(flag + " takes seconds, such as 30 or 0.5, up to a day, not \"" + text + '"');
}

class ArgumentParser {
 public:
  ArgumentParser() {
    app_.allow_extras()->require_subcommand(0, 1);
    app_.set_version_flag("--version", std::string());
    add_database_options(app_);
    add_repeatable(app_, "-c", result_.sentences);

    // What follows the program's file is left unparsed, as it is the program's own.
    add_compiler_options(*add_command("run", Invocation::Action::Run).prefix_command());

    CLI::App& check = add_command("check", Invocation::Action::Check);
    add_compiler_options(check);
    add_value(check, "--format", [this](const std::string& format) {
      if (format != "text" && format != "json") throw UsageError("check: --format is text or json");
      result_.wants_json = format == "json";
    });
    check.add_option("FILE", result_.sources)->required();

    add_transfer_options(add_command("load", Invocation::Action::Load), TransferDirection::Load);
    add_transfer_options(add_command("dump", Invocation::Action::Dump), TransferDirection::Dump);
    add_command("demo", Invocation::Action::Demo);
    add_command("attach", Invocation::Action::Attach);
    add_maintenance_commands();
    add_serve_options(add_command("serve", Invocation::Action::Serve));
    add_command("help", Invocation::Action::Help).add_option("COMMAND", result_.help_topic);
  }

  Invocation parse(std::vector<std::string> reversed_arguments) {
    try {
      unparsed_ = std::move(reversed_arguments);
      app_.parse(unparsed_);
      check_what_is_left();
      if (result_.action == Invocation::Action::Load ||
          result_.action == Invocation::Action::Dump) {
        check_transfer_operands();
      }
      if (result_.action == Invocation::Action::Serve) check_serve_options();
      if (result_.action == Invocation::Action::Copy) check_copy_operands();
    } catch (const Error& error) {
      throw UsageError(error.what());
    } catch (const CLI::CallForHelp&) {
      result_.action = Invocation::Action::Help;
      if (command_ != nullptr) result_.help_topic = command_->get_name();
    } catch (const CLI::CallForVersion&) {
      result_.action = Invocation::Action::Version;
    } catch (const CLI::ParseError& error) {
      throw UsageError((command_ != nullptr ? command_->get_name() + ": " : "") + error.what());
    }
    return result_;
  }

  std::string command_name() const { return command_ != nullptr ? command_->get_name() : ""; }

  std::map<std::string, std::vector<std::string>> flags() const {
    std::map<std::string, std::vector<std::string>> flags;
    std::vector<const CLI::App*> commands = app_.get_subcommands({});
    commands.push_back(&app_);
    for (const CLI::App* command : commands) {
      for (const CLI::Option* option : command->get_options()) {
        if (option->nonpositional()) flags[command->get_name()].push_back(option->get_name());
      }
    }
    return flags;
  }

 private:
  CLI::App& add_command(const std::string& name, Invocation::Action action) {
    CLI::App* command = app_.add_subcommand(name);
    command->preparse_callback([this, command, action](size_t) {
      command_ = command;
      result_.action = action;
      if (action == Invocation::Action::Run) set_aside_from_double_dash();
    });
    add_database_options(*command);
    return *command;
  }

  // CLI11 would take "--" as the end of the command, and parse what follows as our own options.
  void set_aside_from_double_dash() {
    const auto dashes = std::find(unparsed_.rbegin(), unparsed_.rend(), "--");
    set_aside_.assign(dashes, unparsed_.rend());
    unparsed_.erase(unparsed_.begin(), dashes.base());
  }

  static CLI::Option& add_value(CLI::App& command, const std::string& name,
                                const std::function<void(const std::string&)>& take) {
    return *command.add_option(name, [name, take](const CLI::results_t& values) {
      for (const std::string& value : values) {
        if (value.empty() && name != "-c") throw UsageError(name + " cannot be empty");
        take(value);
      }
      return true;
    });
  }

  static void add_repeatable(CLI::App& command, const std::string& name,
                             std::vector<std::string>& values) {
    add_value(command, name, [&values](auto& value) { values.push_back(value); }).take_all();
  }

  void add_database_options(CLI::App& command) {
    add_value(command, "--db", [this](auto& value) { result_.database = value; });
    add_value(command, "--account", [this](auto& value) { result_.account = value; });
    add_value(command, "--cache",
              [this](auto& value) { result_.cache_bytes = parse_size("--cache", value); });
    add_value(command, "--session-memory", [this](auto& value) {
      result_.session_memory = parse_session_memory("--session-memory", value);
    });
  }

  void add_compiler_options(CLI::App& command) {
    add_value(command, "--dialect", [this](auto& value) { result_.dialect = value; });
    add_repeatable(command, "-I", result_.include_folders);
  }

  void add_transfer_options(CLI::App& command, TransferDirection direction) {
    for (const tcl::TransferFlag& flag : tcl::transfer_flags()) {
      if (!flag.serves(direction)) continue;
      const auto set = [this, &flag](const std::string& value) {
        try {
          flag.set(result_.transfer, value);
        } catch (const Error& error) {
          throw UsageError(error.what());
        }
      };
      if (flag.takes_value) {
        add_value(command, std::string(flag.name), set).take_all();
      } else {
        command.add_flag_callback(std::string(flag.name), [set] { set(""); });
      }
    }
    add_value(command, "FILE", [this](auto& value) { result_.file = value; });
    add_value(command, "PATH", [this](auto& value) { result_.path = value; });
  }

  // With --all there is no FILE.
  void check_transfer_operands() {
    const auto fail = [&](const char* why) { throw UsageError(command_->get_name() + ": " + why); };
    const bool has_path = command_->count("PATH") > 0;
    if (result_.transfer.whole_account) {
      if (has_path || result_.file.empty()) fail("--all takes just the PATH of a folder");
      result_.path = std::exchange(result_.file, "");
    } else if (result_.file.empty()) {
      fail("FILE is required");
    } else if (!has_path && result_.action == Invocation::Action::Load) {
      fail("PATH is required");
    }
  }

  void add_maintenance_commands() {
    const auto take_backup = [this](auto& value) { result_.backup = value; };
    add_value(add_command("backup", Invocation::Action::Backup), "DEST", take_backup).required();
    CLI::App& restore = add_command("restore", Invocation::Action::Restore);
    add_value(restore, "SOURCE", take_backup).required();
    add_value(restore, "DIR", [this](auto& value) { result_.path = value; }).required();
    add_command("verify", Invocation::Action::Verify);

    CLI::App& copy = add_command("copy", Invocation::Action::Copy);
    add_value(copy, "SOURCE", [this](auto& value) { copy_source_ = value; }).required();
    add_value(copy, "DEST", [this](auto& value) { result_.path = value; }).required();
  }

  void check_copy_operands() {
    if (result_.database || result_.account) {
      throw UsageError("copy takes no --db or --account, as it copies all of its SOURCE");
    }
    result_.database = copy_source_;
  }

  void add_serve_options(CLI::App& command) {
    ServeOptions& serve = result_.serve;
    add_value(command, "--listen",
              [&](auto& value) { serve.listen = ListenAddress::parse(value); });
    add_value(command, "--tls-cert", [&](auto& value) { serve.tls_certificate = value; });
    add_value(command, "--tls-key", [&](auto& value) { serve.tls_key = value; });
    command.add_flag_callback("--allow-plain-http", [&] { serve.allows_plain_http = true; });
    command.add_flag_callback("--allow-os-files", [&] { serve.allows_os_files = true; });
    command.add_flag_callback("--allow-os-commands", [&] { serve.allows_os_commands = true; });
    add_value(command, "--max-body",
              [&](auto& value) { serve.max_body = parse_size("--max-body", value); });
    add_value(command, "--time-limit", [&](auto& value) {
      serve.time_limit_ms = parse_seconds_as_ms("--time-limit", value);
    });
    add_value(command, "--lock-wait",
              [&](auto& value) { serve.lock_wait_ms = parse_seconds_as_ms("--lock-wait", value); });
  }

  void check_serve_options() const {
    if (result_.account) throw UsageError("serve takes no --account, as each token has its own");
    result_.serve.check();
  }

  void check_what_is_left() {
    if (command_ == nullptr) return refuse_unknown_command();
    refuse_extras(app_);
    if (!result_.sentences.empty()) throw UsageError("-c cannot go with " + command_->get_name());
    if (result_.action != Invocation::Action::Run) {
      return refuse_extras(*command_);
    }
    std::vector<std::string> words = command_->remaining();
    if (!words.empty()) refuse_option(words.front());
    words.insert(words.end(), set_aside_.begin(), set_aside_.end());
    if (!words.empty() && words.front() == "--") words.erase(words.begin());
    if (words.empty()) throw UsageError("run: FILE is required");
    result_.sources = {words.front()};
    result_.program_arguments.assign(words.begin() + 1, words.end());
  }

  void refuse_unknown_command() const {
    std::vector<std::string> words = app_.remaining();
    std::erase(words, "--");
    if (words.empty()) return;
    const std::string& word = words.front();
    refuse_option(word);
    throw UsageError("unknown command " + word + hint_for(word));
  }

  std::string hint_for(const std::string& word) const {
    if (!result_.sentences.empty()) return "; put quotes round the whole sentence after -c";
    std::vector<std::string> names;
    for (const CLI::App* command : app_.get_subcommands({})) names.push_back(command->get_name());
    if (std::string near = suggestion(word, names); !near.empty()) return near;
    const bool is_file_name = word.find('.') != std::string::npos && word != upper_case(word);
    return is_file_name ? "; a program in a file goes after run"
                        : "; a sentence of TCL goes after -c, as in: plectrum -c 'LIST ORDERS'";
  }

  static void refuse_extras(const CLI::App& command) {
    for (const std::string& word : command.remaining()) {
      if (word == "--") continue;
      refuse_option(word);
      throw UsageError("unexpected argument " + word);
    }
  }

  static void refuse_option(const std::string& word) {
    if (word.size() > 1 && word.front() == '-') throw UsageError("unknown option " + word);
  }

  Invocation result_;
  std::string copy_source_;
  std::vector<std::string> unparsed_;  // In reverse, as CLI11 wants
  std::vector<std::string> set_aside_;
  CLI::App app_;
  CLI::App* command_ = nullptr;
};

}  // namespace

size_t parse_session_memory(const std::string& name, const std::string& text) {
  const size_t size = parse_size(name, text);
  if (size < size_t{8} << 20) throw UsageError(name + " must be at least 8M");
  return size;
}

std::map<std::string, std::vector<std::string>> command_flags() { return ArgumentParser().flags(); }

Invocation parse_arguments(const std::vector<std::string>& arguments) {
  if (arguments.empty()) return {};
  std::vector<std::string> reversed(arguments.rbegin(), arguments.rend() - 1);
  // "#!/usr/bin/env plectrum" has no room for the word `run`, and the system adds a path.
  if (!reversed.empty() && !reversed.back().starts_with('-') &&
      reversed.back().find('/') != std::string::npos) {
    reversed.emplace_back("run");
  }
  ArgumentParser parser;
  try {
    Invocation invocation = parser.parse(std::move(reversed));
    invocation.program_name = arguments.front();
    return invocation;
  } catch (UsageError& error) {
    error.command = parser.command_name();
    throw;
  }
}

}  // namespace plectrum::tools
