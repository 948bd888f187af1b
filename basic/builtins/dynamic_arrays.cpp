#include <algorithm>

#include "basic/builtins/builtin.h"
#include "basic/vm/arithmetic.h"
#include "basic/vm/machine.h"
#include "basic/vm/operands.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/value/decimal.h"
#include "engine/value/element_skipper.h"
#include "engine/value/value_array.h"

namespace plectrum::basic {
namespace {

// The order that LOCATE is told the elements are in, with the element that it seeks.
class LocateOrder {
 public:
  LocateOrder(std::string_view code, std::string_view sought, bool pads_numbers, Machine& machine)
      : machine_(machine), sought_(sought), pads_numbers_(pads_numbers) {
    const char direction = code.empty() ? '\0' : to_upper(code.front());
    direction_ = direction == 'A' ? 1 : direction == 'D' ? -1 : 0;
    right_justified_ = code.size() > 1 && to_upper(code[1]) == 'R';
    if (right_justified_) reading_ = read_number(sought, number_);
  }

  ElementSkipper skipper(std::string_view elements, char mark) const {
    using Order = ElementSkipper::Order;
    const Order order = right_justified_ ? Order::Numeric : Order::Left;
    return {elements, mark, sought_, direction_ == 0 ? Order::None : order, direction_ < 0};
  }

  // Whether the sought element belongs before this one.
  bool has_passed(std::string_view element) const {
    if (direction_ == 0) return false;
    const int order = right_justified_ ? compare_right(element) : element.compare(sought_);
    return direction_ > 0 ? order > 0 : order < 0;
  }

 private:
  // Of the sought element, which may be long: it is not to be read again for each of the others.
  struct SlowForms {
    std::optional<Decimal> number;
    std::string_view unpadded;
  };

  // Two numbers go by value; anything else as if padded with blanks on the left.
  int compare_right(std::string_view element) const {
    SmallNumber number;
    const Reading reading = read_number(element, number);
    if (reading == Reading::Small && reading_ == Reading::Small && number.scale == number_.scale) {
      return number.units < number_.units ? -1 : number.units > number_.units ? 1 : 0;
    }
    machine_.interrupt().check();
    if (!slow_forms_) slow_forms_ = {Decimal::parse(sought_), trim_leading_blanks(sought_)};
    const auto& [b, sought] = *slow_forms_;
    if (const auto a = Decimal::parse(element);
        a && b && (!pads_numbers_ || (a->scale() == 0 && b->scale() == 0))) {
      return *a < *b ? -1 : *a > *b ? 1 : 0;
    }
    const size_t width = std::max(element.size(), sought.size());
    const auto padded = [width](std::string_view text, size_t i) {
      return i + text.size() < width ? ' '
                                     : static_cast<unsigned char>(text[i + text.size() - width]);
    };
    for (size_t i = 0; i < width; ++i) {
      if (const int order = padded(element, i) - padded(sought, i)) return order;
    }
    return 0;
  }

