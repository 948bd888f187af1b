#include "tools/host/descriptors.h"

#include <sys/resource.h>

#include <algorithm>

namespace plectrum::tools {
namespace {

size_t descriptors_allowed() {
  constexpr rlim_t kMostUsed = 65536;
  rlimit limit{};
  return ::getrlimit(RLIMIT_NOFILE, &limit) == 0 ? std::min(limit.rlim_cur, kMostUsed) : kMostUsed;
}

}  // namespace

// The system always gives the lowest free number.
bool is_reserved_for_store(const Descriptor& descriptor) {
  const size_t allowed = descriptors_allowed();
  return descriptor && static_cast<size_t>(descriptor.get()) >= allowed - allowed / 8;
}

size_t most_files_for_session() { return descriptors_allowed() / 4; }

}  // namespace plectrum::tools
