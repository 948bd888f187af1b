#include "tools/serve/api/request_handler.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/confinement.h"
#include "engine/database/connection.h"
#include "engine/database/grants.h"
#include "engine/support/refusal.h"
#include "tcl/session/session.h"
#include "tcl/session/users.h"
#include "tools/serve/api/guarded_os.h"
#include "tools/serve/api/request_terminal.h"
#include "tools/serve/api/routes.h"
#include "tools/serve/options.h"

namespace plectrum::tools {
namespace {

struct Route {
  std::string_view method;
  std::string_view name;  // What follows /v1/
  size_t operands;        // The segments that follow that
  bool may_write;         // If the token may
  HttpReply (*run)(const RouteCall& call);
  bool takes_query_string = false;
};

constexpr Route kRoutes[] = {
    {"GET", "items", 2, false, get_item, true},
    {"HEAD", "items", 2, false, get_item, true},
    {"PUT", "items", 2, true, put_item, true},
    {"DELETE", "items", 2, true, delete_item, true},
    {"POST", "query", 0, false, post_query},
    {"POST", "call", 1, true, post_call},
    {"GET", "openapi.json", 0, false, get_description},
    {"HEAD", "openapi.json", 0, false, get_description},
};

const Route& find_route(std::string_view method, const RequestTarget& target) {
  const std::vector<std::string>& path = target.segments;
  std::string allowed;
  for (const Route& route : kRoutes) {
    if (path.size() != 2 + route.operands || path[0] != "v1" || path[1] != route.name) continue;
    allowed.append(allowed.empty() ? "" : ", ").append(route.method);
    if (route.method != method) continue;
    if (route.takes_query_string || target.query.empty()) return route;
    throw HttpRefusal(HttpFault::BadRequest, "this path takes no query string");
  }
  if (!allowed.empty()) throw HttpRefusal(wrong_method_reply(allowed));
  throw HttpRefusal(HttpFault::NotFound,
                    "there is no such path; /v1/openapi.json lists them, and a / in an id is %2F");
}

TokenRecord token_of(const HttpRequest& request, Connection& connection) {
  std::optional<TokenRecord> token = Grants(connection).find_token(request.token_hash);
  if (!token) throw HttpRefusal(HttpFault::Unauthorized, "the token is unknown or revoked");
  return *std::move(token);
}

HttpReply reply_to_refusal(const Confinement::Refusal& refusal) {
  const bool is_lock = refusal.kind == Confinement::Refusal::Kind::Locked;
  return error_reply(is_lock ? HttpFault::Locked : HttpFault::Forbidden, refusal.why);
}

// Whatever is thrown becomes a reply.
HttpReply reply_from(FunctionRef<HttpReply()> work, const ServeOptions& options) {
  try {
    return work();
  } catch (HttpRefusal& refusal) {
    return std::move(refusal.reply);
  } catch (const Interrupted&) {
    return error_reply(HttpFault::TimeLimit,
                       fmt::format("the request was stopped at the time limit of {:g} s, and has "
                                   "changed nothing",
                                   options.time_limit_ms / 1000.0));
  } catch (const CommitInDoubt& error) {
    return error_reply(HttpFault::InDoubt, error.what());
  } catch (const StorageError& error) {
    return error_reply(HttpFault::Internal, error.what());
  } catch (const Refusal& refusal) {
    return error_reply(HttpFault::Refused, refusal.reason());
  } catch (const Error& error) {
    return error_reply(HttpFault::Failed, error.what());
  } catch (const basic::LogOff&) {
    return error_reply(HttpFault::Failed, "a program logged the session off");
  } catch (const std::exception& error) {
    return error_reply(HttpFault::Internal, error.what());
  }
}

}  // namespace

std::vector<tcl::JsonMember> RouteCall::read_body(tcl::JsonReading reading) const {
  try {
    return tcl::read_json_object(request.body, reading);
  } catch (const Error& error) {
    throw HttpRefusal(HttpFault::BadRequest, fmt::format("the body: {}", error.what()));
  }
}

void RouteCall::check_bounds() const {
  if (const auto refusal = confinement.refusal()) throw HttpRefusal(reply_to_refusal(*refusal));
}

void RouteCall::commit() const {
  session.console().reset();  // Which finishes any OS files, and throws if one has failed
  check_bounds();
  session.interrupt().check();
  session.connection().commit();
}

HttpReply RequestHandler::answer(const HttpRequest& request,
                                 FunctionRef<void(std::string_view)> send_part) try {
  const ServeOptions& options = around_.options;
  RequestTerminal terminal(around_.interrupt);
  Confinement confinement(options.lock_wait_ms);
  TokenRecord token;
  const std::unique_ptr<OsAccess> os =
      make_guarded_os_access(around_.os, options, confinement, token.name);
  tcl::Session session(around_.database, terminal, *os);
  Connection& connection = session.connection();

  const auto run_route = [&] {
    token = token_of(request, connection);
    const RequestTarget target = RequestTarget::parse(request.target);
    const Route& route = find_route(request.method, target);
    if (token.may_write && route.may_write) confinement.allow_writes();
    if (connection.account() != token.account) connection.log_to(token.account);
    connection.confine(confinement);

    // The session does not join the users, so it can neither see them nor log them off.
    around_.users.announce(connection, token.account,
                           fmt::format("{}: {} {}", token.name, request.method, request.target));
    basic::ProgramLibrary::Cache& programs = programs_[token.account];
    session.runtime().library().exchange_cache(programs);
    const absl::Cleanup leave = [&] {
      session.runtime().library().exchange_cache(programs);
      around_.users.withdraw();
    };
    return route.run({request, target, session, confinement, send_part});
  };
  HttpReply reply = reply_from(run_route, options);
  if (const auto refusal = confinement.refusal()) reply = reply_to_refusal(*refusal);

  // Even a refusal may tell of what has been read.
  const auto settle = [&] {
    while (connection.transaction_depth() > 0) connection.roll_back();
    connection.sync();
    return HttpReply();
  };
  HttpReply failure = reply_from(settle, options);
  if (failure.status != 200 && reply.fault != HttpFault::InDoubt) reply = std::move(failure);
  reply.log.insert(0, terminal.errors());
  return reply;
} catch (const StorageError& error) {
  return error_reply(HttpFault::Internal, error.what());  // The session could not even start
}

}  // namespace plectrum::tools
