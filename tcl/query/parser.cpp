#include "tcl/query/parser.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/database/connection.h"
#include "engine/support/take_text.h"
#include "tcl/query/query_words.h"
#include "tcl/query/selection_parser.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

using Role = Column::Role;

std::optional<Keyword> built_in_meaning(const Word& word) {
  return word.quote != 0 ? std::nullopt : find_keyword(word.text);
}

// Passes ONLY and the ignored words, unless they are files. True if there was an ONLY.
bool pass_words_before_file(Connection& connection, Arguments& arguments) {
  bool only = false;
  while (!arguments.at_end()) {
    const std::optional<Keyword> keyword = built_in_meaning(arguments.peek());
    if (keyword != Keyword::Only && keyword != Keyword::Ignored) break;
    if (connection.find_file(arguments.peek().text)) break;
    only |= keyword == Keyword::Only;
    arguments.word({});
  }
  return only;
}

// The name that was typed, in the letter case that the MD has.
std::string shown_file_name(Connection& connection, FileName name) {
  std::string item;
  if (name.section == name.file) name.section.clear();
  if (!connection.read(connection.master_dictionary(), name.file, item)) {
    name.file = upper_case(name.file);
    name.section = upper_case(name.section);
  }
  return name.to_string();
}

// Opens the file and the dictionary, and gives the words that are left.
std::vector<Word> open_query_files(Session& session, Arguments& arguments, Query& query,
                                   bool is_untrusted) {
  Connection& connection = session.connection();
  const FileName name = arguments.file_name();
  if (arguments.previous().quote == Word::kBound) throw Error("A ? cannot stand for the file");
  query.file = open_file(connection, name);
  query.file_name = shown_file_name(connection, name);

  File dictionary = connection.dictionary_of(query.file);
  std::vector<Word> words;
  while (!arguments.at_end()) {
    const std::optional<Keyword> last =
        words.empty() ? std::nullopt : built_in_meaning(words.back());
    if (!is_test_operator(last) && arguments.accept("USING")) {
      if (is_untrusted) throw untrusted_query_word("USING");
      dictionary = arguments.file();
    } else {
      words.push_back(arguments.word({}));
    }
  }

  query.snapshot = connection.snapshot();
  query.translations = std::make_unique<dict::Translations>(connection, *query.snapshot);
  query.dictionary = std::make_unique<dict::Dictionary>(connection, dictionary, query.file_name);
  query.fields = std::make_unique<dict::FieldSet>(*query.dictionary, query.translations.get());
  query.surroundings = {query.translations.get(), session.os().now(), &session, &session.runtime(),
                        InterruptPoll(session.interrupt())};
  query.id = query.fields->id();
  return words;
}

class ClauseParser {
 public:
  ClauseParser(Query& query, const std::vector<Word>& words, bool only, bool is_untrusted)
      : query_(query),
        report_(query.report),
        words_(*query.dictionary, *query.fields, is_untrusted),
        selection_(words_, query),
        only_(only) {
    for (const Word& word : words) words_.append(word);
    if (!is_untrusted) define_names(words);
  }

  void parse(const std::string& options) {
    take_ids();
    take_clauses();
    if (shows_columns() && !only_ && query_.columns.empty()) take_default_columns();
    selection_.finish(query_.selection);
    apply_options(options + words_.options());
    suit_columns_to_verb();
    apply_limits();
  }

 private:
  bool shows_columns() const {
    return query_.action == QueryAction::List || query_.action == QueryAction::Labels;
  }

  // The name of an EVAL may be used before it is given.
  void define_names(const std::vector<Word>& words) {
    for (size_t i = 0; i + 3 < words.size(); ++i) {
      if (words[i].is("EVAL") && words[i + 1].quote != 0 && words[i + 2].is("AS")) {
        query_.fields->define(words[i + 3].text, query_.fields->evaluate(words[i + 1].text));
      }
    }
  }

  void take_ids() {
    while (!words_.peek().is_end && !words_.peek().keyword && !words_.peek().field) add_id();
    if (selection_.at_test()) add_condition(query_.id, selection_.take_test(query_.id));
  }

  void add_id() {
    if (!query_.ids) query_.ids.emplace();
    const Word word = words_.take_value({});
    query_.ids->add(word.text);
    if (word.quote == 0) query_.bare_ids.push_back(word.text);
  }

  void add_condition(const dict::Field& field, const ValueTest& test) {
    query_.selection.parts.push_back(
        {.kind = Condition::Kind::SomeValue, .field = field, .test = test});
  }

  void take_clauses() {
    while (!words_.peek().is_end) {
      if (selection_.take_clause()) continue;
      const std::optional<Keyword> keyword = words_.peek().keyword;
      if (words_.peek().starts_field()) {
        take_column(Role::Plain);
      } else if (words_.peek().is_quoted()) {
        add_id();
      } else if (keyword && set_switch(*keyword)) {
        words_.take();
      } else if (!take_column_clause() && !take_sort_key() && !take_other_clause()) {
        words_.reject("a field or a clause");
      }
    }
  }

