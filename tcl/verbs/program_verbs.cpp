#include <fmt/core.h>

#include <map>

#include "basic/classic/classic.h"
#include "basic/device/console.h"
#include "basic/dialect.h"
#include "basic/library/program_library.h"
#include "basic/vm/program.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/arguments.h"
#include "tcl/session/programs.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"
#include "tcl/verbs/output_options.h"
#include "tcl/verbs/program_listing.h"

namespace plectrum::tcl {
namespace {

void write_cross_reference(Connection& connection, const File& file,
                           std::span<const basic::SymbolInfo> symbols) {
  // A label and a variable may share a name.
  std::map<std::string_view, basic::SymbolInfo> by_name;
  for (const basic::SymbolInfo& symbol : symbols) {
    auto& mentions = by_name[symbol.name].mentions;
    mentions.insert(mentions.end(), symbol.mentions.begin(), symbol.mentions.end());
  }
  connection.clear_file(file);
  for (const auto& [name, symbol] : by_name) {
    connection.write(file, name, mentioning_lines(symbol, kValueMark));
  }
}

// Takes a word such as CDC out of the options. No such word is made only of the option letters.
std::string take_dialect_option(Sentence& sentence) {
  constexpr std::string_view kBetweenOptions = "(), \t";
  const std::string& text = sentence.option_text;
  for (size_t start = 0, end = 0; start < text.size(); start = end + 1) {
    end = std::min(text.find_first_of(kBetweenOptions, start), text.size());
    std::string word = text.substr(start, end - start);
    if (!basic::classic::is_dialect(word)) continue;
    sentence.options.erase(sentence.options.find(upper_case(word)), word.size());
    return word;
  }
  return {};
}

void basic_verb(Session& session, const Sentence& typed) {
  Sentence sentence = typed;
  const std::string dialect = take_dialect_option(sentence);
  Arguments arguments(session, sentence);
  arguments.allow_options("CFILMNPSX");
  const File file = arguments.file();
  const SelectList ids = arguments.ids(file);
  std::optional<File> cross_reference;
  if (sentence.has_option('X')) cross_reference = open_file(session.connection(), {"BSYM"});
  if (cross_reference == file) throw Error("(X would clear BSYM, which holds the programs");
  const basic::CompileOptions options{.dialect = dialect,
                                      .list_symbols = cross_reference || sentence.has_option('M')};

  OutputOptions output(session.console(), sentence);
  change_each(session, ids, "compiled", [&](std::string_view id) {
    const basic::Compilation compilation = session.runtime().library().compile(file, id, options);
    if (sentence.has_option('L')) {
      session.console().print(program_listing(compilation, sentence.has_option('I')));
    }
    check_compilation(session, compilation, id);
    if (sentence.has_option('M')) {
      session.console().print(program_map(compilation.symbols, sentence.has_option('F')));
    }
    if (cross_reference) {
      write_cross_reference(session.connection(), *cross_reference, compilation.symbols);
    }
    session.report({"B241", {std::string(id)}}, {});
  });
  output.finish();
}

bool differs_from_source(const basic::Program& program, std::string_view item) {
  std::string compiled;
  for (const basic::Source::Line& line : program.source->lines) {
    if (line.file == 0) compiled.append(line.text) += kAttributeMark;
  }
  compiled.pop_back();
  // Nothing is kept of what follows a $CHAIN.
  return program.source->files.size() > 1 ? !item.starts_with(compiled) : item != compiled;
}

// Only someone who has typed RUN is told. The users of a menu could do nothing about it.
void warn_if_outdated(Session& session, const basic::Program& program, const File& file,
                      const std::string& id) {
  if (!session.is_typed_command()) return;
  std::string item;
  if (!session.connection().read(file, id, item) || !differs_from_source(program, item)) return;
  session.console().error(fmt::format(
      "warning: '{0}' has changed since it was compiled; BASIC {1} {0} compiles it again", id,
      file.name().to_string()));
}

void run_verb(Session& session, const Sentence& typed) {
  const Sentence sentence = Sentence::parse_for_program(typed.text);
  Arguments arguments(session, sentence);
  const File file = arguments.file();
  const std::string& id = arguments.word("the id of a program").text;
  auto program = session.runtime().library().find(file, id);
  if (!program) {
    if (!has_item(session.connection(), file, id)) throw missing_item(file, id);
    throw Error(fmt::format("'{0}' has not been compiled. Type BASIC {1} {0}", id,
                            file.name().to_string()));
  }
  warn_if_outdated(session, *program, file, id);
  start_program(session, std::move(program), sentence, arguments.position());
}

// Here * means every compiled program, whether or not its source is still there.
SelectList compiled_ids(Session& session, Arguments& arguments, const File& file) {
  return arguments.ids(session.connection().object_section_of(file));
}

void catalog_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("L");
  const File file = arguments.file();
  change_each(session, compiled_ids(session, arguments, file), "cataloged",
              [&](std::string_view id) {
                session.runtime().library().catalog(file, id, !sentence.has_option('L'));
                session.report({"244", {std::string(id)}}, {});
              });
}

void decatalog_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  const File file = arguments.file();
  change_each(
      session, compiled_ids(session, arguments, file), "decataloged", [&](std::string_view id) {
        if (session.runtime().library().decatalog(file, id)) return;
        throw Error({"202", {std::string(id)}}, fmt::format("'{}' is not a compiled program of {}",
                                                            id, file.name().to_string()));
      });
}

void dialect_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  basic::ProgramLibrary& library = session.runtime().library();
  if (!arguments.at_end()) return library.set_default_dialect(arguments.only_word("a dialect"));
  const std::string name = library.default_dialect();
  session.console().print_line(name.empty() ? basic::Dialect::named(name).name : name);
}

void list_named_common_verb(Session& session, const Sentence& sentence) {
  Arguments(session, sentence).expect_end();
  for (const std::string& name : session.runtime().common_blocks()) {
    session.console().print_line(name);
  }
}

constexpr Verb kProgramVerbs[] = {
    {"BASIC", "file {ids} {(L,I,M,F,X,N,P,CDC,MULTICS,CALTSS}",
     "Compiles programs; L lists them, M maps their names, and X writes those to BSYM.",
     "BASIC BP HELLO\nBASIC BP * (L", basic_verb},
    {"COMPILE", "file {ids} {(options}", "Is the same as BASIC.", "COMPILE BP HELLO", basic_verb},
    {"EBASIC", "file {ids} {(options}", "Is the same as BASIC.", "EBASIC BP HELLO", basic_verb},
    {"RUN", "file id {arguments} {(A,D,E,I,N,P,S}",
     "Runs a compiled program; D starts it in the debugger, and P sends its output to the printer.",
     "RUN BP HELLO Ada", run_verb, true},
    {"CATALOG", "file {ids} {(L}",
     "Makes compiled programs into verbs and subroutines for the whole account.",
     "CATALOG BP HELLO", catalog_verb},
    {"DECATALOG", "file {ids}", "Removes programs' verbs and compiled code, but not their source.",
     "DECATALOG BP HELLO", decatalog_verb},
    {"DIALECT", "{name}",
     "Shows or sets the dialect in which this account's programs are compiled.", "DIALECT universe",
     dialect_verb},
    {"LIST-NAMED-COMMON", "", "Lists this session's named COMMON blocks.", "LIST-NAMED-COMMON",
     list_named_common_verb},
};

}  // namespace

VerbGroup program_verbs() { return {"Programs", kProgramVerbs}; }

}  // namespace plectrum::tcl
