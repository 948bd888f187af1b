#include "tcl/transfer/text_load.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <deque>
#include <map>

#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/text.h"
#include "tcl/session/session.h"
#include "tcl/transfer/item_source.h"
#include "tcl/transfer/named/row_converter.h"
#include "tcl/transfer/streams/input.h"
#include "tcl/transfer/text_source.h"

namespace plectrum::tcl {
namespace {

// Without --rejects, a reading goes on past bad rows only in case a wrong guess made them so.
constexpr size_t kFaultsWorthReadingPast = 1000;
constexpr int kMostReadings = 8;

// The rows that cannot be loaded, and what is wrong with the earliest of them.
struct FaultList {
  std::vector<uint64_t> rows;
  std::vector<RowFault> earliest;
  std::optional<BadText> fatal;

  void add(uint64_t row, const BadText& fault) {
    rows.push_back(row);
    earliest.push_back({row, fault});
    if (earliest.size() > 2 * LoadJob::kMostRejectsExplained) sort();
  }

  void merge(const FaultList& other) {
    rows.insert(rows.end(), other.rows.begin(), other.rows.end());
    earliest.insert(earliest.end(), other.earliest.begin(), other.earliest.end());
    if (other.fatal && (!fatal || other.fatal->place < fatal->place)) fatal = other.fatal;
    sort();
  }

  void sort() {
    std::sort(earliest.begin(), earliest.end(), [](auto& a, auto& b) { return a.row < b.row; });
    while (earliest.size() > LoadJob::kMostRejectsExplained) earliest.pop_back();
  }
};

void check_row_item(const TextRow& row, ItemView entry) {
  if (const std::optional<std::string> why = fault_in_id(entry.id)) throw BadText(row.start, *why);
  if (entry.item.size() > kMaxStringSize) throw BadText(row.start, "the item is larger than 1 GB");
}

bool is_label_of_totals(std::string_view id) {
  return equal_ignoring_case(id, "TOTAL") || equal_ignoring_case(id, "TOTALS") ||
         equal_ignoring_case(id, "GRAND TOTAL");
}

struct alignas(64) RowWorker {
  std::unique_ptr<RowReader> reader;
  std::unique_ptr<RowConverter> converter;  // Null for raw rows
  TextRow row;
  FaultList faults;
  bool saw_totals = false;
};

// What one reading of the rows found.
struct TextReading {
  bool is_complete = false;
  FaultList faults;
  std::vector<ColumnSurvey> surveys;
  bool saw_totals = false;
};

void merge_surveys(std::vector<ColumnSurvey>& all, const std::vector<ColumnSurvey>& more,
                   size_t planned) {
  for (size_t i = 0; i < more.size(); ++i) {
    const auto is_same = [&](const ColumnSurvey& known) { return known.name == more[i].name; };
    const auto known = i < planned ? all.begin() + std::min(i, all.size())
                                   : std::find_if(all.begin() + planned, all.end(), is_same);
    known == all.end() ? all.push_back(more[i]) : known->merge(more[i]);
  }
  std::stable_sort(all.begin(), all.end(), [](auto& a, auto& b) { return a.order < b.order; });
}

class TextLoad {
 public:
  TextLoad(LoadJob& job, Input& input, TransferFormat format, const std::string& encoding)
      : job_(job),
        options_(job.options()),
        name_(input.name()),
        source_(input, format, options_, encoding),
        syntax_(source_.syntax()) {}

  LoadResult run() {
    if (syntax_.is_raw) {
      refuse_flags_for_columns(options_, "raw JSON");
    } else {
      guess_plan();
    }
    for (int readings = 1;; ++readings) {
      begin_load();
      reading_ = read_rows(transfer_threads());
      if (reading_.faults.fatal && job_.rejects() != nullptr) source_.fail(*reading_.faults.fatal);
      if (confirm_plan()) break;
      if (readings < kMostReadings) continue;
      check_faults();
      throw Error(fmt::format("{} kept changing while it was being loaded", name_));
    }
    if (plan_.ambiguity && reading_.is_complete) source_.fail(*plan_.ambiguity);
    check_faults();
    return commit();
  }