  bool set_switch(Keyword keyword) {
    switch (keyword) {
      case Keyword::Only: only_ = true; break;
      case Keyword::NoIndex: query_.may_use_indexes = false; break;
      case Keyword::HideHeading: apply_options("H"); break;
      case Keyword::HideColumnHeadings: apply_options("C"); break;
      case Keyword::HideId: apply_options("I"); break;
      case Keyword::HideDetail: apply_options("D"); break;
      case Keyword::NoPage: apply_options("N"); break;
      case Keyword::Printer: apply_options("P"); break;
      case Keyword::DoubleSpace: report_.double_spaced = true; break;
      case Keyword::Vertical: report_.vertical = true; break;
      case Keyword::AllMatch: query_.search.wants = TextSearch::Wants::All; break;
      case Keyword::NoMatch: query_.search.wants = TextSearch::Wants::None; break;
      case Keyword::NoCase: query_.search.ignores_case = true; break;
      case Keyword::Csv: report_.table = TableFormat::Csv; break;
      case Keyword::Tsv: report_.table = TableFormat::Tsv; break;
      case Keyword::Json: report_.table = TableFormat::Json; break;
      default: return false;
    }
    return is_for_this_verb(keyword);
  }

  bool is_for_this_verb(Keyword keyword) const {
    switch (keyword) {
      case Keyword::AllMatch:
      case Keyword::NoMatch:
      case Keyword::NoCase: return query_.action == QueryAction::Search;
      case Keyword::Csv:
      case Keyword::Tsv:
      case Keyword::Json: return query_.action == QueryAction::List;
      case Keyword::To: return shows_columns() || query_.action == QueryAction::Items;
      case Keyword::Saving:
        return query_.action == QueryAction::Select || query_.action == QueryAction::Search;
      default: return true;
    }
  }

  bool accept(Keyword keyword) { return is_for_this_verb(keyword) && words_.accept(keyword); }

  void apply_options(std::string_view letters) {
    for (const char letter : letters) {
      report_.default_heading &= letter != 'H' && letter != 'C';
      report_.column_headings &= letter != 'C';
      report_.details &= letter != 'D';
      report_.pauses &= letter != 'N';
      report_.line_numbers &= letter != 'S';
      report_.to_printer |= letter == 'P';
      shows_id_ &= letter != 'I';
    }
  }

  bool take_column_clause() {
    constexpr auto kRoles = std::to_array<std::pair<Keyword, Role>>({
        {Keyword::BreakOn, Role::Break},
        {Keyword::Total, Role::Total},
        {Keyword::Average, Role::Average},
        {Keyword::Percent, Role::Percent},
        {Keyword::Minimum, Role::Minimum},
        {Keyword::Maximum, Role::Maximum},
    });
    for (const auto& [keyword, role] : kRoles) {
      if (!accept(keyword)) continue;
      take_column(role);
      return true;
    }
    return false;
  }

  void take_column(Role role) {
    // Each has a level below the grand total's, and keeps totals for every column.
    constexpr int kMostBreaks = dict::TotalLine::kGrandLevel - 1;
    if (role == Role::Break && ++breaks_ > kMostBreaks) {
      throw Error(fmt::format("a query cannot have more than {} BREAK-ONs", kMostBreaks));
    }
    Column column{words_.take_field(), role};
    if (role == Role::Break && words_.peek().is_quoted()) {
      column.label = TotalLabel::parse(words_.take_word({}).text);
    }
    column.skips_empty = accept(Keyword::NoNulls);
    if (selection_.at_test()) column.limits.push_back(take_limit(column.field));
    query_.columns.push_back(std::move(column));
  }

  size_t take_limit(const dict::Field& field) {
    query_.limits.push_back({field, selection_.take_test(field)});
    return query_.limits.size() - 1;
  }

  bool take_sort_key() {
    const std::optional<Keyword> keyword = words_.peek().keyword;
    if (!keyword || *keyword < Keyword::By || *keyword > Keyword::ByExplodingDescending)
      return false;
    words_.take();
    const bool explodes = *keyword >= Keyword::ByExploding;
    const bool descending =
        keyword == Keyword::ByDescending || keyword == Keyword::ByExplodingDescending;
    const SortKey& key =
        query_.keys.emplace_back(SortKey{words_.take_field(), descending, explodes});
    if (explodes && selection_.at_test()) query_.row_limits.push_back(take_limit(key.field));
    query_.sorts = true;
    query_.explodes |= explodes;
    return true;
  }

