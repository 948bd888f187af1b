#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/support/interrupt.h"

namespace plectrum {

// What a conversion needs from outside. Used by one thread at a time.
class ConversionContext {
 public:
  virtual ~ConversionContext() = default;

  // An item for a translation, valid until the next call. `file` is a file reference such as
  // "DICT ORDERS"; a missing file throws Error.
  virtual std::optional<std::string_view> find_item(std::string_view file, std::string_view id) = 0;

  virtual int64_t today() = 0;

  // Whether 30 February is read as a day in March, or refused.
  virtual bool rolls_dates_over() const { return false; }

  // Polled between elements and between codes, as each may be slow.
  const InterruptPoll& interrupt() const { return interrupt_; }
  void heed(const InterruptPoll& interrupt) { interrupt_ = interrupt; }

 private:
  InterruptPoll interrupt_;
};

// A parsed conversion code that needs only the value: D, MT, MD, MR, ML, MC, MX, G, T, L, P, R and
// the rest of docs/conversions.md. Immutable, so any number of threads may share one.
class Conversion {
 public:
  // Throws Error, saying what is wrong with the code. Tn takes the last n characters if
  // `right_justified`. Codes with value marks between them apply in turn.
  static std::unique_ptr<const Conversion> parse(std::string_view code,
                                                 bool right_justified = false);
  virtual ~Conversion() = default;

  // Each converts every element of a dynamic array, keeps the marks and appends the result to
  // `out`, which must not hold `value`. False means that some element was bad for the code; the
  // result is still what OCONV or ICONV returns.
  bool output(std::string_view value, std::string& out, ConversionContext& context) const;
  bool input(std::string_view value, std::string& out, ConversionContext& context) const;

  // As output(), for a caller that has the number in binary.
  virtual bool output_integer(int64_t value, std::string& out, ConversionContext& context) const;

  // Whether a query passes its literals through input().
  virtual bool converts_literals() const { return false; }

  // Whether the result depends on another file.
  virtual bool translates() const { return false; }
  virtual std::string_view translated_file() const { return {}; }  // Of a single code

 protected:
  // Whether the code takes a whole dynamic array, marks and all, as one element.
  virtual bool sees_marks() const { return false; }

  virtual bool output_element(std::string_view value, std::string& out,
                              ConversionContext& context) const = 0;
  virtual bool input_element(std::string_view value, std::string& out,
                             ConversionContext& context) const = 0;
};

}  // namespace plectrum
