// Does in the host what the library asks.

#include <fcntl.h>
#include <fmt/core.h>

#include <new>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/refusal.h"
#include "tcl/query/bound_query.h"
#include "tcl/query/row_stream.h"
#include "tcl/session/arguments.h"
#include "tcl/session/dispatch.h"
#include "tcl/session/scoped_value.h"
#include "tcl/session/session.h"
#include "tcl/session/subroutine_call.h"
#include "tools/attach/attach.h"
#include "tools/attach/library_terminal.h"
#include "tools/library/plectrum/error.h"

namespace plectrum::tools {
namespace {

using FailureKind = client::Error::Kind;

constexpr size_t kBytesInBatchOfRows = size_t{64} << 10;
constexpr int kMaxOpenQueries = 32;  // Each takes stack, as later requests are served inside it

// Thrown through any open queries: to the start of the latest, and to the end of the visit.
struct RowsDropped {};
struct LibraryGone {};

template <typename... Fields>
Packet library_done(const Fields&... fields) {
  return library_packet(LibraryPacket::Done, fields...);
}

Packet library_failure(FailureKind kind, std::string_view explanation, std::string_view code = {},
                       std::string_view reason = {}) {
  return library_packet(LibraryPacket::Failed, static_cast<int>(kind), code, explanation, reason);
}

Packet library_failure(const Error& error) {
  const auto* const refusal = dynamic_cast<const Refusal*>(&error);
  FailureKind kind = refusal != nullptr ? FailureKind::Refused : FailureKind::Other;
  if (dynamic_cast<const Deadlock*>(&error) != nullptr) kind = FailureKind::Deadlock;
  if (dynamic_cast<const StorageError*>(&error) != nullptr) kind = FailureKind::Storage;
  if (dynamic_cast<const CommitInDoubt*>(&error) != nullptr) kind = FailureKind::InDoubt;
  return library_failure(kind, error.what(), error.message().id,
                         refusal != nullptr ? refusal->reason() : "");
}

// Gathers rows into replies. `hand_over` sends one that has more to follow, and returns when the
// library wants the next.
class RowBatches final : public tcl::RowSink {
 public:
  explicit RowBatches(FunctionRef<void(Packet)> hand_over) : hand_over_(hand_over) {}

  void begin(const std::vector<std::string>& names) override { columns_ = names; }

  void add(std::span<const std::string_view> cells) override {
    if (bytes_ >= kBytesInBatchOfRows) flush();
    for (const std::string_view cell : cells) {
      bytes_ += sizeof(int64_t) + cells_.emplace_back(cell).size();
    }
  }

  void flush() {
    if (!cells_.empty()) hand_over_(take(true));
  }

  Packet take(bool has_more) {
    Packet reply = library_done(has_more, columns_, cells_);
    cells_.clear();
    bytes_ = 0;
    return reply;
  }

 private:
  FunctionRef<void(Packet)> hand_over_;
  std::vector<std::string> columns_;
  std::vector<std::string> cells_;
  size_t bytes_ = 0;
};

class LibraryVisit {
 public:
  explicit LibraryVisit(const Visit& visit)
      : visit_(visit),
        library_(Descriptor(::fcntl(visit.socket.get(), F_DUPFD_CLOEXEC, 0)),
                 visit.terminal.interrupt()) {}

  void serve() {
    library_.send(library_packet(LibraryPacket::Ready, kLibraryLevel));
    try {
      for (;;) answer(next_request());
    } catch (const LibraryGone&) {
      // The session's end rolls back what is open, and frees its locks.
    }
  }

 private:
  Packet next_request() {
    std::optional<Packet> request = library_.receive();
    if (!request || library_kind(*request) == LibraryPacket::Close) throw LibraryGone();
    library_.interrupt().clear();  // It was meant for a request that had finished
    return *std::move(request);
  }

  // Not even a failure is told before what it rests on is durable, unless the disk is at fault.
  void answer(Packet request) {
    const Packet reply = attempt([&] { return perform(request); });
    const Packet settling = attempt([this] {
      settle();
      return library_done();
    });
    const bool is_own = library_kind(reply) == LibraryPacket::Failed ||
                        library_kind(settling) == LibraryPacket::Done ||
                        is_beyond_the_disk(library_kind(request));
    library_.send(is_own ? reply : settling);
    MemoryQuota::return_freed_memory();
  }

  // The library must know which transactions are open, whatever else goes wrong.
  static bool is_beyond_the_disk(LibraryPacket kind) {
    return kind == LibraryPacket::Begin || kind == LibraryPacket::RollBack;
  }

  void settle() {
    if (!session_) return;
    Connection& connection = session_->connection();
    try {
      connection.sync();
      session_->console().flush();
    } catch (const StorageError&) {
      connection.end_command();
      throw;
    }
    connection.end_command();
  }

  Packet attempt(FunctionRef<Packet()> work) {
    try {
      return work();
    } catch (const Error& error) {
      return library_failure(error);
    } catch (const std::bad_alloc&) {
      return library_failure(FailureKind::Other, "there is not enough memory for this request");
    } catch (const basic::LogOff&) {
      throw LibraryGone();
    } catch (const Interrupted&) {
      if (library_.interrupt().is_final()) throw LibraryGone();
      // Commands that are nested too deep stop in this way too, having said why.
      if (!library_.interrupt().raised()) return library_failure(FailureKind::Other, "");
      library_.interrupt().clear();
      return library_failure(FailureKind::Interrupted, "the request was interrupted");
    }
  }

