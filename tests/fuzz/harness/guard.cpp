#include "tests/fuzz/harness/guard.h"

#include <absl/cleanup/cleanup.h>
#include <absl/strings/escaping.h>
#include <sys/time.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>
#include <new>
#include <string>

#include "engine/support/interrupt.h"

namespace plectrum::fuzz {
namespace {

constexpr int kTickMicroseconds = 10'000;
constexpr int kTicksInStepLimit = 3;
constexpr int kTicksInHang = 1000;
constexpr size_t kGreedyBytes = size_t{4} << 20;

// Global, since a signal handler and the allocator read it.
struct {
  std::atomic<bool> is_on = false;
  std::atomic<Greed> greed = Greed::Refused;
  std::atomic<int> ticks = 0;
  std::atomic<int> last_tick_allowed = 0;
  std::atomic<Interrupt*> interrupt = nullptr;
} watch;

[[noreturn]] void report_finding(std::string_view what) {
  watch.is_on = false;
  for (const std::string_view part : {std::string_view("FINDING: "), what, {"\n"}}) {
    if (::write(STDERR_FILENO, part.data(), part.size()) < 0) break;
  }
  std::abort();
}

void end_limited_session() {
  if (Interrupt* const interrupt = watch.interrupt) interrupt->end();
}

void on_tick(int /*signal*/) {
  const int ticks = ++watch.ticks;
  if (ticks >= watch.last_tick_allowed) end_limited_session();
  if (ticks == kTicksInHang && watch.is_on) report_finding("it does not stop");
}

void set_ticking(int microseconds) {
  const itimerval timer{{0, microseconds}, {0, microseconds}};
  ::setitimer(ITIMER_PROF, &timer, nullptr);
}

bool may_allocate(size_t size) {
  if (size <= kGreedyBytes || !watch.is_on) return true;
  if (watch.greed == Greed::IsAFinding) report_finding("a small input takes much memory");
  return false;
}

}  // namespace

void require(bool holds, std::string_view rule) {
  if (!holds) report_finding("it is not so that " + std::string(rule));
}

void require_equal(std::string_view a, std::string_view b, std::string_view rule) {
  if (a == b) return;
  const auto shown = [](std::string_view text) {
    return "\n  " + absl::CHexEscape({text.data(), text.size()});
  };
  require(false, std::string(rule) + shown(a) + shown(b));
}

void guard(Greed greed, FunctionRef<void()> work) {
  std::signal(SIGPROF, on_tick);
  watch.greed = greed;
  watch.ticks = 0;
  watch.is_on = true;
  set_ticking(kTickMicroseconds);
  const absl::Cleanup stop = [] {
    set_ticking(0);
    watch.is_on = false;
  };
  try {
    work();
  } catch (const std::bad_alloc&) {
    // It was refused outside any session, which would have reported that.
  }
}

StepLimit::StepLimit(Interrupt& interrupt) {
  watch.last_tick_allowed = watch.ticks + kTicksInStepLimit;
  watch.interrupt = &interrupt;
}

StepLimit::~StepLimit() { watch.interrupt = nullptr; }

// The linker sends calls of each function X to __wrap_X, and those of __real_X to X.
extern "C" {

void* __real_malloc(size_t size);
void* __real_realloc(void* memory, size_t size);
void* __real__Znwm(size_t size);

void* __wrap_malloc(size_t size) { return may_allocate(size) ? __real_malloc(size) : nullptr; }

void* __wrap_realloc(void* memory, size_t size) {
  return may_allocate(size) ? __real_realloc(memory, size) : nullptr;
}

// This is operator new.
void* __wrap__Znwm(size_t size) {
  if (!may_allocate(size)) throw std::bad_alloc();
  return __real__Znwm(size);
}

int __wrap_nanosleep(const timespec* /*time*/, timespec* /*left*/) {
  end_limited_session();
  return 0;
}

void plectrum_fuzz_trespass() { report_finding("it has tried to reach outside the process"); }

void plectrum_fuzz_misuse() { report_finding("it has misused the standard library"); }
}

}  // namespace plectrum::fuzz
