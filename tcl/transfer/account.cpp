#include "tcl/transfer/account.h"

#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/support/source_text.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/program_files.h"
#include "tcl/session/session.h"
#include "tcl/session/triggers.h"
#include "tcl/transfer/formats/item_folder.h"
#include "tcl/transfer/formats/raw_json.h"
#include "tcl/transfer/item_source.h"
#include "tcl/transfer/streams/input.h"
#include "tcl/transfer/text_load.h"

namespace plectrum::tcl {
namespace {

// The dump keeps to one folder of its own, so that the rest may hold .git and the like.
constexpr std::string_view kAccountFolder = "/account";
constexpr std::string_view kAccountMarker = "/.plectrum";
constexpr std::string_view kAccountFormat = "Plectrum account, format 1\n";
constexpr std::string_view kMasterFolder = "MD";

constexpr std::string_view kItemsSuffix = ".jsonl";
constexpr std::string_view kIndexesSuffix = ".indexes.jsonl";
constexpr std::string_view kTriggersSuffix = ".triggers.jsonl";
constexpr std::string_view kProgramsSuffix = ".compiled.jsonl";

std::string account_folder_in(std::string path) {
  if (path.empty() || path == "-") throw Error("--all needs the path of a folder");
  while (path.ends_with('/')) path.pop_back();
  return path += kAccountFolder;
}

void refuse_flags_for_one_file(const TransferOptions& options) {
  refuse_flags_for_columns(options, "an account");
  if (options.dictionary || options.named || !options.encoding.empty() ||
      !options.rejects_path.empty() ||
      options.format.value_or(TransferFormat::Folder) != TransferFormat::Folder) {
    throw Error("--all cannot go with --dict, --named, --format, --encoding or --rejects");
  }
}

// Removing a name first keeps it from following a link out of the folder.
void remove_tree(OsAccess& os, const std::string& path) {
  try {
    os.remove(path);
  } catch (const Error&) {
    if (os.kind(path) != PathKind::Folder) throw;
    for (const std::string& name : os.list(path)) remove_tree(os, fmt::format("{}/{}", path, name));
    os.remove(path);
  }
}

// A trigger is dumped as an item with its subroutine for an id, and this in it.
std::string occasion_of(const Trigger& trigger) {
  return fmt::format("{}{}{}", word_for(trigger.timing), kAttributeMark, word_for(trigger.event));
}

Trigger dumped_trigger(ItemView entry, const std::string& path) {
  for (const auto timing : {Trigger::Timing::Before, Trigger::Timing::After}) {
    for (const auto event : {Trigger::Event::Write, Trigger::Event::Delete}) {
      Trigger trigger{timing, event, std::string(entry.id)};
      if (!entry.id.empty() && occasion_of(trigger) == entry.item) return trigger;
    }
  }
  throw Error(
      fmt::format("{}: a trigger needs a subroutine, BEFORE or AFTER, and WRITE or DELETE, "
                  "and '{}' has '{}'",
                  path, show_marks(entry.id), show_marks(entry.item)));
}

class AccountDump {
 public:
  AccountDump(Session& session, std::string folder)
      : session_(session),
        connection_(session.connection()),
        os_(session.os()),
        folder_(std::move(folder)),
        snapshot_(connection_.snapshot()),
        progress_(session.console(), true) {}

  uint64_t write() {
    connection_.sync();
    const File md = connection_.master_dictionary();
    write_section(md, std::string(kMasterFolder), "dict");
    std::vector<std::string> names;
    snapshot_->scan(md, {}, [&](std::string_view id, std::string_view) {
      names.emplace_back(id);
      return true;
    });
    for (const std::string& name : names) {
      const std::optional<std::vector<std::string>> sections = connection_.data_sections(name);
      if (!sections) continue;
      write_section(connection_.open_file({name, "", true}), name, "dict");
      for (const std::string& section : *sections) {
        write_section(connection_.open_file({name, section}),
                      section == name ? name : fmt::format("{},{}", name, section), "data");
      }
    }
    os_.write_file(folder_ + std::string(kAccountMarker), kAccountFormat);
    return count_;
  }

 private:
  void write_section(const File& opened, const std::string& name, std::string_view part) {
    const std::string folder = fmt::format("{}/{}", folder_, file_name_for_id(name));
    const std::string stem = fmt::format("{}/{}", folder, part);
    os_.make_folder(folder);
    // A folder's items are no part of the database, but the programs compiled from them are.
    const File file = opened.stored_part();
    const File objects = connection_.object_section_of(file);
    ItemSource items({*snapshot_, file}, session_.interrupt(), progress_);
    const bool is_source = part == "data" && (has_items(objects) || name.ends_with("BP"));
    if (is_source && has_items(file) && fits_in_folder(items)) {
      write_item_folder(items, os_, stem);
    } else {
      write_items(items, stem + std::string(kItemsSuffix));
    }
    count_ += items.count();
    if (has_items(objects)) {
      ItemSource programs({*snapshot_, objects}, session_.interrupt(), progress_);
      write_items(programs, stem + std::string(kProgramsSuffix));
    }
    std::string indexes;
    for (const IndexInfo& index : snapshot_->indexes(file)) {
      append_raw_json_line({index.name, index.definition}, indexes);
    }
    if (!indexes.empty()) os_.write_file(stem + std::string(kIndexesSuffix), indexes);
    std::string triggers;
    for (const Trigger& trigger : connection_.triggers(file)) {
      append_raw_json_line({trigger.subroutine, occasion_of(trigger)}, triggers);
    }
    if (!triggers.empty()) os_.write_file(stem + std::string(kTriggersSuffix), triggers);
  }

