#pragma once

#include <cstdint>

#include "basic/vm/call.h"
#include "basic/vm/machine.h"

// What STATUS() gives. After LOCKED it is the port that has the lock, after a failure of the
// store 2001, and after a trigger's refusal 2002.
namespace plectrum::basic {

enum class Status : int64_t {
  Good = 0,

  BadData = 1,  // These three are for a conversion
  BadCode = 2,
  RolledOver = 3,

  Missing = 1,  // No such file, or JSON value; or no more of the file
  Failed = 2,   // The OS failed or refused; or the JSON is bad
};

inline void set_status(Call& call, Status status) {
  call.machine().findings().status = static_cast<int64_t>(status);
}

}  // namespace plectrum::basic
