#pragma once

#include <memory>
#include <mutex>
#include <string>
#include <string_view>
#include <vector>

#include "engine/postgres/schema.h"
#include "engine/store/shared_store.h"

namespace plectrum::postgres {

// A database on PostgreSQL, as one process knows it. Thread-safe. Its stores must go before it
// does.
class Server {
 public:
  // Throws Error, and changes nothing, if something else or a newer format is there.
  Server(std::string_view url, Opening opening);

  const Address& address() const { return address_; }
  bool is_new() const { return is_new_; }
  bool syncs() const { return syncs_; }  // Else a power cut there can lose or damage anything
  const std::string& scratch_folder() const { return scratch_folder_; }

  std::unique_ptr<SharedStore> open_store();  // Each has a connection of its own

  void finish_draft();  // Durable on return
  void abandon_draft();

  // The rest is for its stores.
  struct Connected {
    std::unique_ptr<Link> link;
    std::string epoch;
  };
  Connected connect() const;
  // Starts `work` on a spare connection, or on a new one if that turns out to be lost.
  Connected borrow(FunctionRef<void(Connected&)> work);
  void give_back(Connected spare);

 private:
  const Address address_;
  std::string scratch_folder_;
  bool is_new_ = false;
  bool syncs_ = true;
  std::string identity_;
  std::unique_ptr<Link> draft_;
  std::mutex mutex_;
  std::vector<Connected> spares_;
};

}  // namespace plectrum::postgres
