// The S family: functions that work on each element of a dynamic array, and keep its marks.

#include <algorithm>
#include <array>
#include <functional>

#include "basic/builtins/builtin.h"
#include "basic/builtins/status.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/operands.h"
#include "basic/vm/substrings.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

template <size_t kSize>
struct SingularName {
  constexpr SingularName(const char (&name)[kSize]) { std::copy_n(name, kSize, letters.begin()); }
  std::array<char, kSize> letters{};
};

// Calls `run` with each element in the place of the first argument. STATUS() is left as the worst.
Value apply_to_each_element(Call& call, Value (*run)(Call&)) {
  constexpr int32_t kStride = sizeof(Value);
  constexpr std::array<int32_t, 5> kOperands{0, kStride, 2 * kStride, 3 * kStride, 4 * kStride};
  std::array<Value, kOperands.size()> registers;  // The arguments, and then the cache
  for (size_t i = 1; i < call.size(); ++i) registers[i] = call.value(i);
  Call each(call.machine(), registers.data(), kOperands.data(), call.size(), 0);
  int64_t& status = call.machine().findings().status;
  std::optional<int64_t> worst;
  Value result = Value::empty();
  Digits digits;
  const InterruptPoll& interrupt = call.interrupt();
  for_each_element(call.text(0), [&](std::string_view element, char mark) {
    interrupt.check();
    registers[0].assign(element);
    result.append(run(each).text(digits));
    if (mark != '\0') result.append({&mark, 1});
    worst = std::max(worst.value_or(status), status);
  });
  status = worst.value_or(status);
  return result;
}

template <Value (*kRun)(Call&)>
Value plural_of(Call& call) {
  return apply_to_each_element(call, kRun);
}

template <SingularName kName, Switches kWhen = 0>
Value plural_named(Call& call) {
  static const Function* const kSingular = find_function(kName.letters.data(), kWhen);
  return apply_to_each_element(call, kSingular->run);
}

Value length_of_element(Call& call) { return Value(std::ssize(call.text(0))); }

Value negation_of_element(Call& call) { return Value::boolean(!call.truth(0)); }

Value substring_of_element(Call& call) {
  const int64_t start = call.integer(1);
  return Value(substring(call.text(0), start, call.integer(2)));
}

// One of several arrays that are walked side by side.
struct ArrayInStep {
  void take_next() {
    const size_t end = find_mark(rest, 0, kSubvalueMark);
    element.assign(rest.substr(0, end));
    mark = end < rest.size() ? static_cast<unsigned char>(rest[end]) : kAtEnd;
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }

  static constexpr int kAtEnd = 256;

  std::string_view rest;
  bool is_reused = false;
  Value element;
  int mark = 0;  // That ends the element
};

// An array that has fewer elements in some place gives empty ones there, or under REUSE its last.
template <size_t kCount, typename Combine>
Value combine_in_step(Call& call, std::array<size_t, kCount> operands, Combine combine) {
  const int64_t reused = call.integer(call.size() - 1);
  std::array<ArrayInStep, kCount> arrays;
  for (size_t i = 0; i < kCount; ++i) {
    arrays[i].rest = call.text(operands[i]);
    arrays[i].is_reused = (reused >> operands[i] & 1) != 0;
    arrays[i].take_next();
  }
  const InterruptPoll& interrupt = call.interrupt();
  for (Value result = Value::empty();;) {
    interrupt.check();
    combine(arrays, result);
    int lowest = ArrayInStep::kAtEnd;
    for (const ArrayInStep& array : arrays) lowest = std::min(lowest, array.mark);
    if (lowest == ArrayInStep::kAtEnd) return result;
    const char mark = static_cast<char>(lowest);
    result.append({&mark, 1});
    for (ArrayInStep& array : arrays) {
      if (array.mark == lowest) {
        array.take_next();
      } else if (!array.is_reused) {
        array.element = Value::empty();
      }
    }
  }
}

Value join_in_step(Call& call, std::string_view between, size_t second) {
  if (call.text(0).empty() && call.text(second).empty()) return Value::empty();
  return combine_in_step<2>(call, {0, second}, [&](const auto& arrays, Value& result) {
    result.append(arrays[0].element.string());
    result.append(between);
    result.append(arrays[1].element.string());
  });
}

Value cats_function(Call& call) { return join_in_step(call, "", 1); }

Value splice_function(Call& call) { return join_in_step(call, call.text(1), 2); }

template <typename Test>
Value compare_in_step(Call& call) {
  return combine_in_step<2>(call, {0, 1}, [&](const auto& arrays, Value& result) {
    result.append(Test()(compare(call.machine(), arrays[0].element, arrays[1].element), 0) ? "1"
                                                                                           : "0");
  });
}

