// Functions and statements that only some systems have, and few programs use.

#include <algorithm>
#include <cmath>
#include <numbers>

#include "basic/builtins/builtin.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/floating.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "basic/vm/operands.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

constexpr char kSqlNull = '\x80';

template <bool (*kIs)(char)>
Value consists_of(Call& call) {
  const std::string_view text = call.text(0);
  return Value::boolean(!text.empty() && std::all_of(text.begin(), text.end(), kIs));
}

constexpr bool is_white_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
constexpr bool is_printable_ascii(char c) { return c >= ' ' && c <= '~'; }

Value null_variable(Call& /*call*/) { return Value::character(kSqlNull); }

// A phantom would be 1, but every session here has a user.
Value user_type_variable(Call& /*call*/) { return Value(int64_t{0}); }

Value isnull_function(Call& call) {
  return Value::boolean(call.text(0) == std::string_view(&kSqlNull, 1));
}

template <int kSign>
Value extreme_of_two(Call& call) {
  const Value& a = call.value(0);
  const Value& b = call.value(1);
  return compare(call.machine(), a, b) * kSign >= 0 ? a : b;
}

Value dround_function(Call& call) {
  constexpr int64_t kMostPlaces = 1000;
  const int64_t places = std::clamp<int64_t>(call.integer_or(1, call.precision()), 0, kMostPlaces);
  return Value(call.exact_number(0).rounded(static_cast<int>(places)));
}

double arc_sine(double x) { return std::asin(x); }
double arc_cosine(double x) { return std::acos(x); }
double arc_tangent(double x) { return std::atan(x); }

template <double (*kInverse)(double)>
Value angle_function(Call& call) {
  constexpr int kTrustedDigits = 14;
  const double degrees =
      kInverse(static_cast<double>(call.exact_number(0).to_floating())) * 180 / std::numbers::pi;
  if (std::isnan(degrees)) {
    call.warn("B24", "no angle has that ratio; zero used");
    return Value(int64_t{0});
  }
  if (call.machine().frame().program.has_reals) return real_value(call.machine(), degrees);
  return Value(Decimal::from_floating(degrees, kTrustedDigits).truncated(call.precision()));
}

Value selectinfo_function(Call& call) {
  constexpr int64_t kCountKey = 3;
  const Value* list = &call.value(0);
  if (list->as<ListCursor>() == nullptr) {
    const int64_t number = call.integer(0);
    if (number < 0 || number > kLastListNumber) return Value(int64_t{0});
    list = &call.machine().numbered_list(static_cast<size_t>(number));
  }
  const auto* cursor = list->as<ListCursor>();
  if (cursor == nullptr || cursor->is_spent()) return Value(int64_t{0});
  const auto left = static_cast<int64_t>(cursor->list().size() - cursor->next);
  return Value(call.integer_or(1, 1) == kCountKey ? left : 1);
}

Outcome clear_every_list(Call& call) {
  call.machine().frame().at(Program::kDefaultList) = Value::empty();
  for (size_t number = 0; number <= kLastListNumber; ++number) {
    call.machine().numbered_list(number) = Value::empty();
  }
  return Outcome::Then;
}

// Only the blocks that this program declares can be meant.
Outcome clearcommon_statement(Call& call) {
  const Frame& frame = call.machine().frame();
  const std::string_view name = call.has(0) ? call.text(0) : "";
  for (const Program::Common& common : frame.program.commons) {
    if (!equal_ignoring_case(common.name, name)) continue;
    for (Value& cell : frame.array_at(common.home).elements()) {
      auto* array = cell.as<Array>();
      for (Value& element : array != nullptr ? array->elements() : std::span(&cell, 1)) {
        element.set_integer(0);
      }
    }
  }
  return Outcome::Then;
}

Outcome setrem_statement(Call& call) {
  Value& array = make_string(call.machine(), call.variable(1));
  array.set_read_offset(std::clamp<int64_t>(call.integer(0), 0, std::ssize(array.string()) + 1));
  return Outcome::Then;
}

Value getrem_function(Call& call) {
  return Value(static_cast<int64_t>(call.variable(0).read_offset()));
}

Outcome void_statement(Call& /*call*/) { return Outcome::Then; }

constexpr Function kRareFunctions[] = {
    {"ISALPHA", 1, 1, consists_of<is_letter>, kPure},
    {"ISDIGIT", 1, 1, consists_of<is_digit>, kPure},
    {"ISALNUM", 1, 1, consists_of<is_letter_or_digit>, kPure},
    {"ISUPPER", 1, 1, consists_of<is_upper>, kPure},
    {"ISLOWER", 1, 1, consists_of<is_lower>, kPure},
    {"ISSPACE", 1, 1, consists_of<is_white_space>, kPure},
    {"ISPRINT", 1, 1, consists_of<is_printable_ascii>, kPure},
    {"BYTELEN", 1, 1, nullptr, kPure, Opcode::Length},
    {"@NULL", 0, 0, null_variable, kPure},
    {"@USER.TYPE", 0, 0, user_type_variable, kPure},
    {"ISNULL", 1, 1, isnull_function, kPure},
    {"MIN", 2, 2, extreme_of_two<-1>, kPure},
    {"MAX", 2, 2, extreme_of_two<1>, kPure},
    {"IDIV", 2, 2, nullptr, kPure, Opcode::Quotient},
    {"DROUND", 1, 2, dround_function, kPure},
    {"ASIN", 1, 1, angle_function<arc_sine>, kPure},
    {"ACOS", 1, 1, angle_function<arc_cosine>, kPure},
    {"ATAN", 1, 1, angle_function<arc_tangent>, kPure},
    {"SELECTINFO", 1, 2, selectinfo_function},
    {"GETREM", 1, 1, getrem_function, kPure},
};

constexpr Statement kRareStatements[] = {
    {"CLEARSELECT ALL", clear_every_list, 0, kNumberedLists},
    {"CLEARCOMMON { / 'block / }", clearcommon_statement},
    {"CLEAR COMMON { / 'block / }", clearcommon_statement},
    {"SETREM offset ON &array", setrem_statement, kPure},
    {"VOID value", void_statement, kPure},
};

}  // namespace

BuiltinGroup rare_builtins() { return {kRareFunctions, kRareStatements}; }

}  // namespace plectrum::basic
