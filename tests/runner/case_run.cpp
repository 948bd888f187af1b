#include "tests/runner/case_run.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>
#include <fstream>
#include <span>

#include "engine/support/ascii.h"
#include "engine/value/marks.h"
#include "tests/runner/text.h"
#include "tests/support/marks.h"
#include "tests/support/process.h"
#include "tests/support/temporary_folder.h"

namespace plectrum::test {
namespace {

std::string json_line(const std::string& id, const std::string& item) {
  return fmt::format("{{\"@ID64\":\"{}\",\"@RECORD64\":\"{}\"}}\n", absl::Base64Escape(id),
                     absl::Base64Escape(item));
}

std::string json_lines_of(const Section& section) {
  if (section.kind == Section::Kind::Item) {
    std::string item = section.text();
    if (!item.empty()) item.pop_back();
    std::replace(item.begin(), item.end(), '\n', kAttributeMark);
    return json_line(section.words.back(), item);
  }
  std::string text;
  for (const std::string& line : section.lines) {
    if (line.empty()) continue;
    const size_t mark = line.find('^');
    text += json_line(line.substr(0, mark),
                      mark == std::string::npos ? "" : marked(line.substr(mark + 1)));
  }
  return text;
}

// Leaves out the white space that this kind of check ignores.
Lines tidy_for(Section::Kind kind, const Lines& lines) {
  Lines tidy;
  for (const std::string& line : lines) {
    if (kind == Section::Kind::Output) {
      tidy.emplace_back(trim_end(line));
      continue;
    }
    std::string words;
    for (const std::string& word : split_words(line)) words.append(word).push_back(' ');
    if (!words.empty()) tidy.emplace_back(trim_end(words));
  }
  while (!tidy.empty() && tidy.back().empty()) tidy.pop_back();
  return tidy;
}

void check_output(const Section& check, const std::string& output) {
  const Lines expected = tidy_for(check.kind, check.lines);
  const Lines actual = tidy_for(check.kind, split_at(visible(output), '\n'));
  if (!lines_match(expected, actual)) {
    throw CaseFailure(check.line, describe_difference(expected, actual));
  }
}

void check_errors(const Section& check, const std::string& errors) {
  if (trim_end(errors).empty()) throw CaseFailure(check.line, "standard error is empty");
  for (const std::string& line : check.lines) {
    if (upper_case(errors).find(upper_case(line)) == std::string::npos) {
      throw CaseFailure(check.line, fmt::format("standard error lacks \"{}\":\n{}", line, errors));
    }
  }
}

void check_status(const Section& step, const ProcessResult& result, int expected) {
  if (result.status == expected) return;
  throw CaseFailure(
      step.line, fmt::format("exit status {}, not {}\n{}", result.status, expected, result.errors));
}

// `following` is the sections between the step and the next one.
void check_step(const Section& step, const ProcessResult& result,
                std::span<const Section> following) {
  using enum Section::Kind;
  const auto has = [&](Section::Kind kind) {
    return std::any_of(following.begin(), following.end(),
                       [&](const Section& section) { return section.kind == kind; });
  };
  check_status(step, result, has(Error) ? 1 : 0);
  if ((has(Output) || has(Words)) && !has(Warning) && !has(Error) &&
      !trim_end(result.errors).empty()) {
    throw CaseFailure(step.line, "unexpected standard error:\n" + result.errors);
  }
  for (const Section& check : following) {
    if (check.kind == Output || check.kind == Words) check_output(check, result.output);
    if (check.kind == Warning || check.kind == Error) check_errors(check, result.errors);
  }
}

class CaseFolder {
 public:
  CaseFolder(const std::string& plectrum, const std::string& database)
      : plectrum_(plectrum), database_(database) {}

  void perform(const Section& section, std::span<const Section> following) {
    switch (section.kind) {
      case Section::Kind::Items:
      case Section::Kind::Item: return check_status(section, load(section), 0);
      case Section::Kind::File: return write(section.words.front(), section.text());
      case Section::Kind::Tcl:
        return check_step(section, run({plectrum_}, section.text()), following);
      case Section::Kind::Basic:
        return check_step(section, run_basic(section, following), following);
      case Section::Kind::Shell:
        return check_step(section, run({"sh", "-c", section.text()}), following);
      default: return;  // It belongs to a step.
    }
  }

 private:
  ProcessResult load(const Section& section) {
    const std::string items = json_lines_of(section);
    if (section.words[0] != "DICT") return run({plectrum_, "load", section.words[0], "-"}, items);
    return run({plectrum_, "load", "--dict", section.words[1], "-"}, items);
  }

  ProcessResult run_basic(const Section& section, std::span<const Section> following) {
    write("main.bas", section.text());
    Lines arguments{plectrum_, "run", "main.bas"};
    if (!section.words.empty()) {
      arguments.insert(arguments.begin() + 2, {"--dialect", section.words.front()});
    }
    const bool has_input = !following.empty() && following.front().kind == Section::Kind::Input;
    return run(arguments, has_input ? following.front().text() : "");
  }

  ProcessResult run(const Lines& arguments, const std::string& input = "") const {
    const char* path = std::getenv("PATH");
    return run_process(
        {.arguments = arguments,
         .folder = folder_.path(),
         .input = input,
         .environment = {"TZ=UTC", "PLECTRUM_DB=" + database_,
                         fmt::format("PATH={}:{}", plectrum_.substr(0, plectrum_.rfind('/')),
                                     path != nullptr ? path : "/usr/bin:/bin")}});
  }

  void write(const std::string& name, const std::string& text) const {
    std::ofstream file(folder_ / name, std::ios::binary);
    if (!(file << text << std::flush)) throw std::runtime_error("cannot write " + name);
  }

  const std::string& plectrum_;
  const std::string& database_;
  TemporaryFolder folder_;
};

}  // namespace

std::vector<CaseFailure> run_case(const Case& test, const std::string& plectrum,
                                  const std::string& database) {
  std::vector<CaseFailure> failures;
  CaseFolder folder(plectrum, database);
  bool has_run_a_step = false;
  for (auto section = test.sections.begin(); section != test.sections.end(); ++section) {
    has_run_a_step |= section->is_step();
    const auto next_step = std::find_if(section + 1, test.sections.end(),
                                        [](const Section& later) { return later.is_step(); });
    try {
      if (section->is_check() && !has_run_a_step) throw std::runtime_error("no step to check");
      folder.perform(*section, {section + 1, next_step});
    } catch (const CaseFailure& failure) {
      failures.push_back(failure);
    } catch (const std::exception& failure) {
      failures.emplace_back(section->line, failure.what());
    }
  }
  return failures;
}

}  // namespace plectrum::test
