#pragma once

#include <memory>
#include <string_view>

#include "engine/support/function_ref.h"

// What watches a target while it works on an input. A finding is reported by aborting.
//
// The executable is linked so that the C library's ways to open a file, start a process or reach a
// network abort too, as does throwing std::out_of_range or its like: see CMakeLists.txt.
namespace plectrum {
class Interrupt;
}

namespace plectrum::fuzz {

void require(bool holds, std::string_view rule);
void require_equal(std::string_view a, std::string_view b, std::string_view rule);

// What becomes of a request for more memory at once than a small input should need.
enum class Greed {
  Refused,  // With std::bad_alloc, for languages in which a program may ask for what it likes
  IsAFinding,
};

// Does `work`. It is a finding if that takes many seconds of processor time.
void guard(Greed greed, FunctionRef<void()> work);

// Ends a session, as the loss of its user would, when it has had a few hundredths of a second of
// processor time or tries to sleep. So a loop that never polls is left for guard() to find. There
// is one at a time, inside guard().
class StepLimit {
 public:
  explicit StepLimit(Interrupt& interrupt);
  ~StepLimit();
  StepLimit(const StepLimit&) = delete;
  StepLimit& operator=(const StepLimit&) = delete;
};

// Bytes with nothing after them, unlike a string's, so that a read past their end is seen.
class ExactCopy {
 public:
  explicit ExactCopy(std::string_view bytes)
      : bytes_(std::make_unique_for_overwrite<char[]>(bytes.size())),
        size_(bytes.copy(bytes_.get(), bytes.size())) {}

  std::string_view view() const { return {bytes_.get(), size_}; }

 private:
  std::unique_ptr<char[]> bytes_;
  size_t size_;
};

}  // namespace plectrum::fuzz
