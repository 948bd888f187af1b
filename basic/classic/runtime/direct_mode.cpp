#include "basic/classic/runtime/direct_mode.h"

#include "basic/classic/classic.h"
#include "basic/classic/io/channel.h"
#include "basic/classic/runtime/run.h"
#include "basic/device/console.h"
#include "engine/support/ascii.h"

namespace plectrum::basic::classic {
namespace {

// Null, after saying why, if the statement is wrong.
std::shared_ptr<const Module> with_typed_statement(const Module& module, const std::string& text,
                                                   Console& console) {
  const auto source = std::make_shared<Source>(*module.source);
  if (source->files.size() == 1) source->files.emplace_back("terminal");
  const Source::Line& last = source->lines.back();
  source->lines.push_back({text, 1, last.file == 0 ? 1 : last.number + 1});
  const Compilation compilation = compile(source, module.rules->name);
  for (const Diagnostic& diagnostic : compilation.diagnostics)
    console.error(diagnostic.to_string());
  return as_module(compilation.program);
}

}  // namespace

std::optional<DirectMode::Step> DirectMode::next(Run& run,
                                                 const std::shared_ptr<const Module>& module) {
  const std::vector<size_t>& statements = module->units.front()->direct_statements;
  if (done_ < statements.size()) return Step{module, statements[done_++]};
  if (!has_started_) {
    has_started_ = true;
    return Step{module, Unit::kStart};
  }
  while (is_paused_) {
    run.terminal().finish_line();
    const std::string text = run.terminal().read_line(":");
    const std::string bare = without_blanks(text);
    if (bare.empty()) continue;
    if (equal_ignoring_case(bare, "Q")) break;
    if (is_digit(bare.front())) {
      run.console().error(
          "ERROR A RUNNING PROGRAM CANNOT BE EDITED: type a statement with no number");
    } else if (const auto extended = with_typed_statement(*module, text, run.console())) {
      // The compiler passes over some text, such as a Ctrl-Z, so there may be no statement.
      const std::vector<size_t>& typed = extended->units.front()->direct_statements;
      if (done_ < typed.size()) return Step{extended, typed[done_++]};
    }
  }
  return std::nullopt;
}

void DirectMode::note_end(size_t place) {
  is_paused_ = false;
  paused_place_ = place;
}

void DirectMode::pause_at(size_t place) {
  is_paused_ = true;
  paused_place_ = place;
}

bool DirectMode::was_typed(const Module& module, Location where) const {
  return is_paused_ && module.source->lines[where.line].file != 0;
}

}  // namespace plectrum::basic::classic
