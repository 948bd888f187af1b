#pragma once

#include <cstdint>
#include <string>

namespace plectrum {

// The bytes of memory that this process may use: the machine's, or less if its control group or its
// resource limits say so. `root` is put before the paths of the system's files.
uint64_t machine_memory(const std::string& root = "");

}  // namespace plectrum
