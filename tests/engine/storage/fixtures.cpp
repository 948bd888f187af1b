#include "tests/engine/storage/fixtures.h"

#include <filesystem>
#include <fstream>
#include <stdexcept>

namespace plectrum::test {
namespace {

class EndsKeyer final : public IndexKeyer {
 public:
  explicit EndsKeyer(size_t size) : size_(size) {}

  void keys(std::string_view /*id*/, std::string_view item,
            FunctionRef<void(std::string_view)> emit) override {
    if (item == "POISON") throw Error("cannot index POISON");
    if (item.empty()) return;
    emit(item.substr(0, size_));
    emit(item.substr(item.size() - std::min(size_, item.size())));
  }

 private:
  size_t size_;
};

}  // namespace

std::unique_ptr<IndexKeyer> compile_ends_index(std::string_view definition) {
  if (definition.size() != 1) throw Error("not a digit");
  return std::make_unique<EndsKeyer>(definition[0] - '0');
}

IndexEntries entries_for(const Items& items, std::string_view definition) {
  IndexEntries entries;
  const auto keyer = compile_ends_index(definition);
  for (const auto& item : items) {
    keyer->keys(item.first, item.second,
                [&](std::string_view key) { entries.emplace(key, item.first); });
  }
  return entries;
}

std::string awkward_bytes(std::mt19937& random, size_t longest) {
  constexpr std::string_view kAlphabet("\0\1A\xFE\xFF", 5);
  std::string bytes(random() % (longest + 1), '\0');
  for (char& byte : bytes) byte = kAlphabet[random() % kAlphabet.size()];
  return bytes;
}

Items items_in(const Snapshot& snapshot, const File& file, const KeyRange& ids) {
  Items items;
  snapshot.scan(file, ids, [&](std::string_view id, std::string_view item) {
    if (!items.empty() && items.rbegin()->first >= id) throw std::logic_error("ids out of order");
    items.emplace_hint(items.end(), id, item);
    return true;
  });
  return items;
}

IndexEntries entries_in(const Snapshot& snapshot, const File& file, std::string_view index,
                        const KeyRange& keys) {
  IndexEntries entries;
  snapshot.scan_index(file, index, keys, [&](std::string_view key, std::string_view id) {
    const IndexEntries::value_type entry(key, id);
    if (!entries.empty() && *entries.rbegin() >= entry) throw std::logic_error("keys out of order");
    entries.insert(entries.end(), entry);
    return true;
  });
  return entries;
}

void load_items(BulkLoad& load, const Items& items) {
  for (const auto& [id, item] : items) load.add(id, item);
  load.commit();
}

File User::file(std::string_view reference) {
  const std::optional<FileName> name = FileName::parse(reference);
  if (!name) throw std::logic_error("not a file reference");
  if (!connection.find_file(*name)) connection.create_file(*name);
  return connection.open_file(*name);
}

std::string User::read(const File& file, std::string_view id) {
  std::string item = "(none)";
  connection.read(file, id, item);
  return item;
}

OneUser::OneUser(StoreKind kind, DatabaseOptions chosen) : options(chosen) {
  if (kind == StoreKind::Postgres) postgres = std::make_unique<ScratchDatabase>();
  reopen();
}

void OneUser::close() {
  user.reset();
  database.reset();
}

void OneUser::reopen() {
  close();
  database = Database::open(postgres ? postgres->url() : folder.path(), options);
  user = std::make_unique<User>(*database);
}

std::string failure_of(FunctionRef<void()> action) {
  try {
    action();
  } catch (const Error& error) {
    return '[' + error.message().id + "] " + error.what();
  }
  return "no error";
}

Items files_under(const std::string& folder) {
  Items files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (!entry.is_regular_file()) continue;
    std::string& bytes = files[entry.path()];
    bytes.resize(entry.file_size());
    std::ifstream(entry.path(), std::ios::binary).read(bytes.data(), std::ssize(bytes));
  }
  return files;
}

}  // namespace plectrum::test
