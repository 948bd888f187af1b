#pragma once

#include <exception>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/error.h"
#include "engine/value/select_list.h"

namespace plectrum {
class Connection;
class OsAccess;
struct FileName;
}  // namespace plectrum

namespace plectrum::basic {

class Console;
class Runtime;
struct SessionVariables;

struct Command {
  std::string sentence;
  std::optional<SelectList> list;  // Its active list
  bool returning = false;          // Its error messages go to the program, not to standard error
};

struct CommandResult {
  std::optional<SelectList> list;  // The list that it left
  std::vector<Message> messages;
};

struct JsonItem {
  std::string id;  // Empty if the JSON has none
  std::string item;
};

// JSON that is malformed, or does not suit a file's fields.
class UnfitJson : public Error {
 public:
  using Error::Error;
};

// Thrown by OFF, to end the session from any depth.
class LogOff : public std::exception {
 public:
  const char* what() const noexcept override { return "logged off"; }
};

// What a running program needs from the session around it.
class Host {
 public:
  virtual ~Host() = default;

  virtual Connection& connection() = 0;
  virtual Console& console() = 0;
  virtual OsAccess& os() = 0;
  virtual Runtime& runtime() = 0;
  virtual SessionVariables& variables() = 0;

  // An item as an object with a key for each field of its file, as a named dump writes it.
  virtual std::string item_to_json(const FileName& file, std::string_view id,
                                   std::string_view item) = 0;
  // The reverse. Attributes that the object does not mention are those of `old`. Throws UnfitJson.
  virtual JsonItem item_from_json(const FileName& file, std::string_view json,
                                  std::string_view old) = 0;

  // Runs a command for EXECUTE, which has already set up the console's capture and stacked input.
  // A command that fails is reported, not thrown; only LogOff and Interrupted come out.
  virtual CommandResult execute(Command command) = 0;

  // How many EXECUTEs are under way.
  virtual int execute_level() const = 0;

  // Adds a message to those of the running command. Shows `text`, unless it is empty, on standard
  // error, unless RETURNING has asked for the messages.
  virtual void report(Message message, std::string_view text) = 0;
  // The same for what may be said millions of times, and so may be shown as late as output is.
  virtual void report_warning(Message message, std::string_view text) = 0;

  // The input buffer of the PROC that ran the program, a parameter to an attribute, if one did.
  virtual std::optional<std::string> proc_buffer() = 0;
  virtual void set_proc_buffer(std::string_view parameters) = 0;
};

}  // namespace plectrum::basic
