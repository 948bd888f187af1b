#include "tcl/transfer/item_source.h"

#include <absl/cleanup/cleanup.h>

#include <algorithm>
#include <utility>

#include "engine/support/ordered_channel.h"
#include "engine/support/part_queue.h"
#include "engine/support/threads.h"
#include "tcl/transfer/progress.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kMostTransferThreads = 16;
constexpr size_t kDumpParts = 256;
constexpr size_t kListedIdsInPart = 1024;
constexpr size_t kDumpBatchBytes = size_t{256} << 10;
constexpr size_t kDumpBytesInFlight = size_t{64} << 20;

}  // namespace

size_t transfer_threads() { return std::min<size_t>(core_count(), kMostTransferThreads); }

ItemSource::ItemSource(Request request, const Interrupt& interrupt, Progress& progress)
    : request_(std::move(request)), interrupt_(interrupt), progress_(progress) {
  if (request_.ids == nullptr) ranges_ = request_.snapshot.partition(request_.file, kDumpParts);
}

size_t ItemSource::parts() const {
  return request_.ids != nullptr ? request_.ids->size() / kListedIdsInPart + 1 : ranges_.size();
}

void ItemSource::read(size_t part, ItemViewVisitor visit) {
  ItemRecoder recoder(request_.encoding);
  uint64_t count = 0;
  const auto take = [&](std::string_view id, std::string_view item) {
    interrupt_.check();
    visit(recoder.recode({id, item}));
    ++count;
    return true;
  };
  if (const SelectList* const ids = request_.ids) {
    std::string item;
    const size_t end = std::min((part + 1) * kListedIdsInPart, ids->size());
    for (size_t i = part * kListedIdsInPart; i < end; ++i) {
      if (request_.snapshot.read(request_.file, (*ids)[i], item)) take((*ids)[i], item);
    }
  } else {
    request_.snapshot.scan(request_.file, ranges_[part], take);
  }
  count_ += count;
}

void ItemSource::for_each(ItemViewVisitor visit) {
  count_ = 0;
  uint64_t visited = 0;
  for (size_t part = 0; part < parts(); ++part) {
    read(part, [&](ItemView entry) {
      visit(entry);
      progress_.show("Dumping", ++visited);
    });
  }
}

void ItemSource::encode(size_t threads, FunctionRef<ItemEncoder()> make_encoder,
                        FunctionRef<void(std::string_view)> write) {
  if (threads == 1 || parts() == 1) {
    const ItemEncoder encoder = make_encoder();
    std::string batch;
    for_each([&](ItemView entry) {
      encoder(entry, batch);
      if (batch.size() >= kDumpBatchBytes) write(std::exchange(batch, {}));
    });
    return write(batch);
  }

  count_ = 0;
  PartQueue queue(parts());
  OrderedChannel channel(parts(), kDumpBytesInFlight);
  const auto encode_part = [&](size_t part, const ItemEncoder& encoder) {
    std::string batch;
    read(part, [&](ItemView entry) {
      encoder(entry, batch);
      if (batch.size() < kDumpBatchBytes) return;
      if (!channel.send(part, batch)) throw Interrupted();
      batch.clear();
    });
    channel.send(part, std::move(batch));
  };
  std::vector<ItemEncoder> encoders;
  while (encoders.size() < threads) encoders.push_back(make_encoder());
  run_workers(threads + 1, [&](size_t worker) {
    if (worker > 0) {
      return queue.serve([&](size_t part) {
        bool succeeded = false;
        const absl::Cleanup finish = [&] { channel.finish(part, succeeded); };
        encode_part(part, encoders[worker - 1]);
        succeeded = true;
      });
    }
    const absl::Cleanup stop = [&] {
      queue.cancel();
      channel.close();
    };
    while (const std::optional<std::string> batch = channel.receive()) {
      write(*batch);
      progress_.show("Dumping", count_);
    }
  });
  queue.rethrow();
}

}  // namespace plectrum::tcl