 private:
  void guess_plan() {
    snapshot_ = job_.session().connection().snapshot();
    fields_ = std::make_unique<FileFields>(job_.session(), job_.request().file, *snapshot_);
    planner_ = std::make_unique<TablePlanner>(*fields_, options_, syntax_.delimiter);
    if (options_.id_sequence) last_number_ = fields_->last_number_on_file();
    for (const std::string& name : syntax_.names) reading_.surveys.push_back({.name = name});
    reading_.is_complete = !syntax_.names.empty();
    confirm_plan();
    // The keys of JSON must be known before their values can be looked at in the right way.
    for (int readings = syntax_.names.empty() ? 2 : 1; readings > 0; --readings) {
      reading_ = read_rows(1);
      confirm_plan();
    }
  }

  // Plans from the last reading. False if that reading went by another plan.
  bool confirm_plan() {
    if (!planner_) return true;
    const std::vector<ColumnPlan> used = std::move(plan_.columns);
    try {
      plan_ = planner_->plan(reading_.surveys, reading_.is_complete);
    } catch (const StorageError&) {
      throw;
    } catch (const Error& error) {
      throw Error(fmt::format("{}: {}", name_, error.what()));
    }
    return plan_.columns == used;
  }

  void begin_load() {
    load_.reset();
    load_ = job_.begin_load(transfer_threads());
    target_ = job_.target(*load_, false);
    const auto merge = [this](std::string_view item, std::optional<std::string_view> old) {
      return merge_attributes(item, old, merged_);
    };
    load_->set_rules(target_, job_.rules([this](auto& conflict) { take_conflict(conflict); },
                                         planner_ ? merge : decltype(LoadRules::merge)()));
  }

  // Before the load has begun, it reads only the first chunk.
  TextReading read_rows(size_t threads) {
    std::deque<RowWorker> workers(threads);
    for (RowWorker& worker : workers) {
      worker.reader = syntax_.make_reader();
      if (!planner_) continue;
      worker.converter =
          std::make_unique<RowConverter>(plan_, *fields_, options_, syntax_.names.empty());
    }
    rows_read_ = 0;
    TextReading reading;
    reading.is_complete = source_.share_chunks(
        threads, options_.id_sequence,
        [&](size_t lane, const TextChunk& chunk, uint64_t rows_before) {
          return read_chunk(workers[lane], lane, chunk, rows_before) && load_;
        },
        [&] {
          job_.session().interrupt().check();
          job_.progress().show("Reading", rows_read_);
        });
    for (const RowWorker& worker : workers) {
      reading.faults.merge(worker.faults);
      reading.saw_totals |= worker.saw_totals;
      if (planner_)
        merge_surveys(reading.surveys, worker.converter->surveys(), plan_.columns.size());
    }
    return reading;
  }

  bool read_chunk(RowWorker& worker, size_t lane, const TextChunk& chunk, uint64_t rows_before) {
    TextRow& row = worker.row;
    worker.reader->start(chunk);
    uint64_t rows = 0;
    for (;; ++rows) {
      try {
        if (!worker.reader->next(row)) break;
        const ItemView entry =
            worker.converter ? worker.converter->convert(row, last_number_ + rows_before + rows + 1)
                             : ItemView{row.cells[0].text, row.cells[1].text};
        check_row_item(row, entry);
        worker.saw_totals |= syntax_.delimiter != '\0' && is_label_of_totals(entry.id);
        if (load_) load_->add(target_, entry.id, entry.item, row.start, lane);
      } catch (const BadText& fault) {
        worker.faults.add(fault.is_fatal ? fault.place : row.start, fault);
        if (!fault.is_fatal) continue;
        if (!worker.faults.fatal) worker.faults.fatal = fault;
        return false;
      }
    }
    rows_read_ += rows;
    return job_.rejects() != nullptr ||
           worker.faults.rows.size() <= (planner_ ? kFaultsWorthReadingPast : 0);
  }

