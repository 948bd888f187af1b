#pragma once

#include <cstddef>

#include "engine/support/descriptor.h"

// How the host shares out the descriptors that the system allows it.
namespace plectrum::tools {

// Whether this new one is among the last few. Those are for the store, whose failure to open a file
// would stop every user's writes.
bool is_reserved_for_store(const Descriptor& descriptor);

size_t most_files_for_session();

}  // namespace plectrum::tools
