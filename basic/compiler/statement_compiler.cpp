#include "basic/compiler/statement_compiler.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

namespace plectrum::basic {

void StatementCompiler::guarded(Location where, FunctionRef<void()> compile) {
  // Once the program is too big, every further statement would say so again.
  if (!faults_.empty() && faults_.back().code == "B102") return;
  const Assembler::Scope scope(assembler_);
  assembler_.begin_statement(where);
  symbols_.set_statement(where);
  try {
    compile();
  } catch (Fault& fault) {
    fault.where = std::max(fault.where, where);
    faults_.push_back(std::move(fault));
  }
}

void StatementCompiler::set_switches(Switches switches) {
  dialect_.switches =
      (dialect_.switches & kWholeProgramSwitches) | (switches & ~kWholeProgramSwitches);
  expressions_.set_switches(dialect_.switches);
}

void StatementCompiler::compile_program(const Block& body, Switches at_first, bool has_casing) {
  set_switches(at_first);
  if (has_casing) expressions_.heed_casing();
  const Program& program = assembler_.program();
  // Unnamed COMMON is a declaration; a named block is attached when its statement runs.
  for (size_t i = 0; i < program.commons.size(); ++i) {
    if (program.commons[i].name.empty())
      assembler_.emit({Opcode::BindCommon, 0, 0, static_cast<int32_t>(i)});
  }
  compile_block(body);
  assembler_.begin_statement({static_cast<uint32_t>(program.source->lines.size() - 1), 0});
  const bool returns = program.is_function || (program.is_subroutine && dialect_.has(kEndReturns));
  assembler_.emit(returns ? Instruction{Opcode::Return, kLeavesGosubs} : Instruction{Opcode::End});
  symbols_.report_missing_labels(faults_);
}

void StatementCompiler::compile_block(const Block& block) {
  for (const Node& node : block) {
    switch (node.kind) {
      case Node::Kind::If: compile_if(node); break;
      case Node::Kind::For: compile_for(node); break;
      case Node::Kind::Loop: compile_loop(node); break;
      case Node::Kind::Transaction: compile_transaction(node); break;
      case Node::Kind::Builtin: compile_builtin(node); break;
      default: guarded(node.where, [&] { compile_simple(node); });
    }
  }
}

void StatementCompiler::compile_simple(const Node& node) {
  const std::vector<Expression>& operands = node.operands;
  switch (node.kind) {
    case Node::Kind::Label: return compile_label(node);
    case Node::Kind::Assign: return expressions_.assign(operands[0], operands[1]);
    case Node::Kind::Modify: return expressions_.modify(operands[0]);
    case Node::Kind::Insert:
      return expressions_.edit(Opcode::Insert, operands[0], expressions_.value(operands[1]));
    case Node::Kind::Delete: return expressions_.edit(Opcode::Erase, operands[0], 0);
    case Node::Kind::While:
    case Node::Kind::Until:
      return expressions_.branch(operands[0], node.kind == Node::Kind::Until, loop_for(node).exit);
    case Node::Kind::Break:
    case Node::Kind::Exit: return assembler_.emit_jump({Opcode::Jump}, loop_for(node).exit);
    case Node::Kind::Continue: return assembler_.emit_jump({Opcode::Jump}, loop_for(node).next);
    case Node::Kind::LeaveTransaction:
      return assembler_.emit_jump({Opcode::Jump}, transaction_ends_.back());
    case Node::Kind::Goto: return jump(Opcode::Loop, operands[0]);
    case Node::Kind::Gosub: return jump(Opcode::Gosub, operands[0]);
    case Node::Kind::OnGoto:
    case Node::Kind::OnGosub: return compile_on(node);
    case Node::Kind::Return:
    case Node::Kind::ReturnValue: return compile_return(node);
    case Node::Kind::SetSwitches: return set_switches(node.switches);
    case Node::Kind::Call: return compile_call(node);
    case Node::Kind::Dimension:
      for (const Expression& declared : operands) compile_dimension(declared);
      return;
    case Node::Kind::Common: {
      const std::vector<Program::Common>& commons = assembler_.program().commons;
      for (size_t i = 0; i < commons.size() && !node.name.empty(); ++i) {
        if (commons[i].name == node.name)
          assembler_.emit({Opcode::BindCommon, 0, 0, static_cast<int32_t>(i)});
      }
      for (const Expression& member : operands) {
        if (symbols_.is_computed(member.operands)) compile_dimension(member);
      }
      return;
    }
    default: return;
  }
}

void StatementCompiler::compile_if(const Node& node) {
  const Label end = assembler_.new_label();
  const bool has_else = node.blocks.size() > node.operands.size() && !node.blocks.back().empty();
  for (size_t i = 0; i < node.operands.size(); ++i) {
    const Expression& condition = node.operands[i];
    const Label otherwise = assembler_.new_label();
    const bool is_case = node.blocks.size() == node.operands.size();
    guarded(is_case ? Location{condition.where.line, 0} : node.where,
            [&] { expressions_.branch(condition, false, otherwise); });
    compile_block(node.blocks[i]);
    if (has_else || i + 1 < node.operands.size()) assembler_.emit_jump({Opcode::Jump}, end);
    assembler_.bind(otherwise);
  }
  if (has_else) compile_block(node.blocks.back());
  assembler_.bind(end);
}

// The limit and the step are worked out afresh on each pass, so a loop has no hidden state, and
// GOTO may leave or enter it freely.
void StatementCompiler::compile_for(const Node& node) {
  const Expression& counter = node.operands[0];
  const Expression& step = node.operands[3];
  const OpenLoop loop{true, assembler_.new_label(), assembler_.new_label()};
  const Label body = assembler_.new_label();
  const size_t faults = faults_.size();
  if (!step.is_absent()) {
    guarded(node.where, [&] {
      expressions_.assign(counter, node.operands[1]);
      compile_for_test(node, false, loop.exit);
    });
  }
  const bool is_sound = !step.is_absent() && faults == faults_.size();

  assembler_.bind(body);
  loops_.push_back(loop);
  compile_block(node.blocks.front());
  loops_.pop_back();
  assembler_.bind(loop.next);

  if (is_sound) {
    guarded(node.where, [&] {
      assembler_.begin_line(node.where);
      const std::array stepped{counter, step};
      const auto a = expressions_.direct(counter);
      const auto b = expressions_.direct(node.operands[2]);
      const auto c = expressions_.direct(step);
      if (a && b && c) {
        assembler_.emit_jump({Opcode::ForStep, expressions_.arithmetic_flags(), *a, *b, *c}, body);
      } else {
        expressions_.modify({Expression::Kind::Add, counter.where, {}, stepped});
        compile_for_test(node, true, body);
      }
      if (dialect_.has(kForKeepsLast)) {
        expressions_.modify({Expression::Kind::Subtract, counter.where, {}, stepped});
      }
    });
  }
  assembler_.bind(loop.exit);
}

void StatementCompiler::compile_for_test(const Node& node, bool continues, Label target) {
  const Register counter = expressions_.value(node.operands[0]);
  const Register limit = expressions_.value(node.operands[2]);
  const Register step = expressions_.value(node.operands[3]);
  assembler_.locate(node.where);
  assembler_.emit_jump({Opcode::ForTest, continues, counter, limit, step}, target);
}

void StatementCompiler::compile_loop(const Node& node) {
  const OpenLoop loop{false, assembler_.new_label(), assembler_.new_label()};
  const Label body = assembler_.new_label();
  assembler_.bind(body);
  loops_.push_back(loop);
  compile_block(node.blocks.front());
  loops_.pop_back();
  assembler_.bind(loop.next);
  assembler_.begin_line(node.where);
  assembler_.emit_jump({Opcode::Loop}, body);
  assembler_.bind(loop.exit);
}

// In the Ultimate manual EXIT belongs to LOOP, and leaves a FOR only if no LOOP is round it.
const StatementCompiler::OpenLoop& StatementCompiler::loop_for(const Node& node) const {
  if (loops_.empty()) throw Fault{node.where, "B146", "this is not inside a loop"};
  if (dialect_.has(kExitLeavesFor)) return loops_.back();
  const auto outer = std::find_if(loops_.rbegin(), loops_.rend(),
                                  [](const OpenLoop& loop) { return !loop.is_for; });
  return node.kind == Node::Kind::Exit && outer != loops_.rend() ? *outer : loops_.back();
}

void StatementCompiler::compile_transaction(const Node& node) {
  transaction_ends_.push_back(assembler_.new_label());
  compile_block(node.blocks.front());
  assembler_.bind(transaction_ends_.back());
  transaction_ends_.pop_back();
}

void StatementCompiler::compile_label(const Node& node) {
  Symbol& symbol = symbols_.mention_label(node.name, node.where, true);
  if (symbol.is_defined) {
    const Diagnostic first = assembler_.program().source->diagnose(symbol.declared, "", "");
    throw Fault{node.where, "B104",
                fmt::format("the label {} is already at {}:{}", node.name, first.file, first.line)};
  }
  symbol.is_defined = true;
  symbol.declared = node.where;
  assembler_.bind(symbol.label);
}

void StatementCompiler::jump(Opcode opcode, const Expression& label) {
  assembler_.emit_jump({opcode}, symbols_.mention_label(label.text, label.where, false).label);
}

void StatementCompiler::compile_on(const Node& node) {
  const std::span<const Expression> labels = std::span(node.operands).subspan(1);
  Register index = expressions_.value(node.operands.front());
  if (dialect_.has(kOnTakesNearest)) {
    const Register written = std::exchange(index, assembler_.temporary());
    assembler_.emit({Opcode::Truncate, 0, index, written});
    for (const bool is_first : {true, false}) {
      const Register bound = assembler_.number(is_first ? 1 : std::ssize(labels));
      const Label within = assembler_.new_label();
      assembler_.emit_jump(
          {Opcode::JumpIfNotLess, 0, is_first ? index : bound, is_first ? bound : index}, within);
      assembler_.emit({Opcode::Move, 0, index, bound});
      assembler_.bind(within);
    }
  }
  assembler_.emit({Opcode::Switch, node.kind == Node::Kind::OnGosub, index,
                   static_cast<int32_t>(labels.size())});
  for (const Expression& label : labels) jump(Opcode::Loop, label);
}

void StatementCompiler::compile_return(const Node& node) {
  const Program& program = assembler_.program();
  if (node.kind == Node::Kind::ReturnValue) {
    if (!program.is_function) return;  // Its FUNCTION was out of place
    expressions_.value_into(node.operands.front(), program.parameters.front().home);
    return assembler_.emit({Opcode::Return, kLeavesGosubs});
  }
  if (!node.operands.empty()) return jump(Opcode::ReturnTo, node.operands.front());
  const bool may_end = dialect_.has(kEndReturns) && !program.is_subroutine;
  assembler_.emit({Opcode::Return, may_end ? kMayEnd : uint16_t{0}});
}

void StatementCompiler::compile_call(const Node& node) {
  Program::CallSite site;
  if (node.operands.front().kind == Expression::Kind::String) {
    site.name = node.operands.front().text;
  } else {
    site.target = expressions_.value(node.operands.front());
  }
  expressions_.call_program(std::move(site), std::span(node.operands).subspan(1), node.where);
}

void StatementCompiler::compile_dimension(const Expression& declared) {
  const Symbol* symbol = symbols_.find(declared.text);
  if (symbol == nullptr || symbol->kind != Symbol::Kind::Array) return;  // Already reported
  const Program::ArrayInfo& array = expressions_.whole_array(declared, true);
  const std::optional<int64_t> rows = symbols_.integer_literal(declared.operands.front());
  const bool is_constant = rows && symbols_.literal(declared.operands.back());

  // A lone DIM A(0) only declares A, and one of a shared array must not empty it.
  const bool is_shared = array.storage != Program::ArrayInfo::Storage::Local;
  const bool declares = array.is_fixed() || array.takes_any_size ||
                        (rows == 0 && (is_shared || symbol->dim_statements == 1));
  if (declares) return assembler_.emit({Opcode::Dimension});
  const bool is_flexible = rows == 0 || (!is_constant && !dialect_.has(kZeroElement));
  assembler_.emit(
      {Opcode::Dimension, is_flexible, 0, array.home, expressions_.value(declared.operands.front()),
       array.is_matrix ? expressions_.value(declared.operands.back()) : assembler_.number(1)});
}

}  // namespace plectrum::basic
