// The part of ExpressionCompiler that reads and changes elements and substrings.

#include <algorithm>

#include "basic/builtins/language.h"
#include "basic/compiler/expression_compiler.h"

namespace plectrum::basic {

void ExpressionCompiler::read_part(const Expression& part, Register target) {
  const Register whole = value(part.operands.front());
  const std::span<const Expression> written = part.operands.subspan(1);
  const bool has_long_delimiter = part.kind == Expression::Kind::Substring && written.size() == 3 &&
                                  dialect_.has(kWholeDelimiter);
  if (!has_long_delimiter && !counts_from_end(part)) {
    Instruction instruction = part_of(part, false);
    instruction.a = target;
    instruction.b = whole;
    return emit_at(part, instruction);
  }
  const Function& function = has_long_delimiter    ? *find_function("FIELD", dialect_.switches)
                             : written.size() == 1 ? hidden_builtins().trailing_substring
                                                   : hidden_builtins().signed_substring;
  std::vector<Register> arguments{whole};
  for (const Expression& subscript : written) arguments.push_back(value(subscript));
  emit_at(part, function_instruction(function, arguments, target));
}

// The instruction that reads or changes an element or a substring, but for its a and b.
Instruction ExpressionCompiler::part_of(const Expression& part, bool changes) {
  const size_t count = part.operands.size() - 1;
  auto [c, d, e] = subscripts(part.operands.subspan(1));
  Opcode opcode = changes ? Opcode::Replace : Opcode::Extract;
  if (part.kind == Expression::Kind::Substring && count == 3) {
    opcode = changes ? Opcode::StoreFields : Opcode::Fields;
  } else if (part.kind == Expression::Kind::Substring) {
    opcode = changes ? Opcode::Overlay : Opcode::Substring;
    if (count == 1) d = assembler_.number(1);
  }
  if (counts_from_end(part)) {
    const HiddenBuiltins& hidden = hidden_builtins();
    const Register whole = value(part.operands.front());
    d = count == 1 ? c : call_hidden(hidden.signed_length, {whole, c, d});
    c = call_hidden(count == 1 ? hidden.trailing_start : hidden.signed_start, {whole, c});
  }
  return {opcode, change_flags(opcode), 0, 0, c, d, e};
}

bool ExpressionCompiler::counts_from_end(const Expression& substring) {
  if (substring.kind != Expression::Kind::Substring) return false;
  const std::span<const Expression> written = substring.operands.subspan(1);
  if (written.size() == 1) return dialect_.has(kTrailingSubstring);
  return written.size() == 2 && dialect_.has(kCountsFromEnd) &&
         std::any_of(written.begin(), written.end(), [&](const Expression& subscript) {
           return symbols_.integer_literal(subscript).value_or(-1) < 0;
         });
}

uint16_t ExpressionCompiler::change_flags(Opcode opcode) const {
  if (opcode == Opcode::Overlay) return dialect_.has(kGrowingSubstring) ? kGrows : 0;
  const bool may_append = opcode == Opcode::Replace || opcode == Opcode::Insert;
  return may_append && dialect_.has(kAppendAddsMark) ? kAddsMark : 0;
}

}  // namespace plectrum::basic
