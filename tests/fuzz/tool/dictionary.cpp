#include <fmt/core.h>

#include "basic/builtins/builtin.h"
#include "tcl/query/keywords.h"
#include "tcl/session/verb.h"
#include "tcl/transfer/options.h"
#include "tests/fuzz/harness/script.h"
#include "tests/fuzz/tool/seeds.h"

namespace plectrum::fuzz {
namespace {

using Words = std::set<std::string>;

void add_code_of_page(std::string_view page, Words& words) {
  constexpr size_t kLongestWord = 24;
  const std::string text = read_whole_file(fmt::format(PLECTRUM_SOURCE_DIR "/docs/{}.md", page));
  for (std::string_view rest = text; !rest.empty();) {
    for (std::string_view line = take_line(rest); take_until(line, "`"), !line.empty();) {
      const std::string_view code = take_until(line, "`");
      if (code.size() <= kLongestWord) words.emplace(code.substr(0, code.find('{')));
    }
  }
}

void add_builtins(bool with_statements, Words& words) {
  for (const basic::BuiltinGroup& group : basic::builtin_groups()) {
    for (const basic::Function& function : group.functions) {
      std::string call(function.name);
      for (int i = 0; i < function.min_arguments; ++i) call += i == 0 ? "(1" : ",1";
      words.insert(function.min_arguments == 0 ? call : call + ')');
    }
    for (basic::Statement statement : group.statements) {
      if (with_statements) words.insert(fmt::format("\n{} ", take_until(statement.syntax, " ")));
    }
  }
}

void add_tables(std::string_view target, Words& words) {
  if (target == "basic" || target == "correlative") add_builtins(target == "basic", words);
  if (target == "tcl" || target == "client" || target == "attach") {
    for (const tcl::VerbGroup& group : tcl::verb_groups()) {
      for (const tcl::Verb& verb : group.verbs) words.emplace(verb.name);
    }
  }
  if (target == "tcl" || target == "query") {
    for (const auto& keyword : tcl::query_keywords())
      words.insert(fmt::format(" {} ", keyword.name));
  }
  if (target == "tcl" || target == "csv" || target == "json" || target == "tape") {
    for (const auto& flag : tcl::transfer_flags()) words.insert(fmt::format(" {} ", flag.name));
  }
}

}  // namespace

std::string make_dictionary(const Target& target) {
  Words words{"\xFC", "\xFD", "\xFE", "\xFF", "é", "\xEF\xBB\xBF", "\r\n"};
  add_tables(target.name, words);
  for (std::string_view pages = target.pages; !pages.empty();) {
    add_code_of_page(take_until(pages, " "), words);
  }
  words.erase("");
  std::string text;
  for (const std::string& word : words) {
    text += '"';
    for (const unsigned char byte : word) text += fmt::format("\\x{:02x}", byte);
    text += "\"\n";
  }
  return text;
}

}  // namespace plectrum::fuzz
