#include "engine/support/stack_room.h"

#include <pthread.h>

#include <cstddef>
#include <cstdint>

namespace plectrum {
namespace {

// 0 if the system will not say.
uintptr_t lowest_safe_address() {
  pthread_attr_t attributes;
  if (::pthread_getattr_np(::pthread_self(), &attributes) != 0) return 0;
  void* bottom = nullptr;
  size_t size = 0;
  ::pthread_attr_getstack(&attributes, &bottom, &size);
  ::pthread_attr_destroy(&attributes);
  return reinterpret_cast<uintptr_t>(bottom) + size / 8 * 3;
}

}  // namespace

bool has_room_on_stack() {
  thread_local const uintptr_t kLowest = lowest_safe_address();
  return reinterpret_cast<uintptr_t>(__builtin_frame_address(0)) > kLowest;
}

}  // namespace plectrum
