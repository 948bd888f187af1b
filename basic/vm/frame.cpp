#include "basic/vm/frame.h"

#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

using ArrayStorage = Program::ArrayInfo::Storage;

Value make_empty_window() { return Value::make<Array>(0, Array::Sizing::Fixed); }

size_t rough_size_of(const Program& program) {
  constexpr size_t kBytesPerInstruction = 64;  // With its site, and its share of the tables
  constexpr size_t kBytesPerLine = 128;
  const bool owns_source = program.source != nullptr && program.outer == nullptr;
  return kBytesPerInstruction * program.code.size() +
         (owns_source ? kBytesPerLine * program.source->lines.size() : 0);
}

}  // namespace

LoadedProgram::LoadedProgram(std::shared_ptr<const Program> compiled)
    : program(std::move(compiled)),
      targets(program->calls.size()),
      cells_per_frame(program->registers_above + program->registers_below),
      charge(rough_size_of(*program)) {
  for (const Program::ArrayInfo& array : program->arrays) {
    if (array.storage == ArrayStorage::Local) cells_per_frame += array.size();
    if (array.storage == ArrayStorage::Parameter) takes_arrays = true;
  }
}

LoadedProgram::~LoadedProgram() = default;

Frame::Frame(LoadedProgram& owner)
    : loaded(owner),
      program(*owner.program),
      registers(program.registers_below + program.registers_above),
      base(registers.data() + program.registers_below),
      blocks(program.commons.size()) {
  for (const Program::Constant& constant : program.constants) {
    const auto number = constant.is_number ? Decimal::parse(constant.text) : std::nullopt;
    at(constant.home) = number ? Value(*number) : Value(constant.text);
  }
  // Until a block is bound its windows are empty, so any use of one is out of range.
  for (const Program::Common& common : program.commons) at(common.home) = make_empty_window();
  for (const Program::ArrayInfo& array : program.arrays) {
    has_arrays = has_arrays || array.storage != ArrayStorage::Common;
    const auto sizing = array.is_fixed()  ? Array::Sizing::Fixed
                        : array.needs_dim ? Array::Sizing::Pending
                                          : Array::Sizing::Flexible;
    at(array.home) = array.storage == ArrayStorage::Local ? Value::make<Array>(array.size(), sizing)
                                                          : make_empty_window();
  }
}

void Frame::reset_arrays() {
  for (const Program::ArrayInfo& array : program.arrays) {
    if (array.storage == ArrayStorage::Local) array_at(array.home).reset();
    if (array.storage == ArrayStorage::Parameter) at(array.home).unassign();
  }
}

void Frame::drop_temporaries(size_t first_dead) const {
  for (size_t i = first_dead; i < program.temporaries.size(); ++i) {
    at(program.temporaries[i]).unassign();
  }
}

}  // namespace plectrum::basic
