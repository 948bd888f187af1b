// MT: times of day.

#include <array>

#include "engine/conversion/calendar.h"
#include "engine/conversion/codes.h"
#include "engine/conversion/integer_digits.h"
#include "engine/support/take_text.h"
#include "engine/value/decimal.h"

namespace plectrum {
namespace {

class TimeCode final : public Conversion {
 public:
  explicit TimeCode(std::string_view options) {
    twelve_hours_ = take_char(options, 'H');
    shows_seconds_ = take_char(options, 'S');
    twelve_hours_ |= take_char(options, 'H');
    if (options.size() == 1 && !is_letter(options.front()) && !is_digit(options.front())) {
      separator_ = options.front();
    } else {
      expect_end_of_code(options);
    }
  }

  bool converts_literals() const override { return true; }

  bool output_integer(int64_t seconds, std::string& out, ConversionContext&) const override {
    const ClockTime time = clock_time(seconds);
    std::array<char, 8> buffer;
    const int hour = twelve_hours_ ? (time.hour + 11) % 12 + 1 : time.hour;
    char* end = write_last_digits(hour, 2, buffer.data());
    *end++ = separator_;
    end = write_last_digits(time.minute, 2, end);
    if (shows_seconds_) {
      *end++ = separator_;
      end = write_last_digits(time.second, 2, end);
    }
    out.append(buffer.data(), end - buffer.data());
    if (twelve_hours_) out.append(time.hour < 12 ? "AM" : "PM");
    return true;
  }

 private:
  bool output_element(std::string_view value, std::string& out,
                      ConversionContext& context) const override {
    const std::optional<Decimal> seconds = Decimal::parse(value);
    if (!seconds) return leave_unconverted(value, out);
    return output_integer(seconds->remainder(Decimal(kSecondsPerDay)).to_integer(), out, context);
  }

  bool input_element(std::string_view value, std::string& out, ConversionContext&) const override {
    const std::optional<int64_t> seconds = read(trim_blanks(value));
    if (seconds) out.append(IntegerDigits(*seconds).view());
    return seconds || value.empty();
  }

  std::optional<int64_t> read(std::string_view text) const {
    std::array<size_t, 3> parts{};
    for (size_t i = 0; i < parts.size(); ++i) {
      if (i > 0 && !take_char(text, ':') && !take_char(text, separator_)) break;
      const std::optional<size_t> part = take_count(text);
      if (!part) return std::nullopt;
      parts[i] = *part;
    }
    auto [hour, minute, second] = parts;
    text = trim_blanks(text);
    if (const bool afternoon = take_char(text, 'P'); afternoon || take_char(text, 'A')) {
      take_char(text, 'M');
      if (hour > 12) return std::nullopt;
      hour = hour % 12 + (afternoon ? 12 : 0);
    }
    if (!text.empty() || hour > 23 || minute > 59 || second > 59) return std::nullopt;
    return (hour * 60 + minute) * 60 + second;
  }

  bool twelve_hours_ = false;
  bool shows_seconds_ = false;
  char separator_ = ':';
};

}  // namespace

ConversionPointer parse_time_code(std::string_view options) {
  return std::make_unique<TimeCode>(options);
}

}  // namespace plectrum
