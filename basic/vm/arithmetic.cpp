#include "basic/vm/arithmetic.h"

#include <optional>

#include "basic/vm/floating.h"
#include "basic/vm/machine.h"
#include "basic/vm/operands.h"
#include "engine/support/error.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

// Ultimate's binary numbers had 48 bits. It compared larger ones with all their decimals.
constexpr int64_t kLargestBinary = 0x7FFF'FFFF'FFFF;

[[gnu::always_inline]] inline void cut_to(SmallNumber& number, int places) {
  if (number.scale <= places) return;
  number = {drop_digits(number.units, number.scale - places), places};
}

[[gnu::always_inline]] inline bool scale_up(SmallNumber& number, int scale) {
  const int by = scale - number.scale;
  number.scale = scale;
  return by == 0 || !__builtin_mul_overflow(number.units, power_of_ten(by), &number.units);
}

[[gnu::always_inline]] inline bool align(SmallNumber& a, SmallNumber& b) {
  return a.scale < b.scale ? scale_up(a, b.scale) : scale_up(b, a.scale);
}

// False if the answer needs more than 64 bits, or a warning.
[[gnu::always_inline]] inline bool calculate_small(Opcode opcode, SmallNumber& a, SmallNumber b,
                                                   int precision) {
  cut_to(a, precision);
  cut_to(b, precision);
  if (opcode == Opcode::Multiply) {
    a.scale += b.scale;
    if (__builtin_mul_overflow(a.units, b.units, &a.units)) return false;
    cut_to(a, precision);
    return true;
  }
  if (opcode == Opcode::Power || !align(a, b)) return false;
  if (opcode == Opcode::Add) return !__builtin_add_overflow(a.units, b.units, &a.units);
  if (opcode == Opcode::Subtract) return !__builtin_sub_overflow(a.units, b.units, &a.units);

  if (b.units == 0 || b.units == -1) return false;
  if (opcode == Opcode::Remainder) {
    a.units %= b.units;
    return true;
  }
  a.scale = 0;
  if (opcode == Opcode::Divide && !scale_up(a, precision)) return false;
  a.units /= b.units;
  return true;
}

Value calculate_exactly(Machine& machine, Opcode opcode, std::string_view left,
                        std::string_view right, uint16_t flags) {
  const int precision = machine.precision();
  const Decimal a = exact_number_of(machine, left).truncated(precision);
  const Decimal b = exact_number_of(machine, right).truncated(precision);
  switch (opcode) {
    case Opcode::Add: return Value(a + b);
    case Opcode::Subtract: return Value(a - b);
    case Opcode::Multiply: return Value((a * b).truncated(precision));
    case Opcode::Power: return Value(a.power(b, precision));
    default: break;
  }
  if (b.is_zero()) {
    if ((flags & kNeedsDivisor) != 0) throw Error({"B24"}, "division by zero");
    machine.warn("B24", "division by zero; zero used");
    return Value(int64_t{0});
  }
  if (opcode == Opcode::Remainder) return Value(a.remainder(b));
  return Value(a.divided_by(b, opcode == Opcode::Divide ? precision : 0));
}

// Arithmetic on two dynamic arrays, element by element.
class ArrayCalculation {
 public:
  ArrayCalculation(Machine& machine, Opcode opcode, uint16_t reuse)
      : machine_(machine), opcode_(opcode), reuse_(reuse) {}

  Value run(std::string_view left, std::string_view right) && {
    add_level(left, right, kAttributeMark);
    return std::move(result_);
  }

 private:
  using Side = std::optional<std::string_view>;  // Nothing once it has run out

  static Side take_piece(Side& side, char mark) {
    if (!side) return std::nullopt;
    const size_t end = side->find(mark);
    const std::string_view piece = side->substr(0, end);
    side = end == std::string_view::npos ? Side() : side->substr(end + 1);
    return piece;
  }

  void add_level(Side left, Side right, char mark) {
    if (mark < kSubvalueMark) return add_element(left, right);
    for (;;) {
      const Side left_piece = take_piece(left, mark);
      add_level(left_piece, take_piece(right, mark), static_cast<char>(mark - 1));
      if (!left && !right) return;
      result_.append({&mark, 1});
    }
  }

  void add_element(Side left, Side right) {
    machine_.interrupt().check();
    const bool divides = opcode_ >= Opcode::Divide && opcode_ != Opcode::Power;
    left_ = left.value_or((reuse_ & kReuseLeft) != 0 ? left_ : "0");
    right_ = right.value_or((reuse_ & kReuseRight) != 0 ? right_ : divides ? "1" : "0");
    Digits digits;
    result_.append(calculate(machine_, opcode_, Value(left_), Value(right_), reuse_).text(digits));
  }

  Machine& machine_;
  Opcode opcode_;
  uint16_t reuse_;
  std::string_view left_;
  std::string_view right_;
  Value result_ = Value::empty();
};

