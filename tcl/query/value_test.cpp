#include "tcl/query/value_test.h"

#include <algorithm>

#include "dict/evaluator.h"
#include "engine/conversion/soundex.h"
#include "engine/support/display_width.h"
#include "engine/support/text_search.h"
#include "engine/value/marks.h"
#include "engine/value/packed_bytes.h"
#include "engine/value/scan.h"

namespace plectrum::tcl {
namespace {

// Whether `middle` fits the start of `text`, or unless `any_end`, all of it.
bool fits_from_start(std::string_view middle, std::string_view text, bool any_end) {
  for (const char wanted : middle) {
    if (text.empty() || (wanted != '^' && wanted != text.front())) return false;
    text.remove_prefix(wanted == '^' ? first_character(text).size() : 1);
  }
  return any_end || text.empty();
}

// A short start takes one comparison, and so no branch that depends on where the texts differ.
bool starts_quickly_with(std::string_view text, std::string_view start) {
  const size_t size = start.size();
  if (size > sizeof(uint64_t) || size > text.size()) return text.starts_with(start);
  return pack_bytes(text.data(), size) == pack_bytes(start.data(), size);
}

std::string_view natural_key(std::string& buffer, std::string_view element) {
  buffer.clear();
  append_key(buffer, element, Collation::Natural);
  return buffer;
}

}  // namespace

std::optional<Wildcard> Wildcard::parse(std::string_view literal) {
  const bool any_start = literal.starts_with('[');
  if (any_start) literal.remove_prefix(1);
  const bool any_end = literal.ends_with(']');
  if (any_end) literal.remove_suffix(1);
  const bool has_gaps = literal.find('^') != std::string_view::npos;
  if (!any_start && !any_end && !has_gaps) return std::nullopt;
  return Wildcard{any_start, any_end, std::string(literal), has_gaps};
}

bool Wildcard::matches(std::string_view text, const InterruptPoll& interrupt) const {
  if (!has_gaps) {
    if (!any_start) return starts_quickly_with(text, middle);
    return any_end ? find_text(text, middle) != std::string_view::npos : text.ends_with(middle);
  }
  if (!any_start) return fits_from_start(middle, text, any_end);
  for (; !text.empty(); text.remove_prefix(first_character(text).size())) {
    if (fits_from_start(middle, text, any_end)) return true;
    interrupt.check();
  }
  return false;
}

std::string_view Wildcard::prefix() const {
  return std::string_view(middle).substr(0, any_start ? 0 : middle.find('^'));
}

Term Term::comparing(Keyword op, std::string literal) {
  Term term{.op = op, .literal = std::move(literal)};
  term.integer = small_integer(term.literal);
  natural_key(term.key, term.literal);
  return term;
}

bool Tester::finds(bool outcome, const ValueTest& test, std::string_view values) {
  for (size_t start = 0; start <= values.size();) {
    const size_t end = find_mark(values, start, kSubvalueMark);
    if (passes(test, values.substr(start, end - start)) == outcome) return true;
    evaluator_.interrupt().check();
    start = end + 1;
  }
  return false;
}

bool Tester::passes(const ValueTest& test, std::string_view element) {
  for (const std::vector<Term>& terms : test.alternatives) {
    auto term = terms.begin();
    while (term != terms.end() && passes(*term, test.collation, element)) ++term;
    if (term == terms.end()) return true;
  }
  return test.alternatives.empty() && !element.empty();
}

bool Tester::passes(const Term& term, Collation collation, std::string_view element) {
  const InterruptPoll& interrupt = evaluator_.interrupt();
  if (term.wildcard)
    return term.wildcard->matches(element, interrupt) == (term.op == Keyword::Equal);
  if (term.pattern) return term.pattern->matches(element, interrupt) == (term.op == Keyword::Like);
  std::string_view literal = term.literal;
  if (term.other_field != nullptr) {
    interrupt.check();
    literal = evaluator_.internal(*term.other_field);
    literal = literal.substr(0, find_mark(literal, 0, kSubvalueMark));
  }
  switch (term.op) {
    case Keyword::Like: return Pattern::parse_like(literal).matches(element, interrupt);
    case Keyword::Unlike: return !Pattern::parse_like(literal).matches(element, interrupt);
    case Keyword::Said: return soundex(element) == soundex(literal);
    default: break;
  }
  const int order = collation == Collation::Bytes ? element.compare(literal)
                                                  : compare_naturally(term, element, literal);
  switch (term.op) {
    case Keyword::Equal: return order == 0;
    case Keyword::NotEqual: return order != 0;
    case Keyword::Less: return order < 0;
    case Keyword::Greater: return order > 0;
    case Keyword::LessOrEqual: return order <= 0;
    default: return order >= 0;
  }
}

int Tester::compare_naturally(const Term& term, std::string_view element,
                              std::string_view literal) {
  if (term.integer) {
    if (const std::optional<int64_t> number = small_integer(element)) {
      return int{*number > *term.integer} - int{*number < *term.integer};
    }
  }
  return natural_key(key_, element)
      .compare(term.other_field != nullptr ? natural_key(other_key_, literal) : term.key);
}

}  // namespace plectrum::tcl
