#pragma once

#include <memory>

#include "engine/postgres/session_link.h"

namespace plectrum::postgres {

// A read-only transaction on a connection of its own. Threads that read it at once get one each.
std::unique_ptr<StoreSnapshot> make_snapshot(SessionLink& session);

// As SharedStore describes it. A small space needs no snapshot.
Sequence scan_keys(SessionLink& session, Space space, KeyValueVisitor visit);

}  // namespace plectrum::postgres
