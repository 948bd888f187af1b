#include "basic/syntax/tree.h"

#include <algorithm>

#include "basic/builtins/builtin.h"

namespace plectrum::basic {

bool Node::is_statement(std::string_view word) const {
  if (kind != Kind::Builtin) return false;
  const std::string_view syntax = builtin->syntax;
  return syntax.front() == word.front() && syntax.starts_with(word) &&
         (syntax.size() == word.size() || syntax[word.size()] == ' ');
}

bool Node::never_goes_on() const {
  switch (kind) {
    case Kind::Goto:
    case Kind::Return:
    case Kind::ReturnValue:
    case Kind::Exit:
    case Kind::Break:
    case Kind::Continue: return true;
    case Kind::Builtin: break;
    default: return false;
  }
  constexpr std::string_view kEndings[] = {"STOP",   "STOPM", "STOPE", "ABORTE", "ABORT",
                                           "ABORTM", "CHAIN", "ENTER", "EXIT",   "OFF"};
  return std::any_of(std::begin(kEndings), std::end(kEndings),
                     [&](std::string_view word) { return is_statement(word); });
}

bool Node::locates_by_subscripts() const {
  return kind == Kind::Builtin && builtin->syntax.starts_with("LOCATE element IN") &&
         !operands[kLocateSubscripts].is_absent() && operands[kLocateStart].is_absent();
}

}  // namespace plectrum::basic
