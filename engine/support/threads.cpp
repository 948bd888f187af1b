#include "engine/support/threads.h"

#include <sched.h>

#include <algorithm>
#include <exception>
#include <system_error>
#include <thread>
#include <vector>

#include "engine/support/memory_quota.h"

namespace plectrum {

size_t core_count() {
  cpu_set_t allowed;
  if (sched_getaffinity(0, sizeof allowed, &allowed) == 0) return CPU_COUNT(&allowed);
  return std::max(std::thread::hardware_concurrency(), 1U);
}

void run_workers(size_t count, FunctionRef<void(size_t worker)> work) {
  std::vector<std::exception_ptr> failures(count);
  const auto run = [&](size_t worker) {
    try {
      work(worker);
    } catch (...) {
      failures[worker] = std::current_exception();
    }
  };
  {
    std::vector<std::jthread> threads;
    for (size_t worker = 1; worker < count; ++worker) {
      try {
        threads.emplace_back([&run, worker, quota = MemoryQuota::of_this_thread()] {
          const MemoryQuota::Scope charges(quota);
          run(worker);
        });
      } catch (const std::system_error&) {
        if (threads.empty()) throw;
        break;  // Those that have started will share the parts
      }
    }
    run(0);
  }
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace plectrum
