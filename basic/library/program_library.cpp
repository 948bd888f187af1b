#include "basic/library/program_library.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/classic/classic.h"
#include "basic/dialect.h"
#include "basic/library/includes.h"
#include "basic/library/stored_program.h"
#include "basic/vm/program.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

constexpr std::string_view kCatalogMode = "E6";
constexpr std::string_view kDialectItem = "$DIALECT";  // In the MD

// The "file id" that an MD item names, if it is a cataloged program.
std::optional<std::string_view> cataloged_target(std::string_view item) {
  const std::string_view kind = extract(item, {1});
  if ((kind != "PC" && kind != "P") || extract(item, {2}) != kCatalogMode) return std::nullopt;
  return extract(item, {5});
}

// The file and the id in "BP NAME" or "DICT BP NAME".
std::pair<std::string_view, std::string_view> split_target(std::string_view target) {
  const size_t from = target.starts_with("DICT ") || target.starts_with("DATA ") ? 5 : 0;
  const size_t blank = target.find(' ', from);
  if (blank == std::string_view::npos) return {target, {}};
  return {target.substr(0, blank), target.substr(blank + 1)};
}

}  // namespace

// What this account calls the file. One in another account goes by the name of a Q item.
std::string ProgramLibrary::reference_to(const File& file) {
  FileName name = file.name();
  if (connection_.find_file(name) == file) return name.to_string();
  const SelectList entries = connection_.select(connection_.master_dictionary());
  for (size_t i = 0; i < entries.size(); ++i) {
    name.file = entries[i];
    try {
      if (connection_.find_file(name) == file) return name.to_string();
    } catch (const Error&) {
      continue;  // A broken Q item, which is not the one
    }
  }
  return file.name().to_string();
}

std::string ProgramLibrary::default_dialect() {
  std::string item;
  connection_.read(connection_.master_dictionary(), kDialectItem, item);
  return std::string(extract(item, {2}));
}

void ProgramLibrary::set_default_dialect(std::string_view name) {
  ItemIncludes includes(connection_);
  basic::compile(SourceFile{}, includes, {std::string(name)});  // Which tries the name
  std::string item = "X";
  replace(item, {2}, name);
  std::transform(item.begin() + 1, item.end(), item.begin() + 1, to_lower);
  connection_.write(connection_.master_dictionary(), kDialectItem, item);
}

Compilation ProgramLibrary::compile(const File& file, std::string_view id, CompileOptions options) {
  if (options.dialect.empty()) options.dialect = default_dialect();
  const std::string reference = reference_to(file);
  std::string item;
  if (!connection_.read(file, id, item)) {
    throw Error({"202", {std::string(id)}}, fmt::format("'{}' is not in {}", id, reference));
  }
  if (item.find_first_not_of(std::string{' ', kAttributeMark}) == std::string::npos) {
    throw Error({"B125", {std::string(id)}},
                fmt::format("'{}' is empty, so it was not compiled", id));
  }
  ItemIncludes includes(connection_);
  Compilation result =
      basic::compile(SourceFile::from_item(reference, id, item), includes, options);
  if (result.program) {
    const bool is_classic = classic::is_dialect(options.dialect);
    const std::string dialect(is_classic ? options.dialect : Dialect::named(options.dialect).name);
    std::string stored = StoredProgram{dialect, *result.source}.encode();
    connection_.write(connection_.object_section_of(file), id, stored);
    connection_.mark_as_holding_programs(file);
    cache_[{file.number(), std::string(id)}] = {file, std::move(stored), result.program};
    if (result.catalog_name) catalog(file, id, true, *result.catalog_name);
  }
  return result;
}

std::shared_ptr<const Program> ProgramLibrary::find(const File& file, std::string_view id) {
  std::string bytes;
  if (id.size() > kMaxIdSize || !connection_.read(connection_.object_section_of(file), id, bytes))
    return nullptr;
  Cached& cached = cache_[{file.number(), std::string(id)}];
  if (cached.program && cached.stored == bytes) return cached.program;

  std::optional<StoredProgram> stored = StoredProgram::decode(bytes);
  Compilation result;
  if (stored) {
    result = basic::compile(std::make_shared<const Source>(std::move(stored->source)),
                            {stored->dialect});
  }
  if (!result.program) {
    throw Error({"B23", {std::string(id)}},
                fmt::format("the stored form of '{}' is damaged; compile it again", id));
  }
  cached = {file, std::move(bytes), result.program};
  return cached.program;
}

std::shared_ptr<const Program> ProgramLibrary::find_cataloged(std::string_view name) {
  std::string item;
  if (name.size() > kMaxIdSize || !connection_.read(connection_.master_dictionary(), name, item))
    return nullptr;
  const auto target = cataloged_target(item);
  if (!target) return nullptr;
  const auto [reference, id] = split_target(*target);
  const std::optional<File> file = connection_.find_file(reference);
  return file ? find(*file, id) : nullptr;
}

std::shared_ptr<const Program> ProgramLibrary::find_beside(const Program& program,
                                                           std::string_view id) {
  for (const auto& [key, cached] : cache_) {
    if (cached.program && cached.program->name() == program.name() &&
        connection_.find_file(reference_to(cached.file)) == cached.file) {
      return find(cached.file, id);
    }
  }
  return nullptr;
}

void ProgramLibrary::catalog(const File& file, std::string_view id, bool runs_at_logon,
                             std::string_view name) {
  if (name.empty()) name = id;
  const std::string reference = reference_to(file);
  const Message about_id{"202", {std::string(id)}};
  if (!find(file, id))
    throw Error(about_id, fmt::format("'{}' of {} has not been compiled", id, reference));
  const File md = connection_.master_dictionary();
  std::string item;
  if (connection_.read(md, name, item) && !cataloged_target(item)) {
    throw Error({"415", {std::string(name)}},
                fmt::format("'{}' is already in the MD, as something else", name));
  }
  item = runs_at_logon ? "PC" : "P";
  replace(item, {2}, kCatalogMode);
  replace(item, {5}, fmt::format("{} {}", reference, id));
  connection_.write(md, name, item);
}

bool ProgramLibrary::decatalog(const File& file, std::string_view id) {
  const File md = connection_.master_dictionary();
  const File objects = connection_.object_section_of(file);
  std::string item;
  const auto target = connection_.read(md, id, item) ? cataloged_target(item) : std::nullopt;
  // A namesake that was cataloged from another file stays.
  const bool is_cataloged = target && connection_.find_file(split_target(*target).first) == file;
  if (is_cataloged) connection_.erase(md, id);
  const bool is_compiled = connection_.read(objects, id, item);
  if (is_compiled) connection_.erase(objects, id);
  cache_.erase({file.number(), std::string(id)});
  return is_cataloged || is_compiled;
}

}  // namespace plectrum::basic