[[gnu::noinline]] Value calculate_generally(Machine& machine, Opcode opcode, const Value& left,
                                            const Value& right, uint16_t reuse) {
  if ((reuse & kFloating) != 0) {
    if (auto result = calculate_floating(machine, opcode, left, right)) return *std::move(result);
  }
  Digits left_digits;
  Digits right_digits;
  const std::string_view a = text_of(machine, left, left_digits);
  const std::string_view b = text_of(machine, right, right_digits);
  if (has_marks(a) || has_marks(b)) return ArrayCalculation(machine, opcode, reuse).run(a, b);
  return calculate_exactly(machine, opcode, a, b, reuse);
}

int compare_exactly(const Decimal& a, const Decimal& b, int precision) {
  const Decimal largest(kLargestBinary, precision);
  const bool are_binary = a <= largest && -a <= largest && b <= largest && -b <= largest;
  const auto order = are_binary ? a.truncated(precision) <=> b.truncated(precision) : a <=> b;
  return order == std::strong_ordering::less ? -1 : order == std::strong_ordering::equal ? 0 : 1;
}

[[gnu::noinline]] int compare_generally(Machine& machine, const Value& left, const Value& right) {
  if (left.is_real() || right.is_real()) {
    const auto a = double_in(left);
    const auto b = double_in(right);
    const auto is_empty = [](const Value& value) { return value.identical(Value::empty()); };
    if (a && b && !is_empty(left) && !is_empty(right)) return compare_doubles(*a, *b);
  }
  Digits left_digits;
  Digits right_digits;
  const std::string_view a = text_of(machine, left, left_digits);
  const std::string_view b = text_of(machine, right, right_digits);
  if (const auto x = Decimal::parse(a)) {
    if (const auto y = Decimal::parse(b)) return compare_exactly(*x, *y, machine.kept_places());
  }
  return a.compare(b);
}

[[gnu::always_inline]] inline Value calculate_in_line(Machine& machine, Opcode opcode,
                                                      const Value& left, const Value& right,
                                                      uint16_t flags) {
  SmallNumber a;
  SmallNumber b;
  if (read_number(left, a) <= Reading::Empty && read_number(right, b) <= Reading::Empty) {
    const bool is_exact =
        (flags & kFloating) == 0 || ((a.scale | b.scale) == 0 && opcode != Opcode::Divide);
    if (is_exact && calculate_small(opcode, a, b, machine.precision())) {
      return a.scale == 0 ? Value(a.units) : Value::fixed(a.units, a.scale);
    }
  }
  return calculate_generally(machine, opcode, left, right, flags);
}

}  // namespace

Value calculate(Machine& machine, Opcode opcode, const Value& left, const Value& right,
                uint16_t flags) {
  return calculate_in_line(machine, opcode, left, right, flags);
}

void run_calculation(Machine& machine, const Frame& frame, const Instruction& at, Opcode opcode) {
  frame.at(at.a) = calculate_in_line(machine, opcode, frame.at(at.b), frame.at(at.c), at.n);
}

Value whole_part(Machine& machine, const Value& value) {
  SmallNumber number;
  if (read_number(value, number) <= Reading::Empty) {
    return Value(drop_digits(number.units, number.scale));
  }
  return calculate(machine, Opcode::Quotient, value, Value(int64_t{1}),
                   value.is_real() ? kFloating : 0);
}

int compare(Machine& machine, const Value& left, const Value& right) {
  SmallNumber a;
  SmallNumber b;
  const Reading left_is = read_number(left, a);
  const bool left_is_text = left_is == Reading::Empty || left_is == Reading::NotNumber;
  if (left_is_text && left.is_string() && right.is_string()) {
    return left.string().compare(right.string());
  }
  const Reading right_is = read_number(right, b);
  if (left_is == Reading::Small && right_is == Reading::Small &&
      std::max(a.scale, b.scale) <= machine.precision() && align(a, b)) {
    return a.units < b.units ? -1 : a.units > b.units ? 1 : 0;
  }
  if (right_is == Reading::Empty && left_is == Reading::Small) return 1;
  return compare_generally(machine, left, right);
}

bool are_equal(Machine& machine, const Value& left, const Value& right) {
  if (left.is_string() && right.is_string()) {
    if (left.identical(right)) return true;
    if (left.string_size() == 0 || right.string_size() == 0)
      return left.string_size() == right.string_size();
    const std::string_view a = left.string();
    const std::string_view b = right.string();
    // Different strings can be equal only as numbers, and no number starts above '9'.
    if (a.front() > '9' || b.front() > '9') return a == b;
  }
  return compare(machine, left, right) == 0;
}

bool has_passed(Machine& machine, const Value& counter, const Value& limit, const Value& step) {
  if (counter.is_real() || limit.is_real()) {
    const int order = compare_doubles(double_in(counter).value_or(0), double_in(limit).value_or(0));
    return double_in(step).value_or(0) < 0 ? order < 0 : order > 0;
  }
  const int precision = machine.kept_places();
  const Decimal at = exact_number_of(machine, counter).truncated(precision);
  const Decimal last = exact_number_of(machine, limit).truncated(precision);
  return exact_number_of(machine, step).sign() < 0 ? at < last : at > last;
}

}  // namespace plectrum::basic