template <typename Test>
Value logic_in_step(Call& call) {
  return combine_in_step<2>(call, {0, 1}, [&](const auto& arrays, Value& result) {
    const bool left = truth_of(call.machine(), arrays[0].element);
    result.append(Test()(left, truth_of(call.machine(), arrays[1].element)) ? "1" : "0");
  });
}

Value ifs_function(Call& call) {
  return combine_in_step<3>(call, {0, 1, 2}, [&](const auto& arrays, Value& result) {
    result.append(arrays[truth_of(call.machine(), arrays[0].element) ? 1 : 2].element.string());
  });
}

constexpr uint32_t kConvertsEach = kPure | kConverts | kSetsColumns;

constexpr Function kElementwiseFunctions[] = {
    {"LENS", 1, 1, plural_of<length_of_element>, kPure},
    {"NOTS", 1, 1, plural_of<negation_of_element>, kPure},
    {"SUBSTRINGS", 3, 3, plural_of<substring_of_element>, kPure},
    {"FIELDS", 3, 4, plural_named<"FIELD">, kPure | kSetsColumns},
    {"FIELDS", 3, 4, plural_named<"FIELD", kWholeDelimiter>, kPure | kSetsColumns, Opcode::Function,
     kWholeDelimiter},
    {"COUNTS", 2, 2, plural_named<"COUNT">, kPure},
    {"COUNTS", 2, 2, plural_named<"COUNT", kSeparateMatches>, kPure, Opcode::Function,
     kSeparateMatches},
    {"INDEXS", 3, 3, plural_named<"INDEX">, kPure},
    {"INDEXS", 3, 3, plural_named<"INDEX", kSeparateMatches>, kPure, Opcode::Function,
     kSeparateMatches},
    {"OCONVS", 2, 2, plural_named<"OCONV">, kConvertsEach},
    {"ICONVS", 2, 2, plural_named<"ICONV">, kConvertsEach},
    {"ICONVS", 2, 2, plural_named<"ICONV", kDatesRollOver>, kConvertsEach, Opcode::Function,
     kDatesRollOver},
    {"OCONVS", 2, 2, plural_named<"OCONV", kNumericMx>, kConvertsEach, Opcode::Function,
     kNumericMx},
    {"ICONVS", 2, 2, plural_named<"ICONV", kNumericMx>, kConvertsEach, Opcode::Function,
     kNumericMx},
    {"ICONVS", 2, 2, plural_named<"ICONV", kDatesRollOver | kNumericMx>, kConvertsEach,
     Opcode::Function, kDatesRollOver | kNumericMx},
    {"FMTS", 2, 2, plural_named<"FMT">, kPure},
    {"FMTS", 2, 2, plural_named<"FMT", kWidthFirstMasks>, kPure, Opcode::Function,
     kWidthFirstMasks},
    {"SPACES", 1, 1, plural_named<"SPACE">, kPure},
    {"STRS", 2, 2, plural_named<"STR">, kPure},
    {"NUMS", 1, 1, plural_named<"NUM">, kPure},
    {"ABSS", 1, 1, plural_named<"ABS">, kPure},
    {"TRIMS", 1, 3, plural_named<"TRIM">, kPure},
    {"TRIMFS", 1, 1, plural_named<"TRIMF">, kPure},
    {"TRIMBS", 1, 1, plural_named<"TRIMB">, kPure},
    {"CATS", 2, 2, cats_function, kPure | kReuses},
    {"SPLICE", 3, 3, splice_function, kPure | kReuses},
    {"EQS", 2, 2, compare_in_step<std::equal_to<>>, kPure | kReuses},
    {"NES", 2, 2, compare_in_step<std::not_equal_to<>>, kPure | kReuses},
    {"LTS", 2, 2, compare_in_step<std::less<>>, kPure | kReuses},
    {"LES", 2, 2, compare_in_step<std::less_equal<>>, kPure | kReuses},
    {"GTS", 2, 2, compare_in_step<std::greater<>>, kPure | kReuses},
    {"GES", 2, 2, compare_in_step<std::greater_equal<>>, kPure | kReuses},
    {"ANDS", 2, 2, logic_in_step<std::logical_and<>>, kPure | kReuses},
    {"ORS", 2, 2, logic_in_step<std::logical_or<>>, kPure | kReuses},
    {"IFS", 3, 3, ifs_function, kPure | kReuses},
};

}  // namespace

BuiltinGroup elementwise_builtins() { return {kElementwiseFunctions, {}}; }

}  // namespace plectrum::basic
