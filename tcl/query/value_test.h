#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/conversion/pattern.h"
#include "engine/value/collation.h"
#include "tcl/query/keywords.h"

namespace plectrum::dict {
class Evaluator;
struct Computation;
}  // namespace plectrum::dict

namespace plectrum::tcl {

// A literal with [ ] or ^ in it.
struct Wildcard {
  bool any_start = false;
  bool any_end = false;
  std::string middle;
  bool has_gaps = false;  // The middle has a ^

  static std::optional<Wildcard> parse(std::string_view literal);
  bool matches(std::string_view text, const InterruptPoll& interrupt) const;
  std::string_view prefix() const;  // What every match starts with
};

// One comparison of a value.
struct Term {
  Keyword op = Keyword::Equal;  // One of the six comparisons, Like, Unlike or Said
  std::string literal;          // In internal form
  std::optional<int64_t> integer;
  std::string key;  // For Collation::Natural
  std::optional<Wildcard> wildcard;
  std::optional<Pattern> pattern;
  const dict::Computation* other_field = nullptr;  // In place of the literal

  static Term comparing(Keyword op, std::string literal);
};

// What a value must pass: all the terms of some one alternative, or with none, not to be empty.
struct ValueTest {
  Collation collation = Collation::Bytes;
  std::vector<std::vector<Term>> alternatives;
};

// Applies tests to the fields of an evaluator's item.
class Tester {
 public:
  explicit Tester(dict::Evaluator& evaluator) : evaluator_(evaluator) {}

  // Whether some value or subvalue passes, or all of them do.
  bool any_passes(const ValueTest& test, std::string_view values) {
    return finds(true, test, values);
  }
  bool all_pass(const ValueTest& test, std::string_view values) {
    return !finds(false, test, values);
  }

 private:
  bool finds(bool outcome, const ValueTest& test, std::string_view values);
  bool passes(const ValueTest& test, std::string_view element);
  bool passes(const Term& term, Collation collation, std::string_view element);
  int compare_naturally(const Term& term, std::string_view element, std::string_view literal);

  dict::Evaluator& evaluator_;
  std::string key_;
  std::string other_key_;
};

}  // namespace plectrum::tcl
