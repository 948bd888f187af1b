#include "basic/compiler/assembler.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/vm/shortcuts.h"
#include "engine/support/error.h"

namespace plectrum::basic {

void Assembler::expect_lines(size_t lines) {
  constexpr size_t kInstructionsPerLine = 3;
  program_.code.reserve(lines * kInstructionsPerLine);
  program_.sites.reserve(lines * kInstructionsPerLine);
}

Register Assembler::new_variable() {
  return static_cast<Register>(program_.registers_above++) * Program::kRegisterSize;
}

Register Assembler::new_persistent() {
  return -static_cast<Register>(++program_.registers_below) * Program::kRegisterSize;
}

Register Assembler::number(int64_t integer) {
  if (integer != 0) return constant(std::to_string(integer), true);
  if (zero_ == 0) zero_ = constant("0", true);
  return zero_;
}

Register Assembler::constant(std::string_view text, bool is_number) {
  const auto [entry, is_new] = constants_[is_number ? 1 : 0].try_emplace(text);
  if (is_new) {
    entry->second = new_persistent();
    program_.constants.push_back({entry->second, entry->first, is_number});
  }
  return entry->second;
}

Register Assembler::temporary() {
  if (live_temporaries_ == program_.temporaries.size())
    program_.temporaries.push_back(new_variable());
  return program_.temporaries[live_temporaries_++];
}

bool Assembler::is_temporary(Register r) const {
  return std::binary_search(program_.temporaries.begin(), program_.temporaries.end(), r);
}

void Assembler::begin_statement(Location where) {
  site_ = {where, site_.starts_line || where.line != statement_.line};
  statement_ = where;
}

void Assembler::locate(Location where) { site_.where = std::max(where, statement_); }

void Assembler::begin_line(Location where) {
  site_ = {where, true};
  statement_ = where;
}

void Assembler::emit(Instruction instruction) {
  program_.code.push_back(instruction);
  program_.sites.push_back(site_);
  site_.starts_line = false;
}

void Assembler::emit_jump(Instruction instruction, Label target) {
  jumps_.emplace_back(program_.code.size(), target);
  emit(instruction);
}

void Assembler::emit_with_list(Instruction instruction, std::span<const Register> list,
                               bool caches) {
  emit(with_list(instruction, list, caches));
}

Instruction Assembler::with_list(Instruction instruction, std::span<const Register> list,
                                 bool caches) {
  if (list.size() > UINT16_MAX) {
    throw Fault{site_.where, "B140", fmt::format("this has over {} operands", UINT16_MAX)};
  }
  std::vector<Register>& lists = program_.operand_lists;
  instruction.n = static_cast<uint16_t>(list.size());
  instruction.b = static_cast<int32_t>(lists.size());
  lists.insert(lists.end(), list.begin(), list.end());
  if (caches) lists.push_back(new_persistent());
  return instruction;
}

Label Assembler::new_label() {
  labels_.push_back(0);
  return {static_cast<uint32_t>(labels_.size() - 1)};
}

void Assembler::bind(Label label) {
  labels_[label.number] = static_cast<uint32_t>(program_.code.size());
}

void Assembler::finish() {
  // Jumps and registers are offsets in bytes, in 32 bits.
  constexpr size_t kMostParts = 50'000'000;
  static_assert(kMostParts * std::max<size_t>(sizeof(Instruction), Program::kRegisterSize) <=
                INT32_MAX);
  if (std::max<size_t>({program_.code.size(), program_.operand_lists.size(),
                        program_.registers_above, program_.registers_below}) > kMostParts) {
    throw Error({"B102"},
                fmt::format("the program compiles to over {} instructions, operands or variables",
                            kMostParts));
  }
  for (const auto& [index, label] : jumps_) {
    program_.code[index].e =
        static_cast<int32_t>((labels_[label.number] - index) * sizeof(Instruction));
  }
  add_shortcuts(program_);
}

}  // namespace plectrum::basic
