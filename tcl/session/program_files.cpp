#include "tcl/session/program_files.h"

#include <set>

#include "basic/library/stored_program.h"
#include "engine/database/connection.h"
#include "engine/database/snapshot.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/master_dictionary.h"

namespace plectrum::tcl {
namespace {

class ProgramFileSurvey {
 public:
  explicit ProgramFileSurvey(Connection& connection)
      : connection_(connection), snapshot_(connection.snapshot()) {}

  void run() {
    for (const MdEntry& entry : md_entries(connection_, is_file)) {
      if (entry.kind != MdKind::File) continue;
      if (const auto dictionary = connection_.find_file({entry.name, "", true}))
        survey(*dictionary);
      for (const std::string& section : connection_.data_sections(entry.name).value_or(kNone)) {
        if (const auto file = connection_.find_file({entry.name, section})) survey(*file);
      }
    }
    for (const std::string& name : included_) mark_file_of(name);

    for (MdEntry& entry : md_entries(connection_, is_command)) {
      if (entry.kind == MdKind::Proc) procs_.push_back(std::move(entry.item));
    }
    while (!procs_.empty()) {
      const std::string proc = std::move(procs_.back());
      procs_.pop_back();
      for (const std::string_view line : Pieces(proc, kAttributeMark)) follow_transfer(line);
    }
  }

 private:
  static inline const std::vector<std::string> kNone;

  void survey(const File& file) {
    snapshot_->scan(connection_.object_section_of(file), {},
                    [&](std::string_view, std::string_view bytes) {
                      connection_.mark_as_holding_programs(file);
                      const auto stored = basic::StoredProgram::decode(bytes);
                      if (!stored) return true;
                      const std::vector<std::string>& names = stored->source.files;
                      included_.insert(names.begin() + 1, names.end());
                      return true;
                    });
  }

  // The name is "FILE/ID", and both parts may have slashes of their own.
  void mark_file_of(std::string_view name) {
    for (size_t slash = 0; (slash = name.find('/', slash + 1)) != std::string_view::npos;) {
      if (const auto file = connection_.find_file(name.substr(0, slash))) {
        connection_.mark_as_holding_programs(*file);
      }
    }
  }

  // A line may end with (FILE ID) or [FILE ID], and perhaps a label.
  void follow_transfer(std::string_view line) {
    const size_t opener = line.find_last_of("([");
    if (opener == std::string_view::npos) return;
    std::string_view reference = line.substr(opener + 1);
    reference = trim_blanks(reference.substr(0, reference.find_first_of(")]")));
    const size_t blank = reference.rfind(' ');
    if (blank == std::string_view::npos || !followed_.emplace(reference).second) return;
    const std::optional<File> file = connection_.find_file(reference.substr(0, blank));
    // Only a user's own session can read a folder.
    if (file && !file->folder().empty()) return connection_.mark_as_holding_programs(*file);
    std::string item;
    if (!file || !connection_.read(*file, reference.substr(blank + 1), item)) return;
    if (md_kind_of(item) != MdKind::Proc) return;
    connection_.mark_as_holding_programs(*file);
    procs_.push_back(std::move(item));
  }

  Connection& connection_;
  std::unique_ptr<Snapshot> snapshot_;
  std::set<std::string> included_;
  std::set<std::string> followed_;
  std::vector<std::string> procs_;  // Yet to be read
};

}  // namespace

void mark_program_files(Connection& connection) { ProgramFileSurvey(connection).run(); }

}  // namespace plectrum::tcl
