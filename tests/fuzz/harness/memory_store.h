#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <string>

#include "engine/store/store.h"

namespace plectrum::fuzz {

// A Store that is only a map, and so is quick to make and to copy. It has no scratch folder.
class MemoryStore final : public Store {
 public:
  using Contents =
      std::map<Space, std::shared_ptr<std::map<std::string, std::string, std::less<>>>>;

  explicit MemoryStore(Contents contents = {});

  // A space is shared with the copy until this store next changes it.
  Contents contents();

  Lookup get(Space space, std::string_view key, ValueUser use) override;
  Sequence write(const Batch& batch) override;
  void sync(Sequence /*sequence*/) override {}
  std::unique_ptr<StoreSnapshot> snapshot() override;
  std::unique_ptr<Ingest> begin_ingest() override;
  void check() override {}
  Locks& locks() override { return *locks_; }
  const std::string& scratch_folder() const override { return no_folder_; }

 private:
  std::mutex mutex_;
  Contents contents_;
  Sequence sequence_ = 0;
  std::unique_ptr<Locks> locks_;
  std::string no_folder_;
};

}  // namespace plectrum::fuzz
