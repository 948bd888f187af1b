#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "engine/support/function_ref.h"
#include "tcl/transfer/formats/json_values.h"
#include "tools/serve/api/target.h"
#include "tools/serve/messages.h"

namespace plectrum {
class Confinement;
}

namespace plectrum::tcl {
class Session;
}

namespace plectrum::tools {

// One request, in a new session that is already confined to what its token allows.
struct RouteCall {
  const HttpRequest& request;
  const RequestTarget& target;
  tcl::Session& session;
  const Confinement& confinement;
  FunctionRef<void(std::string_view part)> send_part;  // Of a long body, ahead of the reply

  std::vector<tcl::JsonMember> read_body(tcl::JsonReading reading) const;

  // Throws if anything has been refused, even if a program went on regardless.
  void check_bounds() const;
  void commit() const;  // After that check
};

// These throw HttpRefusal or Error. A transaction that is left open is rolled back.
HttpReply get_item(const RouteCall& call);
HttpReply put_item(const RouteCall& call);
HttpReply delete_item(const RouteCall& call);
HttpReply post_query(const RouteCall& call);
HttpReply post_call(const RouteCall& call);
HttpReply get_description(const RouteCall& call);

}  // namespace plectrum::tools
