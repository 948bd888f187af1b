// The targets for what a host reads from its sockets. Each is one end of a socketpair().

#include <sys/socket.h>

#include <charconv>

#include "tests/fuzz/harness/sandbox.h"
#include "tests/fuzz/targets/targets.h"
#include "tools/attach/attach.h"
#include "tools/host/guest.h"

namespace plectrum::fuzz {
namespace {

// An input that starts with a 0 byte is sent as it is. Mutation seldom keeps sizes right, so any
// other has a line for each packet: its kind, and then each field, with tabs between. A field that
// starts with # is a number.
void send_packets_of(std::string_view input, const tools::Channel& channel) {
  if (input.starts_with('\0')) {
    ::send(channel.socket(), input.data() + 1, input.size() - 1, 0);
    return;
  }
  const auto number_in = [](std::string_view digits) {
    int64_t number = 0;
    std::from_chars(digits.data(), digits.data() + digits.size(), number);
    return number;
  };
  while (!input.empty()) {
    std::string_view line = take_line(input);
    tools::Packet packet(static_cast<tools::PacketKind>(number_in(take_until(line, "\t"))));
    while (!line.empty()) {
      const std::string_view field = take_until(line, "\t");
      field.starts_with('#') ? packet.add(number_in(field.substr(1))) : packet.add(field);
    }
    channel.send(packet);
  }
}

// A peer that has said all that it will, and does not listen. What is sent to it is dropped.
Descriptor socket_that_says(std::string_view input, std::optional<tools::Channel>& peer) {
  int ends[2];
  require(::socketpair(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0, ends) == 0, "sockets can be had");
  send_packets_of(input, peer.emplace(Descriptor(ends[0])));
  ::shutdown(ends[0], SHUT_WR);
  return Descriptor(ends[1]);
}

// Each of the client's arguments is a command.
int run_arguments(const tools::Visit& visit) {
  const StepLimit limit(visit.terminal.interrupt());
  tcl::Session session(visit.database, visit.terminal, visit.os);
  session.join(visit.seat);
  for (const std::string& sentence : visit.arguments) {
    if (!session.has_logged_off()) session.run(sentence);
  }
  session.run_script();
  return 0;
}

// Receives a client, as the host does, until its session has ended.
void host_client(std::string_view input, const tools::ServeVisit& serve) {
  Database database(stock_store());
  tools::Roster roster(0);
  MemoryPool memory(size_t{1} << 30);
  const tools::HostSettings settings{.options = {.cache_bytes = 0}, .version = "1", .serve = serve};
  const tools::HostServices host{settings, database, roster, memory, "here"};
  std::optional<tools::Channel> client;
  const tools::Guest guest(host, socket_that_says(input, client), false);
}

}  // namespace

void try_attach(std::string_view input) {
  // Hello, and then the answers to Describe and UtcOffset.
  host_client("1\t1\there\t#0\n5\t#0\t#0\t#0\t#0\n5\t#0", [input](const tools::Visit& visit) {
    std::optional<tools::Channel> library;
    const Descriptor socket = socket_that_says(input, library);
    MemoryOs os;
    const StepLimit limit(visit.terminal.interrupt());
    tools::serve_library({visit.arguments, visit.database, visit.options, false, visit.terminal, os,
                          visit.seat, socket, visit.link, visit.memory});
    return 0;
  });
}

void try_client(std::string_view input) { host_client(input, run_arguments); }

}  // namespace plectrum::fuzz
