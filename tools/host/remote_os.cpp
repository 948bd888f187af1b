#include "tools/host/remote_os.h"

#include <fmt/core.h>

#include <algorithm>
#include <atomic>
#include <chrono>

#include "tools/host/client_link.h"
#include "tools/host/descriptors.h"

namespace plectrum::tools {
namespace {

constexpr size_t kFilePieceSize = size_t{1} << 20;

// A file that the client has opened. Pipes and devices are only ever touched there: in the host, a
// wait on one could outlast the client, and keep the far end from seeing its end.
class RemoteFile final : public OsFile {
 public:
  RemoteFile(ClientLink& link, int64_t handle, std::unique_ptr<OsFile> direct,
             std::atomic<size_t>& open_files)
      : link_(link), handle_(handle), direct_(std::move(direct)), open_files_(open_files) {
    ++open_files_;
  }

  ~RemoteFile() override {
    --open_files_;
    if (handle_ < 0) return;
    try {
      link_.call_if_there(Packet(PacketKind::CloseFile, handle_));
    } catch (const std::exception&) {
      // The client closes it when it ends.
    }
  }

  size_t read(char* buffer, size_t size) override {
    if (direct_) return direct_->read(buffer, size);
    const Packet request(PacketKind::ReadFile, handle_, std::min(size, kFilePieceSize));
    return link_.call(request).text().copy(buffer, size);
  }

  void write(std::string_view bytes) override {
    if (direct_) return direct_->write(bytes);
    for (size_t at = 0; at < bytes.size(); at += kFilePieceSize) {
      link_.call(Packet(PacketKind::WriteFile, handle_, bytes.substr(at, kFilePieceSize)));
    }
  }

  void append(std::string_view bytes) override { direct_ ? direct_->append(bytes) : write(bytes); }

  void seek(uint64_t offset) override {
    if (direct_) return direct_->seek(offset);
    link_.call(Packet(PacketKind::SeekFile, handle_, offset));
  }

  void truncate(uint64_t size) override {
    link_.call(Packet(PacketKind::TruncateFile, handle_, size));
  }

  std::optional<uint64_t> size() override { return direct_ ? direct_->size() : std::nullopt; }

  void commit() override { link_.call(Packet(PacketKind::CommitFile, handle_)); }

 private:
  ClientLink& link_;
  int64_t handle_;  // Negative for a plain file that is only read, which the client has let go
  std::unique_ptr<OsFile> direct_;  // The same file, if it is a plain one
  std::atomic<size_t>& open_files_;
};

int64_t unix_milliseconds_now() {
  const auto since_1970 = std::chrono::system_clock::now().time_since_epoch();
  return std::chrono::duration_cast<std::chrono::milliseconds>(since_1970).count();
}

class RemoteOs final : public OsAccess {
 public:
  explicit RemoteOs(ClientLink& link) : link_(link) { learn_offset(unix_milliseconds_now()); }

  std::unique_ptr<OsFile> open(const std::string& path, OpenMode mode) override {
    if (open_files_ >= most_open_files_) {
      throw Error(fmt::format("cannot open {}: this session has {} files open, which is the most",
                              path, most_open_files_));
    }
    Packet reply = call(PacketKind::Open, path, static_cast<int>(mode));
    const int64_t handle = reply.number();
    std::unique_ptr<OsFile> direct;
    const bool is_withheld = is_reserved_for_store(reply.descriptor);
    if (reply.descriptor) direct = adopt_os_file(std::move(reply.descriptor), path);
    const bool is_usable = !is_withheld && (direct || handle >= 0);
    auto file = std::make_unique<RemoteFile>(link_, handle, std::move(direct), open_files_);
    if (!is_usable)
      throw Error("cannot open " + path + ": the host process has too many files open");
    return file;
  }

  PathKind kind(const std::string& path) override {
    return static_cast<PathKind>(call(PacketKind::KindOfPath, path).number());
  }

  std::vector<std::string> list(const std::string& folder) override {
    return call(PacketKind::ListFolder, folder).texts();
  }

  void make_folder(const std::string& path) override { call(PacketKind::MakeFolder, path); }
  void remove(const std::string& path) override { call(PacketKind::Remove, path); }

  void rename(const std::string& from, const std::string& to) override {
    call(PacketKind::Rename, from, to);
  }

  OsCommandResult run(const OsCommand& command) override {
    Packet reply = call(PacketKind::Run, command.command, command.capture,
                        command.input.has_value(), command.input.value_or(""));
    return {static_cast<int>(reply.number()), reply.text()};
  }

  std::optional<std::string> environment(const std::string& name) override {
    Packet reply = call(PacketKind::Environment, name);
    if (reply.number() == 0) return std::nullopt;
    return reply.text();
  }

  std::optional<PathStatus> status(const std::string& path) override {
    Packet reply = call(PacketKind::StatusOfPath, path);
    if (reply.number() == 0) return std::nullopt;
    return PathStatus{reply.number(), reply.number(), reply.number(), reply.number(),
                      reply.number(), reply.number(), reply.number(), reply.number(),
                      reply.number(), reply.number()};
  }

  std::string real_path(const std::string& path) override {
    return call(PacketKind::RealPath, path).text();
  }

  OsUser user() override {
    Packet reply = call(PacketKind::WhoIsUser);
    return {reply.text(), reply.text(), reply.number()};
  }

  void change_folder(const std::string& path) override { call(PacketKind::ChangeFolder, path); }

  void set_environment(const std::string& name, const std::string& value) override {
    call(PacketKind::SetEnvironment, name, value);
  }

  LocalTime now() override {
    const int64_t milliseconds = unix_milliseconds_now();
    if (milliseconds / kOffsetLife != offset_period_) learn_offset(milliseconds);
    return LocalTime::from_unix(milliseconds + offset_ * 1000);
  }

 private:
  // Time zones change their offsets only on the minute.
  static constexpr int64_t kOffsetLife = 60'000;
  static constexpr int64_t kLargestOffset = 26 * 3600;

  template <typename... Fields>
  Packet call(PacketKind kind, const Fields&... fields) {
    return link_.call(Packet(kind, fields...));
  }

  void learn_offset(int64_t milliseconds) {
    if (auto reply = link_.call_if_there(Packet(PacketKind::UtcOffset, milliseconds / 1000))) {
      offset_ = std::clamp(reply->number(), -kLargestOffset, kLargestOffset);
    }
    offset_period_ = milliseconds / kOffsetLife;
  }

  ClientLink& link_;
  const size_t most_open_files_ = most_files_for_session();
  std::atomic<size_t> open_files_ = 0;
  int64_t offset_ = 0;  // In seconds
  int64_t offset_period_ = 0;
};

}  // namespace

std::unique_ptr<OsAccess> make_remote_os_access(ClientLink& link) {
  return std::make_unique<RemoteOs>(link);
}

}  // namespace plectrum::tools
