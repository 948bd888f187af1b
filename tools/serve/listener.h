#pragma once

#include "engine/support/descriptor.h"
#include "tools/serve/options.h"

namespace plectrum::tools {

// A listening socket that does not block.
struct Listener {
  Descriptor socket;
  ListenAddress address;  // With the port that it has got

  static Listener open(const ListenAddress& address);  // Throws Error
};

}  // namespace plectrum::tools
