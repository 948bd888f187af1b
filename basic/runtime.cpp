#include "basic/runtime.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include <array>
#include <utility>

#include "basic/device/console.h"
#include "basic/device/terminal.h"
#include "basic/library/program_library.h"
#include "basic/vm/program_run.h"
#include "engine/conversion/conversion.h"
#include "engine/database/connection.h"
#include "engine/support/os_access.h"
#include "engine/support/stack_room.h"

namespace plectrum::basic {
namespace {

// Each level of EXECUTE, or of a query that calls BASIC that runs a query, takes machine stack.
constexpr int kMaxNestedRuns = 500;

class SessionConversions final : public ConversionContext {
 public:
  explicit SessionConversions(Host& host) : host_(host) {
    heed(InterruptPoll(host.console().terminal().interrupt()));
  }

  std::optional<std::string_view> find_item(std::string_view file, std::string_view id) override {
    Connection& connection = host_.connection();
    const std::optional<File> found = connection.find_file(file);
    if (!found) {
      throw Error({"201", {std::string(file)}},
                  fmt::format("a translation names '{}', which is not a file", file));
    }
    if (id.size() > kMaxIdSize || !connection.read(*found, id, item_)) return std::nullopt;
    return item_;
  }

  int64_t today() override { return host_.os().now().date; }

 private:
  Host& host_;
  std::string item_;
};

class NestedRun {
 public:
  explicit NestedRun(int& count) : count_(count) {
    if (count_ >= kMaxNestedRuns) {
      throw Error({"B31"},
                  fmt::format("programs have started one another over {} deep", kMaxNestedRuns));
    }
    // Between two levels there may be dozens of fields that use one another.
    if (count_ > 0 && !has_room_on_stack()) {
      throw Error({"B31"}, fmt::format("programs and fields have started one another too deep for "
                                       "the stack, at {} programs",
                                       count_));
    }
    ++count_;
  }
  ~NestedRun() { --count_; }
  NestedRun(const NestedRun&) = delete;
  NestedRun& operator=(const NestedRun&) = delete;

 private:
  int& count_;
};

// Keeps what a subroutine must not disturb, for as long as it lives.
class CallersState {
 public:
  CallersState(Machine& machine, bool hides_lists)
      : machine_(machine), findings_(machine.findings()), hides_lists_(hides_lists) {
    exchange_lists();
  }
  ~CallersState() {
    machine_.findings() = std::move(findings_);
    exchange_lists();
  }
  CallersState(const CallersState&) = delete;
  CallersState& operator=(const CallersState&) = delete;

 private:
  void exchange_lists() {
    if (!hides_lists_) return;
    for (size_t i = 0; i < lists_.size(); ++i) std::swap(lists_[i], machine_.numbered_list(i + 1));
  }

  Machine& machine_;
  Machine::Findings findings_;
  bool hides_lists_;
  std::array<Value, kLastListNumber> lists_;
};

}  // namespace

struct Runtime::State {
  explicit State(Host& host)
      : library(host.connection()), conversions(host), machine(&host, &library, conversions) {}

  ProgramLibrary library;
  SessionConversions conversions;
  Machine machine;
  std::optional<Inheritance> inheritance;
  int nested_runs = 0;
};

Runtime::Runtime(Host& host) : state_(std::make_unique<State>(host)) {}

Runtime::~Runtime() = default;

ProgramLibrary& Runtime::library() { return state_->library; }

RunResult Runtime::run(std::shared_ptr<const Program> program, RunRequest request) {
  if (program->is_subroutine) {
    throw Error(fmt::format("{} is a subroutine, so it can only be called", program->name()));
  }
  const absl::Cleanup tidy = [this] {
    if (state_->nested_runs == 0) state_->machine.trim();
  };
  const NestedRun nested(state_->nested_runs);
  RunResult result = ProgramRun(state_->machine, std::move(request))
                         .run_main(std::move(program), state_->inheritance);
  // It may have run away, and the program that started it needs the memory back.
  if (result.ending == RunResult::Ending::Aborted) state_->machine.drop_idle_frames();
  return result;
}

void Runtime::call(std::string_view name, std::span<Value> arguments, RunRequest request) {
  const NestedRun nested(state_->nested_runs);
  // The caller may be in the middle of a statement, as the writer is when a trigger runs.
  const CallersState callers(state_->machine, request.may_refuse);
  try {
    ProgramRun(state_->machine, std::move(request)).call_subroutine(name, arguments);
  } catch (const Error& error) {
    if (error.message().id == "B28") state_->machine.drop_idle_frames();
    throw;
  }
}

std::vector<std::string> Runtime::common_blocks() const { return state_->machine.common_names(); }

}  // namespace plectrum::basic
