#include "tools/check/program_files.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <set>

#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/support/source_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tools {
namespace {

// Programs are often called such things as EXPORT.CSV, so only lower case counts.
constexpr std::string_view kOtherExtensions =
    " asax aspx bat c cmd config cpp cs cshtml css csv dll exe gif go h htc htm html ini jar java "
    "jpg js json less log map md o obj pdf php pl png ps1 py rb resx rst rtf scss sh sln so sql "
    "svg toml ts txt vb xml xsd xsl yaml yml zip ";
constexpr std::string_view kOtherNames[] = {"README",  "LICENSE",  "LICENCE",
                                            "COPYING", "Makefile", "Dockerfile"};

constexpr size_t kLongestOneLiner = 200;

std::string_view file_name_of(std::string_view path) { return path.substr(path.rfind('/') + 1); }

bool starts_with_common_statement(std::string_view line) {
  constexpr std::string_view kCommon =
      " CALL CRT DIM END EQU EQUATE EXECUTE FUNCTION GOSUB GOTO IF INCLUDE $INCLUDE INPUT LOOP "
      "NEXT OPEN PRINT PROGRAM READ REPEAT RETURN STOP SUBROUTINE WRITE ";
  line.remove_prefix(std::min(line.find_first_not_of(" \t0123456789"), line.size()));
  const std::string word = upper_case(line.substr(0, line.find_first_of(" \t(;\"'")));
  const bool assigns = line.substr(word.size()).starts_with(" = ");
  return !word.empty() && (assigns || kCommon.find(' ' + word + ' ') != std::string_view::npos);
}

}  // namespace

basic::SourceFile read_program_file(OsAccess& os, const std::string& path,
                                    FunctionRef<void(std::string_view)> warn) {
  const std::string name = path == "-" ? "stdin" : path;
  const std::string bytes = os.read_file(path == "-" ? "/dev/stdin" : path);
  // A legacy code page does no harm unless some of its letters would act as marks.
  const std::string text = decode_source_text(bytes, name);
  if (has_marks(text)) {
    if (const auto warning = legacy_text_warning(text, name)) warn(*warning);
  }
  return basic::SourceFile::from_os_file(name, bytes);
}

std::vector<std::string> files_under(const std::string& folder) {
  std::vector<std::string> files;
  try {
    for (std::filesystem::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
      std::error_code broken_link;
      if (entry->path().filename().native().starts_with('.')) {
        entry.disable_recursion_pending();
      } else if (entry->is_regular_file(broken_link)) {
        files.push_back(entry->path());
      }
    }
  } catch (const std::filesystem::filesystem_error& error) {
    throw Error(fmt::format("cannot read all of '{}': {}", folder, error.code().message()));
  }
  std::sort(files.begin(), files.end());
  return files;
}

std::string program_id(std::string_view path) {
  const std::string_view name = file_name_of(path);
  for (const std::string_view extension : kProgramExtensions) {
    if (!extension.empty() && name.ends_with(extension)) {
      return std::string(name.substr(0, name.size() - extension.size()));
    }
  }
  return std::string(name);
}

bool may_name_a_program(std::string_view path) {
  const std::string_view name = file_name_of(path);
  if (std::find(std::begin(kOtherNames), std::end(kOtherNames), name) != std::end(kOtherNames)) {
    return false;
  }
  const size_t dot = name.rfind('.');
  return dot == std::string_view::npos ||
         kOtherExtensions.find(fmt::format(" {} ", name.substr(dot + 1))) == std::string_view::npos;
}

bool is_text(const basic::SourceFile& file) {
  const auto has_zero = [](const std::string& line) {
    return line.find('\0') != std::string::npos;
  };
  return std::none_of(file.lines.begin(), file.lines.end(), has_zero);
}

// A program with mistakes still has lines that start with a statement, and few faulty ones besides.
bool looks_like_basic(const basic::SourceFile& file, const basic::Compilation& compilation) {
  const auto first = std::find_if(file.lines.begin(), file.lines.end(), [](std::string_view line) {
    return std::any_of(line.begin(), line.end(), is_letter);
  });
  if (first == file.lines.end()) return false;
  if (compilation.program || program_id(file.name) != file_name_of(file.name)) return true;
  const char opening = (*first)[first->find_first_not_of(" \t")];
  if (opening == '<' || opening == '{' || file.name.ends_with(".TXT")) return false;

  std::set<int> faulty;
  for (const basic::Diagnostic& diagnostic : compilation.diagnostics) {
    if (diagnostic.is_error && diagnostic.file == file.name) faulty.insert(diagnostic.line);
  }
  const auto statements =
      std::count_if(file.lines.begin(), file.lines.end(), starts_with_common_statement);
  const bool is_one_liner = file.lines.size() == 1 && first->size() < kLongestOneLiner &&
                            first->find_first_of(" (=") != std::string::npos;
  return is_one_liner || std::ssize(faulty) <= 3 * statements;
}

}  // namespace plectrum::tools
