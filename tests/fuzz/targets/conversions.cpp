// The targets for conversion codes, masks and patterns, which need no session.

#include <charconv>
#include <set>

#include "engine/conversion/conversion.h"
#include "engine/conversion/format_mask.h"
#include "engine/conversion/pattern.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "tests/fuzz/harness/script.h"
#include "tests/fuzz/targets/targets.h"

namespace plectrum::fuzz {
namespace {

class OneItemContext final : public ConversionContext {
 public:
  explicit OneItemContext(bool rolls_over) : rolls_over_(rolls_over) {}

  std::optional<std::string_view> find_item(std::string_view /*file*/,
                                            std::string_view id) override {
    if (id.size() % 2 == 0) return std::nullopt;
    return "one\xFEtwo\xFDthree\xFCnine\xFE";
  }
  int64_t today() override { return 21'000; }
  bool rolls_dates_over() const override { return rolls_over_; }

 private:
  bool rolls_over_;
};

std::optional<int64_t> plain_integer(std::string_view text) {
  int64_t number = 0;
  std::from_chars(text.data(), text.data() + text.size(), number);
  return std::to_string(number) == text ? std::optional(number) : std::nullopt;
}

void use_code(const Conversion& code, std::string_view value, ConversionContext& context) {
  std::string external;
  std::string other;
  code.output(value, external, context);
  if (const std::optional<int64_t> number = plain_integer(value)) {
    code.output_integer(*number, other, context);
    require_equal(external, other, "a number converts as its digits do");
  }
  code.input(value, other, context);
  code.input(ExactCopy(external).view(), other, context);
}

void use_mask(const FormatMask& mask, std::string_view value, ConversionContext& context) {
  std::string formatted;
  std::string other;
  mask.format(value, formatted, context);
  if (const std::optional<int64_t> number = plain_integer(value)) {
    mask.format_integer(*number, other, context);
    require_equal(formatted, other, "a number is formatted as its digits are");
  }
  std::string complaint;
  require(mask.verify(value, other, complaint, context) || !complaint.empty(),
          "a reply that is refused gets a reason");
  mask.empty_field();
}

void unless_refused(FunctionRef<void()> work) {
  try {
    work();
  } catch (const Error&) {
    // That is a proper answer.
  }
}

// Where in `text` a literal or a code such as 3N, taken from `pattern`, can end if it starts at
// one of `starts`. Nothing if the pattern has anything else there.
std::optional<std::set<size_t>> simple_step(std::string_view& pattern, std::string_view text,
                                            const std::set<size_t>& starts) {
  std::set<size_t> ends;
  if (pattern.starts_with('\'') && pattern.find('\'', 1) != std::string_view::npos) {
    pattern.remove_prefix(1);
    const std::string_view literal = take_until(pattern, "'");
    for (const size_t start : starts) {
      if (text.substr(start).starts_with(literal)) ends.insert(start + literal.size());
    }
    return ends;
  }
  const bool is_range = pattern.size() >= 4 && pattern[1] == '-' && is_digit(pattern[2]);
  const std::string_view code = pattern.substr(0, is_range ? 4 : 2);
  const char kind = code.back();
  if (!is_digit(code[0]) || (kind != 'A' && kind != 'N' && kind != 'X')) return std::nullopt;
  const size_t least = code[0] - '0';
  const size_t most = is_range ? code[2] - '0' : least == 0 ? text.size() : least;
  if (most < least) return std::nullopt;
  pattern.remove_prefix(code.size());
  for (const size_t start : starts) {
    for (size_t end = start; end - start <= most; ++end) {
      if (end - start >= least) ends.insert(end);
      if (end == text.size()) break;
      if (kind != 'X' && !(kind == 'A' ? is_letter(text[end]) : is_digit(text[end]))) break;
    }
  }
  return ends;
}

std::optional<bool> simple_match(std::string_view pattern, std::string_view text) {
  constexpr size_t kLongestText = 40;
  if (text.size() > kLongestText || pattern.find('\xFD') != std::string_view::npos) return {};
  std::optional<std::set<size_t>> ends = std::set<size_t>{0};
  while (ends && !pattern.empty()) ends = simple_step(pattern, text, *ends);
  if (!ends) return std::nullopt;
  return ends->contains(text.size());
}

}  // namespace

void try_conversion(std::string_view input) {
  const ExactCopy copy(take_line(input));
  const std::string_view code = copy.view();
  // These switches follow from the value's length, which mutation changes often.
  const bool is_odd = input.size() % 2 != 0;
  const int precision = static_cast<int>(input.size() % 10);
  OneItemContext context(is_odd);
  unless_refused([&] { use_code(*Conversion::parse(code, is_odd), input, context); });
  unless_refused([&] { use_mask(FormatMask::parse(code, precision), input, context); });
  unless_refused([&] { use_mask(FormatMask::parse_for_input(code, precision), input, context); });
  unless_refused(
      [&] { use_mask(FormatMask::parse_with_width_first(code, precision), input, context); });
}

void try_pattern(std::string_view input) {
  const ExactCopy copy(take_line(input));
  const std::string_view text = copy.view();
  Pattern::parse_like(text).matches(input);
  unless_refused([&] {
    const Pattern pattern = Pattern::parse(text);
    const bool matches = pattern.matches(input);
    if (const std::optional<bool> expected = simple_match(text, input)) {
      require(matches == *expected, "a pattern matches what a simple matcher does");
    }
    constexpr int64_t kMostFields = 16;
    std::string fields;
    for (int64_t n = 0; n <= kMostFields; ++n) {
      require(matches || pattern.field(input, n).empty(), "only a match has fields");
      fields += pattern.searched_field(input, n);
    }
    if (matches && text.size() <= kMostFields)
      require_equal(fields, input, "fields make the whole");
  });
}

}  // namespace plectrum::fuzz
