#include "engine/database/copy.h"

#include <fmt/core.h>
#include <xxhash.h>

#include "engine/database/connection.h"
#include "engine/database/database_draft.h"
#include "engine/database/entry_stream.h"
#include "engine/database/item_access.h"

namespace plectrum {
namespace {

constexpr size_t kCopyPieceSize = size_t{256} << 10;

// No database has this space. Its one entry ends the stream, with the digest of all the others.
constexpr Space kEndOfCopy = ~Space{0};

// Visits every entry, and returns a digest of them all.
std::string digest_database(Connection& connection, FunctionRef<void(const Change&)> visit) {
  const std::unique_ptr<StoreSnapshot> snapshot = connection.access().snapshot();
  connection.sync();  // Nothing leaves that a crash could still take back.
  uint64_t count = 0;
  uint64_t sum = 0;
  for_each_stored_entry(*snapshot, [&](const Change& entry) {
    connection.access().interrupt().check();
    const uint64_t of_key = XXH3_64bits_withSeed(entry.key.data(), entry.key.size(), entry.space);
    sum += XXH3_64bits_withSeed(entry.value.data(), entry.value.size(), of_key);
    ++count;
    visit(entry);
  });
  return encode_number(count) + encode_number(sum);
}

// Returns the sender's digest.
std::string fill_draft(DatabaseDraft& draft, EntryStreamReader& stream,
                       FunctionRef<void()> read_more) {
  for (;; read_more()) {
    while (const std::optional<Change> entry = stream.next()) {
      if (entry->space == kEndOfCopy) return std::string(entry->value);
      draft.add(*entry);
    }
  }
}

Verification check_copy(Database& copy, std::string_view digest, IndexCompiler compile_index) {
  const Interrupt never;
  Connection connection(copy, never, compile_index);
  if (digest_database(connection, [](const Change&) {}) != digest) {
    throw Error("the copy was thrown away, since it did not read back as it was written");
  }
  Verification found = verify(connection);
  if (found.faults.empty()) return found;
  throw Error(fmt::format("the copy was thrown away; verify its source, which seems damaged: {}",
                          found.faults.front()));
}

}  // namespace

void send_database(Connection& connection, FunctionRef<void(std::string_view)> send) {
  std::string piece;
  const std::string digest = digest_database(connection, [&](const Change& entry) {
    append_stream_entry(entry, piece);
    if (piece.size() < kCopyPieceSize) return;
    send(piece);
    piece.clear();
  });
  append_stream_entry({kEndOfCopy, {}, digest}, piece);
  send(piece);
}

Verification receive_database(FunctionRef<std::string_view()> receive, const std::string& place,
                              IndexCompiler compile_index) {
  EntryStreamReader stream;
  const auto read_more = [&] {
    const std::string_view piece = receive();
    if (piece.empty()) throw Error("no copy was made, since its source could not all be read");
    stream.add(piece);
  };
  read_more();  // A source that will not open then leaves the destination untouched.
  DatabaseDraft draft(place);
  const std::string digest = fill_draft(draft, stream, read_more);
  Verification found = check_copy(draft.database(), digest, compile_index);
  draft.finish();
  return found;
}

}  // namespace plectrum
