#include "engine/database/grants.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/database/connection.h"
#include "engine/database/item_access.h"
#include "engine/database/section_guard.h"

namespace plectrum {
namespace {

using GrantVisitor = FunctionRef<void(std::string_view key, std::string_view bytes)>;

void scan_grants(Connection& connection, const std::string& prefix, GrantVisitor visit) {
  connection.access().snapshot()->scan(kCatalogSpace, {prefix},
                                       [&](std::string_view key, std::string_view bytes) {
                                         if (key.starts_with(prefix)) visit(key, bytes);
                                         return key.starts_with(prefix);
                                       });
}

}  // namespace

std::optional<std::string> Grants::key_of_token(std::string_view name) {
  std::optional<std::string> found;
  scan_grants(connection_, token_key(""), [&](std::string_view key, std::string_view bytes) {
    const TokenRecord token = TokenRecord::decode(bytes);
    if (token.account == connection_.account() && token.name == name) found = key;
  });
  return found;
}

void Grants::add_token(std::string_view hash, std::string_view name, bool may_write) {
  connection_.check_unconfined("make a token");
  check_catalog_name(name, "a token");
  const SectionGuard guard(connection_.access().catalog(),
                           connection_.master_dictionary().section());
  if (key_of_token(name)) throw Error(fmt::format("there is already a token '{}'", name));
  Batch batch;
  batch.put(kCatalogSpace, token_key(hash),
            TokenRecord{connection_.account(), std::string(name), may_write}.encode());
  connection_.access().catalog().write(batch);
}

bool Grants::remove_token(std::string_view name) {
  connection_.check_unconfined("delete a token");
  const std::optional<std::string> key = key_of_token(name);
  if (!key) return false;
  Batch batch;
  batch.erase(kCatalogSpace, *key);
  connection_.access().catalog().write(batch);
  return true;
}

std::vector<TokenRecord> Grants::tokens() {
  connection_.check_unconfined("list the tokens");
  std::vector<TokenRecord> tokens;
  scan_grants(connection_, token_key(""), [&](std::string_view, std::string_view bytes) {
    TokenRecord token = TokenRecord::decode(bytes);
    if (token.account == connection_.account()) tokens.push_back(std::move(token));
  });
  std::sort(tokens.begin(), tokens.end(), [](auto& a, auto& b) { return a.name < b.name; });
  return tokens;
}

std::optional<TokenRecord> Grants::find_token(std::string_view hash) {
  std::optional<std::string> record;
  connection_.access().store().get(kCatalogSpace, token_key(hash),
                                   [&](std::string_view bytes) { record = bytes; });
  return record ? std::optional(TokenRecord::decode(*record)) : std::nullopt;
}

void Grants::set_exposed(std::string_view subroutine, bool exposed) {
  connection_.check_unconfined("change what is exposed");
  const std::string key = exposure_key(connection_.master_dictionary().number(), subroutine);
  Batch batch;
  exposed ? batch.put(kCatalogSpace, key, "") : batch.erase(kCatalogSpace, key);
  connection_.access().catalog().write(batch);
}

bool Grants::is_exposed(std::string_view subroutine) {
  const std::string key = exposure_key(connection_.master_dictionary().number(), subroutine);
  return connection_.access().store().get(kCatalogSpace, key, [](std::string_view) {}).found;
}

std::vector<std::string> Grants::exposed() {
  const std::string prefix = exposure_key(connection_.master_dictionary().number(), "");
  std::vector<std::string> names;
  scan_grants(connection_, prefix, [&](std::string_view key, std::string_view) {
    names.emplace_back(key.substr(prefix.size()));
  });
  return names;
}

}  // namespace plectrum
