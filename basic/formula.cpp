#include "basic/formula.h"

#include <fmt/core.h>

#include <charconv>

#include "basic/compiler/expression_compiler.h"
#include "basic/syntax/expression_parser.h"
#include "basic/vm/machine.h"

namespace plectrum::basic {
namespace {

class FormulaCompiler final : public FormulaNames {
 public:
  FormulaCompiler(Program& program, FormulaScope& scope)
      : program_(program), scope_(scope), assembler_(program), symbols_(assembler_) {}

  void compile() {
    Lexer lexer(*program_.source);
    ExpressionParser parser(lexer);
    ExpressionCompiler expressions(assembler_, symbols_, this);
    assembler_.begin_statement({});
    do {
      const Register result = assembler_.new_variable();
      expressions.value_into(parser.parse(), result);
      results_.push_back(result);
    } while (lexer.accept(';') && !lexer.token().ends_line());
    if (!lexer.token().ends_line()) lexer.fail_expecting("", "an operator");
    program_.result = results_.back();
    assembler_.emit({Opcode::End});
    assembler_.finish();
  }

  std::optional<Register> find(const Expression& name) override {
    if (const auto earlier = find_result(name)) return earlier;
    const std::optional<int> input = scope_.input(name.text);
    if (!input) return std::nullopt;
    // Inputs are not handed out in order, so the gaps get registers too.
    while (std::ssize(program_.parameters) <= *input) {
      program_.parameters.push_back({assembler_.new_variable()});
    }
    return program_.parameters[*input].home;
  }

  std::optional<External> find_external(const Expression& application) override {
    std::vector<std::optional<std::string_view>> constants;
    for (const Expression& argument : application.operands) {
      const bool is_plain = argument.kind == Expression::Kind::Name ||
                            argument.kind == Expression::Kind::String ||
                            argument.kind == Expression::Kind::Number;
      constants.push_back(is_plain ? std::optional<std::string_view>(argument.text) : std::nullopt);
    }
    const auto external = scope_.external(upper_case(application.text), constants);
    if (!external) return std::nullopt;
    return External{external->number, external->bare_words};
  }

 private:
  // @1, @2... and @, which is the last so far.
  std::optional<Register> find_result(const Expression& name) const {
    const std::string_view text = name.text;
    if (text.front() != '@' || text.find_first_not_of("0123456789", 1) != std::string::npos) {
      return std::nullopt;
    }
    size_t number = text.size() == 1 ? results_.size() : 0;
    std::from_chars(text.data() + 1, text.data() + text.size(), number);
    if (number < 1 || number > results_.size()) {
      throw Fault{name.where, "", fmt::format("{} names no earlier expression", text)};
    }
    return results_[number - 1];
  }

  Program& program_;
  FormulaScope& scope_;
  Assembler assembler_;
  SymbolTable symbols_;
  std::vector<Register> results_;
};

}  // namespace

Formula::Formula(std::string_view text, FormulaScope& scope) {
  const auto program = std::make_shared<Program>();
  program->source =
      std::make_shared<const Source>(Source{{"formula"}, {{std::string(text), 0, 1}}});
  try {
    FormulaCompiler(*program, scope).compile();
  } catch (const Fault& fault) {
    throw Error(fmt::format("at column {}, {}", fault.where.column + 1, fault.message));
  }
  program_ = program;
}

bool Formula::needs_host() const { return program_->needs_host; }

bool Formula::may_translate() const { return program_->may_translate; }

FormulaRunner::FormulaRunner(const Formula& formula, FormulaExternals& externals,
                             ConversionContext& conversions, Host* host)
    : machine_(std::make_unique<Machine>(host, nullptr, conversions, &externals)) {
  machine_->push_frame(formula.program_);
}

FormulaRunner::~FormulaRunner() = default;

Value& FormulaRunner::input(int number) {
  const Frame& frame = machine_->frame();
  const auto& mentioned = frame.program.parameters;
  if (number < std::ssize(mentioned)) [[likely]] {
    return frame.at(mentioned[number].home);
  }
  return unmentioned_[number];
}

const Value& FormulaRunner::evaluate() {
  Frame& frame = machine_->frame();
  frame.pc = frame.program.code.data();
  machine_->interpret();
  return frame.at(frame.program.result);
}

}  // namespace plectrum::basic
