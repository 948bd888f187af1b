#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/descriptor.h"

namespace plectrum::tools {

// Raise it with any change to the packets below or to Notices.
inline constexpr int kProtocolNumber = 5;

// What a client and its host say to each other. The client says Hello, and from the Welcome on it
// only answers: Done, with the fields that follow "->" here, or else Failed or Interrupted.
enum class PacketKind : uint8_t {
  // So that any two versions can refuse each other, these two keep their numbers and first fields.
  Hello = 1,    // version, the folder's identity, arguments; perhaps with a descriptor
  Refused = 2,  // why

  TryAgain,  // This is not the folder's host
  Welcome,   // With the descriptor of the Notices

  Done,
  Failed,  // why
  Interrupted,
  // The client asks this, during ReadCommand, and goes on answering until it has the reply.
  Complete,  // line -> typed, has more, choices

  // For RemoteTerminal.
  Describe,          // -> whether input, output and error are terminals; the terminal's type
  WriteOutput,       // bytes
  WriteError,        // bytes
  ReadInput,         // milliseconds -> bytes
  SetInputMode,      // mode
  CountTypeahead,    // -> count
  DiscardTypeahead,  //
  WindowSize,        // -> width, depth; 0 if unknown
  Capability,        // name, count, each parameter -> bytes
  IsStandardOutput,  // path -> whether it is
  StartShell,        // banner
  ReadCommand,       // prompt -> whether there is one, line

  // For RemoteOs.
  Open,            // path, mode -> handle or -1; with its descriptor, if it is a plain file
  ReadFile,        // handle, size -> bytes
  WriteFile,       // handle, bytes
  SeekFile,        // handle, offset
  TruncateFile,    // handle, size
  CommitFile,      // handle
  CloseFile,       // handle
  KindOfPath,      // path -> kind
  ListFolder,      // path -> names
  MakeFolder,      // path
  Rename,          // from, to
  Remove,          // path
  Run,             // command, capture, has input, input -> status, output
  Environment,     // name -> whether it is set, value
  UtcOffset,       // Unix time -> seconds
  StatusOfPath,    // path -> whether it exists; if so, each member of its PathStatus
  RealPath,        // path -> path
  WhoIsUser,       // -> name, terminal, process
  ChangeFolder,    // path
  SetEnvironment,  // name, value

  // For `plectrum serve`.
  IsKeeper,   // -> whether this session is only to hold the host open
  HttpPart,   // bytes
  HttpReply,  // an HttpReply's fields -> whether there is another request, its fields
};

// A kind, a row of numbers and texts, and perhaps a descriptor.
class Packet {
 public:
  template <typename... Fields>
  explicit Packet(PacketKind kind, const Fields&... fields) : kind_(kind) {
    (add(fields), ...);
  }

  PacketKind kind() const { return kind_; }

  void add(int64_t number);
  void add(std::string_view text);
  void add(const std::vector<std::string>& texts);

  // Each takes the next field, and throws Error if there is none.
  int64_t number();
  std::string text();
  std::vector<std::string> texts();

  Descriptor descriptor;

 private:
  friend class Channel;
  std::string_view take(uint64_t size);

  PacketKind kind_;
  std::string fields_;
  size_t taken_ = 0;
};

}  // namespace plectrum::tools
