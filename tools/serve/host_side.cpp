#include "tools/serve/host_side.h"

#include "engine/database/connection.h"
#include "tcl/session/program_files.h"
#include "tools/host/client_link.h"
#include "tools/serve/api/request_handler.h"

namespace plectrum::tools {
namespace {

std::optional<std::string> take_optional_text(Packet& packet) {
  const bool is_given = packet.number() != 0;
  std::string text = packet.text();
  return is_given ? std::optional(std::move(text)) : std::nullopt;
}

// Hands over a reply, and waits for the next request, if there is to be one.
std::optional<HttpRequest> exchange_with_server(ClientLink& link, const HttpReply& reply) {
  std::optional<Packet> next = link.call_if_there(
      Packet(PacketKind::HttpReply, reply.status, reply.body, reply.etag, reply.allow, reply.log));
  if (!next || next->number() == 0) return std::nullopt;
  return HttpRequest{next->text(),
                     next->text(),
                     next->text(),
                     take_optional_text(*next),
                     take_optional_text(*next),
                     next->text()};
}

// It has a port, so that LISTU shows the server and LOGOFF can stop it.
void keep_host_for_server(const Visit& visit) {
  Connection connection(visit.database, visit.terminal.interrupt());
  for (const std::string& account : connection.accounts()) {
    connection.log_to(account);
    tcl::mark_program_files(connection);
  }
  visit.seat.announce(connection, "-", "plectrum serve");
  exchange_with_server(visit.link, {});
  visit.seat.withdraw();
}

}  // namespace

void work_for_server(const Visit& visit, const ServeOptions& options) {
  ClientLink& link = visit.link;
  if (link.call(Packet(PacketKind::IsKeeper)).number() != 0) return keep_host_for_server(visit);

  RequestHandler handler(
      {visit.database, options, visit.os, visit.terminal.interrupt(), visit.seat});
  const auto send_part = [&](std::string_view part) {
    link.call(Packet(PacketKind::HttpPart, part));
  };
  HttpReply reply;
  while (const std::optional<HttpRequest> request =
             exchange_with_server(link, std::exchange(reply, {}))) {
    reply = handler.answer(*request, send_part);
    MemoryQuota::return_freed_memory();
  }
}

}  // namespace plectrum::tools
