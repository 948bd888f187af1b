#include "engine/support/machine_memory.h"

#include <fcntl.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <charconv>
#include <string_view>

#include "engine/support/descriptor.h"

namespace plectrum {
namespace {

// Empty if it cannot be read.
std::string start_of_system_file(const std::string& path) {
  std::string text(4096, '\0');
  const Descriptor file(::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  text.resize(file ? std::max<ssize_t>(::read(file.get(), text.data(), text.size()), 0) : 0);
  return text;
}

// The lowest limit of the group on the line of `groups` that has `label`, and of those above it.
uint64_t control_group_limit(std::string_view groups, std::string_view label,
                             const std::string& folder, std::string_view file) {
  uint64_t lowest = UINT64_MAX;
  const size_t found = groups.find(label);
  if (found == std::string_view::npos) return lowest;
  std::string_view group = groups.substr(found + label.size() - 1);
  for (group = group.substr(0, group.find('\n'));; group = group.substr(0, group.rfind('/'))) {
    const std::string text = start_of_system_file(std::string(folder).append(group).append(file));
    uint64_t limit = UINT64_MAX;
    std::from_chars(text.data(), text.data() + text.size(), limit);
    lowest = std::min(lowest, limit);
    if (group.empty()) return lowest;
  }
}

uint64_t resource_limit(decltype(RLIMIT_AS) resource) {
  rlimit limit{};
  return ::getrlimit(resource, &limit) == 0 ? limit.rlim_cur : UINT64_MAX;
}

}  // namespace

uint64_t machine_memory(const std::string& root) {
  const std::string groups = start_of_system_file(root + "/proc/self/cgroup");
  const std::string folder = root + "/sys/fs/cgroup";
  return std::min(
      {static_cast<uint64_t>(::sysconf(_SC_PHYS_PAGES)) * ::sysconf(_SC_PAGESIZE),
       resource_limit(RLIMIT_AS), resource_limit(RLIMIT_DATA),
       control_group_limit(groups, "0::/", folder, "/memory.max"),
       control_group_limit(groups, ":memory:/", folder + "/memory", "/memory.limit_in_bytes")});
}

}  // namespace plectrum
