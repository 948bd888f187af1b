#include "tests/runner/case_file.h"

#include <algorithm>
#include <array>
#include <optional>
#include <set>
#include <utility>

#include "tests/runner/text.h"

namespace plectrum::test {
namespace {

using Kind = Section::Kind;

constexpr std::array<std::pair<std::string_view, Kind>, 11> kSectionNames{{
    {"items", Kind::Items},
    {"item", Kind::Item},
    {"file", Kind::File},
    {"tcl", Kind::Tcl},
    {"basic", Kind::Basic},
    {"sh", Kind::Shell},
    {"input", Kind::Input},
    {"output", Kind::Output},
    {"words", Kind::Words},
    {"warning", Kind::Warning},
    {"error", Kind::Error},
}};

// A remark that starts so, and goes on to say why.
constexpr std::string_view kNotOnPostgres = "# Not on PostgreSQL: ";

size_t words_needed(const Section& section) {
  const size_t dict = !section.words.empty() && section.words.front() == "DICT" ? 1 : 0;
  switch (section.kind) {
    case Kind::Items: return dict + 1;
    case Kind::Item: return dict + 2;
    case Kind::File: return 1;
    default: return 0;
  }
}

std::optional<Section> parse_header(std::string_view header, int line) {
  const std::vector<std::string> words = split_words(header);
  for (const auto& [name, kind] : kSectionNames) {
    if (words.empty() || words.front() != name) continue;
    Section section{.kind = kind, .line = line, .words = {words.begin() + 1, words.end()}};
    if (section.words.size() < words_needed(section)) throw CaseFailure(line, "a name is missing");
    return section;
  }
  return std::nullopt;
}

void drop_trailing_blank_lines(Section& section) {
  if (section.kind == Kind::Input) return;
  while (!section.lines.empty() && trim_end(section.lines.back()).empty()) section.lines.pop_back();
}

// In a .cases file every check is of the last step, wherever it stands.
void finish_case(Case& test, int line) {
  std::vector<Section>& sections = test.sections;
  for (Section& section : sections) drop_trailing_blank_lines(section);
  const auto checks = std::stable_partition(sections.begin(), sections.end(),
                                            [](const Section& s) { return !s.is_check(); });
  if (checks == sections.end() ||
      std::none_of(sections.begin(), checks, [](const Section& s) { return s.is_step(); })) {
    throw CaseFailure(line, test.name + " needs a step and an expected result");
  }
}

// A page's fenced blocks in order, with nothing in place of those that are not sections.
std::vector<std::optional<Section>> fenced_blocks(std::string_view text) {
  std::vector<std::optional<Section>> blocks;
  std::string fence;  // Empty outside a block
  size_t indent = 0;
  int number = 0;
  for (const std::string& line : split_at(text, '\n')) {
    ++number;
    const size_t start = std::min(line.find_first_not_of(' '), line.size());
    const std::string_view rest = trim_end(std::string_view(line).substr(start));
    const size_t ticks = std::min(rest.find_first_not_of('`'), rest.size());
    if (fence.empty()) {
      if (ticks < 3 || rest.find('`', ticks) != std::string_view::npos) continue;
      fence = rest.substr(0, ticks);
      indent = start;
      blocks.push_back(parse_header(rest.substr(ticks), number));
    } else if (ticks == rest.size() && ticks >= fence.size()) {
      fence.clear();
    } else if (std::optional<Section>& block = blocks.back()) {
      block->lines.push_back(line.substr(std::min(start, indent)));
    }
  }
  if (!fence.empty()) throw CaseFailure(number, "a fenced block is not closed");
  return blocks;
}

}  // namespace

std::string Section::text() const { return join_lines(lines); }

std::vector<Case> parse_cases(std::string_view text) {
  Case setup;
  std::vector<Case> cases;
  std::vector<int> case_lines;
  std::set<std::string> names;
  Section* current = nullptr;
  int number = 0;
  for (const std::string& line : split_at(text, '\n')) {
    ++number;
    std::optional<Section> header;
    if (line.starts_with("--- ")) header = parse_header(line.substr(4), number);
    if (line.starts_with("=== ")) {
      cases.push_back({std::string(trim_end(line.substr(4))), setup.sections});
      case_lines.push_back(number);
      if (!names.insert(cases.back().name).second) throw CaseFailure(number, "a repeated name");
      current = nullptr;
    } else if (header && header->kind != Kind::Shell) {
      current = &(cases.empty() ? setup : cases.back()).sections.emplace_back(*header);
    } else if (current != nullptr) {
      current->lines.push_back(line);
    } else if (line.starts_with(kNotOnPostgres) && !cases.empty()) {
      cases.back().suits_postgres = false;
    } else if (!trim_end(line).empty() && !line.starts_with('#')) {
      throw CaseFailure(number, "text outside any section");
    }
  }
  if (cases.empty()) throw CaseFailure(1, "there are no cases");
  for (size_t i = 0; i < cases.size(); ++i) finish_case(cases[i], case_lines[i]);
  return cases;
}

Case parse_page(std::string_view text) {
  std::vector<std::optional<Section>> blocks = fenced_blocks(text);
  blocks.emplace_back();
  Case page{.name = "examples"};
  for (size_t i = 0; i + 1 < blocks.size(); ++i) {
    std::optional<Section>& block = blocks[i];
    const std::optional<Section>& next = blocks[i + 1];
    if (!block) continue;
    // A shell block with no result is only shown: it may install or build.
    if (block->kind == Kind::Shell && !(next && next->is_check())) continue;
    if (block->kind == Kind::Input &&
        (page.sections.empty() || page.sections.back().kind != Kind::Basic)) {
      throw CaseFailure(block->line, "input must come straight after a basic block");
    }
    drop_trailing_blank_lines(*block);
    page.sections.push_back(std::move(*block));
  }
  return page;
}

}  // namespace plectrum::test
