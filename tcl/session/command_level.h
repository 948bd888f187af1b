#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "engine/support/error.h"
#include "engine/value/select_list.h"
#include "tcl/session/session.h"

// What a Session keeps of the commands that are running inside one another.
namespace plectrum::tcl {

struct RunningCommand {
  std::string_view place;  // The stored line that it came from, if any
  std::optional<SelectList> list;
  std::optional<std::string> chained;
  Ending ending = Ending::Done;
};

// The commands that the user types are one level, and each EXECUTE opens another.
struct CommandLevel {
  int number = 0;
  bool returning = false;
  std::optional<SelectList> next_list;
  std::vector<Message> messages;      // For the program that opened the level
  RunningCommand* command = nullptr;  // The innermost
  ProcLink* proc = nullptr;
  size_t message_bytes = 0;

  // A program may go on being warned for ever. The last message matters most, so it is always kept.
  void keep(Message message) {
    constexpr size_t kMostBytes = size_t{64} << 20;
    if (message_bytes > kMostBytes) messages.pop_back();
    message_bytes += sizeof message + message.id.size();
    for (const std::string& parameter : message.parameters) {
      message_bytes += sizeof(std::string) + parameter.size();
    }
    messages.push_back(std::move(message));
  }
};

}  // namespace plectrum::tcl
