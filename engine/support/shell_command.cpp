#include "engine/support/shell_command.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <csignal>

#include "engine/support/ascii.h"
#include "engine/support/descriptor.h"
#include "engine/support/os_calls.h"

namespace plectrum {
namespace {

// The process's variables, with these NAME=value settings in place of their namesakes.
std::vector<const char*> environment_with(const std::vector<std::string>& settings) {
  std::vector<const char*> all;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    const std::string_view inherited = *entry;
    const auto replaces = [&](std::string_view setting) {
      return inherited.starts_with(setting.substr(0, setting.find('=') + 1));
    };
    if (std::none_of(settings.begin(), settings.end(), replaces)) all.push_back(*entry);
  }
  for (const std::string& setting : settings) all.push_back(setting.c_str());
  all.push_back(nullptr);
  return all;
}

// A null `input` or `output` leaves that stream as ours.
pid_t spawn_shell(const std::string& command, const OsOverrides& overrides, const OsFile* input,
                  const OsFile* output) {
  const std::array<const char*, 4> arguments{"sh", "-c", whole_c_string(command), nullptr};
  std::vector<std::string> settings;
  for (const auto& [name, value] : overrides.environment) {
    settings.push_back(fmt::format("{}={}", name, value));
  }
  const std::vector<const char*> environment = environment_with(settings);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  if (input) posix_spawn_file_actions_adddup2(&actions, input->descriptor(), STDIN_FILENO);
  if (output) posix_spawn_file_actions_adddup2(&actions, output->descriptor(), STDOUT_FILENO);
  if (!overrides.folder.empty()) {
    posix_spawn_file_actions_addchdir_np(&actions, overrides.folder.c_str());
  }

  // The command must not inherit the signals that we ignore or block.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t signals;
  sigemptyset(&signals);
  posix_spawnattr_setsigmask(&attributes, &signals);
  sigaddset(&signals, SIGPIPE);
  sigaddset(&signals, SIGXFSZ);
  posix_spawnattr_setsigdefault(&attributes, &signals);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

  pid_t child = 0;
  const int code = posix_spawn(&child, "/bin/sh", &actions, &attributes,
                               const_cast<char* const*>(arguments.data()),
                               const_cast<char* const*>(environment.data()));
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  if (code != 0) fail_on_path("run", "/bin/sh", code);
  return child;
}

// The status as a shell gives it: 128 plus the number of a fatal signal.
int wait_for_child(pid_t child) {
  int status = 0;
  while (::waitpid(child, &status, 0) < 0) {
    if (errno != EINTR) fail_on_path("wait for", "/bin/sh");
  }
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

OsCommandResult run_and_capture(const std::string& command, const OsOverrides& overrides,
                                const OsFile* input) {
  const std::string name = "the command's output";
  std::array<int, 2> ends{};
  if (::pipe2(ends.data(), O_CLOEXEC) != 0) fail_on_path("capture", name);
  auto reader = adopt_os_file(Descriptor(ends[0]), name);
  auto writer = adopt_os_file(Descriptor(ends[1]), name);
  const pid_t child = spawn_shell(command, overrides, input, writer.get());
  writer.reset();
  OsCommandResult result;
  try {
    result.output = read_to_end(*reader, name);
  } catch (...) {
    reader.reset();  // Its next write ends it.
    wait_for_child(child);
    throw;
  }
  result.status = wait_for_child(child);
  return result;
}

}  // namespace

std::string quote_for_shell(std::string_view word) {
  const auto is_plain = [](char c) {
    return is_letter_or_digit(c) || std::string_view("/._-+").find(c) != std::string::npos;
  };
  if (!word.empty() && std::all_of(word.begin(), word.end(), is_plain)) return std::string(word);
  std::string quoted = "'";
  for (const char c : word)
    quoted += c == '\'' ? std::string_view(R"('\'')") : std::string_view(&c, 1);
  return quoted + '\'';
}

OsCommandResult run_in_shell(const OsCommand& command, const OsOverrides& overrides) {
  // Input in a file in memory, unlike a pipe, cannot block us while the command is writing.
  std::unique_ptr<OsFile> input;
  if (command.input) {
    input = adopt_os_file(Descriptor(::memfd_create("input", MFD_CLOEXEC)), "the command's input");
    input->write(*command.input);
    input->seek(0);
  }
  if (command.capture) return run_and_capture(command.command, overrides, input.get());
  return {.status = wait_for_child(spawn_shell(command.command, overrides, input.get(), nullptr))};
}

}  // namespace plectrum
