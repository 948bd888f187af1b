#include "tcl/query/query_words.h"

#include <fmt/core.h>

#include "engine/support/ascii.h"
#include "engine/support/spelling.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {
namespace {

constexpr int kMaxPhraseDepth = 32;
constexpr size_t kMaxPhraseExpansions = 10'000;

}  // namespace

QueryWords::QueryWords(dict::Dictionary& dictionary, dict::FieldSet& fields, bool is_untrusted)
    : dictionary_(dictionary), fields_(fields), is_untrusted_(is_untrusted) {}

const QueryWords::Token& QueryWords::peek(size_t ahead) {
  for (size_t i = 0; i <= ahead; ++i) {
    while (i < tokens_.size() && !tokens_[i].known) look_up(i);
  }
  return ahead < tokens_.size() ? tokens_[ahead] : end_;
}

void QueryWords::look_up(size_t index) {
  Token& token = tokens_[index];
  token.known = true;
  if (token.is_quoted()) return;
  const std::string& text = token.word.text;
  const auto entry = fields_.defined(text) != nullptr ? std::nullopt : dictionary_.find(text);
  if (entry && entry->kind == dict::ItemKind::Phrase) return expand(index, *entry);
  if (entry && entry->kind == dict::ItemKind::Keyword) {
    const std::string_view meaning = trim_blanks(extract(entry->item, {2}));
    token.keyword = find_keyword(meaning);
    if (!token.keyword) {
      throw Error(fmt::format("{}, attribute 2: \"{}\" is not a keyword",
                              dictionary_.origin(*entry), meaning));
    }
  } else {
    token.field = fields_.find(text);
    if (!token.field) token.keyword = find_keyword(text);
  }
  check_trust(token);
  if (token.keyword == Keyword::Ignored) tokens_.erase(tokens_.begin() + index);
}

// An expression or a conversion code could call any subroutine. A phrase is the dictionary's own.
void QueryWords::check_trust(const Token& token) const {
  if (!is_untrusted_ || (token.keyword != Keyword::Eval && token.keyword != Keyword::Conversion)) {
    return;
  }
  if (token.phrase.empty()) throw untrusted_query_word(token.word.text);
}

void QueryWords::expand(size_t index, const dict::Dictionary::Entry& phrase) {
  const int depth = tokens_[index].depth + 1;
  const std::string place = dictionary_.origin(phrase) + ", attribute 2";
  const Sentence sentence =
      dict::blaming([&] { return std::string_view(place); },
                    [&] {
                      if (depth > kMaxPhraseDepth || ++expansions_ > kMaxPhraseExpansions) {
                        throw Error("the phrase uses itself, or too many others");
                      }
                      return Sentence::parse("PH " + std::string(extract(phrase.item, {2})));
                    });
  options_ += sentence.options;
  auto next = tokens_.erase(tokens_.begin() + index);
  for (size_t i = 1; i < sentence.words.size(); ++i) {
    next = tokens_.insert(next, {.word = sentence.words[i], .phrase = place, .depth = depth}) + 1;
  }
}

QueryWords::Token QueryWords::take() {
  Token token = peek();
  if (!token.is_end) take_word({});
  return token;
}

bool QueryWords::accept(Keyword keyword) {
  if (peek().keyword != keyword) return false;
  take_word({});
  return true;
}

bool QueryWords::accept_word(std::string_view spelling) {
  if (tokens_.empty() || !tokens_.front().word.is(spelling)) return false;
  take_word({});
  return true;
}

Word QueryWords::take_word(std::string_view what) {
  if (!tokens_.empty() && tokens_.front().word.quote == Word::kBound) {
    throw Error(fmt::format("A ? stands for a value or an id, and cannot follow {}", previous_));
  }
  return take_value(what);
}

Word QueryWords::take_value(std::string_view what) {
  if (tokens_.empty()) reject(what);
  Word word = std::move(tokens_.front().word);
  tokens_.pop_front();
  previous_ = word.text;
  return word;
}

dict::Field QueryWords::take_expression() {
  const std::string expression = take_word("an expression").text;
  if (!accept(Keyword::As)) return fields_.evaluate(expression);
  const std::string name = take_word("a name").text;
  const dict::Field* known = fields_.defined(name);
  if (known != nullptr && known->definition().expression == expression) return *known;
  return fields_.define(name, fields_.evaluate(expression));
}

dict::Field QueryWords::take_field() {
  if (!peek().starts_field()) reject("a field");
  Token token = take();
  dict::Field field = token.field ? std::move(*token.field) : take_expression();
  std::optional<std::string> conversion;
  std::optional<std::string> name;
  for (;;) {
    if (accept(Keyword::Conversion)) {
      conversion = take_word("a conversion code").text;
    } else if (accept(Keyword::Format)) {
      field.format = dict::Format::parse(take_word("a format").text);
    } else if (accept(Keyword::ColumnHeading)) {
      field.heading = take_word("a heading").text;
    } else if (accept(Keyword::As)) {
      name = take_word("a name").text;
    } else {
      break;
    }
  }
  if (conversion) fields_.set_conversion(field, *conversion);
  return name ? fields_.define(*name, field) : field;
}

std::optional<dict::Field> QueryWords::take_bare_field() {
  if (tokens_.empty() || tokens_.front().is_quoted()) return std::nullopt;
  const Word& word = tokens_.front().word;
  if (word.is("EVAL")) return take_field();
  std::optional<dict::Field> field = is_number(word.text) ? std::nullopt : fields_.find(word.text);
  if (field) take_word({});
  return field;
}

std::string suggest_query_word(dict::Dictionary& dictionary, std::string_view typed) {
  if (equal_ignoring_case(typed, "WHERE")) return " (did you mean WITH?)";
  if (typed.size() > 2 && typed.find_first_of("=<>") != std::string_view::npos) {
    return "; put blanks round an operator";
  }
  std::vector<std::string> names = dictionary.names();
  for (const QueryKeyword& keyword : query_keywords()) names.emplace_back(keyword.name);
  return suggestion(typed, names);
}

Error unknown_query_word(dict::Dictionary& dictionary, const std::string& typed) {
  return {{"24", {typed}},
          fmt::format("'{}' is neither a field of {} nor a keyword{}", typed,
                      dictionary.file_name(), suggest_query_word(dictionary, typed))};
}

Error untrusted_query_word(std::string_view typed) {
  return Error(
      fmt::format("A request's query cannot use {}; define the field in the dictionary", typed));
}

void QueryWords::reject(std::string_view wanted) {
  const Token& token = peek();
  if (token.is_end) throw Error(fmt::format("Expected {} after {}", wanted, previous_));
  const std::string& text = token.word.text;
  const Error error =
      token.is_quoted() || token.keyword || token.field
          ? Error({"24", {text}}, fmt::format("Expected {}, but found '{}'", wanted, text))
          : unknown_query_word(dictionary_, text);
  if (!token.phrase.empty()) throw dict::FieldError(token.phrase, error);
  throw Error(error);
}

}  // namespace plectrum::tcl
