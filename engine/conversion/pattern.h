#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/interrupt.h"

namespace plectrum {

// A MATCH pattern such as 3N'-'4N, or several with value marks between. It counts bytes. Matching
// takes time proportional to the size of the text times that of the pattern, at worst; one
// that would take seconds and is far from linear throws Error [B19]. Immutable.
class Pattern {
 public:
  // For MATCHES, MATCHFIELD, the P code and PROC's IF. Throws Error [B19] if it is malformed.
  static Pattern parse(std::string_view pattern);

  // For a query's LIKE, in which whatever is not a code stands for itself. Never throws.
  static Pattern parse_like(std::string_view pattern);

  // Whether the text can be shared out among the elements in any way at all.
  bool matches(std::string_view text, const InterruptPoll& interrupt = {}) const;

  // The part of `text` that element n (from 1) takes, or nothing if there is no match. Here each
  // element takes all that it can and gives nothing back.
  std::string_view field(std::string_view text, int64_t n,
                         const InterruptPoll& interrupt = {}) const;

  // The same for any text that matches(). X takes the least that it can, and A and N the most.
  std::string_view searched_field(std::string_view text, int64_t n,
                                  const InterruptPoll& interrupt = {}) const;

 private:
  class Parser;
  class Search;

  struct Element {
    enum class Kind : uint8_t { Literal, Any, Letter, Digit };

    bool takes(char c) const;
    std::optional<size_t> longest_start(std::string_view text) const;  // That it matches

    Kind kind = Kind::Literal;
    bool negated = false;
    size_t least = 0;
    size_t most = 0;
    std::string literal;
  };
  using Sequence = std::vector<Element>;

  std::vector<Sequence> alternatives_;
};

}  // namespace plectrum
