// The targets for the languages in which programs are written.

#include "basic/classic/classic.h"
#include "basic/library/includes.h"
#include "tests/fuzz/harness/sandbox.h"
#include "tests/fuzz/targets/targets.h"

namespace plectrum::fuzz {
namespace {

bool take_terminal_sign(std::string_view& input) {
  if (!input.starts_with(kAtTerminal)) return false;
  input.remove_prefix(1);
  return true;
}

std::shared_ptr<const basic::Program> compile_text(Sandbox& sandbox, std::string_view text,
                                                   std::string_view dialect) {
  basic::ItemIncludes includes(sandbox.session.connection());
  try {
    const basic::Compilation compilation =
        basic::compile(basic::SourceFile::from_os_file("main.bas", text), includes,
                       {.dialect = std::string(dialect), .list_symbols = true, .lint = true});
    bool has_error = false;
    for (const basic::Diagnostic& diagnostic : compilation.diagnostics) {
      require(!diagnostic.to_string().empty(), "a diagnostic says something");
      has_error |= diagnostic.is_error;
    }
    require(has_error == !compilation.program, "a program either compiles or has an error");
    return compilation.program;
  } catch (const Error&) {
    return nullptr;
  }
}

void try_program(std::string_view input, bool is_classic) {
  Sandbox sandbox(take_terminal_sign(input));
  Script script(input);
  const std::string_view dialect = take_line(script.text);
  if (basic::classic::is_dialect(dialect) != is_classic) return;
  if (!script.sections.empty()) {
    const StepLimit limit(sandbox.terminal.interrupt());
    sandbox.set_up(script);
  }
  const auto program = compile_text(sandbox, script.text, dialect);
  const StepLimit limit(sandbox.terminal.interrupt());
  if (program) sandbox.session.run(program, {.words = {"main.bas"}, .line = "main.bas"});
}

}  // namespace

void try_basic(std::string_view input) { try_program(input, false); }
void try_classic(std::string_view input) { try_program(input, true); }

void try_tcl(std::string_view input) {
  Sandbox sandbox(take_terminal_sign(input));
  const Script script(input);
  const StepLimit limit(sandbox.terminal.interrupt());
  sandbox.set_up(script);
  sandbox.run_lines(script.text);
}

void try_proc(std::string_view input) {
  Sandbox sandbox(take_terminal_sign(input));
  Script script(input);
  const std::string arguments(take_line(script.text));
  const StepLimit limit(sandbox.terminal.interrupt());
  sandbox.set_up(script);
  sandbox.write("MD", "IT", item_of_lines(script.text));
  sandbox.session.run("IT " + arguments);
}

}  // namespace plectrum::fuzz
