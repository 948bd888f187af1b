#include "engine/database/catalog.h"

#include <fmt/core.h>

#include <algorithm>
#include <random>
#include <utility>

#include "engine/database/section_guard.h"
#include "engine/support/error.h"
#include "engine/value/marks.h"

namespace plectrum {
namespace {

constexpr uint64_t kCatalogGuard = 0;  // No section has this number. It is taken after theirs.
constexpr uint64_t kFirstFolderNumber = (uint64_t{1} << 48) + 1;  // Beyond any section's

}  // namespace

void Section::fail_deleted() const {
  if (is_folder()) {
    throw Error(fmt::format("'{}' is a folder of OS files; this needs a file in the database",
                            name.to_string()));
  }
  throw Error({"201", {name.file}},
              fmt::format("the file '{}' has been deleted", name.to_string()));
}

void check_catalog_name(std::string_view name, std::string_view what) {
  const auto unfit = [](char c) {
    return static_cast<unsigned char>(c) <= ' ' || c == ',' || c == '\x7F' || c == '\xFF' ||
           is_mark(c);
  };
  if (name.empty() || name.size() > kMaxNameSize || std::any_of(name.begin(), name.end(), unfit)) {
    throw Error(fmt::format(
        "'{}' cannot name {}: a name is 1 to {} bytes, with no blank, comma, mark or control "
        "character",
        name.substr(0, kMaxNameSize), what, kMaxNameSize));
  }
}

Catalog::Catalog(Store& store, FormatRaiser raise_format)
    : store_(store),
      shared_(dynamic_cast<SharedStore*>(&store)),
      raise_format_(std::move(raise_format)) {
  if (master_dictionary(kFirstAccount)) return;
  const StoreGuard guard(*this, format_mutex_, kCatalogGuard);
  if (master_dictionary(kFirstAccount)) return;  // Another process was first
  std::random_device random;
  Batch identity;
  identity.put(kCatalogSpace, kIdentityKey,
               fmt::format("{:08x}{:08x}{:08x}{:08x}", random(), random(), random(), random()));
  write(identity);
  create_account(kFirstAccount);
}

std::vector<std::string> Catalog::accounts() {
  const std::string prefix = account_key("");
  std::vector<std::string> names;
  const auto snapshot = store_.snapshot();
  snapshot->scan(kCatalogSpace, {prefix}, [&](std::string_view key, std::string_view) {
    if (key.starts_with(prefix)) names.emplace_back(key.substr(prefix.size()));
    return key.starts_with(prefix);
  });
  note_change(snapshot->sequence());
  return names;
}

void Catalog::create_account(std::string_view name) {
  check_catalog_name(name, "an account");
  const StoreGuard guard(*this, accounts_mutex_, kCatalogGuard);
  if (read(account_key(name))) throw Error(fmt::format("the account '{}' already exists", name));
  const AccountRecord record{take_numbers(1)};
  Batch batch;
  batch.put(kCatalogSpace, account_key(name), record.encode());
  stage_section(batch, record.master_dictionary);
  write(batch);
}

std::shared_ptr<Section> Catalog::master_dictionary(std::string_view account) {
  const auto bytes = read(account_key(account));
  if (!bytes) return nullptr;
  return load_section(AccountRecord::decode(*bytes).master_dictionary, {"MD"}, account, nullptr);
}

std::optional<FileRecord> Catalog::file(const Section& master_dictionary, std::string_view name) {
  const auto bytes = read(file_key(master_dictionary.number, name));
  if (!bytes) return std::nullopt;
  return FileRecord::decode(*bytes);
}

std::optional<SectionRecord> Catalog::section_record(uint64_t number) {
  const auto bytes = read(section_key(number));
  if (!bytes) return std::nullopt;
  return SectionRecord::decode(*bytes);
}

std::shared_ptr<Section> Catalog::open_section(uint64_t number, const FileName& name,
                                               const std::shared_ptr<Section>& dictionary) {
  return dictionary ? load_section(number, name, dictionary->account, dictionary) : nullptr;
}

std::shared_ptr<Section> Catalog::opened_section(uint64_t number) {
  const std::lock_guard guard(sections_mutex_);
  const auto found = sections_.find(number);
  return found != sections_.end() ? found->second : nullptr;
}

uint64_t Catalog::number_of_folder(const std::string& path) {
  const std::lock_guard guard(sections_mutex_);
  if (const auto known = folder_numbers_.find(path); known != folder_numbers_.end()) {
    return known->second;
  }
  const uint64_t number = shared_ != nullptr
                              ? shared_number_of_folder(path)
                              : kFirstFolderNumber + folder_numbers_.size() * kNumbersPerSection;
  Section& section = *(sections_[number] = std::make_shared<Section>());
  section.number = number;
  section.name.file = section.folder = path;
  return folder_numbers_[path] = number;
}

// It is stored, so that every process locks the folder's items under the same one.
uint64_t Catalog::shared_number_of_folder(const std::string& path) {
  const std::string key = folder_key(path);
  if (const auto bytes = read(key)) return decode_number(*bytes);
  const StoreGuard guard(*this, accounts_mutex_, kCatalogGuard);
  if (const auto bytes = read(key)) return decode_number(*bytes);
  const uint64_t number = kFirstFolderNumber + 1 + take_numbers(1);  // Odd, as a data section's is
  Batch batch;
  batch.put(kCatalogSpace, key, encode_number(number));
  write(batch);
  store_.sync(last_change_);
  return number;
}

void Catalog::refresh(Section& section) {
  if (shared_ != nullptr && !section.is_folder()) adopt(section, read(section_key(section.number)));
}

void Catalog::adopt(Section& section, const std::optional<std::string>& record) {
  if (!record) return forget(section);
  if (*record != section.record.encode()) publish(section, SectionRecord::decode(*record));
}

void Catalog::refresh_holds_programs(Section& section) {
  if (shared_ == nullptr || section.holds_programs) return;
  section.holds_programs = read(programs_key(section.number)).has_value();
}

// A server that must keep its requests away from the section may be in another process.
void Catalog::mark_as_holding_programs(Section& section) {
  refresh_holds_programs(section);
  if (shared_ != nullptr && !section.holds_programs) {
    Batch batch;
    batch.put(kCatalogSpace, programs_key(section.number), "");
    write(batch);
  }
  section.holds_programs = true;
}

std::shared_ptr<Section> Catalog::load_section(uint64_t number, const FileName& name,
                                               std::string_view account,
                                               const std::shared_ptr<Section>& dictionary) {
  const std::lock_guard guard(sections_mutex_);
  if (const auto found = sections_.find(number); found != sections_.end()) return found->second;
  std::optional<SectionRecord> record = section_record(number);
  if (!record) return nullptr;
  auto section = std::make_shared<Section>();
  section->number = number;
  section->name = name;
  section->account = account;
  section->dictionary = dictionary;
  publish(*section, std::move(*record));
  sections_.emplace(number, section);
  return section;
}

// The counter is written before any use of the numbers, so no crash can give them out again.
uint64_t Catalog::take_numbers(uint64_t count) {
  const StoreGuard guard(*this, numbers_mutex_, kCatalogGuard);
  const auto bytes = read(kNextNumberKey);
  const uint64_t first = bytes ? decode_number(*bytes) : 1;
  Batch batch;
  batch.put(kCatalogSpace, kNextNumberKey, encode_number(first + count * kNumbersPerSection));
  write(batch);
  // Sessions outlive a crash of a shared store, and may still know a section by its number.
  if (shared_ != nullptr) store_.sync(last_change_);
  return first;
}

void Catalog::stage_section(Batch& batch, uint64_t number) {
  for (const uint64_t each : {number, object_section_number(number)}) {
    batch.put(kCatalogSpace, section_key(each), SectionRecord{.items = each}.encode());
  }
}

void Catalog::require_format(unsigned format) {
  const std::lock_guard guard(format_mutex_);
  raise_format_(format);
}

void Catalog::write(const Batch& batch) { note_change(store_.write(batch)); }

void Catalog::publish(Section& section, SectionRecord record) {
  section.record = std::move(record);
  section.items = section.record.items;
  section.has_triggers = !section.record.triggers.empty();
}

void Catalog::forget(Section& section) {
  publish(section, {.items = Section::kDeleted});
  const std::lock_guard guard(sections_mutex_);
  sections_.erase(section.number);
}

std::optional<std::string> Catalog::read(std::string_view key) {
  std::optional<std::string> bytes;
  note_change(store_.get(kCatalogSpace, key, [&](std::string_view v) { bytes = v; }).sequence);
  return bytes;
}

void Catalog::note_change(Sequence sequence) {
  Sequence known = last_change_;
  while (known < sequence && !last_change_.compare_exchange_weak(known, sequence)) {
  }
}

}  // namespace plectrum
