#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <optional>
#include <span>
#include <string_view>

#include "engine/value/value.h"

namespace plectrum {
class ConversionContext;
}

// BASIC expressions outside a program, which is what dictionaries compute with. A formula is
// `e1; e2; ...`: the last is the result, @1, @2... are the earlier ones and @ the one before. It
// has every BASIC operator and function, and IF c THEN a ELSE b. It gives no warnings.
namespace plectrum::basic {

class Host;
class Machine;
struct Program;

// Gives a formula's names their meaning while it is compiled. May throw Error.
class FormulaScope {
 public:
  struct External {
    int number;               // Passed back to FormulaExternals::call()
    uint32_t bare_words = 0;  // Bit n: a plain name as argument n stands for itself, as a string
  };

  virtual ~FormulaScope() = default;

  // Which input a name or an @NAME stands for, from 0. Asked at each mention, in order. If it is
  // none, an @NAME has its BASIC meaning and any other name is an error.
  virtual std::optional<int> input(std::string_view name) = 0;

  // A function of the caller's own, which hides a built-in one. The name is in upper case.
  // `constants` has an entry for each argument: its text if it is a literal or a plain name.
  virtual std::optional<External> external(
      std::string_view name, std::span<const std::optional<std::string_view>> constants) = 0;
};

class FormulaExternals {
 public:
  virtual ~FormulaExternals() = default;
  virtual Value call(int number, std::span<Value> arguments) = 0;
};

// A compiled formula. Immutable, so any number of threads may share one.
class Formula {
 public:
  // Throws an Error that gives the column and the reason.
  Formula(std::string_view text, FormulaScope& scope);

  // Whether it uses a built-in, such as DATE() or RND(), that depends on more than its arguments.
  // If so it can run only on a session's thread, with that session as host.
  bool needs_host() const;

  // Whether it may reach the ConversionContext, by a code that is a translation or not a constant.
  bool may_translate() const;

 private:
  friend class FormulaRunner;
  std::shared_ptr<const Program> program_;
};

// Evaluates one formula again and again, on one thread.
class FormulaRunner {
 public:
  FormulaRunner(const Formula& formula, FormulaExternals& externals, ConversionContext& conversions,
                Host* host);
  ~FormulaRunner();

  // Keeps its value from one evaluation to the next. The formula need not mention it.
  Value& input(int number);

  // Valid until the next call. Throws Error.
  const Value& evaluate();

 private:
  std::unique_ptr<Machine> machine_;
  std::map<int, Value> unmentioned_;  // Inputs past the last that the formula uses
};

}  // namespace plectrum::basic
