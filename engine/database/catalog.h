#pragma once

#include <atomic>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "engine/database/records.h"
#include "engine/database/section.h"
#include "engine/store/shared_store.h"

namespace plectrum {

inline constexpr std::string_view kFirstAccount = "MAIN";

// Throws Error unless the name is fit for `what`: "an account", "a file".
void check_catalog_name(std::string_view name, std::string_view what);

// The record of a database's accounts, files and sections. It is kept apart from the MD, so that
// nothing a user writes there can lose a file. Thread-safe. Over a shared store each connection has
// its own, whose sections are only as new as refresh() or adopt() last made them.
class Catalog {
 public:
  // Durably marks the database as one that only readers of that format or a later one may open.
  using FormatRaiser = std::function<void(unsigned format)>;

  // Gives an empty store its identity and first account.
  Catalog(Store& store, FormatRaiser raise_format);

  Store& store() const { return store_; }
  SharedStore* shared_store() const { return shared_; }  // Null unless it is one

  // What any session knows of the catalog is durable once this write is.
  Sequence last_change() const { return last_change_; }

  std::vector<std::string> accounts();
  void create_account(std::string_view name);

  // These look for exactly that name, and return nothing if it is not there.
  std::shared_ptr<Section> master_dictionary(std::string_view account);
  std::optional<FileRecord> file(const Section& master_dictionary, std::string_view name);

  // Each gives nothing if the section has been deleted.
  std::optional<SectionRecord> section_record(uint64_t number);
  std::shared_ptr<Section> open_section(uint64_t number, const FileName& name,
                                        const std::shared_ptr<Section>& dictionary);
  std::shared_ptr<Section> opened_section(uint64_t number);
  uint64_t number_of_folder(const std::string& path);  // Which opened_section() then knows

  // These do nothing unless the store is shared. Adopting no record means that it has been deleted.
  void refresh(Section& section);
  void adopt(Section& section, const std::optional<std::string>& record);
  void refresh_holds_programs(Section& section);

  void mark_as_holding_programs(Section& section);

  // The first of `count` pairs of numbers that no section or space has ever had.
  uint64_t take_numbers(uint64_t count);

  // Adds the records of an empty section and of its object section.
  static void stage_section(Batch& batch, uint64_t number);

  void require_format(unsigned format);  // Before storing what an earlier format lacks
  void write(const Batch& batch);        // One that changes the catalog

  // After the record has been written. Both need the section's mutex.
  static void publish(Section& section, SectionRecord record);
  void forget(Section& section);

 private:
  std::optional<std::string> read(std::string_view key);
  void note_change(Sequence sequence);
  uint64_t shared_number_of_folder(const std::string& path);
  std::shared_ptr<Section> load_section(uint64_t number, const FileName& name,
                                        std::string_view account,
                                        const std::shared_ptr<Section>& dictionary);

  Store& store_;
  SharedStore* const shared_;
  FormatRaiser raise_format_;
  std::mutex format_mutex_;
  std::atomic<Sequence> last_change_ = 0;
  std::mutex accounts_mutex_;
  std::mutex numbers_mutex_;
  std::mutex sections_mutex_;
  std::unordered_map<uint64_t, std::shared_ptr<Section>> sections_;
  std::unordered_map<std::string, uint64_t> folder_numbers_;
};

}  // namespace plectrum