  Packet perform(Packet& request) {
    const LibraryPacket kind = library_kind(request);
    if (!session_ && kind == LibraryPacket::LogOn) return log_on(request);
    if (!session_) fail_to_understand();
    switch (kind) {
      case LibraryPacket::Read:
      case LibraryPacket::Write:
      case LibraryPacket::Erase:
      case LibraryPacket::Lock:
      case LibraryPacket::Unlock: return use_item(*session_, request);
      case LibraryPacket::Begin:
      case LibraryPacket::Commit:
      case LibraryPacket::RollBack: return use_transaction(session_->connection(), kind);
      case LibraryPacket::Run: return run(*session_, request);
      case LibraryPacket::Call: return call(*session_, request);
      case LibraryPacket::Query: return query(*session_, request);
      default: fail_to_understand();
    }
  }

  [[noreturn]] static void fail_to_understand() {
    throw Error("the library asked for something that this version of Plectrum cannot do");
  }

  Packet log_on(Packet& request) {
    auto session = std::make_unique<tcl::Session>(visit_.database, library_, visit_.os);
    tcl::enter_account(*session, request.text());
    visit_.seat.set_background("library: " + request.text());
    session->join(visit_.seat);
    session_ = std::move(session);
    return library_done();
  }

  static Packet use_item(tcl::Session& session, Packet& request) {
    Connection& connection = session.connection();
    const std::string reference = request.text();
    const std::optional<FileName> name = FileName::parse(reference);
    if (!name) throw Error({"201", {reference}}, fmt::format("'{}' is not a file name", reference));
    const File file = tcl::open_file(connection, *name);
    const std::string id = request.text();
    std::string item;
    switch (library_kind(request)) {
      case LibraryPacket::Read: {
        const bool found = id.size() <= kMaxIdSize && connection.read(file, id, item);
        return library_done(found, item);
      }
      case LibraryPacket::Write:
        item = request.text();
        if (item.size() > kMaxStringSize) throw Error("the item is larger than 1 GB");
        connection.write(file, id, item);
        break;
      case LibraryPacket::Erase: connection.erase(file, id); break;
      case LibraryPacket::Lock: {
        const bool is_shared = request.number() != 0;
        const bool waits = request.number() != 0;
        return library_done(is_shared ? connection.lock_shared(file, id, waits)
                                      : connection.lock(file, id, waits));
      }
      default: connection.unlock(file, id);
    }
    return library_done();
  }

  static Packet use_transaction(Connection& connection, LibraryPacket kind) {
    if (kind == LibraryPacket::Begin) {
      connection.begin_transaction();
    } else if (connection.transaction_depth() == 0) {
      throw Error("no transaction is open");
    } else {
      kind == LibraryPacket::Commit ? connection.commit() : connection.roll_back();
    }
    return library_done();
  }

  static Packet run(tcl::Session& session, Packet& request) {
    const std::string sentence = request.text();
    const std::vector<std::string> answers = request.texts();
    session.console().stacked_input().assign(answers.begin(), answers.end());
    const bool succeeded = session.run(sentence);
    if (session.has_logged_off()) throw LibraryGone();
    return succeeded ? library_done() : library_failure(FailureKind::Other, "");
  }

  static Packet call(tcl::Session& session, Packet& request) {
    const tcl::SubroutineCall subroutine(session, request.text());
    std::vector<std::string> arguments = request.texts();
    subroutine.run(arguments);
    return library_done(arguments);
  }

  Packet query(tcl::Session& session, Packet& request) {
    if (open_queries_ == kMaxOpenQueries) {
      throw Error(fmt::format("a session cannot have over {} queries open", kMaxOpenQueries));
    }
    const tcl::ScopedValue one_more(open_queries_, open_queries_ + 1);
    const std::string text = request.text();
    const tcl::Sentence sentence = tcl::bind_values(text, request.texts());
    const auto hand_over = [this](Packet rows) { wait_for_more_to_be_wanted(std::move(rows)); };
    RowBatches batches(hand_over);
    try {
      try {
        tcl::stream_rows(session, sentence, batches);
      } catch (const Error&) {
        batches.flush();  // The rows that came before the failure
        throw;
      }
    } catch (const RowsDropped&) {
      return library_done();
    }
    return batches.take(false);
  }

  void wait_for_more_to_be_wanted(Packet rows) {
    settle();
    library_.send(rows);
    for (;;) {
      Packet request = next_request();
      if (library_kind(request) == LibraryPacket::MoreRows) return;
      if (library_kind(request) == LibraryPacket::DropRows) throw RowsDropped();
      answer(std::move(request));
    }
  }

  const Visit& visit_;
  LibraryTerminal library_;
  std::unique_ptr<tcl::Session> session_;
  int open_queries_ = 0;
};

}  // namespace

void serve_library(const Visit& visit) { LibraryVisit(visit).serve(); }

}  // namespace plectrum::tools
