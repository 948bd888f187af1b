// Multics's sub and call. Each end lists the kinds of its arguments, and the two lists must match.

#include <fmt/core.h>

#include "basic/classic/compiler/translator.h"
#include "basic/classic/io/file_statements.h"
#include "basic/classic/runtime/flow.h"
#include "basic/classic/runtime/library.h"
#include "basic/classic/runtime/table.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

constexpr size_t kLongestTitle = 32;
constexpr size_t kLongestExternalName = 7;
constexpr size_t kMostExternalArguments = 20;

struct Passed {
  Register home;
  std::string kind;
};

std::string kind_for(std::string_view name, std::string_view suffix) {
  return fmt::format("{}{}", name.ends_with('$') ? "string" : "number", suffix);
}

void add_kind(std::string& signature, const std::string& kind) {
  signature += signature.empty() ? kind : ", " + kind;
}

bool ends_argument(const Scanner& in) { return in.at_end() || in.sees(","); }

// Reads b() or b(,), if that is next, and gives the name and the rank.
std::optional<std::pair<std::string, size_t>> whole_array_argument(Translator& t) {
  Scanner ahead = t.in;
  if (!TermParser(t.rules, ahead).name() || (!ahead.sees("()") && !ahead.sees("(,)")))
    return std::nullopt;
  std::string name = t.parser().array_name();
  if (t.in.accept("()")) return std::pair(name, 1);
  t.in.expect("(,)");
  return std::pair(name, 2);
}

std::string array_kind(const std::pair<std::string, size_t>& array) {
  return kind_for(array.first, array.second == 1 ? " vector" : " matrix");
}

std::optional<Passed> function_argument(Translator& t) {
  const Location where = t.in.where();
  if (Scanner ahead = t.in; ahead.accept("FN")) {
    const std::string name = TermParser(t.rules, ahead).function_name();
    if (!ends_argument(ahead)) return std::nullopt;
    t.in = ahead;
    return Passed{t.code.call(pass_definition, {t.definitions.use(name, std::nullopt, where)}),
                  kind_for(name, " function")};
  }
  const auto functions = library_functions(t.rules.dialect);
  for (size_t i = 0; i < functions.size(); ++i) {
    Scanner ahead = t.in;
    if (functions[i]->run == nullptr || !ahead.accept(functions[i]->name) || !ends_argument(ahead))
      continue;
    t.in = ahead;
    return Passed{t.code.call(pass_library, {t.code.integer(i)}),
                  kind_for(functions[i]->name, " function")};
  }
  return std::nullopt;
}

Register alias_for(Translator& t, const Term& term) {
  if (!t.terms.is_target(term)) return t.code.call(alias_register, {t.terms.copy(term)});
  TermCompiler::Target target = t.terms.target(term);
  if (target.subscripts.empty()) return t.code.call(alias_register, {target.home});
  if (term.kind != Term::Kind::Element) return target.home;
  target.subscripts.insert(target.subscripts.begin(), target.home);
  return t.code.call(alias_element, target.subscripts);
}

Passed translate_argument(Translator& t) {
  const Location where = t.in.where();
  if (const std::optional<Register> file = t.file_number())
    return {t.code.call(find_channel, {*file}), "file"};
  if (const auto array = whole_array_argument(t))
    return {t.symbols.array(array->first, array->second, where), array_kind(*array)};
  if (std::optional<Passed> function = function_argument(t)) return *std::move(function);
  const Term term = t.parser().expression();
  return {alias_for(t, term), term.is_string ? "string" : "number"};
}

void translate_call(Translator& t) {
  Operands operands = {0, t.terms.copy(t.parser().string()), 0};
  std::string signature;
  for (bool has_more = t.in.accept(":"); has_more; has_more = t.in.accept(",")) {
    const Passed argument = translate_argument(t);
    operands.push_back(argument.home);
    add_kind(signature, argument.kind);
  }
  operands[0] = t.code.resumption();
  operands[2] = t.code.string(signature);
  t.code.locate(t.start);
  t.code.perform<call_subroutine>(operands);
  t.code.emit({Opcode::End});
}

// Gives its kind.
std::string declare_formal(Translator& t, Unit::Formal& formal) {
  const Location where = t.in.where();
  if (t.in.accept("#")) {
    const int64_t number = t.in.digits().value_or(0);
    if (number < 1 || number > t.rules.files.highest_number)
      throw Fault{where, "", std::string(kIllegalFileNumber.text)};
    formal.file = static_cast<int>(number);
    return "file";
  }
  if (t.in.accept("FN")) {
    const std::string name = t.parser().function_name();
    formal.home = t.definitions.declare_parameter(name, where);
    return kind_for(name, " function");
  }
  if (const auto array = whole_array_argument(t)) {
    formal.home = t.symbols.declare_array_parameter(array->first, array->second, where);
    return array_kind(*array);
  }
  const std::optional<std::string> name = t.parser().name();
  if (!name) t.in.fail_expecting("a parameter");
  formal.home = t.symbols.declare_alias(*name, where);
  return kind_for(*name, "");
}

void translate_sub(Translator& t) {
  if (!t.is_first_statement()) t.in.fail("ILLEGAL STATEMENT: sub and its name must start a line");
  const Scanner before = t.in;
  const std::string title = t.in.quoted().value_or("");
  if (title.empty() || title.size() > kLongestTitle)
    before.fail("ILLEGAL STRING: expected a name of 1 to 32 characters");
  if (t.module.unit(title)) t.faults.push_back({before.where(), "", "DUPLICATE SUBROUTINE"});
  t.unit.title = title;
  for (bool has_more = t.in.accept(":"); has_more; has_more = t.in.accept(",")) {
    add_kind(t.unit.signature, declare_formal(t, t.unit.formals.emplace_back()));
  }
}

void translate_subend(Translator& t) {
  if (t.unit.title.empty()) t.in.fail("SUBEND WITHOUT SUB");
  t.note_end();
  t.code.emit({Opcode::End});
}

// CDC's CALL is to FORTRAN. It compiles, and fails as it did when a program was run from source.
void translate_external_call(Translator& t) {
  const Scanner before = t.in;
  std::string name;
  while (is_letter_or_digit(t.in.peek())) name += t.in.take();
  if (!is_plain_word(name) || name.size() > kLongestExternalName)
    before.fail("ILLEGAL EXTERNAL NAME");
  if (t.in.accept("(")) {
    size_t count = 0;
    do {
      t.parser().expression();
      if (++count > kMostExternalArguments) t.in.fail("TOO MANY ARGUMENTS");
    } while (t.in.accept(","));
    t.in.expect(")");
  }
  t.code.raise(kNoExternal, name);
}

constexpr Keyword kSubroutineKeywords[] = {
    {"CALL", kMultics, translate_call},
    {"SUB", kMultics, translate_sub},
    {"SUBEND", kMultics, translate_subend},
    {"CALL", kCdc, translate_external_call},
};

}  // namespace

std::span<const Keyword> subroutine_keywords() { return kSubroutineKeywords; }

}  // namespace plectrum::basic::classic
