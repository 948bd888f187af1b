#pragma once

#include <memory>

#include "engine/support/os_access.h"

namespace plectrum::tools {

class ClientLink;

// The operating system as a client sees it. The client does everything itself, except that the host
// reads and writes the plain files that the client has opened, and reads the clock.
// It must outlive the files that it opens.
std::unique_ptr<OsAccess> make_remote_os_access(ClientLink& link);

}  // namespace plectrum::tools
