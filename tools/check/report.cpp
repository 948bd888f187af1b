#include "tools/check/report.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include "engine/json/json_text.h"
#include "engine/support/plural.h"

namespace plectrum::tools {
namespace {

using LackKind = basic::Lack::Kind;

constexpr size_t kShownBlockers = 15;

// By Lack::Kind.
constexpr std::array<std::string_view, 4> kLackNames = {"error", "feature", "vendor", "include"};
constexpr std::array<std::string_view, 4> kLackLines = {
    "with other errors", "that use a statement or function that is not here",
    "that use another system's interface", "that need an include that was not found"};
constexpr std::array<std::string_view, 4> kLackPrefixes = {"", "", "an interface for ",
                                                           "the include "};

struct Blocker {
  LackKind kind;
  std::string name;
  size_t programs;
};

struct CheckSummary {
  size_t compiled = 0;
  size_t errors = 0;
  size_t warnings = 0;
  std::array<size_t, 4> blocked{};  // Each program counts once, under the gravest Lack that it has
  std::vector<Blocker> blockers;    // Those that block the most come first
};

// Without its include, a program's arrays look like unknown functions, so nothing else counts.
std::set<std::pair<LackKind, std::string>> lacks_of(const CheckedProgram& program) {
  std::set<std::pair<LackKind, std::string>> lacks;
  for (const basic::Diagnostic& diagnostic : program.diagnostics) {
    if (diagnostic.lack.kind != LackKind::None)
      lacks.emplace(diagnostic.lack.kind, diagnostic.lack.name);
  }
  if (!lacks.empty() && lacks.rbegin()->first == LackKind::Include) {
    std::erase_if(lacks, [](const auto& lack) { return lack.first == LackKind::Feature; });
  }
  return lacks;
}

CheckSummary summarize(const CheckResult& result) {
  CheckSummary summary;
  std::map<std::pair<LackKind, std::string>, size_t> counts;
  for (const CheckedProgram& program : result.programs) {
    for (const basic::Diagnostic& diagnostic : program.diagnostics) {
      ++(diagnostic.is_error ? summary.errors : summary.warnings);
    }
    const auto lacks = lacks_of(program);
    for (const auto& lack : lacks) ++counts[lack];
    const LackKind gravest = lacks.empty() ? LackKind::None : lacks.rbegin()->first;
    ++(program.compiles ? summary.compiled : summary.blocked[static_cast<size_t>(gravest)]);
  }
  for (const auto& [lack, programs] : counts)
    summary.blockers.push_back({lack.first, lack.second, programs});
  std::stable_sort(summary.blockers.begin(), summary.blockers.end(),
                   [](const Blocker& a, const Blocker& b) { return a.programs > b.programs; });
  return summary;
}

std::string json_string(std::string_view text) {
  std::string quoted;
  append_json_text(text, quoted);
  return quoted;
}

std::string json_list(const std::vector<std::string>& elements) {
  std::string list = "[";
  for (const std::string& element : elements) list += (list.size() == 1 ? "\n" : ",\n") + element;
  return list + ']';
}

std::string json_paths(std::vector<std::string> paths) {
  for (std::string& path : paths) path = json_string(path);
  return json_list(paths);
}

std::string json_diagnostic(const basic::Diagnostic& diagnostic, const std::string& program) {
  return fmt::format(
      R"({{"file":{},"line":{},"column":{},"severity":"{}","code":{},"message":{},"program":{}}})",
      json_string(diagnostic.file), diagnostic.line, diagnostic.column,
      diagnostic.is_error ? "error" : "warning", json_string(diagnostic.code),
      json_string(diagnostic.message), json_string(program));
}

}  // namespace

std::string summary_text(const CheckResult& result) {
  const CheckSummary summary = summarize(result);
  const size_t total = result.programs.size();
  std::string text = "No BASIC programs were found.\n";
  if (total != 0) {
    text = fmt::format("{} of {} compile ({}%), with {} and {}.\n", summary.compiled,
                       count_of(total, "program"), summary.compiled * 100 / total,
                       count_of(summary.errors, "error"), count_of(summary.warnings, "warning"));
  }
  if (!result.includes.empty() || !result.skipped.empty()) {
    text += fmt::format("Not counted: {}, and {} that did not look like BASIC.\n",
                        count_of(result.includes.size(), "include"),
                        count_of(result.skipped.size(), "file"));
  }
  if (summary.compiled != total) text += "\nPrograms that do not compile:\n";
  for (size_t kind = summary.blocked.size(); kind-- > 0;) {
    if (summary.blocked[kind] != 0)
      text += fmt::format("{:6}  {}\n", summary.blocked[kind], kLackLines[kind]);
  }
  if (!summary.blockers.empty()) text += "\nWhat blocks the most programs:\n";
  for (size_t i = 0; i < std::min(summary.blockers.size(), kShownBlockers); ++i) {
    const Blocker& blocker = summary.blockers[i];
    text += fmt::format("{:6}  {}{:.80}\n", blocker.programs,
                        kLackPrefixes[static_cast<size_t>(blocker.kind)], blocker.name);
  }
  if (summary.blockers.size() > kShownBlockers) {
    text += fmt::format("        and {} more, which --format json lists\n",
                        summary.blockers.size() - kShownBlockers);
  }
  return text;
}

std::string json_report(const CheckResult& result) {
  const CheckSummary summary = summarize(result);
  std::vector<std::string> diagnostics;
  for (const CheckedProgram& program : result.programs) {
    for (const basic::Diagnostic& diagnostic : program.diagnostics) {
      diagnostics.push_back(json_diagnostic(diagnostic, program.path));
    }
  }
  std::string blocked;
  for (size_t kind = 0; kind < kLackNames.size(); ++kind) {
    blocked +=
        fmt::format(R"({}"{}":{})", kind == 0 ? "" : ",", kLackNames[kind], summary.blocked[kind]);
  }
  std::vector<std::string> blockers;
  blockers.reserve(summary.blockers.size());
  for (const Blocker& blocker : summary.blockers) {
    blockers.push_back(fmt::format(R"({{"kind":"{}","name":{},"programs":{}}})",
                                   kLackNames[static_cast<size_t>(blocker.kind)],
                                   json_string(blocker.name), blocker.programs));
  }
  return fmt::format(
      "{{\"diagnostics\":{},\n\"summary\":{{\"programs\":{},\"compiled\":{},\"errors\":{},"
      "\"warnings\":{},\n\"blocked\":{{{}}},\n\"blockers\":{},\n\"includes\":{},\n\"skipped\":{}}}}"
      "}\n",
      json_list(diagnostics), result.programs.size(), summary.compiled, summary.errors,
      summary.warnings, blocked, json_list(blockers), json_paths(result.includes),
      json_paths(result.skipped));
}

}  // namespace plectrum::tools
