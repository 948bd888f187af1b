#include "engine/store/embedded_store.h"

#include <limits>
#include <utility>

#include "engine/store/hot_table.h"
#include "engine/store/lock_table.h"
#include "engine/store/log_writer.h"
#include "engine/store/partition.h"
#include "engine/store/read_ahead.h"
#include "engine/store/rocks_disk.h"
#include "engine/store/rocks_tables.h"
#include "engine/store/warmer.h"

namespace plectrum {
namespace {

// An ingest that is smaller than this is not worth files of its own.
constexpr size_t kSmallestTableIngest = size_t{1} << 20;

constexpr Sequence kAnySequence = std::numeric_limits<Sequence>::max();

class EmbeddedStore final : public Store {
 public:
  explicit EmbeddedStore(const EmbeddedStoreOptions& options)
      : folder_(options.folder),
        disk_(options.folder, options.create, options.env),
        table_(options.cache_bytes) {}

  Lookup get(Space space, std::string_view key, ValueUser use) override {
    const auto hot = table_.get(space, key, kAnySequence, use);
    return hot.is_known() ? hot.lookup() : get_latest(hot.sequence, space, key, use).lookup;
  }

  std::unique_ptr<StoreReader> reader() override { return std::make_unique<Reader>(*this); }

  Sequence write(const Batch& batch) override {
    log_.wait_for_room();
    for (const Space space : batch.drops()) warmer_.forget(space);
    return table_.write(batch, [&] { return log_.append(batch); });
  }

  void sync(Sequence sequence) override { log_.sync(sequence); }

  std::unique_ptr<StoreSnapshot> snapshot() override {
    std::unique_ptr<StoreSnapshot> result;
    log_.hold([&](Sequence sequence) { result = std::make_unique<Frozen>(*this, sequence); });
    return result;
  }

  std::unique_ptr<Ingest> begin_ingest() override { return std::make_unique<Ingestion>(*this); }
  void check() override { disk_.check(); }
  Locks& locks() override { return *locks_; }
  const std::string& scratch_folder() const override { return folder_; }

 private:
  struct ColdLookup {
    Lookup lookup;
    bool in_order = false;
  };

  class Reader final : public StoreReader {
   public:
    explicit Reader(EmbeddedStore& store)
        : store_(store), ahead_([&store](Space space, const KeyRange& keys, KeyValueVisitor visit) {
            const Sequence as_of = store.log_.applied();
            store.disk_.latest().scan(space, keys, visit);
            return as_of;
          }) {}

    // What was read ahead still holds unless the hot table knows of a later write, or may have.
    Lookup get(Space space, std::string_view key, ValueUser use) override {
      const std::optional<ReadAhead::Item> early = ahead_.find(space, key);
      if (!early || early->as_of != store_.log_.last()) {
        const auto hot = store_.table_.get(space, key, kAnySequence, use);
        if (hot.is_known()) return hot.lookup();
        if (!early || early->as_of < hot.sequence) {
          const ColdLookup cold = store_.get_latest(hot.sequence, space, key, use);
          if (!early && cold.lookup.found) ahead_.note_read(space, key, cold.in_order);
          return cold.lookup;
        }
      }
      use(early->value);
      return {true, early->as_of};
    }

   private:
    EmbeddedStore& store_;
    ReadAhead ahead_;
  };

  class Frozen final : public StoreSnapshot {
   public:
    Frozen(EmbeddedStore& store, Sequence sequence)
        : store_(store), sequence_(sequence), view_(store.disk_.freeze()) {}

    Sequence sequence() const override { return sequence_; }

    bool get(Space space, std::string_view key, ValueUser use) const override {
      const auto hot = store_.table_.get(space, key, sequence_, use);
      if (hot.is_known()) return hot.lookup().found;
      return store_.get_cold(view_, sequence_, space, key, use).lookup.found;
    }

    void scan(Space space, const KeyRange& keys, KeyValueVisitor visit) const override {
      view_.scan(space, keys, visit);
    }

    std::vector<KeyRange> partition(Space space, size_t parts) const override {
      return partition_keys(
          parts, [&](const KeyRange& keys) { return view_.approximate_size(space, keys); });
    }

   private:
    EmbeddedStore& store_;
    Sequence sequence_;
    RocksView view_;
  };

  class Ingestion final : public Ingest {
   public:
    explicit Ingestion(EmbeddedStore& store) : store_(store) {}

    void add(const Change& change) override {
      if (tables_) return tables_->add(change);
      batch_.add(change);
      if (batch_.memory_used() < kSmallestTableIngest) return;
      tables_ = std::make_unique<RocksTables>(store_.disk_);
      batch_.for_each([this](const Change& held) { tables_->add(held); });
    }

    void commit() override { store_.sync(publish()); }

    Sequence publish() override {
      if (!tables_) return batch_.empty() ? 0 : store_.write(batch_);
      tables_->finish();
      store_.log_.write_directly([&](Sequence sequence) {
        store_.table_.forget(tables_->spaces(), sequence);
        store_.disk_.ingest(tables_->paths());
      });
      for (const Space space : tables_->spaces()) store_.warmer_.forget(space);
      return 0;  // It is durable already
    }

   private:
    EmbeddedStore& store_;
    Batch batch_;
    std::unique_ptr<RocksTables> tables_;
  };

  // For a key that was last written no later than `written`.
  ColdLookup get_latest(Sequence written, Space space, std::string_view key, ValueUser use) {
    log_.apply(written);
    const Sequence as_of = log_.applied();
    return get_cold(disk_.latest(), as_of, space, key, use);
  }

  // Reads from a view that has at least the writes up to `as_of`, and remembers the answer
  // unless the reads are going through a table in order.
  ColdLookup get_cold(const RocksView& view, Sequence as_of, Space space, std::string_view key,
                      ValueUser use) {
    std::optional<Sequence> remembered;
    bool is_miss = false;
    const bool found = view.get(space, key, [&](std::string_view value, bool in_order) {
      is_miss = !in_order;
      if (is_miss) remembered = table_.fill({space, key, value}, as_of);
      use(value);
    });
    if (is_miss) warmer_.count_miss(space);
    if (!found) remembered = table_.fill({space, key, {}, true}, as_of);
    return {{found, remembered ? *remembered : log_.last()}, found && !is_miss};
  }

  std::string folder_;
  std::unique_ptr<Locks> locks_ = make_lock_table();
  RocksDisk disk_;
  HotTable table_;
  LogWriter log_{disk_};
  Warmer warmer_{*this, disk_, table_};
};

}  // namespace

std::unique_ptr<Store> open_embedded_store(const EmbeddedStoreOptions& options) {
  return std::make_unique<EmbeddedStore>(options);
}

}  // namespace plectrum
