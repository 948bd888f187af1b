// /v1/items/{file}/{id}

#include <fmt/core.h>

#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/access_tokens.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/transfer/formats/raw_json.h"
#include "tcl/transfer/load_job.h"
#include "tcl/transfer/named/named_item.h"
#include "tools/serve/api/routes.h"

namespace plectrum::tools {
namespace {

constexpr size_t kEtagDigits = 32;

std::string etag_of(std::string_view item) {
  return fmt::format("\"{}\"", tcl::sha256(item).substr(0, kEtagDigits));
}

bool lists_etag(std::string_view header, std::string_view etag, bool takes_weak) {
  for (std::string_view tag : Pieces(header, ',')) {
    tag = trim_blanks(tag);
    if (takes_weak && tag.starts_with("W/")) tag.remove_prefix(2);
    if (tag == "*" || tag == etag) return true;
  }
  return false;
}

[[noreturn]] void refuse_item(std::string_view why) {
  throw HttpRefusal(HttpFault::BadRequest, why);
}

// The item that a request names.
class ItemResource {
 public:
  explicit ItemResource(const RouteCall& call)
      : call_(call),
        connection_(call.session.connection()),
        id_(call.target.segments[3]),
        is_named_(call.target.query == "format=named") {
    if (!is_named_ && !call.target.query.empty() && call.target.query != "format=raw") {
      refuse_item("the query string may be only format=raw or format=named");
    }
    if (const std::optional<std::string> fault = tcl::fault_in_id(id_)) refuse_item(*fault);
    open(call.target.segments[2]);
  }

  HttpReply get() {
    const std::string item = existing(read());
    std::string etag = etag_of(item);
    check_if_match(etag);
    // A named item shows fields that can change while the item does not.
    const std::optional<std::string>& known = call_.request.if_none_match;
    if (!is_named_ && known && lists_etag(*known, etag, true)) return {304, "", std::move(etag)};
    return {200, to_json(item), std::move(etag)};
  }

  HttpReply put() {
    connection_.check_may_write(file_);
    const std::vector<tcl::JsonMember> members =
        call_.read_body(is_named_ ? tcl::JsonReading::Named : tcl::JsonReading::Raw);
    const std::optional<std::string> old = lock_and_read();
    connection_.write(file_, id_, is_named_ ? named_item(members, old) : raw_item(members));
    HttpReply reply{204};
    if (const std::optional<std::string> stored = read()) {  // As its triggers have left it
      reply = {old ? 200 : 201, to_json(*stored), etag_of(*stored)};
    }
    call_.commit();
    return reply;
  }

  HttpReply erase() {
    connection_.check_may_write(file_);
    existing(lock_and_read());
    connection_.erase(file_, id_);
    call_.commit();
    return {204};
  }

 private:
  void open(const std::string& reference) {
    const std::optional<FileName> name = FileName::parse(reference);
    if (!name) refuse_item(tcl::quote_for_message(reference) + " cannot be a file's name");
    try {
      file_ = connection_.open_file(*name);
    } catch (const Error& error) {
      if (error.message().id != "201") throw;
      throw HttpRefusal(HttpFault::NotFound, error.what());
    }
  }

  std::optional<std::string> read() {
    std::string item;
    if (!connection_.read(file_, id_, item)) return std::nullopt;
    return item;
  }

  std::string existing(std::optional<std::string> item) const {
    if (!item) throw HttpRefusal(HttpFault::NotFound, tcl::missing_item(file_, id_).what());
    return *std::move(item);
  }

  std::optional<std::string> lock_and_read() {
    connection_.begin_transaction();
    connection_.lock(file_, id_, true);
    std::optional<std::string> item = read();
    const std::optional<std::string> etag = item ? std::optional(etag_of(*item)) : std::nullopt;
    check_if_match(etag);
    const std::optional<std::string>& unwanted = call_.request.if_none_match;
    if (etag && unwanted && lists_etag(*unwanted, *etag, true)) {
      throw HttpRefusal(HttpFault::PreconditionFailed, "the item already exists");
    }
    return item;
  }

  void check_if_match(const std::optional<std::string>& etag) const {
    const std::optional<std::string>& wanted = call_.request.if_match;
    if (!wanted || (etag && lists_etag(*wanted, *etag, false))) return;
    throw HttpRefusal(HttpFault::PreconditionFailed,
                      etag ? "the item has changed since it was read" : "the item is not on file");
  }

  std::string to_json(std::string_view item) {
    std::string json;
    if (is_named_) {
      named().append_json({id_, item}, json);
    } else {
      tcl::append_raw_json({id_, item}, json);
    }
    return json + '\n';
  }

  tcl::NamedItems& named() { return named_ ? *named_ : named_.emplace(call_.session, file_); }

  std::string named_item(const std::vector<tcl::JsonMember>& members,
                         const std::optional<std::string>& old) {
    tcl::NamedItems& items = named();
    try {
      return items.merge(id_, members, old);
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      refuse_item(error.what());
    }
  }

  std::string raw_item(const std::vector<tcl::JsonMember>& members) const {
    std::optional<std::string> item;
    for (const tcl::JsonMember& member : members) {
      if (member.name == "@ID" || member.name == "@ID64") {
        if (member.text != id_) refuse_item("the id in the body is not that in the path");
      } else if (member.name != "@RECORD" && member.name != "@RECORD64") {
        refuse_item(fmt::format("unknown key {}; to name fields, add ?format=named to the path",
                                tcl::quote_for_message(member.name)));
      } else if (item || member.elements.has_value() != (member.name == "@RECORD")) {
        refuse_item("give either @RECORD, as an array of attributes, or @RECORD64, as a string");
      } else {
        item = member.text;
      }
    }
    if (!item) refuse_item("there is no @RECORD");
    return *std::move(item);
  }

  const RouteCall& call_;
  Connection& connection_;
  const std::string& id_;
  bool is_named_;
  File file_;
  std::optional<tcl::NamedItems> named_;
};

}  // namespace

HttpReply get_item(const RouteCall& call) { return ItemResource(call).get(); }
HttpReply put_item(const RouteCall& call) { return ItemResource(call).put(); }
HttpReply delete_item(const RouteCall& call) { return ItemResource(call).erase(); }

}  // namespace plectrum::tools
