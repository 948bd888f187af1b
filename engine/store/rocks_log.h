#pragma once

#include <memory>

namespace rocksdb {
class FSSequentialFile;
}

namespace plectrum {

// One of RocksDB's logs, for its recovery to read.
//
// A power cut can leave zeros in the unsynced end of a log, and records after them. RocksDB skips
// the zeros, and would keep later writes without earlier ones. Read through this, whatever follows
// such a hole is damaged, so recovery stops there.
std::unique_ptr<rocksdb::FSSequentialFile> log_ending_at_hole(
    std::unique_ptr<rocksdb::FSSequentialFile> log);

}  // namespace plectrum
