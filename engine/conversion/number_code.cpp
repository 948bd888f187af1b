// MD, MR and ML: scaled decimals.

#include "engine/conversion/codes.h"
#include "engine/conversion/number_mask.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"

namespace plectrum {
namespace {

class NumberCode final : public Conversion {
 public:
  NumberCode(std::string_view options, bool from_right) {
    const std::optional<int> decimals = take_digit(options);
    mask_.decimals = decimals.value_or(0);
    mask_.scale = take_digit(options).value_or(decimals.value_or(0));
    const bool has_flags = mask_.take_flags(options);
    if (options.find_first_of("(#*%") != 0) expect_end_of_code(options);
    mask_.picture = Picture::parse(options, from_right);
    only_picture_ = !decimals && !has_flags && !mask_.picture.empty();
  }

  bool converts_literals() const override { return true; }

  bool output_integer(int64_t value, std::string& out, ConversionContext&) const override {
    mask_.write(value, out);
    return true;
  }

 private:
  bool output_element(std::string_view value, std::string& out, ConversionContext&) const override {
    const std::optional<Decimal> number = Decimal::parse(value);
    if (number && !keeps_zeros(value)) {
      mask_.write(*number, out);
    } else {
      mask_.picture.fill(value, out);
    }
    return number || value.empty();
  }

  bool input_element(std::string_view value, std::string& out, ConversionContext&) const override {
    if (mask_.picture.empty()) return to_internal(value, out);
    std::string places;
    if (mask_.picture.read(value, places) > Picture::Fit::Short) return to_internal(value, out);
    std::erase(places, '*');
    return to_internal(trim_blanks(places), out);
  }

  bool to_internal(std::string_view value, std::string& out) const {
    const std::optional<Decimal> amount = read_amount(value);
    if (!amount) return value.empty();
    if (keeps_zeros(value) && !mask_.picture.has_zero_fill()) {
      out.append(value);
    } else {
      amount->shifted(mask_.scale).rounded(0).append_to(out);
    }
    return true;
  }

  // Under a bare picture, digits are a code such as a telephone number: a leading zero matters.
  bool keeps_zeros(std::string_view value) const {
    return only_picture_ && take_count(value) && value.empty();
  }

  NumberMask mask_;
  bool only_picture_ = false;
};

}  // namespace

ConversionPointer parse_number_code(std::string_view options, bool from_right) {
  return std::make_unique<NumberCode>(options, from_right);
}

}  // namespace plectrum
