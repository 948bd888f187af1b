#pragma once

#include <string>

#include "tools/host/visit.h"

namespace plectrum {
class Connection;
}

namespace plectrum::tools {

// The command `copy`. A child process joins the source's users, and its session sends the database
// here, where the destination is made with this user's own rights. The caller must have only one
// thread. Reports what it did, or throws Error.
void run_copy(const HostSettings& source, const std::string& destination);

// That session, in the host. False if the receiver has gone, which then says why.
bool send_copy(Connection& connection, const Descriptor& socket);

}  // namespace plectrum::tools
