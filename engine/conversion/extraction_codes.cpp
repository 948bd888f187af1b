// G, T, L, R and P: codes that keep part of a value, or all or none of it, in either direction.

#include <algorithm>
#include <vector>

#include "engine/conversion/codes.h"
#include "engine/conversion/integer_digits.h"
#include "engine/conversion/pattern.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {
namespace {

// `Append` is called with each element, the output and what to poll.
template <typename Append>
class ExtractionCode final : public Conversion {
 public:
  ExtractionCode(Append append, bool sees_marks)
      : append_(std::move(append)), sees_marks_(sees_marks) {}

 private:
  bool sees_marks() const override { return sees_marks_; }

  bool output_element(std::string_view value, std::string& out,
                      ConversionContext& context) const override {
    append_(value, out, context.interrupt());
    return true;
  }

  bool input_element(std::string_view value, std::string& out,
                     ConversionContext& context) const override {
    return output_element(value, out, context);
  }

  Append append_;
  bool sees_marks_;
};

template <typename Append>
ConversionPointer make_extraction(Append append, bool sees_marks = false) {
  return std::make_unique<ExtractionCode<Append>>(std::move(append), sees_marks);
}

// A code that lets through the values that pass a test.
template <typename Test>
ConversionPointer make_filter_code(Test test) {
  return make_extraction([test = std::move(test)](std::string_view value, std::string& out,
                                                  const InterruptPoll& interrupt) {
    if (test(value, interrupt)) out.append(value);
  });
}

size_t expect_count_in_code(std::string_view& options, const char* form) {
  const std::optional<size_t> count = take_count(options);
  if (!count) throw Error(std::string("the form is ") + form);
  return *count;
}

// The offset of the parenthesis that ends a pattern: the first, outside quotes, before ; or the
// end.
size_t find_end_of_pattern(std::string_view text) {
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == ')' && (i + 1 == text.size() || text[i + 1] == ';')) return i;
    if (text[i] == '\'' || text[i] == '"') i = std::min(text.find(text[i], i + 1), text.size());
  }
  return std::string_view::npos;
}

}  // namespace

ConversionPointer parse_group_code(std::string_view options) {
  const size_t skipped = take_count(options).value_or(0);
  const char delimiter = options.empty() ? '\0' : options.front();
  take_char(options, to_upper(delimiter));
  const size_t taken = expect_count_in_code(options, "G1*2, to skip 1 field and take 2");
  expect_end_of_code(options);
  return make_extraction(
      [=](std::string_view value, std::string& out, const InterruptPoll&) {
        const Skip start = skip_delimiters(value, 0, delimiter, skipped);
        if (start.missing > 0 || taken == 0) return;
        const Skip end = skip_delimiters(value, start.offset, delimiter, taken);
        const size_t stop = end.missing > 0 ? value.size() : end.offset - 1;
        out.append(value.substr(start.offset, stop - start.offset));
      },
      is_mark(delimiter));
}

ConversionPointer parse_substring_code(std::string_view options, bool from_right) {
  constexpr const char* kForm = "T3 or T2,3";
  size_t size = expect_count_in_code(options, kForm);
  size_t start = 0;
  if (take_char(options, ',')) {
    start = std::max<size_t>(size, 1) - 1;
    size = expect_count_in_code(options, kForm);
    from_right = false;
  }
  expect_end_of_code(options);
  return make_extraction([=](std::string_view value, std::string& out, const InterruptPoll&) {
    const size_t from = from_right ? value.size() - std::min(size, value.size()) : start;
    if (from < value.size()) out.append(value.substr(from, size));
  });
}

ConversionPointer parse_length_code(std::string_view options) {
  constexpr const char* kForm = "L, L5 or L2,5";
  if (options.empty() || options == "0") {
    return make_extraction([](std::string_view value, std::string& out, const InterruptPoll&) {
      out.append(IntegerDigits(static_cast<int64_t>(value.size())).view());
    });
  }
  size_t least = 0;
  size_t most = expect_count_in_code(options, kForm);
  if (take_char(options, ',')) {
    least = most;
    most = expect_count_in_code(options, kForm);
  }
  expect_end_of_code(options);
  return make_filter_code([=](std::string_view value, const InterruptPoll&) {
    return value.size() >= least && value.size() <= most;
  });
}

ConversionPointer parse_range_code(std::string_view options) {
  std::vector<std::pair<Decimal, Decimal>> ranges;
  for (const std::string_view range : Pieces(options, ';')) {
    const size_t comma = range.find(',');
    const std::optional<Decimal> least = Decimal::parse(range.substr(0, comma));
    const std::optional<Decimal> most = Decimal::parse(range.substr(comma + 1));
    if (comma == std::string_view::npos || !least || !most) {
      throw Error("the form is R1,5 or R1,5;10,20");
    }
    ranges.emplace_back(*least, *most);
  }
  return make_filter_code(
      [ranges = std::move(ranges)](std::string_view value, const InterruptPoll& interrupt) {
        const std::optional<Decimal> number = Decimal::parse(value);
        return number && std::any_of(ranges.begin(), ranges.end(), [&](const auto& range) {
                 interrupt.check();
                 return *number >= range.first && *number <= range.second;
               });
      });
}

ConversionPointer parse_pattern_code(std::string_view options) {
  std::string alternatives;
  do {
    const size_t end = take_char(options, '(') ? find_end_of_pattern(options) : options.npos;
    if (end == std::string_view::npos) throw Error("the form is P(3N) or P(3N);(1A2N)");
    alternatives.append(options.substr(0, end)).push_back(kValueMark);
    options.remove_prefix(end + 1);
  } while (take_char(options, ';'));
  alternatives.pop_back();
  return make_filter_code([pattern = Pattern::parse(alternatives)](std::string_view value,
                                                                   const InterruptPoll& interrupt) {
    return pattern.matches(value, interrupt);
  });
}

}  // namespace plectrum
