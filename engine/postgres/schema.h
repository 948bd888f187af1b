#pragma once

#include <cstddef>
#include <string>

#include "engine/postgres/link.h"

// The stored form of a database on PostgreSQL, as docs/scaling-out.md describes it.
namespace plectrum::postgres {

// A B-tree cannot hold a key of over 2,700 bytes, so a row's key is no more than this much of the
// whole, and then a hash of it.
inline constexpr size_t kLongestPlainKey = 2000;

enum class Opening {
  Existing,
  ExistingOrNew,
  Draft,  // A new one, which is no database and admits nobody else until it is finished
};

// Sets up a new connection. From then on its commits do not wait for the disk.
void configure(Link& link, const Address& address);

// Makes the tables if need be, and returns whether the database is new. Throws Error, and changes
// nothing, if something else or a newer format is there. A draft lasts while `link` is open.
bool open_schema(Link& link, const Address& address, Opening opening);
void finish_draft(Link& link);
void abandon_draft(Link& link);

// Returns once all that the server has committed would survive a crash or the promotion of a
// synchronous standby.
void make_durable(Link& link);

// Which database a connection has reached, and in which life of its server.
struct Whereabouts {
  std::string identity;
  std::string epoch;  // Changes at a crash or a failover, when commits may have been lost
  bool syncs = true;  // The server's fsync is on
};
Whereabouts whereabouts(Link& link);

}  // namespace plectrum::postgres
