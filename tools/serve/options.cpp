#include "tools/serve/options.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/text.h"

namespace plectrum::tools {

ListenAddress ListenAddress::parse(std::string_view text) {
  const size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const bool is_bracketed = host.starts_with('[') && host.ends_with(']');
  if (is_bracketed) host = host.substr(1, host.size() - 2);
  const size_t port = colon == std::string_view::npos
                          ? SIZE_MAX
                          : parse_count(text.substr(colon + 1)).value_or(SIZE_MAX);

  ListenAddress address{std::string(host == "localhost" ? "127.0.0.1" : host),
                        static_cast<uint16_t>(port)};
  in6_addr bytes{};
  if (port > UINT16_MAX ||
      ::inet_pton(is_bracketed ? AF_INET6 : AF_INET, address.host.c_str(), &bytes) != 1) {
    throw Error(fmt::format(
        "--listen takes an address and a port, such as 127.0.0.1:8640 or [::1]:8640, not \"{}\"",
        text));
  }
  return address;
}

std::string ListenAddress::to_string() const {
  return is_ipv6() ? fmt::format("[{}]:{}", host, port) : fmt::format("{}:{}", host, port);
}

bool ListenAddress::is_loopback() const {
  if (!is_ipv6()) return host.starts_with("127.");
  in6_addr bytes{};
  return ::inet_pton(AF_INET6, host.c_str(), &bytes) == 1 && IN6_IS_ADDR_LOOPBACK(&bytes);
}

void ServeOptions::check() const {
  if (tls_certificate.empty() != tls_key.empty()) {
    throw Error("--tls-cert and --tls-key must be given together");
  }
  if (!listen.is_loopback() && !uses_tls() && !allows_plain_http) {
    throw Error(fmt::format(
        "{} is not a loopback address, so tokens and data would cross the network in the clear; "
        "give --tls-cert and --tls-key, or --allow-plain-http if something else protects them",
        listen.host));
  }
  if (max_body == 0 || max_body > kMaxStringSize) throw Error("--max-body must be from 1K to 1G");
  if (time_limit_ms == 0) throw Error("--time-limit cannot be 0");
}

}  // namespace plectrum::tools
