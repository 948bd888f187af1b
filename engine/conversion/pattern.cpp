#include "engine/conversion/pattern.h"

#include <algorithm>
#include <array>
#include <span>

#include "engine/support/error.h"
#include "engine/support/take_text.h"
#include "engine/support/text_search.h"
#include "engine/value/dynamic_array.h"

namespace plectrum {

class Pattern::Parser {
 public:
  static Pattern parse(std::string_view text, bool like) {
    Pattern pattern;
    for (const std::string_view alternative : Pieces(text, kValueMark)) {
      pattern.alternatives_.push_back(Parser(alternative, like).parse_sequence());
    }
    return pattern;
  }

 private:
  static constexpr size_t kUnbounded = SIZE_MAX / 2;

  Parser(std::string_view text, bool like) : whole_(text), rest_(text), like_(like) {}

  Sequence parse_sequence() {
    Sequence elements;
    bool in_bare_text = false;
    while (!rest_.empty()) {
      std::optional<Element> element = take_code();
      if (!element) element = take_quoted();
      if (element) {
        elements.push_back(std::move(*element));
      } else {
        if (!in_bare_text) elements.emplace_back();
        elements.back().literal.append(take_bare_text());
      }
      in_bare_text = !element;
    }
    return elements;
  }

  std::optional<Element> take_code() {
    if (take_prefix(rest_, "...")) return Element{.kind = Element::Kind::Any, .most = kUnbounded};
    std::string_view text = rest_;
    const bool negated = take_char(text, '~');
    const std::optional<size_t> least = take_count(text);
    if (!least) return std::nullopt;
    const std::optional<size_t> most = take_char(text, '-') ? take_count(text)
                                       : *least == 0        ? kUnbounded
                                                            : *least;
    if (!most || *most < *least || text.empty()) return std::nullopt;

    Element element{.negated = negated, .least = *least, .most = *most};
    const char letter = like_ ? text.front() : to_upper(text.front());
    if (letter == 'A') element.kind = Element::Kind::Letter;
    if (letter == 'N') element.kind = Element::Kind::Digit;
    if (letter == 'X' && !negated) element.kind = Element::Kind::Any;
    if (element.kind == Element::Kind::Literal) return std::nullopt;
    rest_ = text.substr(1);
    return element;
  }

  std::optional<Element> take_quoted() {
    if (rest_.front() != '\'' && rest_.front() != '"') return std::nullopt;
    const size_t end = rest_.find(rest_.front(), 1);
    if (end == std::string_view::npos) {
      complain("a quote is not closed");
      return std::nullopt;
    }
    Element element{.literal = std::string(rest_.substr(1, end - 1))};
    rest_.remove_prefix(end + 1);
    return element;
  }

  std::string_view take_bare_text() {
    if (rest_.front() == '~') complain("~ must come before a code such as 3N or 0A");
    const std::string_view digits = take_while(rest_, is_digit);
    if (!digits.empty()) {
      if (!rest_.empty() && is_letter(rest_.front())) complain("a count takes A, N or X");
      return digits;
    }
    const std::string_view character = rest_.substr(0, 1);
    rest_.remove_prefix(1);
    return character;
  }

  void complain(const char* reason) const {
    if (like_) return;
    throw Error({.id = "B19"}, "the pattern " + show_marks(whole_) + " is illegal: " + reason);
  }

  std::string_view whole_;
  std::string_view rest_;
  bool like_;
};

// Backtracking, shortest lengths first. In that order an element starts ever further along the
// text, so it need never try an end twice, and one offset an element remembers all that failed.
class Pattern::Search {
 public:
  // All its runs together get only so many steps.
  Search(std::string_view text, const InterruptPoll& interrupt)
      : interrupt_(interrupt),
        steps_to_come_(kSpareSteps + kStepsPerByte * std::ssize(text) - kStepsBetweenPolls) {}

  bool run(std::span<const Element> elements, std::string_view text) {
    std::array<Attempt, 16> few;
    std::vector<Attempt> many(elements.size() > few.size() ? elements.size() : 0);
    Attempt* const attempts = many.empty() ? few.data() : many.data();
    if (elements.empty()) return text.empty();

    std::fill_n(attempts, elements.size(), Attempt{0, 0, 0});
    steps_left_ -= std::ssize(elements);
    for (size_t i = 0;;) {
      if (--steps_left_ < 0) [[unlikely]] {
        take_more_steps();
      }
      skip_hopeless_ends(elements, i, text, attempts[i]);
      if (!advance(elements[i], text, attempts[i])) {
        if (i-- == 0) return false;
      } else if (i + 1 < elements.size()) {
        attempts[i + 1].start = attempts[i].reach;
        ++i;
      } else if (attempts[i].reach == text.size()) {
        return true;
      }
    }
  }

 private:
  static constexpr int64_t kSpareSteps = 200'000'000;
  static constexpr int64_t kStepsPerByte = 64;
  static constexpr size_t kBytesComparedInAStep = 64;
  static constexpr int64_t kStepsBetweenPolls = 1 << 16;