  bool take_other_clause() {
    if (accept(Keyword::When)) {
      const Limit& limit = query_.limits[whens_.emplace_back(take_limit(words_.take_field()))];
      add_condition(limit.field, limit.test);
    } else if (accept(Keyword::Sample)) {
      take_sample();
    } else if (accept(Keyword::Saving)) {
      query_.unique |= accept(Keyword::Unique);
      take_column(Role::Plain);
    } else if (accept(Keyword::GrandTotal)) {
      report_.grand_total = TotalLabel::parse(take_quoted("a quoted text"));
    } else if (accept(Keyword::Heading)) {
      report_.heading = take_quoted("a quoted text");
    } else if (accept(Keyword::Footing)) {
      report_.footing = take_quoted("a quoted text");
    } else if (accept(Keyword::To)) {
      report_.path = take_quoted("a quoted path");
    } else {
      return false;
    }
    return true;
  }

  std::string take_quoted(std::string_view what) {
    if (!words_.peek().is_quoted()) words_.reject(what);
    return words_.take_word(what).text;
  }

  void take_sample() {
    const std::string count = words_.take_value("a number of items").text;
    query_.sample = parse_count(count);
    if (!query_.sample) throw Error(fmt::format("'{}' is not a number of items", count));
  }

  void take_default_columns() {
    dict::Dictionary& dictionary = *query_.dictionary;
    if (const auto phrase = dictionary.find_own("@");
        phrase && phrase->kind == dict::ItemKind::Phrase) {
      words_.append({"@"});
      return take_clauses();
    }
    for (int number = 1; const auto entry = dictionary.find_own(std::to_string(number)); ++number) {
      if (entry->kind == dict::ItemKind::Placeholder) continue;
      query_.columns.push_back({query_.fields->compile(dictionary.define(*entry))});
    }
  }

  void suit_columns_to_verb() {
    const QueryAction action = query_.action;
    std::vector<Column>& columns = query_.columns;
    const bool totals = action == QueryAction::Sum || action == QueryAction::Stat;
    if ((totals || action == QueryAction::Reformat) && columns.empty()) {
      if (!query_.bare_ids.empty())
        throw unknown_query_word(*query_.dictionary, query_.bare_ids.back());
      throw Error(fmt::format("Name a field of {} to {}", query_.file_name,
                              totals ? "add up" : "be the new id"));
    }
    if (action == QueryAction::Count || action == QueryAction::Items) columns.clear();
    if (action == QueryAction::Count || totals) query_.sorts = false;
    if (action != QueryAction::List) {
      for (Column& column : columns) column.role = totals ? Role::Total : Role::Plain;
    }
    if (shows_columns() && shows_id_) columns.insert(columns.begin(), {query_.id, Role::Id});
  }

  bool associated(const dict::Field& a, const dict::Field& b) {
    return query_.dictionary->associated(a.definition(), b.definition());
  }

  bool same_or_associated(const dict::Field& a, const dict::Field& b) {
    return a.values->same_as(*b.values) || associated(a, b);
  }

  bool is_exploded(const dict::Field& field) {
    return std::any_of(query_.keys.begin(), query_.keys.end(), [&](const SortKey& key) {
      return key.explodes && same_or_associated(key.field, field);
    });
  }

  // Spreads each limit, and the explosion, to the associates of its field.
  void apply_limits() {
    std::vector<size_t> limiters;
    for (const Column& column : query_.columns) {
      limiters.insert(limiters.end(), column.limits.begin(), column.limits.end());
    }
    for (Column& column : query_.columns) {
      if (column.role == Role::Id) continue;
      for (const size_t limit : limiters) {
        if (associated(query_.limits[limit].field, column.field)) column.limits.push_back(limit);
      }
      for (const size_t limit : whens_) {
        if (same_or_associated(query_.limits[limit].field, column.field)) {
          column.limits.push_back(limit);
        }
      }
      column.exploded = is_exploded(column.field);
    }
    for (SortKey& key : query_.keys) key.exploded = is_exploded(key.field);
    for (Limit& limit : query_.limits) limit.exploded = is_exploded(limit.field);
    for (const size_t limit : whens_) {
      if (query_.limits[limit].exploded) query_.row_limits.push_back(limit);
    }
  }

  Query& query_;
  ReportOptions& report_;
  QueryWords words_;
  SelectionParser selection_;
  bool only_;
  bool shows_id_ = true;
  int breaks_ = 0;
  std::vector<size_t> whens_;  // Indexes into Query::limits
};

}  // namespace

Query parse_query(Session& session, const Sentence& sentence, QueryVerb verb) {
  Arguments arguments(session, sentence);
  arguments.allow_options("CDHINPS");
  Query query{.action = verb.action, .sorts = verb.sorts};
  const bool only = pass_words_before_file(session.connection(), arguments);
  const std::vector<Word> words = open_query_files(session, arguments, query, verb.is_untrusted);
  ClauseParser(query, words, only, verb.is_untrusted).parse(sentence.options);
  if (!query.ids) query.ids = session.take_list();
  return query;
}

}  // namespace plectrum::tcl
