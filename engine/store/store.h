#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "engine/store/batch.h"
#include "engine/store/key_range.h"
#include "engine/store/locks.h"
#include "engine/store/space.h"
#include "engine/support/function_ref.h"

// What a database needs of the place where it is kept. Every failure throws StorageError.
namespace plectrum {

// Is shown a value in place. It must be brief, and must not call the store.
using ValueUser = FunctionRef<void(std::string_view value)>;

// Its views last for the call. It returns false to stop.
using KeyValueVisitor = FunctionRef<bool(std::string_view key, std::string_view value)>;

// The store at one moment. Thread-safe. It must go before its store does.
class StoreSnapshot {
 public:
  virtual ~StoreSnapshot() = default;

  virtual Sequence sequence() const = 0;  // Of the last write in it
  virtual bool get(Space space, std::string_view key, ValueUser use) const = 0;
  virtual void scan(Space space, const KeyRange& keys, KeyValueVisitor visit) const = 0;
  // At most `parts` ranges of about equal size, which cover every key in order.
  virtual std::vector<KeyRange> partition(Space space, size_t parts) const = 0;
};

// One atomic write of any size, in bounded memory. Nothing happens unless it is committed.
class Ingest {
 public:
  virtual ~Ingest() = default;

  // The changes to a space must come together, in ascending order of key, with no key twice.
  virtual void add(const Change& change) = 0;
  virtual void commit() = 0;  // Durable on return
  // Commits it as Store::write() would, for a caller who must act on that even if a sync fails.
  virtual Sequence publish() = 0;
};

struct Lookup {
  bool found = false;
  Sequence sequence = 0;  // The answer is durable once this write is
};

// Gives the same answers as Store::get(), but may learn from one session's habits. For one thread
// at a time. It must go before its store does.
class StoreReader {
 public:
  virtual ~StoreReader() = default;

  virtual Lookup get(Space space, std::string_view key, ValueUser use) = 0;
};

// Thread-safe. Writes have one order, and after a crash the store holds a prefix of it.
// When the disk fails, the writes already accepted are kept, and new ones are refused until those
// have been stored.
class Store {
 public:
  virtual ~Store() = default;

  virtual Lookup get(Space space, std::string_view key, ValueUser use) = 0;
  virtual std::unique_ptr<StoreReader> reader() { return nullptr; }  // If it has any use for one

  // Visible to everyone on return, and durable after sync() or within 50 ms.
  virtual Sequence write(const Batch& batch) = 0;

  // Returns once that write, and so every earlier one, is durable. Free if it already is.
  virtual void sync(Sequence sequence) = 0;

  virtual std::unique_ptr<StoreSnapshot> snapshot() = 0;
  virtual std::unique_ptr<Ingest> begin_ingest() = 0;

  // Reads all that is stored, and throws if any checksum is wrong.
  virtual void check() = 0;

  virtual Locks& locks() = 0;

  // A local folder with room for temporary files.
  virtual const std::string& scratch_folder() const = 0;
};

}  // namespace plectrum
