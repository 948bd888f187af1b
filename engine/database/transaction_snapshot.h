#pragma once

#include <memory>

#include "engine/database/snapshot.h"
#include "engine/database/transaction.h"

namespace plectrum {

// Shows the items and indexes of a snapshot as they would be after a transaction's writes.
std::unique_ptr<Snapshot> with_pending_writes(std::unique_ptr<Snapshot> stored,
                                              PendingSections pending, IndexCompiler compile,
                                              const InterruptPoll& interrupt);

}  // namespace plectrum
