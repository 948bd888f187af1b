#pragma once

#include <memory>
#include <string_view>

#include "engine/postgres/session_link.h"

// Reading and writing the table of entries. The caller finishes what these send.
namespace plectrum::postgres {

// Where many values are read at once, larger ones are left to be read singly, to bound memory.
inline constexpr int kLargestValueInBulk = 32 << 10;

// The row has one column, which is null if there is no such key.
void send_get(Link& link, Space space, std::string_view key);

void send_reading(Link& link, const Reading& reading);
void take_reading(const Rows& rows, Reading& reading);

void check_sizes(const Batch& batch);  // Throws Error if the server could not take a change
void send_batch(Link& link, const Conditions& conditions, const Batch& batch);

// Makes a write, and throws WriteInDoubt if the connection is lost during it.
Sequence write_once(SessionLink& session, FunctionRef<void(Link&)> work);

// It gathers the changes in a temporary file, and sends them at the commit.
std::unique_ptr<Ingest> make_ingest(SessionLink& session);

}  // namespace plectrum::postgres
