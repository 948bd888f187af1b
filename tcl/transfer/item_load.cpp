#include "tcl/transfer/item_load.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>
#include <set>

#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/source_text.h"
#include "tcl/session/session.h"
#include "tcl/transfer/formats/item_folder.h"
#include "tcl/transfer/formats/raw_json.h"
#include "tcl/transfer/formats/tape_dump.h"
#include "tcl/transfer/streams/input.h"

namespace plectrum::tcl {
namespace {

class ItemLoad {
 public:
  // `place_of` says where an item came from, given how many came before it.
  ItemLoad(LoadJob& job, std::function<std::string(uint64_t)> place_of)
      : job_(job),
        place_of_(std::move(place_of)),
        load_(job.begin_load()),
        recoder_(job.options().encoding) {}

  void aim_at(bool dictionary) {
    target_ = job_.target(*load_, dictionary);
    const auto on_conflict = [this, dictionary](const LoadConflict& conflict) {
      if (dictionary && !conflict.refusal.empty()) --result_.dictionary_items;
      reject({conflict.id, conflict.item}, place_of_(conflict.origin), describe_conflict(conflict));
    };
    const auto count = [this, dictionary](std::string_view item, auto) {
      result_.dictionary_items += dictionary ? 1 : 0;
      return item;
    };
    load_->set_rules(target_, job_.rules(on_conflict, count));
  }

  void add(ItemView entry) {
    job_.session().interrupt().check();
    job_.progress().show("Reading", count_);
    const uint64_t origin = count_++;
    std::optional<std::string> fault;
    try {
      entry = recoder_.recode(entry);
      fault = fault_in_id(entry.id);
    } catch (const Error& error) {
      fault = error.what();
    }
    if (fault) return reject(entry, place_of_(origin), *fault);
    if (!warned_ && !is_utf8_between_marks(entry.item)) {
      warned_ = true;
      job_.say(legacy_text_warning(entry.item, place_of_(origin)).value_or("") +
               ". For a legacy code page with marks in it, give --encoding");
    }
    load_->add(target_, entry.id, entry.item, origin);
  }

  LoadResult commit() {
    const LoadCounts counts = load_->commit([this] {
      if (job_.rejects() != nullptr) job_.rejects()->commit();
    });
    result_.stored = counts.stored;
    result_.skipped = counts.skipped;
    return result_;
  }

 private:
  void reject(ItemView entry, const std::string& place, const std::string& why) {
    const std::string message = fmt::format("{}: {}", place, why);
    if (job_.rejects() == nullptr) throw Error(message);
    if (result_.rejected++ < LoadJob::kMostRejectsExplained) job_.say(message);
    std::string line;
    append_raw_json_line(entry, line);
    job_.rejects()->write(line);
  }

  LoadJob& job_;
  std::function<std::string(uint64_t)> place_of_;
  std::unique_ptr<BulkLoad> load_;
  BulkLoad::Target target_ = 0;
  ItemRecoder recoder_;
  uint64_t count_ = 0;
  bool warned_ = false;
  LoadResult result_;
};

std::function<std::string(uint64_t)> place_on_tape(const std::string& name) {
  return [name](uint64_t before) { return fmt::format("{}, item {}", name, before + 1); };
}

std::vector<TapeLabel> labels_on_tape(Input& input, const Interrupt& interrupt) {
  const std::unique_ptr<TapeImage> tape = tape_image_of(input);
  TapeDumpReader reader(*tape);
  std::vector<TapeLabel> labels;
  while (const std::optional<TapeLabel> label = reader.next_dump()) {
    labels.push_back(*label);
    reader.read_items([&](ItemView) { interrupt.check(); });
  }
  if (labels.empty()) throw Error(fmt::format("{} holds no dump", input.name()));
  return labels;
}

// For each dump on the tape, whether it is to be loaded.
std::vector<bool> choose_dumps(LoadJob& job, const std::vector<TapeLabel>& labels,
                               const std::string& tape) {
  const FileName& file = job.request().file;
  std::set<std::string> files;
  for (const TapeLabel& label : labels) files.insert(label.file);
  const auto is_of_file = [&](const TapeLabel& label) {
    return files.size() == 1 ||
           equal_ignoring_case(label.file,
                               label.dictionary || file.dictionary ? file.file : file.to_string());
  };
  const bool only_dictionary =
      file.dictionary && std::any_of(labels.begin(), labels.end(), [&](const TapeLabel& label) {
        return label.dictionary && is_of_file(label);
      });
  std::vector<bool> chosen;
  chosen.reserve(labels.size());
  for (const TapeLabel& label : labels) {
    chosen.push_back(is_of_file(label) && (label.dictionary || !only_dictionary));
  }
  if (files.size() == 1) return chosen;

  std::string names;
  for (const std::string& name : files)
    names += (names.empty() ? "" : ", ") + quote_for_message(name);
  if (std::find(chosen.begin(), chosen.end(), true) == chosen.end()) {
    throw Error(
        fmt::format("{} holds dumps of several files: {}. Load each under its own name, or "
                    "use T-ATT and then T-LOAD for each in turn",
                    tape, names));
  }
  job.warn(tape,
           fmt::format("it holds dumps of {}, and only those of {} were loaded", names, file.file));
  return chosen;
}

}  // namespace

LoadResult load_folder(LoadJob& job) {
  refuse_flags_for_columns(job.options(), "a folder");
  const ItemFolder folder(job.session().os(), job.request().path);
  ItemLoad load(job, [&](uint64_t before) { return folder.path_of(before); });
  load.aim_at(false);
  folder.read([&](ItemView entry) { load.add(entry); });
  return load.commit();
}

LoadResult load_tape_image(LoadJob& job, Input& input) {
  refuse_flags_for_columns(job.options(), "a tape");
  const std::vector<bool> chosen =
      choose_dumps(job, labels_on_tape(input, job.session().interrupt()), input.name());
  const std::unique_ptr<TapeImage> tape = tape_image_of(input);
  TapeDumpReader reader(*tape);
  ItemLoad load(job, place_on_tape(input.name()));
  load.aim_at(false);
  for (const bool is_chosen : chosen) {
    const TapeLabel label = reader.next_dump().value_or(TapeLabel());
    if (is_chosen) load.aim_at(label.dictionary && !job.request().file.dictionary);
    reader.read_items([&](ItemView entry) {
      if (is_chosen) load.add(entry);
    });
  }
  return load.commit();
}

LoadResult load_from_tape(LoadJob& job, TapeImage& tape) {
  refuse_flags_for_columns(job.options(), "a tape");
  TapeDumpReader reader(tape);
  ItemLoad load(job, place_on_tape(tape.path()));
  load.aim_at(false);
  std::optional<TapeLabel> label = reader.next_dump();
  if (!label)
    throw Error(fmt::format("there are no more dumps on {}; T-REW rewinds it", tape.path()));
  for (; label; label = reader.next_dump()) {
    const bool leads_to_data = label->dictionary && !job.request().file.dictionary;
    load.aim_at(leads_to_data);
    reader.read_items([&](ItemView entry) { load.add(entry); });
    if (!leads_to_data) break;
  }
  return load.commit();
}

}  // namespace plectrum::tcl
