#pragma once

#include "engine/database/snapshot.h"
#include "engine/support/interrupt.h"
#include "engine/value/select_list.h"

namespace plectrum {

// The ids of a file, in byte order. A big file is scanned on several cores.
SelectList all_ids(const Snapshot& snapshot, const File& file, const Interrupt& interrupt);

}  // namespace plectrum
