#include <string>
#include <utility>

#include "basic/builtins/transactions.h"
#include "basic/syntax/parser.h"

namespace plectrum::basic {
namespace {

Node transaction_node(Arena& arena, const Statement& statement, Location where, int block) {
  Node node{Node::Kind::Builtin, where};
  node.builtin = &statement;
  node.operands.emplace_back(Expression::Kind::Number, where, arena.keep(std::to_string(block)));
  return node;
}

}  // namespace

void Parser::parse_begin(Block& block) {
  if (lexer_.accept("TRANSACTION")) return parse_transaction_block(block);
  if (!lexer_.accept("WORK")) return parse_case(block);
  Node node = transaction_node(lexer_.arena(), transaction_statements().begin, keyword_.where, 0);
  parse_transaction_clauses(node);
  block.push_back(std::move(node));
}

void Parser::parse_transaction_block(Block& block) {
  const Location where = keyword_.where;
  const int number = ++transaction_blocks_;
  parse_header([&] {
    if (!lexer_.accept("ISOLATION")) return;
    lexer_.expect("LEVEL");
    expressions_.parse();
  });
  block.push_back(transaction_node(lexer_.arena(), transaction_statements().begin, where, number));

  const int outer = std::exchange(transaction_block_, number);
  add(block, Node::Kind::Transaction).blocks.push_back(parse_block(Closer::Transaction, where));
  transaction_block_ = outer;

  block.push_back(
      transaction_node(lexer_.arena(), transaction_statements().end, lexer_.token().where, number));
  if (closer_here() == Closer::Transaction) lexer_.rewind(lexer_.after(lexer_.peek()));
}

void Parser::parse_commit_or_rollback(Block& block) {
  const TransactionStatements& statements = transaction_statements();
  Node node = transaction_node(lexer_.arena(),
                               keyword_.is("COMMIT") ? statements.commit : statements.roll_back,
                               keyword_.where, transaction_block_);
  if (!lexer_.accept("WORK")) lexer_.accept("TRANSACTION");
  parse_transaction_clauses(node);
  const Location where = node.where;
  block.push_back(std::move(node));
  if (transaction_block_ != 0) block.push_back({Node::Kind::LeaveTransaction, where});
}

// In IF BAD THEN ROLLBACK ELSE COMMIT, the ELSE is meant for the IF.
void Parser::parse_transaction_clauses(Node& node) {
  const bool outer_may_go_on = line_clause_.is_word() && !line_clause_.is("ELSE");
  const bool is_for_outer =
      lexer_.token().is("ELSE") || (lexer_.token().is("THEN") && !line_clause_.is("THEN"));
  if (!outer_may_go_on || !is_for_outer) parse_clauses(node);
}

}  // namespace plectrum::basic
