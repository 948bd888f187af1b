// /v1/call/{subroutine}

#include <fmt/core.h>

#include <algorithm>

#include "engine/database/connection.h"
#include "engine/database/grants.h"
#include "engine/json/json_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/session.h"
#include "tcl/session/subroutine_call.h"
#include "tcl/transfer/items.h"
#include "tools/serve/api/routes.h"

namespace plectrum::tools {
namespace {

[[noreturn]] void refuse_argument(std::string_view name, const std::vector<std::string>& names) {
  std::string known;
  for (const std::string& each : names) known += (known.empty() ? "" : ", ") + each;
  throw HttpRefusal(HttpFault::BadRequest,
                    fmt::format("there is no parameter {}; the subroutine has {}",
                                tcl::quote_for_message(name), known.empty() ? "none" : known));
}

std::vector<std::string> read_arguments(const RouteCall& call,
                                        const std::vector<std::string>& names) {
  std::vector<std::string> arguments(names.size());
  if (call.request.body.empty()) return arguments;
  for (tcl::JsonMember& member : call.read_body(tcl::JsonReading::Values)) {
    const auto name = std::find(names.begin(), names.end(), member.name);
    if (name == names.end()) refuse_argument(member.name, names);
    arguments[name - names.begin()] = std::move(member.text);
  }
  return arguments;
}

std::string arguments_as_json(const std::vector<std::string>& names,
                              const std::vector<std::string>& arguments) {
  std::string json = "{";
  for (size_t i = 0; i < names.size(); ++i) {
    if (i > 0) json += ',';
    append_json_text(names[i], json);
    json += ':';
    has_marks(arguments[i]) ? append_json_array(arguments[i], kAttributeMark, json)
                            : append_json_text(arguments[i], json);
  }
  return json + "}\n";
}

}  // namespace

HttpReply post_call(const RouteCall& call) {
  const std::string& name = call.target.segments[2];
  Connection& connection = call.session.connection();
  if (!Grants(connection).is_exposed(name)) {
    throw HttpRefusal(HttpFault::NotFound,
                      fmt::format("no subroutine {} is exposed", tcl::quote_for_message(name)));
  }
  const tcl::SubroutineCall subroutine(call.session, name);
  const std::vector<std::string> names = subroutine.parameters();
  std::vector<std::string> arguments = read_arguments(call, names);

  connection.begin_transaction();
  subroutine.run(arguments);
  HttpReply reply{200, arguments_as_json(names, arguments)};
  call.commit();
  return reply;
}

}  // namespace plectrum::tools