  struct Attempt {
    size_t start;
    size_t reach;    // The element takes every byte from `start` up to here
    size_t untried;  // The first end that has not been tried
  };

  [[gnu::noinline]] void take_more_steps() {
    const int64_t all = steps_to_come_ + steps_left_;
    if (all < 0) {
      throw Error({.id = "B19"}, "there are too many ways to try this pattern on so long a text");
    }
    interrupt_.check();
    steps_left_ = std::min(all, kStepsBetweenPolls);
    steps_to_come_ = all - steps_left_;
  }

  // An element of open length can end only where the literal after it stands, or with the text.
  void skip_hopeless_ends(std::span<const Element> elements, size_t i, std::string_view text,
                          Attempt& attempt) {
    if (elements[i].least == elements[i].most) return;
    const size_t from = std::max(attempt.untried, attempt.start);
    if (i + 1 == elements.size()) {
      attempt.untried = std::max(from, text.size());
    } else if (elements[i + 1].kind == Element::Kind::Literal) {
      const std::string& literal = elements[i + 1].literal;
      attempt.untried = find_text(text, literal, from);
      const size_t passed = std::min(attempt.untried, text.size()) - std::min(from, text.size());
      steps_left_ -= passed / kBytesComparedInAStep + literal.size();
    }
  }

  // Moves `reach` to the next end at which the element may stop, if there is one.
  bool advance(const Element& element, std::string_view text, Attempt& attempt) {
    if (element.kind == Element::Kind::Literal) {
      attempt.reach = attempt.start + element.literal.size();
      if (attempt.reach < attempt.untried) return false;
      attempt.untried = attempt.reach + 1;
      steps_left_ -= element.literal.size() / kBytesComparedInAStep;
      return text.substr(attempt.start).starts_with(element.literal);
    }
    const size_t end = std::max(attempt.untried, attempt.start + element.least);
    if (end > text.size() || end > attempt.start + element.most) return false;
    attempt.reach =
        element.kind == Element::Kind::Any ? end : std::max(attempt.reach, attempt.start);
    const size_t before = attempt.reach;
    while (attempt.reach < end && element.takes(text[attempt.reach])) ++attempt.reach;
    steps_left_ -= attempt.reach - before;
    if (attempt.reach < end) return false;
    attempt.untried = end + 1;
    return true;
  }

  const InterruptPoll& interrupt_;
  int64_t steps_left_ = kStepsBetweenPolls;  // Until the next poll
  int64_t steps_to_come_;                    // After those
};

bool Pattern::Element::takes(char c) const {
  return kind == Kind::Any || (kind == Kind::Digit ? is_digit(c) : is_letter(c)) != negated;
}

Pattern Pattern::parse(std::string_view pattern) { return Parser::parse(pattern, false); }

Pattern Pattern::parse_like(std::string_view pattern) { return Parser::parse(pattern, true); }

bool Pattern::matches(std::string_view text, const InterruptPoll& interrupt) const {
  Search search(text, interrupt);
  return std::any_of(alternatives_.begin(), alternatives_.end(),
                     [&](const Sequence& elements) { return search.run(elements, text); });
}

std::optional<size_t> Pattern::Element::longest_start(std::string_view text) const {
  if (kind == Kind::Literal) {
    return text.starts_with(literal) ? std::optional(literal.size()) : std::nullopt;
  }
  text = text.substr(0, most);
  const size_t size = take_while(text, [this](char c) { return takes(c); }).size();
  return size >= least ? std::optional(size) : std::nullopt;
}

std::string_view Pattern::field(std::string_view text, int64_t n,
                                const InterruptPoll& interrupt) const {
  for (const Sequence& elements : alternatives_) {
    std::string_view rest = text;
    std::string_view wanted;
    size_t matched = 0;
    for (const Element& element : elements) {
      const std::optional<size_t> size = element.longest_start(rest);
      if (!size) break;
      if (static_cast<int64_t>(++matched) == n) wanted = rest.substr(0, *size);
      rest.remove_prefix(*size);
    }
    if (matched == elements.size() && rest.empty()) return wanted;
    interrupt.check();
  }
  return {};
}

std::string_view Pattern::searched_field(std::string_view text, int64_t n,
                                         const InterruptPoll& interrupt) const {
  Search search(text, interrupt);
  const auto matching =
      std::find_if(alternatives_.begin(), alternatives_.end(),
                   [&](const Sequence& elements) { return search.run(elements, text); });
  if (matching == alternatives_.end() || n < 1 || n > std::ssize(*matching)) return {};
  for (size_t i = 0;; ++i) {
    const Element& element = (*matching)[i];
    const auto rest = std::span(*matching).subspan(i + 1);
    const bool grows = element.kind == Element::Kind::Any;
    size_t size = grows ? element.least : element.longest_start(text).value_or(0);
    while (!search.run(rest, text.substr(size))) size = grows ? size + 1 : size - 1;
    if (static_cast<int64_t>(i) + 1 == n) return text.substr(0, size);
    text.remove_prefix(size);
  }
}

}  // namespace plectrum
