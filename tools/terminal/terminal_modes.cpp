#include "tools/terminal/terminal_modes.h"

#include <termios.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>

namespace plectrum::tools {
namespace {

// Signals and descriptor 0 belong to the process, and a handler can reach nothing but a global.
struct SignalState {
  std::atomic<Interrupt*> interrupt = nullptr;
  std::atomic<bool> settings_changed = false;
  termios found{};
};
SignalState signal_state;

// With the real-time signals, all that end a process by default and have no other handler here.
constexpr int kEndingSignals[] = {SIGHUP, SIGQUIT, SIGTERM,   SIGABRT, SIGSEGV, SIGBUS,    SIGFPE,
                                  SIGILL, SIGTRAP, SIGSYS,    SIGXCPU, SIGALRM, SIGVTALRM, SIGPROF,
                                  SIGIO,  SIGPWR,  SIGSTKFLT, SIGUSR1, SIGUSR2};

// In the background the terminal is someone else's, and touching it would stop the process.
bool owns_terminal() {
  const pid_t owner = ::tcgetpgrp(STDIN_FILENO);
  return owner < 0 || owner == ::getpgrp();
}

void put_settings_back() {
  if (signal_state.settings_changed && owns_terminal()) {
    ::tcsetattr(STDIN_FILENO, TCSANOW, &signal_state.found);
  }
}

void take_default_action(int signal) {
  struct sigaction by_default {};
  struct sigaction ours {};
  by_default.sa_handler = SIG_DFL;
  ::sigaction(signal, &by_default, &ours);
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, signal);
  ::pthread_sigmask(SIG_UNBLOCK, &only, nullptr);
  ::raise(signal);
  ::sigaction(signal, &ours, nullptr);
}

void on_interrupt_signal(int /*signal*/) {
  if (Interrupt* interrupt = signal_state.interrupt) interrupt->raise();
}

// Unlike SIG_IGN, a handler is not inherited by the commands that we run.
void on_failed_write_signal(int /*signal*/) {}

void on_ending_signal(int signal) {
  put_settings_back();
  take_default_action(signal);
}

void on_suspend_signal(int signal) {
  const int saved_errno = errno;
  termios in_use{};
  const bool changed = signal_state.settings_changed && ::tcgetattr(STDIN_FILENO, &in_use) == 0;
  put_settings_back();
  take_default_action(signal);
  if (changed) ::tcsetattr(STDIN_FILENO, TCSANOW, &in_use);
  errno = saved_errno;
}

// So that the handlers run even when the fault is that the stack has overflowed.
void provide_signal_stack() {
  static char room[size_t{64} << 10];
  stack_t stack{};
  if (::sigaltstack(nullptr, &stack) != 0 || (stack.ss_flags & SS_DISABLE) == 0) return;
  stack = {room, 0, sizeof room};
  ::sigaltstack(&stack, nullptr);
}

}  // namespace

TerminalModes::TerminalModes(Interrupt& interrupt, bool is_terminal) : is_terminal_(is_terminal) {
  signal_state.interrupt = &interrupt;
  handle(SIGINT, on_interrupt_signal, is_terminal);
  handle(SIGPIPE, on_failed_write_signal);
  handle(SIGXFSZ, on_failed_write_signal);
  if (!is_terminal) return;
  provide_signal_stack();
  handle(SIGTSTP, on_suspend_signal);
  for (const int signal : kEndingSignals) handle(signal, on_ending_signal);
  for (int signal = SIGRTMIN; signal <= SIGRTMAX; ++signal) handle(signal, on_ending_signal);
}

TerminalModes::~TerminalModes() {
  set(basic::InputMode::Lines);
  for (const auto& [signal, action] : replaced_) ::sigaction(signal, &action, nullptr);
  signal_state.interrupt = nullptr;
}

void TerminalModes::handle(int signal, void (*handler)(int), bool even_if_ignored) {
  struct sigaction before {};
  ::sigaction(signal, nullptr, &before);
  if (before.sa_handler == SIG_IGN && !even_if_ignored) return;  // As under nohup
  struct sigaction action {};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART | SA_ONSTACK;
  ::sigaction(signal, &action, nullptr);
  replaced_.emplace_back(signal, before);
}

// They are read afresh each time, because the user may have run stty in between.
bool TerminalModes::remember_settings() {
  if (!signal_state.settings_changed) {
    signal_state.settings_changed = ::tcgetattr(STDIN_FILENO, &signal_state.found) == 0;
  }
  return signal_state.settings_changed;
}

void TerminalModes::expect_foreign_settings() {
  if (is_terminal_ && remember_settings()) mode_.reset();
}

void TerminalModes::set(basic::InputMode mode) {
  if (!is_terminal_ || mode == mode_ || !remember_settings()) return;
  termios settings = signal_state.found;
  if (mode != basic::InputMode::Lines) settings.c_lflag &= ~ECHO;
  if (mode == basic::InputMode::Keys) {
    settings.c_lflag &= ~(ICANON | IEXTEN);
    settings.c_iflag &= ~(ICRNL | INLCR);    // Programs can tell Return from Linefeed
    settings.c_cc[VQUIT] = _POSIX_VDISABLE;  // It is ED's key for a subvalue mark
    settings.c_cc[VMIN] = 1;
    settings.c_cc[VTIME] = 0;
  }
  ::tcsetattr(STDIN_FILENO, TCSANOW, &settings);
  signal_state.settings_changed = mode != basic::InputMode::Lines;
  mode_ = mode;
}

}  // namespace plectrum::tools
