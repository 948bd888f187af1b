#include "tools/check/checker.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>

#include "basic/library/includes.h"
#include "basic/vm/program.h"
#include "engine/support/error.h"
#include "engine/support/os_access.h"
#include "engine/support/plural.h"
#include "tools/check/program_files.h"

namespace plectrum::tools {
namespace {

std::string identity_of(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::absolute(path, ignored).lexically_normal();
}

// What a CALL must match.
struct Callee {
  std::string path;
  size_t parameters;
  bool is_function;
};

std::optional<Callee> callee_of(const basic::Compilation& compilation) {
  const basic::Program* program = compilation.program.get();
  if (program == nullptr || !program->is_subroutine) return std::nullopt;
  return Callee{program->name(), program->parameters.size(), program->is_function};
}

class Checker {
 public:
  Checker(OsAccess& os, const std::vector<std::string>& include_folders,
          basic::CompileOptions options)
      : os_(os), includes_(os, include_folders, nullptr), options_(std::move(options)) {
    options_.lint = true;
  }

  CheckResult run(const std::vector<std::string>& paths) && {
    for (const std::string& path : paths) add(path);
    for (Entry& entry : entries_) {
      if (entry.is_in_folder && included_.contains(identity_of(entry.checked.path))) {
        result_.includes.push_back(entry.checked.path);
      } else if (entry.is_in_folder && !entry.is_basic) {
        result_.skipped.push_back(entry.checked.path);
      } else {
        check_calls(entry);
        result_.programs.push_back(std::move(entry.checked));
      }
    }
    return std::move(result_);
  }

 private:
  struct PlacedCall {
    basic::CallInfo call;
    basic::Diagnostic place;
  };
  struct Entry {
    CheckedProgram checked;
    bool is_in_folder;
    bool is_basic = true;
    std::string folder;
    std::vector<PlacedCall> calls;
  };

  void add(const std::string& path) {
    try {
      if (path == "-" || os_.kind(path) != PathKind::Folder) return add_file(path, false);
      result_.has_folder = true;
      for (const std::string& file : files_under(path)) add_file(file, true);
    } catch (const Error& error) {
      entries_.push_back({{path, {{.file = path, .message = error.what()}}}, false});
    }
  }

  void add_file(const std::string& path, bool is_in_folder) {
    if (!seen_.insert(identity_of(path)).second) return;
    Entry& entry = entries_.emplace_back(Entry{{path}, is_in_folder});
    entry.is_basic = may_name_a_program(path);
    if (is_in_folder && !entry.is_basic) return;
    std::vector<basic::Diagnostic>& diagnostics = entry.checked.diagnostics;
    try {
      compile(
          entry, read_program_file(os_, path, [&](std::string_view text) {
            diagnostics.push_back({.is_error = false, .file = path, .message = std::string(text)});
          }));
    } catch (const Error& error) {
      diagnostics.push_back({.file = path, .message = error.what()});
    }
  }

  void compile(Entry& entry, const basic::SourceFile& file) {
    entry.is_basic = is_text(file);
    if (entry.is_in_folder && !entry.is_basic) return;
    const basic::Compilation compilation = basic::compile(file, includes_, options_);
    entry.is_basic = looks_like_basic(file, compilation);
    entry.folder = file.container;
    entry.checked.compiles = compilation.program != nullptr;
    std::copy(compilation.diagnostics.begin(), compilation.diagnostics.end(),
              std::back_inserter(entry.checked.diagnostics));
    const basic::Source& source = *compilation.source;
    for (size_t i = 1; i < source.files.size(); ++i) included_.insert(identity_of(source.files[i]));
    for (const basic::CallInfo& call : compilation.calls) {
      entry.calls.push_back({call, source.diagnose(call.where, "argument-count", "", false)});
    }
    const std::optional<Callee> callee = callee_of(compilation);
    by_path_[identity_of(file.name)] = callee;
    if (callee) by_name_.emplace(program_id(file.name), *callee);
  }

  // The subroutine beside the caller or in a folder of includes; else the only one of that name
  // among the programs being checked.
  std::optional<Callee> find_callee(const std::string& name, const std::string& folder) {
    for (const std::string_view extension : kProgramExtensions) {
      const auto file = includes_.find("", name + std::string(extension), {"", folder});
      if (!file) continue;
      const auto [known, is_new] = by_path_.try_emplace(identity_of(file->name));
      if (is_new) known->second = callee_of(basic::compile(*file, includes_, options_));
      return known->second;
    }
    if (by_name_.count(name) != 1) return std::nullopt;
    return by_name_.find(name)->second;
  }

  const std::optional<Callee>& callee_for(std::string name, const std::string& folder) {
    if (name.starts_with('*') || name.starts_with('!')) name.erase(0, 1);
    const auto [known, is_new] = by_call_.try_emplace({folder, name});
    try {
      if (is_new) known->second = find_callee(name, folder);
    } catch (const Error&) {
      known->second.reset();  // A file that cannot be read is not at hand
    }
    return known->second;
  }

  void check_calls(Entry& entry) {
    std::vector<basic::Diagnostic>& diagnostics = entry.checked.diagnostics;
    for (auto& [call, place] : entry.calls) {
      const std::optional<Callee>& callee = callee_for(call.name, entry.folder);
      if (!callee || callee->parameters == call.arguments) continue;
      const size_t hidden = callee->is_function && call.arguments > 0 ? 1 : 0;
      const size_t wanted = callee->parameters - hidden;
      place.message =
          fmt::format("{} takes {}, not {} (see {})", call.name, count_of(wanted, "argument"),
                      call.arguments - hidden, callee->path);
      const auto later = std::find_if(diagnostics.begin(), diagnostics.end(),
                                      [&here = place](const basic::Diagnostic& other) {
                                        return other.file == here.file && other.line > here.line;
                                      });
      diagnostics.insert(later, std::move(place));
    }
  }

  OsAccess& os_;
  basic::FolderIncludes includes_;
  basic::CompileOptions options_;
  std::vector<Entry> entries_;
  std::set<std::string> seen_;
  std::set<std::string> included_;
  std::map<std::string, std::optional<Callee>> by_path_;
  std::multimap<std::string, Callee> by_name_;
  std::map<std::pair<std::string, std::string>, std::optional<Callee>> by_call_;
  CheckResult result_;
};

}  // namespace

CheckResult check_programs(OsAccess& os, const std::vector<std::string>& paths,
                           const std::vector<std::string>& include_folders,
                           basic::CompileOptions options) {
  return Checker(os, include_folders, std::move(options)).run(paths);
}

}  // namespace plectrum::tools
