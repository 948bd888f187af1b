// Conversion codes, format strings and patterns.

#include "engine/conversion/conversion.h"

#include <array>

#include "basic/builtins/builtin.h"
#include "basic/builtins/status.h"
#include "basic/device/console.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "engine/conversion/ebcdic.h"
#include "engine/conversion/format_mask.h"
#include "engine/conversion/pattern.h"
#include "engine/conversion/soundex.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"

namespace plectrum::basic {
namespace {

// A routine of the original system that programs call as a conversion code.
struct UserExit {
  std::string_view code;
  Value (*run)(Call&);
};

// The value is the first operand of ICONV and OCONV, just as it is of SLEEP.
Value sleep_exit(Call& call) {
  find_statement("SLEEP").front()->run(call);
  return Value::empty();
}

Value who_exit(Call& call) {
  const Connection& connection = call.host().connection();
  return Value(std::to_string(connection.port()) + ' ' + connection.account());
}

template <bool kEnable>
Value break_key_exit(Call& call) {
  call.console().enable_break(kEnable);
  return Value::empty();
}

// A tape image is a single reel, whose number is always 1.
Value first_reel_exit(Call&) { return Value::empty(); }

// Its parameters are not documented, and a guess would give wrong sums.
Value extended_math_exit(Call&) {
  throw Error("the user exit U0159 is not available; use SADD, SSUB, SMUL or SDIV");
}

constexpr std::array<UserExit, 7> kUserExits = {{
    {"U307A", sleep_exit},
    {"U407A", sleep_exit},
    {"U50BB", who_exit},
    {"U90ED", first_reel_exit},
    {"U0159", extended_math_exit},
    {"U018D", break_key_exit<false>},
    {"U118D", break_key_exit<true>},
}};

// The second argument of ICONV or OCONV. One of the three is set.
struct ProgramCode {
  std::unique_ptr<const Conversion> conversion;
  const UserExit* exit = nullptr;
  std::string problem;
};

template <bool kMxIsNumeric>
ProgramCode parse_program_code(std::string_view code) {
  if (code.empty()) return {.problem = "the conversion code is empty"};
  for (const UserExit& exit : kUserExits) {
    if (equal_ignoring_case(code, exit.code)) return {.exit = &exit};
  }
  try {
    // Programs use MX to look at marks, where a report uses it on each value.
    if (equal_ignoring_case(code, "MX")) code = kMxIsNumeric ? "MCDX" : "MX0C";
    return {.conversion = Conversion::parse(code)};
  } catch (const Error& error) {
    return {.problem = error.what()};
  }
}

Value run_without_conversion(Call& call, const ProgramCode& code) {
  set_status(call, code.exit != nullptr ? Status::Good : Status::BadCode);
  if (code.exit != nullptr) return code.exit->run(call);
  call.warn("B13", code.problem + "; no conversion done");
  return Value(call.text(0));
}

void note_conversion(Call& call, bool is_good) {
  set_status(call, is_good ? Status::Good : Status::BadData);
}

class RollingDates final : public ConversionContext {
 public:
  explicit RollingDates(ConversionContext& plain) : plain_(plain) { heed(plain.interrupt()); }

  std::optional<std::string_view> find_item(std::string_view file, std::string_view id) override {
    return plain_.find_item(file, id);
  }
  int64_t today() override { return plain_.today(); }
  bool rolls_dates_over() const override { return true; }

 private:
  ConversionContext& plain_;
};

template <Switches kWhen>
Value input_conversion(Call& call) {
  const ProgramCode& code = call.cached(1, parse_program_code<(kWhen & kNumericMx) != 0>);
  if (!code.conversion) return run_without_conversion(call, code);
  const std::string_view value = call.text(0);
  std::string& result = call.buffer();
  const bool is_good = code.conversion->input(value, result, call.conversions());
  note_conversion(call, is_good);
  if ((kWhen & kDatesRollOver) != 0 && !is_good) {
    RollingDates rolling(call.conversions());
    result.clear();
    if (code.conversion->input(value, result, rolling)) set_status(call, Status::RolledOver);
  }
  return Value(result);
}

template <Switches kWhen>
Value output_conversion(Call& call) {
  const ProgramCode& code = call.cached(1, parse_program_code<(kWhen & kNumericMx) != 0>);
  if (!code.conversion) return run_without_conversion(call, code);
  std::string& result = call.buffer();
  if (const Value& value = call.variable(0); value.is_integer()) {
    note_conversion(call,
                    code.conversion->output_integer(value.integer(), result, call.conversions()));
  } else {
    note_conversion(call, code.conversion->output(call.text(0), result, call.conversions()));
  }
  return Value(result);
}

template <FormatMask (*kParse)(std::string_view, int)>
Value format_with_mask(Call& call) {
  const FormatMask& mask =
      call.cached(1, [&call](std::string_view text) { return kParse(text, call.precision()); });
  std::string& result = call.buffer();
  if (const Value& value = call.variable(0); value.is_integer()) {
    mask.format_integer(value.integer(), result, call.conversions());
  } else if (value.is_real() && mask.rounds()) {
    mask.format(call.exact_number(0).to_string(), result, call.conversions());
  } else {
    mask.format(call.text(0), result, call.conversions());
  }
  return Value(result);
}

Value matches_pattern(Call& call) {
  return Value::boolean(
      call.cached(1, Pattern::parse).matches(call.text(0), call.machine().interrupt()));
}

template <auto kField>
Value match_field(Call& call) {
  const std::string_view text = call.text(0);
  return Value((call.cached(1, Pattern::parse).*kField)(text, call.integer(2), call.interrupt()));
}

template <std::string (*kRecode)(std::string_view)>
Value recode_text(Call& call) {
  return Value(kRecode(call.text(0)));
}

constexpr uint32_t kConvertsValue = kPure | kConverts | kCaches | kSetsColumns;

template <Switches kWhen>
constexpr Function iconv_row() {
  return {"ICONV", 2, 2, input_conversion<kWhen>, kConvertsValue, Opcode::Function, kWhen};
}

constexpr std::array kConversionFunctions = {
    Function{"ASCII", 1, 1, recode_text<from_ebcdic>, kPure},
    Function{"EBCDIC", 1, 1, recode_text<to_ebcdic>, kPure},
    Function{"FMT", 2, 2, format_with_mask<FormatMask::parse>, kPure | kCaches},
    Function{"FMT", 2, 2, format_with_mask<FormatMask::parse_with_width_first>, kPure | kCaches,
             Opcode::Function, kWidthFirstMasks},
    iconv_row<0>(),
    iconv_row<kDatesRollOver>(),
    iconv_row<kNumericMx>(),
    iconv_row<kDatesRollOver | kNumericMx>(),
    Function{"MATCHES", 2, 2, matches_pattern, kPure | kCaches},
    Function{"MATCHFIELD", 3, 3, match_field<&Pattern::field>, kPure | kCaches},
    Function{"MATCHFIELD", 3, 3, match_field<&Pattern::searched_field>, kPure | kCaches,
             Opcode::Function, kSearchingMatchField},
    Function{"OCONV", 2, 2, output_conversion<0>, kConvertsValue},
    Function{"OCONV", 2, 2, output_conversion<kNumericMx>, kConvertsValue, Opcode::Function,
             kNumericMx},
    Function{"SOUNDEX", 1, 1, recode_text<soundex>, kPure},
};

}  // namespace

BuiltinGroup conversion_builtins() { return {.functions = kConversionFunctions}; }

}  // namespace plectrum::basic
