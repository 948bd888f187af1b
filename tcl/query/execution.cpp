#include "tcl/query/execution.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "basic/device/console.h"
#include "dict/index_keyer.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/support/ordered_channel.h"
#include "engine/support/part_queue.h"
#include "engine/support/threads.h"
#include "tcl/query/group_table.h"
#include "tcl/query/packing.h"
#include "tcl/query/query_words.h"
#include "tcl/query/row_sorter.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

// The first batch of a part is small, so that the first page is not kept waiting.
constexpr size_t kFirstBatchRows = 32;
constexpr size_t kBatchBytes = size_t{64} << 10;
constexpr size_t kMergedBytesAhead = 8 * kBatchBytes;
constexpr size_t kRowsSortedTogether = 256;  // At least, when an index gives the major order

// Keeps what each worker writes to off the others' cache lines.
template <typename T>
struct alignas(128) PerWorker {
  T value;
};

struct SortBuffers {
  void add_row(RowMaker& maker, size_t first_key, RowSorter& sorter) {
    maker.append_sort_key(key, first_key);
    maker.pack(packed);
    sorter.add(key.bytes(), packed.bytes());
    key.clear();
    packed.clear();
  }

  Packer key;
  Packer packed;
};

// Sends one part's rows in batches. Those before a failure are still sent.
class RowSender {
 public:
  RowSender(OrderedChannel& channel, size_t part) : channel_(channel), part_(part) {}
  RowSender(const RowSender&) = delete;
  RowSender& operator=(const RowSender&) = delete;
  ~RowSender() {
    if (!batch_.bytes().empty()) channel_.send(part_, batch_.take());
    channel_.finish(part_, succeeded);
  }

  bool send(std::string_view row) {  // False if no more are wanted
    batch_.add_text(row);
    if (++rows_ != kFirstBatchRows && batch_.bytes().size() < kBatchBytes) return true;
    return channel_.send(part_, batch_.take());
  }

  bool succeeded = false;

 private:
  OrderedChannel& channel_;
  size_t part_;
  Packer batch_;
  size_t rows_ = 0;
};

}  // namespace

Execution::Execution(Session& session, const Query& query, const Plan& plan)
    : session_(session),
      interrupt_(session.interrupt()),
      query_(query),
      plan_(plan),
      reader_(query, plan),
      scratch_folder_(session.connection().database().scratch_folder()) {}

size_t Execution::workers() const { return std::clamp<size_t>(reader_.parts(), 1, plan_.threads); }

// False if no more is wanted from this part or any later one.
bool Execution::make_rows(size_t part, const PartQueue& queue, RowMaker& maker,
                          FunctionRef<bool()> take) {
  interrupt_.check();
  return reader_.read(part, [&](std::string_view id, std::string_view item) {
    interrupt_.check();
    if (!maker.select(id, item)) return queue.is_wanted(part);
    while (maker.next_row()) {
      if (!take()) return false;
    }
    return queue.is_wanted(part) && (!query_.sample || ++sampled_ < *query_.sample);
  });
}

// Gives rows to `take` in no set order, unless there is one worker. False if it stopped them.
bool Execution::gather(RowTaker take, FunctionRef<void(size_t worker)> finish) {
  sampled_ = 0;
  PartQueue queue(query_.sample == 0U ? 0 : reader_.parts());
  std::atomic<bool> stopped = false;
  run_workers(workers(), [&](size_t worker) {
    RowMaker maker(query_, plan_);
    const auto take_row = [&] {
      if (take(worker, maker)) return true;
      stopped = true;
      return false;
    };
    queue.serve([&](size_t part) {
      if (!make_rows(part, queue, maker, take_row) && queue.is_wanted(part)) queue.cancel();
    });
    finish(worker);
  });
  queue.rethrow();
  return !stopped;
}

Summary Execution::summarize() {
  Summary all(query_);
  if (plan_.keeps_items) {
    for_each_row([&](RowMaker& row, const Summary* /*group*/) { all.add(row.cells()); });
    return all;
  }
  std::vector<PerWorker<Summary>> shares(workers(), {all});
  gather(
      [&](size_t worker, RowMaker& row) {
        shares[worker].value.add(row.make_cells());
        return true;
      },
      [](size_t /*worker*/) {});
  for (const PerWorker<Summary>& share : shares) all.merge(share.value);
  return all;
}

// Nothing, and no visits, if the rows have to be sorted after all.
std::optional<size_t> Execution::visit_groups(size_t keys, RowVisitor visit) {
  std::vector<PerWorker<GroupTable>> tables(workers(), {GroupTable(query_, keys)});
  const bool fitted = gather(
      [&](size_t worker, RowMaker& row) {
        tables[worker].value.add(row);
        return tables[worker].value.memory_used() <= plan_.memory / tables.size();
      },
      [](size_t /*worker*/) {});
  if (!fitted) return std::nullopt;
  GroupTable& all = tables.front().value;
  for (size_t i = 1; i < tables.size(); ++i) all.merge(tables[i].value);
  const std::optional<std::vector<GroupTable::Group>> groups = all.sorted();
  if (!groups) return std::nullopt;

  RowMaker row(query_, plan_);
  size_t rows = 0;
  for (const GroupTable::Group& group : *groups) {
    interrupt_.check();
    for (size_t i = 0; i < query_.columns.size(); ++i) {
      const std::optional<size_t> key = key_of_break(query_, query_.columns[i]);
      if (key && *key < keys) row.cells()[i] = group.values[*key];
    }
    visit(row, group.summary);
    rows += group.summary->rows();
  }
  return rows;
}

