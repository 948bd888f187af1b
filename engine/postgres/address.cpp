#include "engine/postgres/address.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

#include "engine/postgres/libpq.h"
#include "engine/support/error.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::postgres {
namespace {

constexpr size_t kLongestSchemaName = 63;
constexpr std::string_view kSchemaParameter = "schema=";

struct UrlParts {
  std::string_view scheme;  // With its slashes
  std::string_view user;    // With any password, and the @
  std::string_view place;   // The hosts and the database
  std::string_view query;
};

bool has_only(std::string_view text, std::string_view characters) {
  return text.find_first_not_of(characters) == text.npos;
}

bool has_sound_ports(std::string_view hosts) {
  for (std::string_view host : Pieces(hosts, ',')) {
    if (host.starts_with('[')) host.remove_prefix(std::min(host.find(']'), host.size()));
    const size_t colon = host.find(':');
    if (colon != host.npos && !has_only(host.substr(colon + 1), "0123456789")) return false;
  }
  return true;
}

// Nothing if a part of a password might be taken for something else, which libpq would quote.
std::optional<UrlParts> split_url(std::string_view text) {
  UrlParts parts{text.substr(0, text.find(':') + 3)};
  if (parts.scheme != "postgresql://" && parts.scheme != "postgres://") return std::nullopt;
  text.remove_prefix(parts.scheme.size());
  if (const size_t at = text.rfind('@'); at != text.npos) {
    if (text.find_first_of("@/?") != at) return std::nullopt;
    parts.user = text.substr(0, at + 1);
    text.remove_prefix(at + 1);
  }
  parts.place = text.substr(0, text.find('?'));
  parts.query = text.substr(std::min(parts.place.size() + 1, text.size()));
  if (!has_sound_ports(parts.place.substr(0, parts.place.find('/')))) return std::nullopt;
  return parts;
}

// libpq decodes the names of parameters too.
bool may_be_password(std::string_view parameter) {
  const std::string_view name = parameter.substr(0, parameter.find('='));
  return name == parameter || name.find("pass") != name.npos ||
         !has_only(name, "abcdefghijklmnopqrstuvwxyz_");
}

void add_url_parameter(std::string& url, std::string_view parameter) {
  url.append(url.find('?') == url.npos ? "?" : "&").append(parameter);
}

[[noreturn]] void refuse_url() {
  throw Error(
      "the database's URL is not understood; its form is "
      "postgresql://user:password@host:port/database?name=value, with the names that libpq knows, "
      "and with any @ / ? & = or % inside a part written as %40 %2F %3F %26 %3D or %25");
}

void check_schema_name(std::string_view name) {
  if (!name.empty() && name.size() <= kLongestSchemaName && name.front() > '9' &&
      has_only(name, "abcdefghijklmnopqrstuvwxyz0123456789_")) {
    return;
  }
  throw Error(
      fmt::format("the schema in a URL is up to {} lower-case letters, digits and underscores, and "
                  "does not start with a digit",
                  kLongestSchemaName));
}

}  // namespace

std::string without_password(std::string_view text) {
  if (!is_url(text)) return std::string(text);
  const std::optional<UrlParts> parts = split_url(text);
  if (!parts) return std::string(text.substr(0, text.find(':'))) + "://...";
  std::string shown(parts->scheme);
  if (!parts->user.empty()) {
    shown.append(parts->user.substr(0, parts->user.find_first_of(":@"))).append("@");
  }
  shown += parts->place;
  for (const std::string_view parameter : Pieces(parts->query, '&')) {
    if (!may_be_password(parameter)) add_url_parameter(shown, parameter);
  }
  return shown;
}

std::string without_passwords(std::string_view command) {
  std::string shown;
  for (size_t start = 0; (start = command.find("postgres")) != command.npos;) {
    const size_t end = std::min(command.find(' ', start), command.size());
    shown.append(command.substr(0, start)) += without_password(command.substr(start, end - start));
    command.remove_prefix(end);
  }
  return shown.append(command);
}

Address::Address(std::string_view text) : shown(without_password(text)) {
  const std::optional<UrlParts> parts = split_url(text);
  if (!parts) refuse_url();
  url.append(parts->scheme).append(parts->user).append(parts->place);
  for (const std::string_view parameter : Pieces(parts->query, '&')) {
    if (parameter.starts_with(kSchemaParameter)) {
      schema = parameter.substr(kSchemaParameter.size());
      names_schema = true;
    } else if (!parameter.empty()) {
      add_url_parameter(url, parameter);
    }
  }
  check_schema_name(schema);
  PQconninfoOption* const options = pq().conninfoParse(url.c_str(), nullptr);
  if (options == nullptr) refuse_url();
  pq().conninfoFree(options);
}

}  // namespace plectrum::postgres
