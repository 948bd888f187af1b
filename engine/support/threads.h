#pragma once

#include <cstddef>

#include "engine/support/function_ref.h"

namespace plectrum {

size_t core_count();  // That this process may use

// Runs work(0) on this thread and work(1)... on others, and waits for them all. Then it throws what
// the lowest-numbered threw, if any did. Those past work(1) are left out if there is no thread for
// them, so the work should be shared out on demand.
void run_workers(size_t count, FunctionRef<void(size_t worker)> work);

}  // namespace plectrum
