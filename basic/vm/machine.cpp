#include "basic/vm/machine.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "basic/device/console.h"
#include "basic/library/program_library.h"
#include "basic/vm/activation.h"
#include "basic/vm/calls.h"
#include "basic/vm/host.h"
#include "basic/vm/objects.h"
#include "basic/vm/operands.h"
#include "engine/support/ascii.h"
#include "engine/support/plural.h"

namespace plectrum::basic {
namespace {

// All the frames of a session together, so that recursion over big arrays is stopped in time.
constexpr size_t kMaxFrameCells = 2 * kMaxArrayElements;

Value starting_value(const Program::Common& common) {
  using Start = Program::Common::Start;
  if (common.start == Start::Unassigned) return {};
  return common.start == Start::Zero ? Value(int64_t{0}) : Value::empty();
}

}  // namespace

Machine::Machine(Host* host, ProgramLibrary* library, ConversionContext& conversions,
                 FormulaExternals* externals)
    : interrupt_(&never_raised_),
      host_(host),
      library_(library),
      conversions_(conversions),
      externals_(externals) {}

Machine::~Machine() = default;

Host& Machine::host() const {
  if (host_ == nullptr)
    throw Error({"B35"}, "this needs a session, which a dictionary has not here");
  return *host_;
}

ProgramLibrary& Machine::library() const {
  if (library_ == nullptr) throw Error({"B35"}, "this can only be used in a program");
  return *library_;
}

Activation& Machine::activation() const {
  if (activation_ == nullptr) throw Error({"B35"}, "this can only be used in a program");
  return *activation_;
}

Activation* Machine::exchange_activation(Activation* activation) {
  interrupt_ = &host_->console().terminal().interrupt();
  forget_call_targets();
  return std::exchange(activation_, activation);
}

Digits& Machine::spare_digits(size_t index) {
  if (index >= spare_digits_.size()) spare_digits_.resize(index + 1);
  return spare_digits_[index];
}

LoadedProgram& Machine::load(const std::shared_ptr<const Program>& program) {
  if (const auto found = loaded_.find(program.get()); found != loaded_.end()) return *found->second;
  auto loaded = std::make_unique<LoadedProgram>(program);
  return *loaded_.emplace(program.get(), std::move(loaded)).first->second;
}

void Machine::add_frame(LoadedProgram& loaded) {
  if (depth_ >= kMaxCallDepth) {
    throw Error({"B31"}, fmt::format("subroutines are nested over {} deep", kMaxCallDepth));
  }
  if (cells_ + loaded.cells_per_frame > kMaxFrameCells) {
    throw Error({"B28"}, fmt::format("the running programs need over {} variables and elements",
                                     kMaxFrameCells));
  }
  loaded.frames.push_back(std::make_unique<Frame>(loaded));
  cells_ += loaded.cells_per_frame;
}

void Machine::fail_gosub() {
  throw Error({"B31"}, fmt::format("GOSUBs are nested over {} deep", kMaxGosubDepth));
}

Frame& Machine::push_frame(const std::shared_ptr<const Program>& program) {
  Frame& frame = activate(load(program));
  frame.returns_to_caller = false;
  return frame;
}

void Machine::pop_frames_above(const Frame* floor) {
  while (top_ != floor) {
    gosubs_.resize(top_->gosub_floor);
    pop_frame();
  }
}

void Machine::drop_idle_frames() {
  for (const auto& [program, loaded] : loaded_) {
    cells_ -= (loaded->frames.size() - loaded->active) * loaded->cells_per_frame;
    loaded->frames.resize(loaded->active);
  }
}

void Machine::trim() {
  drop_idle_frames();
  gosubs_.shrink_to_fit();
  std::string().swap(buffer_);
  forget_call_targets();
  std::erase_if(loaded_, [](const auto& entry) { return entry.second->program.use_count() == 1; });
}

std::shared_ptr<const Program> Machine::find_subroutine(std::string_view name) {
  if (top_ != activation().floor) {
    const Program& caller = top_->program;
    for (const Program::Local& local : (caller.outer != nullptr ? *caller.outer : caller).locals) {
      if (local.name == name) return local.program;
    }
  }
  const auto find = [&](std::string_view id) {
    std::shared_ptr<const Program> program = library().find_cataloged(id);
    return program || !activation().main ? program : library().find_beside(*activation().main, id);
  };
  std::shared_ptr<const Program> found = find(name);
  // A sign marks a system-wide subroutine, but here each account has its own catalog.
  const std::string_view bare = name.substr(name.starts_with('*') || name.starts_with('!') ? 1 : 0);
  if (!found && bare != name) found = find(bare);
  if (!found) found = find(upper_case(bare));
  if (!found) found = find(std::string(bare) + ".b");  // As jBASE names its source
  if (!found) {
    throw Error({"B25", {std::string(name)}},
                fmt::format("the subroutine '{}' has not been compiled and cataloged", name));
  }
  if (!found->is_subroutine) {
    throw Error({"B45", {std::string(name)}},
                fmt::format("'{}' cannot be called: it does not start with SUBROUTINE", name));
  }
  return found;
}

void Machine::check_arguments(const Program::CallSite& site, const Program& callee) {
  const size_t given = site.arguments.size();
  const size_t wanted = callee.parameters.size();
  if (given != wanted && callee.is_function) {
    throw Error({given > wanted ? "B5" : "B14"},
                fmt::format("{} is a function of {} argument{}", callee.name(), wanted - 1,
                            wanted == 2 ? "" : "s"));
  }
  if (given != wanted) {
    throw Error({given > wanted ? "B5" : "B14"}, fmt::format("{} takes {}, not {}", callee.name(),
                                                             count_of(wanted, "argument"), given));
  }
  for (size_t i = 0; i < given; ++i) {
    const bool wants_array = callee.parameters[i].array >= 0;
    if (wants_array != (site.arguments[i].passing == Program::Argument::Passing::Array)) {
      throw Error({"B30"}, fmt::format("argument {} of {} must {}be a MAT array", i + 1,
                                       callee.name(), wants_array ? "" : "not "));
    }
  }
}

LoadedProgram& Machine::resolve(const Program::CallSite& site, LoadedProgram::Target& target) {
  std::shared_ptr<const Program> callee;
  Value name;
  if (!site.name.empty()) {
    callee = find_subroutine(site.name);
  } else {
    name = assigned(*this, top_->at(site.target));
    Digits digits;
    if (target.epoch == epoch_ && name.is_string() && name.string() == target.name.text(digits)) {
      return *target.callee;
    }
    const auto* opened = name.as<OpenSubroutine>();
    callee = opened != nullptr ? opened->program : find_subroutine(name.text(digits));
  }
  check_arguments(site, *callee);
  LoadedProgram& loaded = load(callee);
  if (callee->precision != precision() && !callee->has_reals && !top_->program.has_reals &&
      target.callee != &loaded) {
    warn("B33", fmt::format("{} has PRECISION {}, but this program has {}", callee->name(),
                            callee->precision, precision()));
  }
  target = {&loaded, epoch_, std::move(name)};
  return loaded;
}

void Machine::check_array_arguments(const Program::CallSite& site, const Program& callee) const {
  for (size_t i = 0; i < site.arguments.size(); ++i) {
    if (callee.parameters[i].array < 0) continue;
    const Program::ArrayInfo& wanted = callee.arrays[callee.parameters[i].array];
    if (wanted.takes_any_size) continue;
    const Array& given = top_->array_at(site.arguments[i].home);
    const bool has_constant_size = given.sizing() == Array::Sizing::Fixed ||
                                   (given.sizing() == Array::Sizing::Explicit && wanted.is_fixed());
    if (wanted.is_fixed() != has_constant_size) {
      throw Error({"B36"}, fmt::format("{} of {} and the array passed to it must both have a fixed "
                                       "size, or both a variable one",
                                       wanted.name, callee.name()));
    }
    if (wanted.is_fixed() && wanted.size() != given.size()) {
      throw Error({"B30"},
                  fmt::format("{} of {} has {} elements, but the array passed to it has {}",
                              wanted.name, callee.name(), wanted.size(), given.size()));
    }
  }
}

void Machine::bind_common(size_t index) {
  const Program& program = top_->program;
  const Program::Common& common = program.commons[index];
  const bool named = !common.name.empty();
  std::shared_ptr<CommonBlock>& block = named ? named_commons_[common.name] : activation().common;
  if (!block) {
    block = std::make_shared<CommonBlock>(common.size, starting_value(common), named,
                                          program.kept_places());
  }
  if (named && block->cells().size() != common.size) {
    throw Error({"B40"}, fmt::format("COMMON /{}/ has {} variables here, but was made with {}",
                                     common.name, common.size, block->cells().size()));
  }
  if (named && !program.has_reals && block->precision() != Program::kPlacesOfReals &&
      block->precision() != program.precision) {
    throw Error({"B39"}, fmt::format("COMMON /{}/ was made with PRECISION {}, not {}", common.name,
                                     block->precision(), program.precision));
  }

  top_->blocks[index] = block;
  top_->at(common.home) = block->window(0, common.size);
  for (const uint32_t member : common.arrays) {
    const Program::ArrayInfo& array = program.arrays[member];
    if (array.is_fixed()) {
      top_->at(array.home) = block->window(array.offset, array.size());
      continue;
    }
    // An array of variable size takes one cell, which holds the Array itself.
    Value& cell = block->cells()[array.offset];
    if (cell.as<Array>() == nullptr) cell = Value::make<Array>(0, Array::Sizing::Flexible);
    top_->at(array.home) = cell;
  }
}

void Machine::release_common(std::string_view name) {
  const auto found = named_commons_.find(name);
  if (found == named_commons_.end()) return;
  found->second->release();
  named_commons_.erase(found);
}

std::vector<std::string> Machine::common_names() const {
  std::vector<std::string> names;
  names.reserve(named_commons_.size());
  for (const auto& [name, block] : named_commons_) names.push_back(name);
  return names;
}

Value& Machine::numbered_list(size_t number) {
  if (number != 0) return numbered_lists_[number - 1];
  const Frame* first = top_;
  while (first->caller != activation().floor) first = first->caller;
  return first->at(Program::kDefaultList);
}

void Machine::set_stepping(bool stepping) {
  stepping_ = stepping;
  if (handlers_ != nullptr) fill_dispatch_table();
}

void Machine::fill_dispatch_table() {
  for (int i = 0; i < kOpcodeCount; ++i) dispatch_[i] = handlers_[stepping_ ? kOpcodeCount : i];
}

}  // namespace plectrum::basic
