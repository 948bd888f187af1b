// What callers over HTTP may do: their tokens, and the subroutines that they can call.

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/grants.h"
#include "tcl/session/access_tokens.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/subroutine_call.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

void create_token_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  const std::string& name = arguments.word("a name for the token").text;
  const bool may_write = !arguments.accept("READ-ONLY") && arguments.accept("READ-WRITE");
  arguments.expect_end();
  const std::string token = make_access_token();
  Grants(session.connection()).add_token(sha256(token), name, may_write);
  session.console().print_line(token);
}

void delete_token_verb(Session& session, const Sentence& sentence) {
  const std::string& name = Arguments(session, sentence).only_word("the name of a token");
  if (!Grants(session.connection()).remove_token(name)) {
    throw Error({"202", {name}}, fmt::format("this account has no token '{}'", name));
  }
  session.console().print_line(fmt::format("Token '{}' deleted.", name));
}

void list_tokens_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  for (const TokenRecord& token : Grants(session.connection()).tokens()) {
    session.console().print_line(
        fmt::format("{} {}", token.name, token.may_write ? "READ-WRITE" : "READ-ONLY"));
  }
}

void expose_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  change_each(session, arguments.ids(), "exposed", [&](std::string_view name) {
    SubroutineCall(session, std::string(name)).parameters();  // Throws unless it can be called
    Grants(session.connection()).set_exposed(name, true);
  });
}

void unexpose_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  Grants grants(session.connection());
  change_each(session, arguments.ids(), "unexposed", [&](std::string_view name) {
    if (!grants.is_exposed(name)) {
      throw Error({"202", {std::string(name)}}, fmt::format("'{}' is not exposed", name));
    }
    grants.set_exposed(name, false);
  });
}

void list_exposed_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  for (const std::string& name : Grants(session.connection()).exposed()) {
    session.console().print_line(name);
  }
}

constexpr Verb kGrantVerbs[] = {
    {"CREATE-TOKEN", "name {READ-ONLY|READ-WRITE}",
     "Makes a token for this account, and shows it just this once.",
     "CREATE-TOKEN webshop READ-WRITE", create_token_verb},
    {"DELETE-TOKEN", "name", "Revokes a token at once.", "DELETE-TOKEN webshop", delete_token_verb},
    {"LIST-TOKENS", "", "Lists the names and rights of this account's tokens.", "LIST-TOKENS",
     list_tokens_verb},
    {"EXPOSE", "{subroutines}", "Lets this account's tokens call cataloged subroutines.",
     "EXPOSE ORDER.POST", expose_verb},
    {"UNEXPOSE", "{subroutines}", "Stops tokens from calling subroutines.", "UNEXPOSE ORDER.POST",
     unexpose_verb},
    {"LIST-EXPOSED", "", "Lists the subroutines that tokens can call.", "LIST-EXPOSED",
     list_exposed_verb},
};

}  // namespace

VerbGroup grant_verbs() { return {"HTTP", kGrantVerbs}; }

}  // namespace plectrum::tcl
