#include "basic/syntax/form_matcher.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/builtins/builtin.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

Expression flag_operand(Location where, bool set) {
  return {Expression::Kind::Number, where, set ? "1" : "0"};
}

// "ON|TO" as "ON or TO", and a sign in quotes.
std::string describe_literal(std::string_view text) {
  if (!is_letter(text.front())) return fmt::format("'{}'", text);
  std::string words;
  for (const std::string_view word : Pieces(text, '|')) {
    words += fmt::format("{}{}", words.empty() ? "" : " or ", word);
  }
  return words;
}

}  // namespace

FormMatcher::Part FormMatcher::read_part(std::string_view text) {
  using Kind = Part::Kind;
  if (text == "{") return {Kind::Open, text};
  if (text == "}") return {Kind::Close, text};
  if (text == "print.list") return {Kind::PrintList, text, true};
  if (std::none_of(text.begin(), text.end(), is_lower)) return {Kind::Literal, text};
  if (text.ends_with("()")) return {Kind::Array, text};
  if (text.ends_with("<>")) return {Kind::Searched, text};
  const bool repeats = text.ends_with("...");
  switch (text.front()) {
    case '~': return {Kind::LimitedValue, text.substr(1), repeats};
    case '>': return {Kind::Assigned, text.substr(1), repeats};
    case '&': return {Kind::Updated, text.substr(1), repeats};
    case '\'': return {Kind::BareWord, text.substr(1), repeats};
    default: return {Kind::Value, text, repeats};
  }
}

FormMatcher::Form FormMatcher::read_form(std::string_view syntax) {
  Form form;
  std::vector<size_t> open_groups;
  for (const std::string_view text : Pieces(syntax, ' ')) {
    Part part = read_part(text);
    if (part.kind == Part::Kind::Open) {
      part.is_flag = true;
      open_groups.push_back(form.parts.size());
    } else if (part.kind == Part::Kind::Close) {
      form.parts[open_groups.back()].close = form.parts.size();
      open_groups.pop_back();
    } else if (part.kind != Part::Kind::Literal) {
      for (const size_t group : open_groups) form.parts[group].is_flag = false;
    } else if (!form.parts.empty()) {
      for (const std::string_view word : Pieces(text, '|')) form.words.push_back(word);
    }
    form.parts.push_back(part);
  }
  return form;
}

Node FormMatcher::match(std::span<const Statement* const> forms, bool ends_at_do) {
  const Token start = lexer_.token();
  fault_.reset();
  stuck_at_ = start;
  ends_at_do_ = ends_at_do;
  for (const bool variants : {true, false}) {
    for (const Statement* statement : forms) {
      if ((statement->when != 0) != variants || !lexer_.dialect().has(statement->when)) continue;
      auto [known, is_new] = forms_.try_emplace(statement);
      if (is_new) known->second = read_form(statement->syntax);
      if (is_new && (statement->flags & kOnError) != 0) known->second.words.emplace_back("SETTING");
      Node node{Node::Kind::Builtin, start.where};
      node.builtin = statement;
      node.operands.reserve(4);
      lexer_.rewind(start);
      const bool matched = match_from(known->second, 0, node);
      expressions_.set_clause_words({});
      if (matched) return node;
    }
  }
  if (fault_ && fault_->where >= stuck_at_.where) throw Fault(*fault_);
  lexer_.rewind(stuck_at_);
  lexer_.fail_expecting(expected_code_, expected_code_ == "B139" ? describe_literal(expected_)
                                                                 : std::string(expected_));
}

bool FormMatcher::match_from(const Form& form, size_t index, Node& node) {
  for (; index < form.parts.size(); ++index) {
    const Part& part = form.parts[index];
    if (part.kind == Part::Kind::Open) return match_group(form, index, node);
    expressions_.set_clause_words(form.words);
    if (part.kind != Part::Kind::Close && !match_part(part, node)) return false;
  }
  const Token& next = lexer_.token();
  const bool at_file_clause = (node.builtin->flags & kOnError) != 0 &&
                              (next.is("SETTING") || (next.is("ON") && lexer_.peek().is("ERROR")));
  if (at_file_clause || lexer_.at_end_of_statement() || (ends_at_do_ && next.is("DO"))) return true;
  note_expected("B144", "the end of the statement");
  return false;
}

// Matches the rest of the form with the group, or else without it.
bool FormMatcher::match_group(const Form& form, size_t index, Node& node) {
  const Part& group = form.parts[index];
  const Token start = lexer_.token();
  const size_t operands = node.operands.size();
  if (group.is_flag) node.operands.push_back(flag_operand(start.where, true));
  if (match_from(form, index + 1, node)) return true;

  lexer_.rewind(start);
  node.operands.resize(operands);
  for (size_t i = index; i < group.close; ++i) add_absent(form.parts[i], node);
  return match_from(form, group.close, node);
}

