// Bits, hexadecimal, whole division, and the sum and extremes of an array.

#include <algorithm>
#include <functional>

#include "basic/builtins/builtin.h"
#include "basic/builtins/status.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/operands.h"
#include "engine/conversion/conversion.h"
#include "engine/support/ascii.h"
#include "engine/support/interrupt.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

Value value_of_bits(uint32_t bits) { return Value(int64_t{static_cast<int32_t>(bits)}); }

uint32_t bits_of(Call& call, size_t operand) {
  return static_cast<uint32_t>(call.integer(operand));
}

// None if the number is not from 0 to 31.
uint32_t numbered_bit(Call& call) {
  const int64_t number = call.integer(1);
  return number >= 0 && number < 32 ? uint32_t{1} << number : 0;
}

template <typename Combine>
Value combine_bits(Call& call) {
  const uint32_t left = bits_of(call, 0);
  return value_of_bits(Combine()(left, bits_of(call, 1)));
}

Value bitnot_function(Call& call) {
  return value_of_bits(bits_of(call, 0) ^ (call.has(1) ? numbered_bit(call) : UINT32_MAX));
}

Value bitset_function(Call& call) { return value_of_bits(bits_of(call, 0) | numbered_bit(call)); }

Value bitreset_function(Call& call) {
  return value_of_bits(bits_of(call, 0) & ~numbered_bit(call));
}

Value bittest_function(Call& call) {
  return Value::boolean((bits_of(call, 0) & numbered_bit(call)) != 0);
}

const Conversion& hexadecimal_code() {
  static const std::unique_ptr<const Conversion> kCode = Conversion::parse("MCDX");
  return *kCode;
}

Value xtd_function(Call& call) {
  std::string& decimal = call.buffer();
  const bool is_good = hexadecimal_code().input(call.text(0), decimal, call.conversions());
  set_status(call, is_good ? Status::Good : Status::BadData);
  return Value(decimal);
}

// A negative number is shown as its two's complement, in 32 bits if it fits them.
template <bool kLowerCase>
Value dtx_function(Call& call) {
  Decimal number = call.exact_number(0).truncated(0);
  const Decimal word(int64_t{1} << 32);
  if (number.sign() < 0) number += number >= Decimal(INT32_MIN) ? word : word * word;
  std::string& digits = call.buffer();
  hexadecimal_code().output(number.to_string(), digits, call.conversions());
  if (kLowerCase) std::transform(digits.begin(), digits.end(), digits.begin(), to_lower);
  const size_t width = std::max<int64_t>(call.integer_or(1, 0), std::ssize(digits));
  check_string_size(width);
  return Value(digits.insert(0, width - digits.size(), '0'));
}

Value neg_function(Call& call) { return Value(-call.exact_number(0)); }

template <bool kGreatest, bool kSkipsEmpty>
Value extreme_function(Call& call) {
  std::optional<Decimal> best;
  const InterruptPoll& interrupt = call.interrupt();
  for_each_element(call.text(0), [&](std::string_view element, char /*mark*/) {
    interrupt.check();
    const std::optional<Decimal> number =
        element.empty() && !kSkipsEmpty ? Decimal() : Decimal::parse(element);
    if (number && (!best || (kGreatest ? *number > *best : *number < *best))) best = number;
  });
  return best ? Value(*best) : Value::empty();
}

Value summation_function(Call& call) {
  Decimal sum;
  const InterruptPoll& interrupt = call.interrupt();
  for_each_element(call.text(0), [&](std::string_view element, char /*mark*/) {
    interrupt.check();
    sum += Decimal::parse(element).value_or(Decimal());
  });
  return Value(sum);
}

constexpr Function kIntegerFunctions[] = {
    {"BITAND", 2, 2, combine_bits<std::bit_and<>>, kPure},
    {"BITOR", 2, 2, combine_bits<std::bit_or<>>, kPure},
    {"BITXOR", 2, 2, combine_bits<std::bit_xor<>>, kPure},
    {"BITNOT", 1, 2, bitnot_function, kPure},
    {"BITSET", 2, 2, bitset_function, kPure},
    {"BITRESET", 2, 2, bitreset_function, kPure},
    {"BITTEST", 2, 2, bittest_function, kPure},
    {"XTD", 1, 1, xtd_function, kPure | kSetsColumns},
    {"DTX", 1, 2, dtx_function<false>, kPure},
    {"DTX", 1, 2, dtx_function<true>, kPure, Opcode::Function, kLowerCaseHex},
    {"DIV", 2, 2, nullptr, kPure, Opcode::Quotient},
    {"DIV", 2, 2, nullptr, kPure, Opcode::Divide, kFractionalDiv},
    {"NEG", 1, 1, neg_function, kPure},
    {"MAXIMUM", 1, 1, extreme_function<true, false>, kPure},
    {"MINIMUM", 1, 1, extreme_function<false, false>, kPure},
    {"MAXIMUM", 1, 1, extreme_function<true, true>, kPure, Opcode::Function, kExtremesSkipEmpty},
    {"MINIMUM", 1, 1, extreme_function<false, true>, kPure, Opcode::Function, kExtremesSkipEmpty},
    {"SUMMATION", 1, 1, summation_function, kPure},
    {"ADDS", 2, 2, nullptr, kPure, Opcode::Add},
    {"SUBS", 2, 2, nullptr, kPure, Opcode::Subtract},
    {"MULS", 2, 2, nullptr, kPure, Opcode::Multiply},
    {"DIVS", 2, 2, nullptr, kPure, Opcode::Divide},
    {"MODS", 2, 2, nullptr, kPure, Opcode::Remainder},
};

}  // namespace

BuiltinGroup integer_builtins() { return {kIntegerFunctions, {}}; }

}  // namespace plectrum::basic