  const Machine& machine_;
  std::string_view sought_;
  bool pads_numbers_;  // Those that have decimals
  int direction_;
  bool right_justified_;
  Reading reading_ = Reading::NotNumber;
  SmallNumber number_;
  mutable std::optional<SlowForms> slow_forms_;
};

// Operands 0 to 3 are the same in both forms: the element, the array and its two subscripts.
Outcome locate(Call& call, int64_t start, size_t order_operand, size_t position_operand,
               bool pads_numbers) {
  const std::string_view sought = call.text(0);
  Value spare;
  const Value& array = string_of(call.machine(), call.variable(1), spare);
  const Position within{call.integer_or(2, 0), call.integer_or(3, 0)};
  const char mark = within.value != 0       ? kSubvalueMark
                    : within.attribute != 0 ? kValueMark
                                            : kAttributeMark;
  const std::string_view elements = extract(array, within);
  const LocateOrder order(call.has(order_operand) ? call.text(order_operand) : "", sought,
                          pads_numbers, call.machine());
  const ElementSkipper skipper = order.skipper(elements, mark);

  int64_t position = 1;
  bool found = false;
  for (size_t at = 0; at <= elements.size() && !elements.empty(); ++position) {
    position += static_cast<int64_t>(skipper.skip(at));
    const size_t end = find_mark(elements, at, mark);
    const std::string_view element(elements.data() + at, end - at);
    if (position >= start) {
      found = element == sought;
      if (found || order.has_passed(element)) break;
    }
    at = end + 1;
  }
  call.variable(position_operand).set_integer(position);
  return outcome_of(found);
}

template <bool kPadsNumbers>
Outcome locate_in_parentheses(Call& call) {
  return locate(call, 1, 5, 4, kPadsNumbers);
}

template <bool kPadsNumbers>
Outcome locate_in(Call& call) {
  if (call.has(4)) throw Error({"B17"}, "LOCATE cannot search inside a subvalue");
  return locate(call, call.integer_or(5, 1), 6, 7, kPadsNumbers);
}

// The element that starts at an offset, and the code of the mark after it.
struct RemovedElement {
  Value element = Value::empty();
  int64_t code = 0;
  size_t next = 0;
};

RemovedElement element_from(std::string_view text, size_t start) {
  constexpr unsigned char kLowestMark = 249;
  if (start > text.size()) return {};
  const size_t end = find_mark(text, start, static_cast<char>(kLowestMark));
  constexpr std::string_view kCodes = "6554320";  // Of bytes 249 to 254, and of the end
  const size_t mark =
      end == text.size() ? kCodes.size() - 1 : static_cast<unsigned char>(text[end]) - kLowestMark;
  return {Value(text.substr(start, end - start)), kCodes[mark] - '0', end + 1};
}

template <bool kStays>
RemovedElement remove_next(Call& call, size_t array_operand) {
  Value& array = make_string(call.machine(), call.variable(array_operand));
  RemovedElement removed = element_from(array.string(), array.read_offset());
  if (!kStays || removed.next != 0) array.set_read_offset(removed.next);
  return removed;
}

template <bool kStays>
Outcome remove_statement(Call& call) {
  RemovedElement removed = remove_next<kStays>(call, 1);
  call.variable(0) = std::move(removed.element);
  call.variable(2).set_integer(removed.code);
  return Outcome::Then;
}

Value remove_function(Call& call) {
  RemovedElement removed = remove_next<true>(call, 0);
  call.variable(1).set_integer(removed.code);
  return std::move(removed.element);
}

// The program keeps the place: how many characters have been passed.
Outcome remove_at_statement(Call& call) {
  const auto start = static_cast<size_t>(std::max<int64_t>(call.integer(2), 0));
  RemovedElement removed = element_from(call.text(1), start);
  call.variable(0) = std::move(removed.element);
  call.variable(2).set_integer(static_cast<int64_t>(std::max(removed.next, start)));
  call.variable(3).set_integer(removed.code);
  return Outcome::Then;
}

Value sort_function(Call& call) {
  const std::string_view array = call.text(0);
  char mark = kAttributeMark;
  while (mark > kSubvalueMark && array.find(mark) == std::string_view::npos) --mark;
  std::vector<std::string_view> elements = split(array, mark);
  constexpr size_t kQuickToSort = size_t{16} << 20;
  if (array.size() <= kQuickToSort) {
    std::sort(elements.begin(), elements.end());
  } else {
    const InterruptPoll& interrupt = call.interrupt();
    std::sort(elements.begin(), elements.end(), [&](std::string_view a, std::string_view b) {
      interrupt.check();
      return a < b;
    });
  }
  std::string& sorted = call.buffer();
  for (const std::string_view element : elements) sorted.append(element) += mark;
  return Value(std::string_view(sorted).substr(0, array.size()));
}

Value sum_function(Call& call) {
  const std::string_view array = call.text(0);
  char lowest = kSubvalueMark;
  while (lowest < kAttributeMark && array.find(lowest) == std::string_view::npos) ++lowest;
  Value sums = Value::empty();
  Value sum(int64_t{0});
  Digits digits;
  const InterruptPoll& interrupt = call.interrupt();
  for_each_element(array, [&](std::string_view element, char mark) {
    interrupt.check();
    sum = calculate(call.machine(), Opcode::Add, sum, Value(element));
    if (mark == lowest || mark == '\0') return;
    sums.append(sum.text(digits));
    sums.append({&mark, 1});
    sum.set_integer(0);
  });
  if (sums.string().empty()) return sum;
  sums.append(sum.text(digits));
  return sums;
}

// The compiler gives REUSE its meaning beside an operator. Anywhere else it changes nothing.
Value reuse_function(Call& call) { return call.value(0); }

constexpr Function kDynamicArrayFunctions[] = {
    {"EXTRACT", 2, 4, nullptr, kPure, Opcode::Extract},
    {"REPLACE", 3, 5, nullptr, kPure, Opcode::Replace},
    {"INSERT", 3, 5, nullptr, kPure, Opcode::Insert},
    {"DELETE", 2, 4, nullptr, kPure, Opcode::Erase},
    {"SORT", 1, 1, sort_function, kPure},
    {"SUM", 1, 1, sum_function, kPure},
    {"REMOVE", 2, 2, remove_function, kChangesFirst | kAssignsLast},
    {"REUSE", 1, 1, reuse_function, kPure},
};

constexpr std::string_view kLocateInParentheses =
    "LOCATE ( element , array { , attribute { , value } } ; >position { ; order } )";
constexpr std::string_view kLocateIn =
    "LOCATE element IN array<> { , start } { BY order } SETTING >position";

constexpr Statement kDynamicArrayStatements[] = {
    {kLocateInParentheses, locate_in_parentheses<false>, kPure | kThenElse},
    {kLocateIn, locate_in<false>, kPure | kThenElse},
    {kLocateInParentheses, locate_in_parentheses<true>, kPure | kThenElse, kLocatePadsNumbers},
    {kLocateIn, locate_in<true>, kPure | kThenElse, kLocatePadsNumbers},
    {"REMOVE >element FROM &array SETTING >delimiter", remove_statement<false>, kPure},
    {"REMOVE >element FROM &array SETTING >delimiter", remove_statement<true>, kPure, kRemoveStays},
    {"REMOVE >element FROM array AT &offset SETTING >delimiter", remove_at_statement, kPure},
};

}  // namespace

BuiltinGroup dynamic_array_builtins() { return {kDynamicArrayFunctions, kDynamicArrayStatements}; }

}  // namespace plectrum::basic
