// How the machine words what has gone wrong.

#include <fmt/core.h>

#include <algorithm>

#include "basic/debugger/debugger.h"
#include "basic/device/console.h"
#include "basic/device/screen.h"
#include "basic/vm/activation.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/operands.h"

namespace plectrum::basic {
namespace {

constexpr int kStorageErrorStatus = 2001;  // SYSTEM(0)
constexpr int kRefusalStatus = 2002;

// Of a deeper stack only the two ends are shown.
constexpr size_t kShownAtEachEnd = 10;

template <typename Entry>
const Entry* find_by_home(const std::vector<Entry>& entries, Register home) {
  const auto found = std::find_if(entries.begin(), entries.end(),
                                  [&](const Entry& entry) { return entry.home == home; });
  return found == entries.end() ? nullptr : &*found;
}

}  // namespace

void Machine::warn(std::string_view code, std::string_view explanation) {
  if (activation_ == nullptr || activation_->has_option('S')) return;
  const Diagnostic warning = top_->program.source->diagnose(top_->location(), std::string(code),
                                                            std::string(explanation), false);
  host().report_warning({std::string(code), {std::to_string(warning.line)}}, warning.to_string());
  if (activation_->has_option('E') && activation_->debugger != nullptr) {
    activation_->debugger->break_at_next_line('A');
  }
}

void Machine::note_storage_failure() {
  findings_.status = activation().error_status = kStorageErrorStatus;
  host().console().screen().note_storage_failure();
}

void Machine::note_refusal(const std::string& reason) {
  findings_.status = activation().error_status = kRefusalStatus;
  activation().messages = {.entries = {reason}};
}

void Machine::warn_unassigned(const Value& operand) {
  if (activation_ == nullptr) return;
  const auto home = static_cast<Register>(reinterpret_cast<intptr_t>(&operand) -
                                          reinterpret_cast<intptr_t>(top_->base));
  const Program::Variable* variable = find_by_home(top_->program.variables, home);
  warn("B10", fmt::format("{} has not been assigned a value; zero used",
                          variable != nullptr ? variable->name : "a variable"));
}

void Machine::warn_unassigned_element(const Instruction& instruction) {
  const Program& program = top_->program;
  const auto place =
      static_cast<size_t>(&element(instruction) - top_->array_at(instruction.b).data());
  std::string name;
  if (const Program::ArrayInfo* array = find_by_home(program.arrays, instruction.b)) {
    const size_t columns =
        array->is_fixed() ? array->columns : top_->array_at(instruction.b).columns();
    name = array->is_matrix
               ? fmt::format("{}({},{})", array->name, place / columns + 1, place % columns + 1)
               : fmt::format("{}({})", array->name, place + 1);
  }
  for (const Program::Variable& variable : program.variables) {
    if (variable.home == instruction.b && variable.element == place + 1) name = variable.name;
  }
  warn("B10", fmt::format("{} has not been assigned a value; zero used", name));
}

void Machine::fail_subscript(Register home, const std::string& subscripts) const {
  const Program& program = top_->program;
  const Array& array = top_->array_at(home);
  const Program::ArrayInfo* info = find_by_home(program.arrays, home);
  for (const Program::Common& common : program.commons) {
    const bool is_member = std::any_of(common.arrays.begin(), common.arrays.end(),
                                       [&](uint32_t i) { return program.arrays[i].home == home; });
    if ((common.home == home || is_member) && top_->array_at(common.home).size() == 0) {
      throw Error({"B42", {common.name}},
                  fmt::format("COMMON /{}/ has been released, or its COMMON statement has not run",
                              common.name));
    }
  }
  if (array.sizing() == Array::Sizing::Pending) {
    throw Error({"B37"}, fmt::format("{} is used before its DIM statement has run", info->name));
  }
  const size_t columns = info->is_fixed() && info->is_matrix ? info->columns : array.columns();
  const std::string size = info->is_matrix ? fmt::format("{},{}", array.size() / columns, columns)
                                           : std::to_string(array.size());
  throw Error({"B17", {subscripts}}, fmt::format("{0}({1}) is out of range: the array is {0}({2})",
                                                 info->name, subscripts, size));
}

void Machine::report_failure(Message message, std::string_view explanation) {
  const std::string text = describe_failure(message.id, explanation);
  if (message.id.starts_with('B')) {
    const int line = top_->program.source->diagnose(top_->location(), "", "").line;
    message.parameters.insert(message.parameters.begin(), std::to_string(line));
  }
  host().report(std::move(message), text);
}

Diagnostic Machine::Caller::place() const {
  return program->source->diagnose(program->sites[instruction - program->code.data()].where, "",
                                   "");
}

std::vector<Machine::Caller> Machine::callers() const {
  std::vector<Caller> stack;
  size_t gosub = gosubs_.size();
  for (const Frame* frame = top_; frame != activation().floor; frame = frame->caller) {
    if (frame != top_) stack.push_back({"CALL", &frame->program, frame->pc});
    for (; gosub > frame->gosub_floor; --gosub) {
      stack.push_back({"GOSUB", &frame->program, gosubs_[gosub - 1] - 1});
    }
  }
  return stack;
}

std::string Machine::describe_failure(std::string_view code, std::string_view explanation) const {
  const std::vector<Caller> stack = callers();
  std::string text =
      top_->program.source->diagnose(top_->location(), std::string(code), std::string(explanation))
          .to_string();
  for (size_t i = 0; i < stack.size(); ++i) {
    if (i == kShownAtEachEnd && stack.size() > 2 * kShownAtEachEnd + 1) {
      text += fmt::format("\n  ... {} more ...", stack.size() - 2 * kShownAtEachEnd);
      i = stack.size() - kShownAtEachEnd;
    }
    const Diagnostic place = stack[i].place();
    text += fmt::format("\n  from the {} at {}:{}", stack[i].verb, place.file, place.line);
  }
  return text;
}

}  // namespace plectrum::basic
