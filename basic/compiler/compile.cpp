#include "basic/compiler/compile.h"

#include <algorithm>

#include "basic/classic/classic.h"
#include "basic/compiler/declarer.h"
#include "basic/compiler/lint.h"
#include "basic/compiler/statement_compiler.h"
#include "basic/syntax/parser.h"
#include "engine/support/memory_quota.h"

namespace plectrum::basic {
namespace {

ParsedProgram parse_source(std::optional<Parser>& parser, const Source& source, Dialect dialect,
                           std::vector<Fault>& faults) {
  const size_t earlier = faults.size();
  ParsedProgram parsed = parser.emplace(source, dialect, faults).parse_program();
  if (parsed.dialect.has(kCaselessNames) == dialect.has(kCaselessNames)) return parsed;
  // The names that came before the directive must be read the same way.
  faults.resize(earlier);
  dialect.switches ^= kCaselessNames;
  return parser.emplace(source, dialect, faults).parse_program();
}

bool has_error(const std::vector<Fault>& faults) {
  return std::any_of(faults.begin(), faults.end(),
                     [](const Fault& fault) { return fault.is_error; });
}

void add_calls_by_name(const Program& program, std::vector<CallInfo>& calls) {
  for (size_t i = 0; i < program.code.size(); ++i) {
    if (program.code[i].opcode != Opcode::Call) continue;
    const Program::CallSite& site = program.calls[program.code[i].b];
    if (!site.name.empty())
      calls.push_back({site.name, site.arguments.size(), program.sites[i].where});
  }
}

std::vector<Diagnostic> diagnose_all(const Source& source, std::vector<Fault> faults) {
  std::stable_sort(faults.begin(), faults.end(),
                   [](const Fault& a, const Fault& b) { return a.where < b.where; });
  check_memory(faults.size() * (sizeof(Diagnostic) + 2 * Diagnostic::kBytesAround));
  std::vector<Diagnostic> diagnostics;
  for (size_t i = 0; i < faults.size(); ++i) {
    const Fault& fault = faults[i];
    // Both passes may trip over the same thing.
    if (i > 0 && fault.where == faults[i - 1].where && fault.code == faults[i - 1].code) continue;
    diagnostics.push_back(source.diagnose(fault.where, fault.code, fault.message, fault.is_error));
    diagnostics.back().lack = fault.lack;
  }
  return diagnostics;
}

// Compiles the program, or one of its local subroutines.
class UnitCompiler {
 public:
  UnitCompiler(const CompileOptions& options, const ParsedProgram& parsed, Compilation& result,
               std::vector<Fault>& faults)
      : options_(options), parsed_(parsed), result_(result), faults_(faults) {}

  std::shared_ptr<Program> compile(const Block& body, Switches at_first) {
    auto program = std::make_shared<Program>();
    program->source = result_.source;
    Assembler assembler(*program);
    if (!body.empty()) {
      const auto [first, last] = std::minmax(body.front().where.line, body.back().where.line);
      assembler.expect_lines(last - first);
    }
    SymbolTable symbols(assembler);
    Dialect dialect = parsed_.dialect;
    Declarer declarer(*program, assembler, symbols, dialect, faults_);
    declarer.declare_all(body);
    StatementCompiler(assembler, symbols, dialect, faults_)
        .compile_program(body, at_first, declarer.has_casing());
    if (options_.lint && !has_error(faults_)) {
      lint(body, *result_.source, symbols, parsed_.states_dialect || !options_.dialect.empty(),
           faults_);
      add_calls_by_name(*program, result_.calls);
    }
    assembler.finish();
    program->variables = symbols.variables();
    if (options_.list_symbols) {
      for (SymbolInfo& info : symbols.describe(*result_.source))
        result_.symbols.push_back(std::move(info));
    }
    return program;
  }

 private:
  const CompileOptions& options_;
  const ParsedProgram& parsed_;
  Compilation& result_;
  std::vector<Fault>& faults_;
};

// The tree is many times the size of the text.
void check_memory_to_compile(const Source& source) {
  constexpr size_t kBytesPerByte = 64;
  size_t bytes = 0;
  for (const Source::Line& line : source.lines) bytes += line.text.size() + 1;
  check_memory(kBytesPerByte * bytes);
}

Compilation compile_source(std::shared_ptr<const Source> source, const CompileOptions& options,
                           std::vector<Fault> faults) {
  check_memory_to_compile(*source);
  const Dialect given = Dialect::named(options.dialect);
  std::optional<Parser> parser;
  const ParsedProgram parsed = parse_source(parser, *source, given, faults);
  Compilation result{.source = std::move(source), .catalog_name = parsed.catalog_name};
  UnitCompiler compiler(options, parsed, result, faults);
  const std::shared_ptr<Program> program = compiler.compile(parsed.units.front(), given.switches);
  for (const Block& unit : std::span(parsed.units).subspan(1)) {
    const std::shared_ptr<Program> local = compiler.compile(unit, parsed.dialect.switches);
    if (has_error(faults)) continue;
    local->outer = program.get();
    const std::string& name = unit.front().spellings.front();
    program->locals.push_back({name, local});
    std::erase_if(result.calls, [&](const CallInfo& call) { return call.name == name; });
  }
  if (!has_error(faults)) result.program = program;
  result.diagnostics = diagnose_all(*result.source, std::move(faults));
  return result;
}

}  // namespace

Compilation compile(const SourceFile& file, IncludeResolver& includes,
                    const CompileOptions& options) {
  if (classic::is_dialect(options.dialect)) return compile(classic::source_of(file), options);
  std::vector<Fault> faults;
  auto source =
      std::make_shared<const Source>(Source::expand(file, includes, faults, options.dialect));
  return compile_source(std::move(source), options, std::move(faults));
}

Compilation compile(std::shared_ptr<const Source> source, const CompileOptions& options) {
  if (classic::is_dialect(options.dialect)) {
    check_memory_to_compile(*source);
    return classic::compile(std::move(source), options.dialect);
  }
  return compile_source(std::move(source), options, {});
}

}  // namespace plectrum::basic
