// What the Ultimate manual's functions do in the dialects that disagree with it.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basic/builtins/builtin.h"
#include "basic/vm/activation.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/floating.h"
#include "basic/vm/machine.h"
#include "engine/support/text_search.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

// How far a search got: the number of matches that it passed, and where the last one starts.
struct SeparateMatches {
  int64_t count = 0;
  size_t last = 0;
};

SeparateMatches find_separate(std::string_view text, std::string_view sought, int64_t most) {
  SeparateMatches matches;
  for (size_t at = 0;
       matches.count < most && (at = find_text(text, sought, at)) != std::string::npos;
       at += sought.size()) {
    matches = {matches.count + 1, at};
  }
  return matches;
}

// Only a string of two or more characters can overlap itself, so the plain row does the rest.
Value count_separate(Call& call) {
  static const auto kPlain = find_function("COUNT")->run;
  if (call.text(1).size() < 2) return kPlain(call);
  return Value(find_separate(call.text(0), call.text(1), INT64_MAX).count);
}

Value dcount_separate(Call& call) {
  static const auto kPlain = find_function("DCOUNT")->run;
  if (call.text(1).size() < 2) return kPlain(call);
  const std::string_view text = call.text(0);
  return Value(text.empty() ? 0 : find_separate(text, call.text(1), INT64_MAX).count + 1);
}

Value index_separate(Call& call) {
  static const auto kPlain = find_function("INDEX")->run;
  if (call.text(1).size() < 2) return kPlain(call);
  const int64_t wanted = call.integer_or(2, 1);
  const SeparateMatches matches = find_separate(call.text(0), call.text(1), wanted);
  return Value(wanted > 0 && matches.count == wanted ? static_cast<int64_t>(matches.last) + 1 : 0);
}

Value field_by_string(Call& call) {
  static const auto kPlain = find_function("FIELD")->run;
  const std::string_view delimiter = call.text(1);
  if (delimiter.size() < 2) return kPlain(call);
  const std::string_view text = call.text(0);
  const int64_t skipped = std::max<int64_t>(call.integer(2), 1) - 1;
  const int64_t count = std::max<int64_t>(call.integer_or(3, 1), 1);
  Machine::Findings& findings = call.machine().findings();
  findings.has_columns = true;
  findings.column_before = findings.column_after = 0;

  const SeparateMatches before = find_separate(text, delimiter, skipped);
  if (before.count < skipped) return Value::empty();
  const size_t start = skipped == 0 ? 0 : before.last + delimiter.size();
  const SeparateMatches within = find_separate(text.substr(start), delimiter, count);
  const size_t size = within.count == count ? within.last : text.size() - start;
  findings.column_before = start;
  findings.column_after = start + size + 1;
  return Value(text.substr(start, size));
}

// The result has the divisor's sign.
Value floored_mod(Call& call) {
  Machine& machine = call.machine();
  const uint16_t flags = machine.frame().program.has_reals ? kFloating : 0;
  const Value& divisor = call.value(1);
  if (double_in(divisor) == 0) return call.value(0);
  Value rest = calculate(machine, Opcode::Remainder, call.value(0), divisor, flags);
  if (double_in(rest).value_or(0) * double_in(divisor).value_or(0) >= 0) return rest;
  return calculate(machine, Opcode::Add, rest, divisor, flags);
}

double double_operand(Call& call, size_t i) {
  const std::optional<double> number = double_in(call.variable(i));
  return number ? *number : static_cast<double>(call.exact_number(i).to_floating());
}

template <double (*kApply)(double)>
Value real_function(Call& call) {
  return real_value(call.machine(), kApply(double_operand(call, 0)));
}

double degrees_as_radians(double degrees) {
  return std::fmod(degrees, 360) * std::numbers::pi / 180;
}
double real_root(double x) { return x < 0 ? 0 : std::sqrt(x); }
double real_exponential(double x) { return std::exp(x); }
double real_logarithm(double x) { return x <= 0 ? 0 : std::log(x); }
double real_sine(double x) { return std::sin(degrees_as_radians(x)); }
double real_cosine(double x) { return std::cos(degrees_as_radians(x)); }
double real_tangent(double x) { return std::tan(degrees_as_radians(x)); }

Value real_absolute(Call& call) {
  const Value& number = call.value(0);
  if (number.is_real()) return real_value(call.machine(), std::fabs(number.real()));
  if (number.is_integer() && number.integer() != INT64_MIN)
    return Value(std::abs(number.integer()));
  const Decimal exact = call.exact_number(0);
  return Value(exact.sign() < 0 ? -exact : exact);
}

Value real_power(Call& call) {
  return calculate(call.machine(), Opcode::Power, call.value(0), call.value(1), kFloating);
}

Value typed_sentence(Call& call) { return Value(call.machine().activation().request.line); }

constexpr Function variant(Switches when, Function function) {
  function.when = when;
  return function;
}

constexpr Function kVariantFunctions[] = {
    variant(kSeparateMatches, {"COUNT", 2, 2, count_separate, kPure}),
    variant(kSeparateMatches, {"DCOUNT", 2, 2, dcount_separate, kPure}),
    variant(kSeparateMatches, {"INDEX", 2, 3, index_separate, kPure}),
    variant(kWholeDelimiter, {"FIELD", 3, 4, field_by_string, kPure | kSetsColumns}),
    variant(kFlooredMod, {"MOD", 2, 2, floored_mod, kPure}),
    variant(kFloatingPoint, {"ABS", 1, 1, real_absolute, kPure}),
    variant(kFloatingPoint, {"SQRT", 1, 1, real_function<real_root>, kPure}),
    variant(kFloatingPoint, {"EXP", 1, 1, real_function<real_exponential>, kPure}),
    variant(kFloatingPoint, {"LN", 1, 1, real_function<real_logarithm>, kPure}),
    variant(kFloatingPoint, {"SIN", 1, 1, real_function<real_sine>, kPure}),
    variant(kFloatingPoint, {"COS", 1, 1, real_function<real_cosine>, kPure}),
    variant(kFloatingPoint, {"TAN", 1, 1, real_function<real_tangent>, kPure}),
    variant(kFloatingPoint, {"PWR", 2, 2, real_power, kPure}),
    variant(kSentenceAsTyped, {"@SENTENCE", 0, 0, typed_sentence}),
};

}  // namespace

BuiltinGroup variant_builtins() { return {.functions = kVariantFunctions}; }

}  // namespace plectrum::basic
