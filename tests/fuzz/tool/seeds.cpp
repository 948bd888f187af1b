#include "tests/fuzz/tool/seeds.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>

#include "basic/classic/classic.h"
#include "tests/fuzz/harness/sandbox.h"
#include "tests/fuzz/harness/stock.h"
#include "tests/runner/case_file.h"

namespace plectrum::fuzz {
namespace {

using test::Section;
using Kind = Section::Kind;

constexpr size_t kLargestSeed = 4096;

bool has(std::string_view text, std::string_view part) { return text.find(part) != text.npos; }

bool has_any(std::string_view text, std::initializer_list<std::string_view> parts) {
  return std::any_of(parts.begin(), parts.end(), [text](auto part) { return has(text, part); });
}

// As a Script has it.
std::string section_text(const Section& section) {
  constexpr std::string_view kNames[] = {"items", "item", "file", "tcl", "basic", "sh", "input"};
  std::string text = "\n--- " + std::string(kNames[static_cast<int>(section.kind)]);
  for (const std::string& word : section.words) text += ' ' + word;
  for (const std::string& line : section.lines) text += '\n' + line;
  return text;
}

// The numbers, and the texts in quotes or backquotes.
std::vector<std::string> literals_in(std::string_view line) {
  std::vector<std::string> literals;
  for (size_t at; (at = line.find_first_of("\"'`-0123456789")) != line.npos;) {
    line.remove_prefix(at);
    if (const std::string quote(1, line[0]); has("\"'`", quote)) {
      line.remove_prefix(1);
      literals.emplace_back(take_until(line, quote));
    } else {
      literals.emplace_back(line.substr(0, line.find_first_not_of(".0123456789", 1)));
      line.remove_prefix(literals.back().size());
    }
  }
  return literals;
}

class SeedMaker {
 public:
  Seeds seeds;

  void add(std::string_view target, std::string input) {
    if (input.size() <= kLargestSeed) seeds[target].insert(std::move(input));
  }

  void add_case(const test::Case& test) {
    earlier_.clear();
    for (auto section = test.sections.begin(); section != test.sections.end(); ++section) {
      if (section->is_check() || section->kind == Kind::Shell) continue;
      const bool has_input = section + 1 != test.sections.end() && section[1].kind == Kind::Input;
      if (section->kind == Kind::Basic)
        add_program(*section, has_input ? section_text(section[1]) : "");
      if (section->kind == Kind::Tcl) add_commands(*section);
      if (section->kind == Kind::File) add_file(*section);
      if (section->kind == Kind::Item || section->kind == Kind::Items) add_items(*section);
      if (section->kind != Kind::Basic && !is_in_stock(*section))
        earlier_.insert(earlier_.begin(), *section);
    }
  }

  // Each two neighbours may be a code and a value, in either order.
  void add_literals(std::string_view target, std::string_view line) {
    const std::vector<std::string> literals = literals_in(line);
    for (size_t i = 1; i < literals.size(); ++i) {
      add(target, literals[i] + '\n' + literals[i - 1]);
      add(target, literals[i - 1] + '\n' + literals[i]);
    }
  }

 private:
  static bool is_in_stock(const Section& section) {
    return section.kind == Kind::Items && !section.lines.empty() &&
           has(kStock, section_text({Kind::Items, 0, section.words, {section.lines[0]}}));
  }

  // The earlier sections that `text` seems to need: commands, and what they or it name.
  std::string set_up_for(const std::string& text) const {
    std::string needed;
    for (const Section& section : earlier_) {
      const bool is_needed = section.words.empty() ? section.kind == Kind::Tcl
                                                   : has(text + needed, section.words.back());
      if (is_needed && needed.size() < kLargestSeed / 2) needed.insert(0, section_text(section));
    }
    return needed;
  }

  void add_program(const Section& program, const std::string& input) {
    const std::string dialect = program.words.empty() ? "" : program.words[0];
    const std::string_view target = basic::classic::is_dialect(dialect) ? "classic" : "basic";
    const std::string text = program.text();
    const std::string seed = dialect + '\n' + text + set_up_for(text) + input;
    add(target, seed);
    if (has_any(text, {"INPUT", "@(", "HEADING"})) add(target, kAtTerminal + seed);
    if (has(text, "DEBUG")) add(target, kAtTerminal + seed + "\n--- input\n/*\nL\nE1\nG\n$\nG");
    for (const std::string& line : program.lines) {
      if (has_any(line, {"CONV(", "FMT(", "#"})) add_literals("conversion", line);
      if (has(line, "MATCH")) add_literals("pattern", line);
    }
  }

  void add_commands(const Section& commands) {
    add("tcl", commands.text() + set_up_for(commands.text()));
    for (const std::string& line : commands.lines) {
      if (!has_any(line.substr(0, 9),
                   {"LIST", "SORT", "SELECT", "COUNT", "SUM", "STAT", "EXPLAIN"})) {
        continue;
      }
      add("query", line + set_up_for(line));
      for (const std::string& literal : literals_in(line)) {
        if (has(line, "EVAL")) add("correlative", "X^I^" + literal);
      }
    }
  }

