#include "tcl/session/programs.h"

#include <fmt/core.h>

#include "basic/library/includes.h"
#include "basic/library/program_library.h"
#include "engine/database/connection.h"
#include "engine/support/plural.h"
#include "tcl/session/arguments.h"
#include "tcl/session/master_dictionary.h"
#include "tcl/session/sentence.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {

void start_program(Session& session, std::shared_ptr<const basic::Program> program,
                   const Sentence& sentence, size_t first_argument) {
  basic::RunRequest request{.words = sentence.all_words(),
                            .first_argument = first_argument,
                            .argument_count = sentence.words.size() - first_argument,
                            .line = sentence.text};
  // Any other letter is the program's own, to find in @SENTENCE.
  for (const char letter : std::string_view("ADEINPS")) {
    if (sentence.has_option(letter)) request.options += letter;
  }
  session.run_program(std::move(program), std::move(request));
}

void check_compilation(Session& session, const basic::Compilation& compilation,
                       std::string_view id) {
  size_t errors = 0;
  for (const basic::Diagnostic& diagnostic : compilation.diagnostics) {
    session.report({diagnostic.code, {std::to_string(diagnostic.line), diagnostic.message}},
                   diagnostic.to_string());
    if (diagnostic.is_error) ++errors;
  }
  if (compilation.program) return;
  throw Error({"B100", {std::string(id)}},
              fmt::format("'{}' was not compiled: {}", id, count_of(errors, "error")));
}

std::string hint_for_program(Connection& connection, std::string_view name) {
  const std::optional<File> programs = connection.find_file("BP");
  if (!programs || !programs->folder().empty() || !has_item(connection, *programs, name)) return {};
  if (!has_item(connection, connection.object_section_of(*programs), name)) {
    return fmt::format("; BASIC BP {0} compiles that program, and RUN BP {0} runs it", name);
  }
  return fmt::format("; RUN BP {0} runs that program, and CATALOG BP {0} makes it a verb", name);
}

void compile_and_go(Session& session, const MdEntry& entry, const Sentence& typed) {
  const Sentence sentence = Sentence::parse_for_program(typed.text);
  basic::ItemIncludes includes(session.connection());
  const basic::Compilation compilation =
      basic::compile(basic::SourceFile::from_item("MD", entry.name, entry.item), includes,
                     {session.runtime().library().default_dialect()});
  check_compilation(session, compilation, entry.name);
  start_program(session, compilation.program, sentence, 1);
}

}  // namespace plectrum::tcl