void FormMatcher::add_absent(const Part& part, Node& node) {
  using Kind = Part::Kind;
  const bool is_operand = part.kind > Kind::Close || (part.kind == Kind::Open && part.is_flag);
  if (!is_operand || part.repeats) return;
  Expression absent{Expression::Kind::Absent, node.where};
  if (part.text == "file") absent.kind = Expression::Kind::DefaultFile;
  if (part.text == "list") absent.kind = Expression::Kind::DefaultList;
  node.operands.push_back(absent);
}

bool FormMatcher::match_part(const Part& part, Node& node) {
  if (part.kind == Part::Kind::Literal) return match_literal(part.text);
  const bool is_value = part.kind == Part::Kind::Value || part.kind == Part::Kind::LimitedValue;
  if (is_value && !expressions_.at_expression()) {
    note_expected("B140", "a value");
    return false;
  }
  try {
    do {
      parse_operand(part, node);
    } while (part.repeats && part.kind != Part::Kind::PrintList &&
             (part.kind == Part::Kind::BareWord
                  ? lexer_.accept(',') || !lexer_.at_end_of_statement()
                  : lexer_.accept_list_comma()));
    return true;
  } catch (const Fault& fault) {
    if (fault.lack.kind != Lack::Kind::None) throw;
    if (!fault_ || fault.where > fault_->where) fault_ = fault;
    return false;
  }
}

bool FormMatcher::match_literal(std::string_view alternatives) {
  const Token token = lexer_.token();
  if (token.kind == Token::Kind::AtName && alternatives == "@") {
    // In ENTER @NAME the sign is not part of the name.
    lexer_.rewind(
        {token.text.substr(0, 1), token.where, token.where.column + 1, Token::Kind::Sign});
  }
  for (const std::string_view text : Pieces(alternatives, '|')) {
    if (token.kind != Token::Kind::String && equal_ignoring_case(lexer_.token().text, text)) {
      lexer_.advance();
      return true;
    }
  }
  note_expected("B139", alternatives);
  return false;
}

void FormMatcher::parse_operand(const Part& part, Node& node) {
  using Kind = Part::Kind;
  std::vector<Expression>& operands = node.operands;
  const Location where = lexer_.token().where;
  switch (part.kind) {
    case Kind::LimitedValue:
      operands.push_back(expressions_.parse(ExpressionParser::Level::Sum));
      break;
    case Kind::Assigned:
    case Kind::Updated:
      if (part.text == "list" && lexer_.token().kind != Token::Kind::Name) {
        operands.push_back(expressions_.parse());
      } else {
        operands.push_back(expressions_.parse_variable());
      }
      operands.back().is_list = part.text == "list";
      operands.back().use =
          part.kind == Kind::Assigned ? Expression::Use::Assign : Expression::Use::Update;
      break;
    case Kind::Array:
      operands.emplace_back(Expression::Kind::WholeArray, where, lexer_.expect_name().text);
      break;
    case Kind::BareWord:
      operands.emplace_back(Expression::Kind::String, where, lexer_.accept_item_name(";,/@("));
      if (operands.back().text.empty()) lexer_.fail_expecting("B138", "a name");
      break;
    case Kind::Searched: {
      const size_t first = operands.size();
      Expression searched = expressions_.parse();
      if (searched.kind == Expression::Kind::Extract && searched.use != Expression::Use::Value) {
        operands.insert(operands.end(), searched.operands.begin(), searched.operands.end());
      } else {
        operands.push_back(searched);
      }
      operands.resize(first + 4);
      break;
    }
    case Kind::PrintList: parse_print_list(node); break;
    default: operands.push_back(expressions_.parse());
  }
}

void FormMatcher::parse_print_list(Node& node) {
  const size_t flag = node.operands.size();
  node.operands.emplace_back();
  bool holds_line = false;
  for (bool more = expressions_.at_expression() || lexer_.token().is(','); more;) {
    holds_line = !expressions_.at_expression();
    node.operands.push_back(holds_line ? Expression{Expression::Kind::String, node.where}
                                       : expressions_.parse());
    if (lexer_.token().is(':') && lexer_.peek().is(',')) lexer_.advance();
    more = lexer_.accept(',');
  }
  node.operands[flag] = flag_operand(node.where, lexer_.accept(':') || holds_line);
}

// What is missing at the same place as before is the more basic need, since options come first.
void FormMatcher::note_expected(std::string_view code, std::string_view what) {
  if (lexer_.token().where < stuck_at_.where) return;
  stuck_at_ = lexer_.token();
  expected_code_ = code;
  expected_ = what;
}

}  // namespace plectrum::basic
