#pragma once

#include <memory>
#include <string_view>

#include "basic/compiler/compile.h"

namespace plectrum {
class Connection;
}

// What the commands that compile and run BASIC programs have in common.
namespace plectrum::tcl {

class Session;
struct MdEntry;
struct Sentence;

// Runs a program with the sentence's options, and its words from `first_argument` on.
void start_program(Session& session, std::shared_ptr<const basic::Program> program,
                   const Sentence& sentence, size_t first_argument);

// Reports every diagnostic, and then throws Error if there is no program.
void check_compilation(Session& session, const basic::Compilation& compilation,
                       std::string_view id);

// Runs the source that an MD item holds.
void compile_and_go(Session& session, const MdEntry& entry, const Sentence& typed);

// "; " and how to run the item of that name in BP, or nothing if there is none.
std::string hint_for_program(Connection& connection, std::string_view name);

}  // namespace plectrum::tcl
