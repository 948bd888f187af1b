#pragma once

#include <string>
#include <string_view>

#include "engine/database/index.h"
#include "engine/database/verify.h"
#include "engine/support/function_ref.h"

// Copying a whole database to a new one, in either kind of store. The two halves can run in two
// processes, since the source may be in a host's hands and the destination is the user's affair.
namespace plectrum {

// Gives `send` the database as it is at one moment, a piece at a time. Throws Error or Interrupted.
void send_database(Connection& connection, FunctionRef<void(std::string_view piece)> send);

// Makes a database in a place that is missing or empty, from the pieces that `receive` gives; an
// empty one means that no more will come. It reads all back to compare it with what was sent, and
// verifies it. If it throws Error, or is killed, it leaves no database.
Verification receive_database(FunctionRef<std::string_view()> receive, const std::string& place,
                              IndexCompiler compile_index);

}  // namespace plectrum
