// The part of Parser that reads the statements of basic/builtins, and their clauses.

#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/syntax/parser.h"

namespace plectrum::basic {
namespace {

constexpr std::string_view kNoSuchItem = "128";  // As jBASE numbers it

Node assignment(const Expression& variable, Expression::Kind kind, std::string_view text) {
  Node node{Node::Kind::Assign, variable.where};
  node.operands = {variable, {kind, variable.where, text}};
  return node;
}

Block& clause_of(Node& node, Outcome outcome) {
  node.blocks.resize(4);
  return node.blocks[static_cast<size_t>(outcome)];
}

}  // namespace

void Parser::parse_builtin(Block& block, std::span<const Statement* const> forms) {
  Node node = forms_.match(forms);
  if ((node.builtin->flags & kOnError) != 0 && lexer_.accept("SETTING")) {
    parse_setting(block, node);
  } else {
    parse_clauses(node);
  }
  adapt_to_dialect(node);
  block.push_back(std::move(node));
  expect_end_of_statement();
}

// In WHILE READNEXT ID, a statement that has THEN and ELSE serves as the loop's test.
bool Parser::parse_builtin_test(Block& block) {
  const Token name = lexer_.token();
  if (name.kind != Token::Kind::Name || lexer_.peek().kind != Token::Kind::Name ||
      expressions_.is_variable(name.text)) {
    return false;
  }
  const auto forms = find_statement(upper_case(name.text));
  if (forms.empty() || (forms.front()->flags & kThenElse) == 0) return false;

  Node leave{Node::Kind::Until, keyword_.where};
  leave.operands.emplace_back(Expression::Kind::Number, keyword_.where, "1");
  Node node = forms_.match(forms, true);
  node.clauses = kThenElse;
  clause_of(node, keyword_.is("WHILE") ? Outcome::Else : Outcome::Then).push_back(std::move(leave));
  adapt_to_dialect(node);
  block.push_back(std::move(node));
  return true;
}

// A file statement's SETTING variable, and then its clauses. The variable is 0 unless it fails.
void Parser::parse_setting(Block& block, Node& node) {
  const Expression variable = expressions_.parse_variable();
  block.push_back(assignment(variable, Expression::Kind::Number, "0"));
  parse_clauses(node);
  for (const Outcome failure : {Outcome::Else, Outcome::Error}) {
    if (failure == Outcome::Error && (node.clauses & kOnError) == 0) continue;
    Block& clause = clause_of(node, failure);
    clause.insert(clause.begin(), assignment(variable, Expression::Kind::Number, kNoSuchItem));
  }
}

bool Parser::at_clause(std::string_view word, bool may_be_on_later_line) {
  return lexer_.token().is(word) || (may_be_on_later_line && lexer_.reach_on_later_line(word));
}

void Parser::parse_clauses(Node& node) {
  uint32_t flags = node.builtin->flags;
  if ((flags & kSpareClauses) != 0)
    flags = line_clause_.is_word() ? flags & ~kLocked : flags | kOptionalThenElse;
  const uint32_t decides = flags & (kThenElse | kOptionalThenElse);
  const auto clause = [&](uint32_t flag, std::string_view word, Outcome outcome) {
    if ((flags & flag) == 0 || !at_clause(word, (flags & kThenElse) != 0 && flag != kOnError))
      return;
    if (outcome == Outcome::Error && !lexer_.peek().is("ERROR")) return;
    keyword_ = lexer_.advance();
    if (outcome == Outcome::Error) lexer_.advance();
    node.clauses |= flag;
    clause_of(node, outcome) = parse_clause();
  };
  clause(kOnError, "ON", Outcome::Error);
  clause(kLocked, "LOCKED", Outcome::Locked);
  clause(kOnError & ~node.clauses, "ON", Outcome::Error);
  clause(decides, "THEN", Outcome::Then);
  clause(kLocked & ~node.clauses, "LOCKED", Outcome::Locked);
  clause(decides, "ELSE", Outcome::Else);
  clause(kLocked & ~node.clauses, "LOCKED", Outcome::Locked);
  if ((flags & kThenElse & ~node.clauses) != 0 && !lexer_.dialect().has(kOptionalClauses)) {
    lexer_.fail_expecting("B145", "THEN or ELSE");
  }
}

void Parser::adapt_to_dialect(Node& node) const {
  const Dialect& dialect = lexer_.dialect();
  if (dialect.has(kLocateByLevel) && node.locates_by_subscripts()) {
    size_t last = Node::kLocateStart - 1;
    while (node.operands[last].is_absent()) --last;
    std::swap(node.operands[last], node.operands[Node::kLocateStart]);
  }
  if (dialect.has(kFailedReadEmpties) && (node.builtin->flags & kReadsItem) != 0) {
    Block& otherwise = clause_of(node, Outcome::Else);
    otherwise.insert(otherwise.begin(),
                     assignment(node.operands.front(), Expression::Kind::String, ""));
  }
}

void Parser::parse_execute(Block& block) {
  Node& node = add(block, Node::Kind::Builtin);
  node.builtin = find_statement("EXECUTE").front();
  node.operands.resize(6);
  const auto parse_value = [&] {
    static constexpr std::string_view kWords[] = {"SETTING", "TRAPPING"};
    expressions_.set_clause_words(kWords);
    Expression value = expressions_.parse();
    expressions_.set_clause_words({});
    return value;
  };
  node.operands.front() = parse_value();
  for (;;) {
    const bool separated = lexer_.accept_list_comma(true);
    const Token slashes = lexer_.token();
    while (lexer_.accept('/')) {
    }
    if (parse_execute_clause(node, separated, parse_value)) continue;
    if (!separated) return lexer_.rewind(slashes);
    lexer_.fail_expecting("B139", "CAPTURING, RETURNING, STACKING, PASSLIST or RTNLIST");
  }
}

// The clauses come in any order and most have two spellings, which a table row cannot say. This
// puts each where the row has it.
bool Parser::parse_execute_clause(Node& node, bool separated,
                                  FunctionRef<Expression()> parse_value) {
  enum Operand { kCapturing = 1, kReturning, kStacking, kPassList, kReturnList };
  struct Clause {
    std::string_view word;
    std::string_view signs;
    Operand operand;
  };
  static constexpr Clause kClauses[] = {{"CAPTURING", "", kCapturing}, {"OUT.", ">=", kCapturing},
                                        {"RETURNING", "", kReturning}, {"STACKING", "", kStacking},
                                        {"IN.", "<=", kStacking},      {"PASSLIST", "", kPassList},
                                        {"SELECT.", "<", kPassList},   {"RTNLIST", "", kReturnList},
                                        {"SELECT.", ">", kReturnList}, {"SETTING", "", kReturning}};

  // A command that aborts never ends the program that ran it.
  if (lexer_.accept("TRAPPING")) {
    lexer_.expect("ABORTS");
    return true;
  }
  for (const auto& [word, signs, operand] : kClauses) {
    // After a comma, UniVerse leaves out the dot.
    const bool is_undotted =
        separated && word.ends_with('.') && lexer_.token().is(word.substr(0, word.size() - 1));
    if (!lexer_.token().is(word) && !is_undotted) continue;
    if (!signs.empty()) {
      if (!lexer_.peek().is(signs.front()) && !lexer_.peek().is(signs.back())) continue;
      lexer_.advance();
    }
    lexer_.advance();
    Expression& slot = node.operands[operand];
    if (operand == kPassList &&
        (!expressions_.at_expression() || lexer_.token().kind == Token::Kind::Reserved ||
         lexer_.token().is("SETTING"))) {
      slot = {Expression::Kind::DefaultList, node.where};
    } else if (operand == kStacking || operand == kPassList) {
      slot = parse_value();
    } else {
      slot = expressions_.parse_variable();
      slot.use = Expression::Use::Assign;
    }
    return true;
  }
  return false;
}

}  // namespace plectrum::basic