size_t Execution::for_each_row(RowVisitor visit) {
  if (plan_.group_keys) {
    if (const std::optional<size_t> rows = visit_groups(*plan_.group_keys, visit)) return *rows;
  }
  RowMaker row(query_, plan_);
  int64_t rows = 0;
  const auto visit_packed = [&](std::string_view packed) {
    interrupt_.check();
    row.unpack(packed, ++rows);
    visit(row, nullptr);
  };
  if (plan_.access == Plan::Access::IndexOrder) {
    follow_index(visit_packed);
  } else if (plan_.sorts) {
    sort(visit_packed);
  } else if (workers() > 1) {
    stream_from_threads(visit_packed);
  } else {
    stream(visit_packed);
  }
  return rows;
}

void Execution::stream(PackedVisitor visit) {
  Packer packed;
  gather(
      [&](size_t /*worker*/, RowMaker& row) {
        packed.clear();
        row.pack(packed);
        visit(packed.bytes());
        return true;
      },
      [](size_t /*worker*/) {});
}

// Visits what the channel carries on this thread, while `threads` others do `make`.
void Execution::relay(size_t threads, PartQueue& queue, OrderedChannel& channel,
                      FunctionRef<void()> make, PackedVisitor visit) {
  run_workers(threads + 1, [&](size_t worker) {
    if (worker != 0) return make();
    const absl::Cleanup stop_workers = [&] {
      queue.cancel();
      channel.close();
    };
    while (const std::optional<std::string> batch = channel.receive()) {
      for (std::string_view rest = *batch; !rest.empty();) visit(unpack_text(rest));
      if (session_.console().interactive()) session_.console().flush();
    }
  });
  queue.rethrow();
}

void Execution::stream_from_threads(PackedVisitor visit) {
  PartQueue queue(reader_.parts());
  OrderedChannel channel(reader_.parts(), plan_.memory / 8);
  const auto make = [&] {
    RowMaker maker(query_, plan_);
    Packer packed;
    queue.serve([&](size_t part) {
      RowSender sender(channel, part);
      sender.succeeded = make_rows(part, queue, maker, [&] {
        packed.clear();
        maker.pack(packed);
        return sender.send(packed.bytes());
      });
    });
  };
  relay(workers(), queue, channel, make, visit);
}

// Merging mostly waits for memory, which another thread can do while this one uses the rows.
void Execution::merge_on_another_thread(std::span<RowSorter> sorters, PackedVisitor visit) {
  PartQueue queue(1);
  OrderedChannel channel(1, kMergedBytesAhead);
  const auto merge = [&] {
    queue.serve([&](size_t part) {
      RowSender sender(channel, part);
      RowSorter::drain(sorters, [&](std::string_view row) {
        if (!sender.send(row)) throw Interrupted();  // The taker's own failure is the one reported
      });
      sender.succeeded = true;
    });
  };
  relay(1, queue, channel, merge, visit);
}

void Execution::sort(PackedVisitor visit) {
  std::vector<RowSorter> sorters;
  sorters.reserve(workers());
  for (size_t i = 0; i < workers(); ++i)
    sorters.emplace_back(scratch_folder_, plan_.memory / workers());
  std::vector<PerWorker<SortBuffers>> buffers(workers());
  gather(
      [&](size_t worker, RowMaker& row) {
        buffers[worker].value.add_row(row, 0, sorters[worker]);
        return true;
      },
      [&](size_t worker) {
        interrupt_.check();
        sorters[worker].sort();
      });
  workers() > 1 ? merge_on_another_thread(sorters, visit) : RowSorter::drain(sorters, visit);
}

void Execution::follow_index(PackedVisitor visit) {
  RowMaker maker(query_, plan_);
  RowSorter sorter(scratch_folder_, plan_.memory);
  SortBuffers buffers;
  std::string last_key;
  std::string item;
  size_t entries = 0;
  const auto drain = [&] {
    sorter.sort();
    RowSorter::drain({&sorter, 1}, visit);
    entries = 0;
  };
  const auto take_entry = [&](std::string_view key, std::string_view id) {
    interrupt_.check();
    if (++entries > kRowsSortedTogether && key != last_key) drain();
    last_key = key;
    if (plan_.reads_items && !query_.snapshot->read(query_.file, id, item)) return true;
    if (maker.select(id, item) && maker.next_row()) {
      buffers.key.add_bytes(key);
      buffers.key.add_byte('\0');
      buffers.add_row(maker, 1, sorter);
    }
    return true;
  };
  query_.snapshot->scan_index(query_.file, *plan_.indexes.begin(),
                              keys_starting_with(dict::kElementIndexKey), take_entry);
  drain();
}

void Execution::report_missing() {
  for_each_missing([this](const Error& error) { session_.report_failure(error); });
}

void Execution::for_each_missing(FunctionRef<void(const Error&)> tell) {
  const std::vector<std::string>& bare = query_.bare_ids;
  for (const std::string_view id : reader_.missing()) {
    interrupt_.check();
    const Error error = missing_item(query_.file, id);
    if (std::find(bare.begin(), bare.end(), id) == bare.end()) {
      tell(error);
    } else {
      tell(Error(error.message(), error.what() + (", and is not one of its fields" +
                                                  suggest_query_word(*query_.dictionary, id))));
    }
  }
}

}  // namespace plectrum::tcl