  void write_items(ItemSource& items, const std::string& path) {
    Output output(os_, path);
    items.encode(
        transfer_threads(), [] { return ItemEncoder(append_raw_json_line); },
        [&](std::string_view bytes) { output.write(bytes); });
    output.commit();
  }

  bool has_items(const File& file) const {
    bool found = false;
    snapshot_->scan(file, {}, [&](std::string_view, std::string_view) {
      found = true;
      return false;
    });
    return found;
  }

  static bool fits_in_folder(ItemSource& items) {
    bool fits = true;
    items.for_each([&](ItemView entry) { fits = fits && !why_unfit_for_folder(entry); });
    return fits;
  }

  Session& session_;
  Connection& connection_;
  OsAccess& os_;
  std::string folder_;
  std::unique_ptr<Snapshot> snapshot_;
  Progress progress_;
  uint64_t count_ = 0;
};

class AccountLoad {
 public:
  explicit AccountLoad(LoadJob& job)
      : job_(job), os_(job.session().os()), load_(job.begin_load()) {}

  void add_file(const std::string& folder, const std::string& name) {
    const std::optional<FileName> file = FileName::parse(name);
    if (!file) throw Error(fmt::format("{} is not named for a database file", folder));
    for (const std::string& entry : os_.list(folder)) {
      if (entry.starts_with('.')) continue;
      const std::string path = fmt::format("{}/{}", folder, entry);
      const std::string_view suffix =
          std::string_view(entry).substr(std::min<size_t>(entry.size(), 4));
      if (!entry.starts_with("dict") && !entry.starts_with("data")) fail_unknown(path);
      const bool is_dictionary = entry.starts_with("dict");
      add_part(load_->into(is_dictionary ? FileName{file->file, "", true} : *file), path, suffix);
    }
  }

  LoadResult commit() {
    const LoadCounts counts = load_->commit();
    return {counts.stored - programs_, counts.skipped};
  }

 private:
  void add_part(BulkLoad::Target target, const std::string& path, std::string_view suffix) {
    if (suffix == kIndexesSuffix) {
      return read_lines(path, [&](ItemView index) {
        load_->add_index(target, {std::string(index.id), std::string(index.item)});
      });
    }
    if (suffix == kTriggersSuffix) {
      return read_lines(
          path, [&](ItemView entry) { load_->add_trigger(target, dumped_trigger(entry, path)); });
    }
    const bool is_compiled = suffix == kProgramsSuffix;
    if (!is_compiled && suffix != kItemsSuffix && !suffix.empty()) fail_unknown(path);
    if (is_compiled) target = load_->into_object_section_of(target);
    const auto on_conflict = [path](const LoadConflict& conflict) {
      throw Error(fmt::format("{}: {}", path, describe_conflict(conflict)));
    };
    const auto count = [this, is_compiled](std::string_view item, auto) {
      programs_ += is_compiled ? 1 : 0;
      return item;
    };
    load_->set_rules(target, job_.rules(on_conflict, count));
    const auto add = [&](ItemView entry) {
      job_.session().interrupt().check();
      job_.progress().show("Reading", count_);
      load_->add(target, entry.id, entry.item, count_++);
    };
    suffix.empty() ? ItemFolder(os_, path).read(add) : read_lines(path, add);
  }

  void read_lines(const std::string& path, ItemViewVisitor visit) {
    Input input(os_, path, job_.session().connection().database().scratch_folder());
    read_raw_items(input, visit);
  }

  [[noreturn]] static void fail_unknown(const std::string& path) {
    throw Error(fmt::format("{} is no part of the dump of an account", path));
  }

  LoadJob& job_;
  OsAccess& os_;
  std::unique_ptr<BulkLoad> load_;
  uint64_t count_ = 0;
  uint64_t programs_ = 0;
};

}  // namespace

uint64_t dump_account(Session& session, const TransferRequest& request) {
  refuse_flags_for_one_file(request.options);
  OsAccess& os = session.os();
  const std::string folder = account_folder_in(request.path);
  const bool replaces = os.kind(folder) != PathKind::Missing;
  if (replaces && os.kind(folder + std::string(kAccountMarker)) != PathKind::File) {
    throw Error(fmt::format("{} is not the dump of an account, so it was left alone", folder));
  }
  const std::string parent = folder.substr(0, folder.size() - kAccountFolder.size());
  const std::string draft = parent + "/.plectrum-account.part";
  const std::string old = parent + "/.plectrum-account.old";
  remove_tree(os, draft);
  uint64_t count = 0;
  try {
    count = AccountDump(session, draft).write();
  } catch (...) {
    remove_tree(os, draft);
    throw;
  }
  remove_tree(os, old);
  if (replaces) os.rename(folder, old);
  os.rename(draft, folder);
  remove_tree(os, old);
  return count;
}

LoadResult load_account(LoadJob& job) {
  refuse_flags_for_one_file(job.options());
  OsAccess& os = job.session().os();
  const std::string folder = account_folder_in(job.request().path);
  const std::string marker = folder + std::string(kAccountMarker);
  if (os.kind(marker) != PathKind::File) {
    throw Error(fmt::format("{} is not the dump of an account: there is no {}", job.request().path,
                            marker));
  }
  if (decode_source_text(os.read_file(marker), marker) != kAccountFormat) {
    throw Error(fmt::format("{} is in a format that only a later version can load", folder));
  }
  AccountLoad load(job);
  for (const std::string& name : os.list(folder)) {
    if (name.starts_with('.')) continue;
    load.add_file(fmt::format("{}/{}", folder, name), id_for_file_name(name));
  }
  const LoadResult result = load.commit();
  mark_program_files(job.session().connection());
  return result;
}

}  // namespace plectrum::tcl
