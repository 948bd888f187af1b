#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/syntax/parser.h"
#include "basic/syntax/vendor_interfaces.h"

namespace plectrum::basic {

std::span<const Parser::Keyword> Parser::keywords() {
  static constexpr Keyword kKeywords[] = {
      {"IF", "IF condition {THEN statements} {ELSE statements}", &Parser::parse_if},
      {"BEGIN", "BEGIN CASE; CASE condition; statements; ... END CASE", &Parser::parse_begin},
      {"BEGIN", "BEGIN TRANSACTION; statements; END TRANSACTION", &Parser::parse_begin},
      {"COMMIT", "COMMIT {WORK} {ON ERROR ...} {THEN ...} {ELSE ...}",
       &Parser::parse_commit_or_rollback},
      {"ROLLBACK", "ROLLBACK {WORK} {THEN ...} {ELSE ...}", &Parser::parse_commit_or_rollback},
      {"FOR", "FOR variable = start TO limit {STEP step}; statements; NEXT {variable}",
       &Parser::parse_for},
      {"LOOP", "LOOP statements REPEAT", &Parser::parse_loop},
      {"WHILE", "WHILE condition {DO}", &Parser::parse_loop_test},
      {"UNTIL", "UNTIL condition {DO}", &Parser::parse_loop_test},
      {"EXIT", "EXIT", &Parser::parse_exit},
      {"CONTINUE", "CONTINUE", &Parser::parse_continue},
      {"GOTO", "GOTO label", &Parser::parse_goto},
      {"GO", "GO {TO} label", &Parser::parse_goto},
      {"GOSUB", "GOSUB label", &Parser::parse_gosub},
      {"ON", "ON index GOTO|GOSUB label, ...", &Parser::parse_on},
      {"RETURN", "RETURN {TO label}", &Parser::parse_return},
      {"RETURN", "RETURN result", &Parser::parse_return},
      {"CALL", "CALL name|@variable {(argument, ...)}", &Parser::parse_call},
      {"EXECUTE",
       "EXECUTE command {CAPTURING variable} {RETURNING variable} {STACKING lines} "
       "{PASSLIST list} {RTNLIST variable}",
       &Parser::parse_execute},
      {"PERFORM", "PERFORM command {the clauses of EXECUTE}", &Parser::parse_execute},
      {"UDTEXECUTE", "UDTEXECUTE command {the clauses of EXECUTE}", &Parser::parse_execute},
      {"LET", "LET variable = value", &Parser::parse_assignment},
      {"INS", "INS element BEFORE variable<attribute{,value{,subvalue}}>", &Parser::parse_insert},
      {"DEL", "DEL variable<attribute{,value{,subvalue}}>", &Parser::parse_delete},
      {"NULL", "NULL", &Parser::parse_nothing},
      {"PROGRAM", "PROGRAM {name}", &Parser::parse_program_name},
      {"PROG", "PROG {name}", &Parser::parse_program_name},
      {"SUBROUTINE", "SUBROUTINE {name} {(parameter, ...)}", &Parser::parse_subroutine},
      {"SUB", "SUB {name} {(parameter, ...)}", &Parser::parse_subroutine},
      {"FUNCTION", "FUNCTION {name} {(parameter, ...)}", &Parser::parse_subroutine},
      {"DEFFUN", "DEFFUN name {(parameter, ...)} {CALLING \"id\"}", &Parser::parse_deffun},
      {"DIM", "DIM name(rows{,columns}), ...", &Parser::parse_dimension},
      {"DIMENSION", "DIMENSION name(rows{,columns}), ...", &Parser::parse_dimension},
      {"COMMON", "COMMON {/block/} name{(rows{,columns})}, ...", &Parser::parse_common},
      {"COM", "COM {/block/} name{(rows{,columns})}, ...", &Parser::parse_common},
      {"EQUATE", "EQUATE name TO meaning|LITERALLY \"text\", ...", &Parser::parse_equate},
      {"EQU", "EQU name TO meaning|LIT \"text\", ...", &Parser::parse_equate},
      {"PRECISION", "PRECISION places", &Parser::parse_precision},
      {"$COMPATIBILITY", "$COMPATIBILITY R83PC", &Parser::parse_compatibility},
      {"$OPTIONS", "$OPTIONS dialect|flavour|{-}switch ...", &Parser::parse_options},
      {"$OPTION", "$OPTION dialect|flavour|{-}switch ...", &Parser::parse_options},
      {"$MODE", "$MODE {-}switch, ...", &Parser::parse_options},
      {"$BASICTYPE", "$BASICTYPE \"U\"|\"P\"", &Parser::parse_basic_type},
      {"$NOCASE.STRINGS", "$NOCASE.STRINGS", &Parser::parse_ignore_case},
      {"$CATALOG", "$CATALOG {name}", &Parser::parse_catalog},
      {"$CATALOGUE", "$CATALOGUE {name}", &Parser::parse_catalog},
      {"$DEFINE", "$DEFINE name {value}", &Parser::parse_define},
      {"$UNDEFINE", "$UNDEFINE name", &Parser::parse_undefine},
      {"$UNDEF", "$UNDEF name", &Parser::parse_undefine},
      {"$NODEBUG", "$NODEBUG", &Parser::parse_no_debug},
      {"$INCLUDE", "$INCLUDE {file} id", &Parser::parse_include},
      {"$INSERT", "$INSERT {file} id", &Parser::parse_include},
      {"INCLUDE", "INCLUDE {file} id", &Parser::parse_include},
      {"$CHAIN", "$CHAIN {file} id", &Parser::parse_include},
  };
  return kKeywords;
}

Node& Parser::add(Block& block, Node::Kind kind) const {
  block.push_back({kind, keyword_.where});
  return block.back();
}

Expression Parser::parse_label_reference() {
  const Token label = lexer_.token();
  if (!lexer_.may_be_name(label) && label.kind != Token::Kind::Number) {
    lexer_.fail_expecting("B142", "a label");
  }
  lexer_.advance();
  lexer_.accept(':');
  if (lexer_.dialect().has(kLooseSyntax) && lexer_.at_remark()) lexer_.skip_rest_of_line();
  return {Expression::Kind::Name, label.where, label.text};
}

// A fault in the head of a block is noted here, so that the block itself is still parsed.
void Parser::parse_header(FunctionRef<void()> parse) {
  try {
    parse();
    expect_end_of_statement();
  } catch (Fault& fault) {
    note(std::move(fault));
    lexer_.skip_rest_of_line();
  }
}

void Parser::parse_if(Block& block) {
  Node& node = add(block, Node::Kind::If);
  node.operands.push_back(expressions_.parse());
  if (!lexer_.token().is("ELSE") && !at_clause("THEN", true) && !at_clause("ELSE", true)) {
    lexer_.fail_expecting("B145", "THEN or ELSE");
  }
  node.blocks.reserve(2);
  for (const std::string_view word : {"THEN", "ELSE"}) {
    const bool is_written = at_clause(word, true);
    if (is_written) keyword_ = lexer_.advance();
    node.blocks.push_back(is_written ? parse_clause() : Block());
  }
}

void Parser::parse_case(Block& block) {
  lexer_.expect("CASE");
  const Location opened = keyword_.where;
  for (Node& early : parse_block(Closer::Case, opened)) {
    if (early.kind != Node::Kind::Label) {
      faults_.push_back({early.where, "B139", "expected CASE after BEGIN CASE"});
      break;
    }
    block.push_back(std::move(early));
  }
  Node& node = block.emplace_back(Node{Node::Kind::If, opened});
  while (lexer_.accept("CASE")) {
    node.operands.emplace_back();
    parse_header([&] { node.operands.back() = expressions_.parse(); });
    node.blocks.push_back(parse_block(Closer::Case, node.where));
  }
  if (closer_here() == Closer::Case) lexer_.rewind(lexer_.after(lexer_.peek()));
}

void Parser::parse_for(Block& block) {
  Node& node = add(block, Node::Kind::For);
  node.operands.resize(4);
  parse_header([&] {
    node.operands[0] = expressions_.parse_variable();
    if (lexer_.token().is("IN")) throw vendor_fault("FOR ... IN", "objects", lexer_.token().where);
    lexer_.expect('=');
    node.operands[1] = expressions_.parse();
    lexer_.expect("TO");
    node.operands[2] = expressions_.parse();
    node.operands[3] = lexer_.accept("STEP")
                           ? expressions_.parse()
                           : Expression{Expression::Kind::Number, node.where, "1"};
  });
  node.blocks.push_back(parse_block(Closer::Next, node.where));
  if (lexer_.accept("NEXT") && lexer_.token().kind == Token::Kind::Name)
    expressions_.parse_variable();
}

void Parser::parse_loop(Block& block) {
  Node& node = add(block, Node::Kind::Loop);
  node.blocks.push_back(parse_block(Closer::Repeat, node.where));
  lexer_.accept("REPEAT");
}

void Parser::parse_loop_test(Block& block) {
  if (!parse_builtin_test(block)) {
    Node& node = add(block, keyword_.is("WHILE") ? Node::Kind::While : Node::Kind::Until);
    node.operands.push_back(expressions_.parse());
  }
  if (!lexer_.accept("DO")) expect_end_of_statement();
}

void Parser::parse_exit(Block& block) { add(block, Node::Kind::Exit); }

// With anything after it, BREAK is about the break key.
bool Parser::parse_lone_break(Block& block) {
  const Token word = lexer_.advance();
  if (!lexer_.at_end_of_statement()) {
    lexer_.rewind(word);
    return false;
  }
  add(block, Node::Kind::Break);
  return true;
}

void Parser::parse_continue(Block& block) { add(block, Node::Kind::Continue); }

void Parser::parse_goto(Block& block) {
  if (keyword_.is("GO")) lexer_.accept("TO");
  add(block, Node::Kind::Goto).operands.push_back(parse_label_reference());
}

void Parser::parse_gosub(Block& block) {
  add(block, Node::Kind::Gosub).operands.push_back(parse_label_reference());
}

void Parser::parse_on(Block& block) {
  Node& node = add(block, Node::Kind::OnGoto);
  node.operands.push_back(expressions_.parse());
  if (lexer_.accept("GOSUB")) {
    node.kind = Node::Kind::OnGosub;
  } else if (lexer_.accept("GO")) {
    lexer_.accept("TO");
  } else if (!lexer_.accept("GOTO")) {
    lexer_.fail_expecting("B139", "GOTO or GOSUB");
  }
  do {
    node.operands.push_back(parse_label_reference());
  } while (lexer_.accept_list_comma());
}

void Parser::parse_return(Block& block) {
  Node& node = add(block, Node::Kind::Return);
  if (lexer_.accept("TO")) return node.operands.push_back(parse_label_reference());
  if (lexer_.token().is('(') && lexer_.peek().is(')'))
    return lexer_.rewind(lexer_.after(lexer_.peek()));
  if (!expressions_.at_expression()) return;
  if (!in_function_) throw Fault{node.where, "B144", "only a FUNCTION can return a value"};
  node.kind = Node::Kind::ReturnValue;
  node.operands.push_back(expressions_.parse());
}

void Parser::parse_call(Block& block) {
  Node& node = add(block, Node::Kind::Call);
  const Token first = lexer_.token();
  if (first.kind == Token::Kind::AtName || first.is('@')) {
    lexer_.rewind(lexer_.after({{}, first.where, first.where.column + 1, Token::Kind::Sign}));
    node.operands.push_back(
        expressions_.is_array(lexer_.token().text)
            ? expressions_.parse_variable()
            : Expression{Expression::Kind::Name, first.where, lexer_.expect_name().text});
  } else {
    node.operands.emplace_back(Expression::Kind::String, first.where,
                               lexer_.accept_item_name(";("));
    if (node.operands.front().text.empty()) lexer_.fail_expecting("B138", "a subroutine's name");
  }
  parse_arguments(node);
}

void Parser::parse_insert(Block& block) {
  static constexpr std::string_view kBefore[] = {"BEFORE"};
  Node& node = add(block, Node::Kind::Insert);
  node.operands.resize(2);
  expressions_.set_clause_words(kBefore);
  node.operands[1] = expressions_.parse();
  expressions_.set_clause_words({});
  lexer_.expect("BEFORE");
  node.operands[0] = expressions_.parse_element();
}

void Parser::parse_delete(Block& block) {
  add(block, Node::Kind::Delete).operands.push_back(expressions_.parse_element());
}

void Parser::parse_nothing(Block& /*block*/) {}

}  // namespace plectrum::basic
