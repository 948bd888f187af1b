#pragma once

#include <atomic>

#include "engine/support/error.h"

namespace plectrum {

// Asks one session to stop what it is doing. Any thread or signal handler may raise it, and so may
// another process that shares its memory; whatever can run or wait for long polls it.
class Interrupt {
 public:
  void raise() { set(kBreak); }
  void clear() { unset(kBreak); }
  bool raised() const {
    return requested() && (refused_.load(std::memory_order_relaxed) == 0 || is_final());
  }

  // While it is refused (BREAK OFF), only requested() shows that someone tried.
  void refuse(bool refused) { refused_.store(refused ? 1 : 0, std::memory_order_relaxed); }
  bool requested() const { return reasons_.load(std::memory_order_relaxed) != 0; }

  // Throws Interrupted if raised. Whoever handles that clears the flag.
  void check() const {
    if (raised()) throw Interrupted();
  }

  // The user has gone, and the session must end: this cannot be refused or cleared. A program's
  // trap subroutine may put off a hang-up while it tidies, but not once end() has followed.
  void hang_up() { set(kHangUp); }
  void put_off_hang_up() { unset(kHangUp); }
  void end() { set(kEnd); }
  bool is_final() const { return (reasons_.load(std::memory_order_relaxed) & ~kBreak) != 0; }

 private:
  static constexpr unsigned kBreak = 1;
  static constexpr unsigned kHangUp = 2;
  static constexpr unsigned kEnd = 4;

  void set(unsigned reason) { reasons_.fetch_or(reason, std::memory_order_relaxed); }
  void unset(unsigned reason) { reasons_.fetch_and(~reason, std::memory_order_relaxed); }

  std::atomic<unsigned> reasons_ = 0;
  std::atomic<unsigned> refused_ = 0;
};

// What long work polls if it may have no session: a conversion, a pattern, an index key. It must
// check only where the work can be begun again, since the debugger's G repeats the instruction.
class InterruptPoll {
 public:
  InterruptPoll() = default;  // Never stops the work
  explicit InterruptPoll(const Interrupt& interrupt) : interrupt_(&interrupt) {}

  // One that goes on through Ctrl-C, and stops only if the session must end.
  InterruptPoll only_if_final() const {
    InterruptPoll poll = *this;
    poll.heeds_break_ = false;
    return poll;
  }

  void check() const {
    if (interrupt_ != nullptr && interrupt_->requested()) [[unlikely]] {
      if (heeds_break_ || interrupt_->is_final()) interrupt_->check();
    }
  }

 private:
  const Interrupt* interrupt_ = nullptr;
  bool heeds_break_ = true;
};

}  // namespace plectrum