  void check_faults() {
    const FaultList& faults = reading_.faults;
    if (job_.rejects() == nullptr && !faults.rows.empty()) fail_on_row(faults.earliest[0].fault);
  }

  [[noreturn]] void fail_on_row(const BadText& fault) {
    const bool can_reject = !fault.is_fatal && job_.rejects() == nullptr;
    source_.fail(
        fault, can_reject
                   ? "Nothing was loaded. Mend the row, or set such rows aside with --rejects PATH."
                   : "");
  }

  void take_conflict(const LoadConflict& conflict) {
    const bool is_repeat = conflict.first_origin.has_value();
    BadText fault(conflict.origin,
                  describe_conflict(conflict) + (is_repeat ? "; it is also on line " : ""));
    fault.other_place = conflict.first_origin;
    if (job_.rejects() == nullptr) throw BadText(fault);
    reading_.faults.add(conflict.origin, fault);
  }

  LoadResult commit() {
    if (!plan_.dictionary_items.empty()) {
      const BulkLoad::Target dictionary = job_.target(*load_, true);
      load_->set_rules(dictionary, {.if_exists = IfExists::Refuse});
      for (const auto& [id, item] : plan_.dictionary_items) load_->add(dictionary, id, item, 0);
    }
    LoadCounts counts;
    try {
      counts = load_->commit([this] { write_rejects(); });
    } catch (const BadText& fault) {
      fail_on_row(fault);
    }
    if (syntax_.note) job_.warn(name_, *syntax_.note);
    for (const std::string& note : plan_.notes) job_.warn(name_, note);
    if (reading_.saw_totals) job_.warn(name_, "a row that looks like totals was loaded as an item");
    return {counts.stored - plan_.dictionary_items.size(), counts.skipped,
            reading_.faults.rows.size()};
  }

  void write_rejects() {
    Output* const rejects = job_.rejects();
    if (rejects == nullptr) return;
    FaultList& faults = reading_.faults;
    faults.sort();
    std::sort(faults.rows.begin(), faults.rows.end());
    source_.copy_rows(faults.rows, *rejects);
    for (std::string& line : source_.describe(faults.earliest)) job_.say(std::move(line));
    rejects->commit();
  }

  LoadJob& job_;
  const TransferOptions& options_;
  const std::string& name_;
  TextSource source_;
  const RowSyntax& syntax_;

  // These are for named rows.
  std::unique_ptr<Snapshot> snapshot_;
  std::unique_ptr<FileFields> fields_;
  std::unique_ptr<TablePlanner> planner_;
  TablePlan plan_;
  uint64_t last_number_ = 0;
  std::string merged_;

  std::unique_ptr<BulkLoad> load_;
  BulkLoad::Target target_ = 0;
  TextReading reading_;
  std::atomic<uint64_t> rows_read_ = 0;
};

}  // namespace

LoadResult load_text(LoadJob& job, Input& input, TransferFormat format) {
  try {
    return TextLoad(job, input, format, job.options().encoding).run();
  } catch (const NotUtf8&) {
    const std::string encoding = guess_legacy_encoding(input);
    job.warn(input.name(), fmt::format("the text is not UTF-8, and was read as {}; --encoding "
                                       "names another",
                                       encoding));
    return TextLoad(job, input, format, encoding).run();
  }
}

void read_raw_items(Input& input, ItemViewVisitor visit) {
  TextSource source(input, TransferFormat::JsonLines, {}, "");
  const std::unique_ptr<RowReader> reader = source.syntax().make_reader();
  const auto read_chunk = [&](size_t, const TextChunk& chunk, uint64_t) {
    reader->start(chunk);
    for (TextRow row; reader->next(row);) {
      if (!source.syntax().is_raw) throw BadText(row.start, "there is no @RECORD");
      visit({row.cells[0].text, row.cells[1].text});
    }
    return true;
  };
  try {
    source.share_chunks(1, false, read_chunk, [] {});
  } catch (const BadText& fault) {
    source.fail(fault);
  }
}

}  // namespace plectrum::tcl
