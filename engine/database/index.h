#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "engine/store/key_range.h"
#include "engine/support/function_ref.h"
#include "engine/support/interrupt.h"

namespace plectrum {

// A secondary index. The engine stores the definition without reading it.
struct IndexInfo {
  std::string name;
  std::string definition;
};

// Works out an item's index keys, which are ordered as bytes. Used by one thread at a time.
class IndexKeyer {
 public:
  virtual ~IndexKeyer() = default;
  // May give a key twice. The same item must always give the same keys.
  virtual void keys(std::string_view id, std::string_view item,
                    FunctionRef<void(std::string_view key)> emit) = 0;
  // What keys() is to poll from now on, if it may take long.
  virtual void heed(const InterruptPoll& /*interrupt*/) {}
};

// Makes a keyer from a stored definition, which holds all that it needs. Throws Error.
using IndexCompiler = std::unique_ptr<IndexKeyer> (*)(std::string_view definition);

}  // namespace plectrum