  void add_items(const Section& items) {
    if (items.words[0] == "DICT" && items.kind == Kind::Items) {
      for (const std::string& line : items.lines) add("correlative", line);
    }
    if (items.words[0] != "MD" || items.kind != Kind::Item) return;
    const std::string text = items.text();
    add("proc", "C1 20 \"A B\"\n" + text + set_up_for(text) + "\n--- input\nC2\n7\n");
  }

  void add_file(const Section& file) {
    const std::string& name = file.words[0];
    if (has_any(name, {".csv", ".tsv", ".txt"})) add("csv", '\n' + file.text());
    if (has(name, "json")) add("json", '\n' + file.text());
  }

  std::vector<Section> earlier_;  // The latest first
};

void add_dumps(SeedMaker& maker) {
  Sandbox sandbox;
  const auto dump = [&](const std::string& how, const std::string& path) {
    require(sandbox.session.run(fmt::format("DUMP {} TO \"{}\"", how, path)), "stock is dumped");
    return sandbox.os.read_file(path);
  };
  for (const std::string file : {"CUST", "ORD", "DICT PART"}) {
    for (const std::string flags : {"\n", "ORD\n", "--rejects bad --existing refuse\n"}) {
      maker.add("csv", flags + dump(file, "out.csv"));
      maker.add("csv", flags + dump(file, "out.csv.gz"));
      maker.add("csv", "--format tsv " + flags + dump(file, "out.tsv"));
      maker.add("json", flags + dump(file, "out.jsonl"));
      maker.add("json", flags + dump(fmt::format("{} --named", file), "out.json"));
      maker.add("tape", flags + dump(file, "out.tap"));
    }
  }
  for (const std::string size : {"80", "200", "500"}) {
    sandbox.run_lines(fmt::format("T-ATT \"{0}\" {0}\nT-DUMP DICT ORD\nT-DUMP ORD\nT-DET", size));
    maker.add("tape", '\n' + sandbox.os.read_file(size));
    maker.add("tape", "T-ATT " + size + '\n' + sandbox.os.read_file(size));
  }
  sandbox.session.run("DUMP --all \"all\"");
  for (const std::string_view file : {"/BP/", "/PART/"}) {
    std::string seed = "LOAD --all \"all\"";
    for (const std::string& path : sandbox.os.files()) {
      if (!has_any(path, {file, "/.plectrum"})) continue;
      seed += fmt::format("\n--- file {}\n{}", path, sandbox.os.read_file(path));
    }
    maker.add("tcl", seed);
  }
}

// tools/attach/protocol.h and tools/host/packet.h give the kinds.
void add_conversations(SeedMaker& maker) {
  for (const std::string_view requests : {
           "18\tORD\t1001\n19\tORD\t9\tC1\n20\tORD\t1002\n16",
           "23\n21\tCUST\tC1\t#0\t#1\n19\tCUST\tC1\tx\n23\n25\n24\n22\tCUST\tC1",
           "26\tED CUST C1\t#2\tL9\tEX\n27\tADD\t#3\t-\t2\t3\n26\tOFF\t#0",
           "28\tSORT ORD WITH QTY > ? NAME QTY\t#1\t2\n29\n30",
           "28\tLIST ORD EVAL \"SPACE(70000)\"\t#0\n23\n26\tCLEAR-FILE ORD\t#0\n29\n30",
       }) {
    maker.add("attach", fmt::format("17\tMAIN\tseed\n{}", requests));
  }
  for (const std::string_view sentence : {"LOAD NEW \"in.csv\"", "DUMP ORD TO \"out/\"", "LISTU",
                                          "SH ls", "ED CUST C1", "LIST ORD", "SE CUST C1"}) {
    for (const std::string_view described : {"#0\t#0\t#0\t#0", "#1\t#1\t#1\txterm"}) {
      std::string seed = fmt::format("1\t1\there\t#1\t{}\n5\t{}\n5\t#0", sentence, described);
      for (int i = 0; i < 4; ++i) seed += "\n5\t#1\ta,b\n5\tTIME\t#1\n5\t#0\t#0";
      maker.add("client", seed);
    }
  }
  for (const std::string_view target : {"attach", "client"}) {
    maker.add(target, std::string("\0\1\0\0\0\x09\0\0\0\1\0\0\0\0\0\0\0001", 18));
  }
}

}  // namespace

Seeds make_seeds() {
  SeedMaker maker;
  for (const char* folder : {PLECTRUM_SOURCE_DIR "/tests/cases", PLECTRUM_SOURCE_DIR "/docs"}) {
    for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
      const std::string path = entry.path();
      if (path.ends_with(".md")) maker.add_case(test::parse_page(read_whole_file(path)));
      if (!path.ends_with(".cases")) continue;
      for (const test::Case& each : test::parse_cases(read_whole_file(path))) maker.add_case(each);
    }
  }
  const std::string codes = read_whole_file(PLECTRUM_SOURCE_DIR "/docs/conversions.md");
  for (std::string_view rest = codes; !rest.empty();) {
    maker.add_literals("conversion", take_line(rest));
  }
  add_dumps(maker);
  add_conversations(maker);
  return std::move(maker.seeds);
}

}  // namespace plectrum::fuzz
