#pragma once

#include <cstdint>
#include <string>
#include <string_view>

#include "engine/value/value.h"

namespace plectrum {
class ConversionContext;
class InterruptPoll;
}  // namespace plectrum

namespace plectrum::basic {

class Array;
class Console;
class Host;
class Machine;

// What a built-in function or statement is given: its operands, in place, and the machine.
// To end the program with an error, throw Error; the machine adds the place.
class Call {
 public:
  static constexpr int32_t kAbsent = -1;

  Call(Machine& machine, Value* registers, const int32_t* operands, size_t count, uint32_t clauses)
      : machine_(machine),
        registers_(reinterpret_cast<char*>(registers)),
        operands_(operands),
        count_(count),
        clauses_(clauses) {}

  size_t size() const { return count_; }
  bool has(size_t i) const { return i < count_ && operands_[i] != kAbsent; }
  bool has_clause(uint32_t flag) const { return (clauses_ & flag) != 0; }

  // An operand as a string or a number. One that is unassigned, or is not the number wanted, gives
  // a warning and counts as 0. A view lasts until the call ends or that variable is assigned.
  [[gnu::always_inline]] std::string_view text(size_t i) {
    const Value& operand = variable(i);
    return operand.is_string() ? operand.string() : spell(i);
  }
  int64_t integer(size_t i) {
    const Value& operand = variable(i);
    return operand.is_integer() ? operand.integer() : convert_to_integer(i);
  }
  int64_t integer_or(size_t i, int64_t absent) { return has(i) ? integer(i) : absent; }
  Decimal number(size_t i);        // Cut to the program's PRECISION
  Decimal exact_number(size_t i);  // With all its digits
  bool truth(size_t i);
  const Value& value(size_t i);  // Of whatever kind, but assigned

  // The operand itself. Assign to it only if the syntax marks it > or &.
  Value& variable(size_t i) { return *reinterpret_cast<Value*>(registers_ + operands_[i]); }
  Array& array(size_t i);

  // What `parse(text(i))` returns, kept at this place in the program until the text changes.
  template <typename Parse>
  const auto& cached(size_t i, Parse parse) {
    using Entry = Cached<decltype(parse(std::string_view()))>;
    Value& slot = *reinterpret_cast<Value*>(registers_ + operands_[count_]);
    if (!slot.is_assigned() || !static_cast<Entry*>(slot.object())->key.identical(variable(i)))
        [[unlikely]] {
      refresh<Entry>(slot, i, parse);
    }
    return static_cast<Entry*>(slot.object())->parsed;
  }

  // An empty string to build a result in, which keeps its memory from call to call.
  std::string& buffer();

  int precision() const;
  void warn(std::string_view code, std::string_view explanation);
  void set_error_status(int status);  // SYSTEM(0)

  Machine& machine() { return machine_; }
  ConversionContext& conversions();
  const InterruptPoll& interrupt() const;  // To poll in a loop whose turns may each be slow
  Host& host();                            // Not for a pure built-in
  Console& console();

 private:
  template <typename T>
  struct Cached final : Object {
    Cached(Value text, T result) : key(std::move(text)), parsed(std::move(result)) {}
    Value key;
    T parsed;
  };

  template <typename Entry, typename Parse>
  [[gnu::noinline]] void refresh(Value& slot, size_t i, Parse parse) {
    const Value* key = slot.is_assigned() ? &static_cast<Entry*>(slot.object())->key : nullptr;
    if (key != nullptr && key->is_string() && key->string() == text(i)) return;
    slot = Value::make<Entry>(Value(value(i)), parse(text(i)));
  }
  std::string_view spell(size_t i);
  int64_t convert_to_integer(size_t i);

  Machine& machine_;
  char* registers_;
  const int32_t* operands_;  // Byte offsets into the registers; then the cache's, if there is one
  size_t count_;
  uint32_t clauses_;
  std::array<Digits, 6> digits_;
};

}  // namespace plectrum::basic
