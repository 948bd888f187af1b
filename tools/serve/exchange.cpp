#include "tools/serve/exchange.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/access_tokens.h"
#include "tools/cli/standard_streams.h"

namespace plectrum::tools {
namespace {

// A longer one is read only once its token is known to be good.
constexpr size_t kBodyTakenOnTrust = size_t{64} << 10;
constexpr size_t kTargetBytesLogged = 200;

void add_to_header(std::optional<std::string>& header, std::string_view value) {
  header = header ? fmt::format("{},{}", *header, value) : std::string(value);
  std::replace(header->begin(), header->end(), '\t', ' ');
}

// The library keeps a blank before the colon in the name, and adds a folded line to it too. To pass
// over such a header would be to drop the request's body or its condition.
bool is_garbled_name(std::string_view name) {
  for (const std::string_view vital :
       {"Content-Length", "Transfer-Encoding", "If-Match", "If-None-Match"}) {
    if (name.size() > vital.size() && name[vital.size()] != '-' &&
        equal_ignoring_case(name.substr(0, vital.size()), vital)) {
      return true;
    }
  }
  return false;
}

// HTTP/1.1 lets a client give the whole URL, as it would to a proxy.
std::string_view without_scheme_and_host(std::string_view target) {
  for (const std::string_view scheme : {"http://", "https://"}) {
    if (!equal_ignoring_case(target.substr(0, scheme.size()), scheme)) continue;
    const size_t end = target.find_first_of("/?", scheme.size());
    return end != std::string_view::npos && target[end] == '/' ? target.substr(end) : "/";
  }
  return target;
}

std::string_view bearer_token(std::string_view authorization) {
  constexpr std::string_view kScheme = "Bearer ";
  if (!equal_ignoring_case(authorization.substr(0, kScheme.size()), kScheme)) return {};
  return trim_blanks(authorization.substr(kScheme.size()));
}

}  // namespace

void RequestHeaders::add(std::string_view name, std::string_view value) {
  if (is_garbled_name(name)) is_garbled = true;
  if (equal_ignoring_case(name, "Authorization")) authorization = value;
  if (equal_ignoring_case(name, "If-Match")) add_to_header(if_match, value);
  if (equal_ignoring_case(name, "If-None-Match")) add_to_header(if_none_match, value);
  if (equal_ignoring_case(name, "Transfer-Encoding")) {
    is_chunked = true;
    if (++framings > 1 || !equal_ignoring_case(value, "chunked")) is_ambiguous = true;
  }
  if (equal_ignoring_case(name, "Content-Length")) {
    if (++framings > 1) is_ambiguous = true;
    std::from_chars(value.begin(), value.end(), content_length);
  }
}

Exchange::Exchange(WorkerPool& workers, const ServeOptions& options, std::string_view target)
    : workers_(workers),
      options_(options),
      request_{.target = std::string(without_scheme_and_host(target))} {}

std::optional<HttpReply> Exchange::take_headers(std::string_view method,
                                                const RequestHeaders& headers) {
  request_.method = method;
  if (headers.is_garbled) {
    return error_reply(HttpFault::BadRequest,
                       "write each header on one line, with no blank before its colon");
  }
  // The library would go by the first, or read until the connection closed. A proxy might not.
  if (headers.is_ambiguous) {
    return error_reply(HttpFault::BadRequest,
                       "give one Content-Length, or else Transfer-Encoding: chunked");
  }
  if (is_for_health()) {
    if (method != "GET" && method != "HEAD") return wrong_method_reply("GET, HEAD");
    return std::nullopt;
  }
  const std::string_view token = bearer_token(headers.authorization);
  if (token.empty()) {
    return error_reply(HttpFault::Unauthorized,
                       "give the header Authorization: Bearer TOKEN; CREATE-TOKEN makes a token");
  }
  request_.token_hash = tcl::sha256(token);
  request_.if_match = headers.if_match;
  request_.if_none_match = headers.if_none_match;
  if (headers.content_length > options_.max_body) return too_large();
  if (headers.content_length > kBodyTakenOnTrust || headers.is_chunked) {
    // A good token gets as far as being told that this is no path.
    HttpReply verdict = ask_worker({.target = "/", .token_hash = request_.token_hash});
    if (verdict.status != 404) return verdict;
  }
  return std::nullopt;
}

void Exchange::take_body(std::string_view bytes) {
  is_too_large_ = is_too_large_ || request_.body.size() + bytes.size() > options_.max_body;
  if (!is_too_large_ && !is_for_health()) request_.body += bytes;
}

HttpReply Exchange::too_large() const {
  return error_reply(HttpFault::TooLarge,
                     fmt::format("the body is over the limit of {} bytes", options_.max_body));
}

HttpReply Exchange::answer() {
  if (is_for_health()) return {200, "{\"status\":\"ok\"}\n"};
  return is_too_large_ ? too_large() : ask_worker(request_);
}

HttpReply Exchange::ask_worker(const HttpRequest& request) {
  try {
    worker_ = workers_.begin(request,
                             ServeClock::now() + std::chrono::milliseconds(options_.time_limit_ms));
  } catch (const Error& error) {
    log(error.what());
    return error_reply(HttpFault::Unavailable, error.what());
  }
  return next_from_worker();
}

HttpReply Exchange::next_from_worker() {
  HttpReply reply = worker_->next();
  if (!worker_->is_answering()) worker_.reset();
  log(reply.log);
  return reply;
}

std::optional<std::string> Exchange::next_part() {
  HttpReply part = next_from_worker();
  if (part.status == 200) return std::move(part.body);
  log("the reply was broken off: " + part.body);
  return std::nullopt;
}

// What a caller has sent must not steer the operator's terminal, or pass for a line of its own.
void Exchange::log(std::string_view lines) const {
  for (const std::string_view text : Pieces(lines, '\n')) {
    if (text.empty()) continue;
    std::string line = fmt::format("plectrum: {} {}: {}", request_.method,
                                   request_.target.substr(0, kTargetBytesLogged), show_marks(text));
    const auto is_control = [](unsigned char c) { return c < ' ' || c == 127; };
    std::replace_if(line.begin(), line.end(), is_control, '?');
    print_to_stderr(line);
  }
}

}  // namespace plectrum::tools
