#include "engine/database/backup.h"

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>
#include <xxhash.h>

#include "engine/database/backup_folder.h"
#include "engine/database/connection.h"
#include "engine/database/database_draft.h"
#include "engine/database/entry_stream.h"
#include "engine/database/item_access.h"

namespace plectrum {
namespace {

// Held during a backup, so that one never removes a part that another is counting on.
constexpr int kBackupLock = -1;

constexpr size_t kSmallestBackupPart = size_t{128} << 10;
constexpr size_t kBytesBetweenCuts = size_t{1} << 20;  // On average
constexpr size_t kLargestBackupPart = size_t{16} << 20;

// Cuts the stream of entries into parts. Where it cuts depends on the entries there, not on how far
// it has come, so that a change leaves the parts before and after it the same.
class PartWriter {
 public:
  PartWriter(BackupFolder& folder, BackupContents& contents)
      : folder_(folder), contents_(contents) {}

  void add(const Change& entry) {
    const size_t start = part_.size();
    append_stream_entry(entry, part_);
    const bool cuts_here =
        XXH3_64bits(entry.key.data(), entry.key.size()) % kBytesBetweenCuts < part_.size() - start;
    if (part_.size() >= (cuts_here ? kSmallestBackupPart : kLargestBackupPart)) cut();
  }

  BackupSize finish() {
    cut();
    return size_;
  }

 private:
  void cut() {
    for (size_t start = 0; start < part_.size(); start += kLargestBackupPart) {
      const std::string_view part = std::string_view(part_).substr(start, kLargestBackupPart);
      size_.bytes += part.size();
      if (folder_.write_part(part, contents_)) size_.bytes_written += part.size();
    }
    part_.clear();
  }

  BackupFolder& folder_;
  BackupContents& contents_;
  std::string part_;
  BackupSize size_;
};

}  // namespace

BackupSize back_up(Connection& connection, OsAccess& os, const std::string& destination) {
  connection.lock_execution(kBackupLock, true);
  const absl::Cleanup unlock = [&] { connection.unlock_execution(kBackupLock); };
  const std::unique_ptr<StoreSnapshot> snapshot = connection.access().snapshot();
  connection.sync();  // Nothing leaves that a crash could still take back.

  BackupContents contents;
  snapshot->get(kCatalogSpace, kIdentityKey, [&](std::string_view id) { contents.database = id; });
  BackupFolder folder(os, destination);
  folder.prepare(contents.database);
  PartWriter parts(folder, contents);
  for_each_stored_entry(*snapshot, [&](const Change& entry) {
    connection.access().interrupt().check();
    parts.add(entry);
  });
  const BackupSize size = parts.finish();
  folder.commit(contents);
  return size;
}

void restore(OsAccess& os, const std::string& source, const std::string& place) {
  BackupFolder backup(os, source);
  if (!backup.is_there() && BackupFolder(os, place).is_there()) {
    throw Error(fmt::format("'{}' is not a Plectrum backup, but '{}' is; name the backup first",
                            source, place));
  }
  const BackupContents contents = backup.read_contents();
  DatabaseDraft draft(place);
  EntryStreamReader stream;
  for (const std::string& name : contents.parts) {
    stream.add(backup.read_part(name));
    while (const std::optional<Change> entry = stream.next()) draft.add(*entry);
  }
  if (stream.is_within_entry()) throw Error("the backup is damaged: it ends within an item");
  draft.finish();
}

}  // namespace plectrum
