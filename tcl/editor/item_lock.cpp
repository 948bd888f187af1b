#include "tcl/editor/item_lock.h"

#include <fmt/core.h>

#include <utility>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {

ItemLock::ItemLock(Session& session, File file, std::string_view id)
    : session_(session),
      file_(std::move(file)),
      id_(id),
      was_held_(session.connection().holds_lock(file_, id)) {
  if (session.connection().lock(file_, id, false)) return;
  const std::optional<LockInfo> holder = session.connection().lock_covering(file_, id);
  session.console().error(
      fmt::format("Waiting for '{}', which {} has locked.{}", id,
                  holder ? fmt::format("port {}", holder->port) : "another user",
                  session.console().interactive() ? " Ctrl-C gives up." : ""));
  session.console().flush();
  session.connection().lock(file_, id, true);
}

ItemLock::~ItemLock() {
  if (!was_held_) session_.connection().unlock(file_, id_);
}

}  // namespace plectrum::tcl
