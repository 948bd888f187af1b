#include "tools/host/agent.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <map>

#include "engine/support/function_ref.h"
#include "engine/support/os_access.h"
#include "tools/shell/line_editor.h"
#include "tools/terminal/standard_terminal.h"

namespace plectrum::tools {
namespace {

template <typename... Fields>
Packet done(const Fields&... fields) {
  return Packet(PacketKind::Done, fields...);
}

Packet done_with_optional(const std::optional<std::string>& text) {
  return done(text.has_value(), text.value_or(""));
}

Packet done_with_status(const std::optional<PathStatus>& found) {
  if (!found) return done(false);
  return done(true, found->mode, found->size, found->links, found->user, found->group, found->inode,
              found->device, found->accessed, found->modified, found->changed);
}

Packet done_with_user(const OsUser& user) { return done(user.name, user.terminal, user.process); }

bool is_plain_file(int descriptor) {
  struct stat status {};
  return ::fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode);
}

bool is_standard_output(const std::string& path) {
  struct stat named {};
  struct stat output {};
  return ::stat(path.c_str(), &named) == 0 && ::fstat(STDOUT_FILENO, &output) == 0 &&
         named.st_dev == output.st_dev && named.st_ino == output.st_ino;
}

[[noreturn]] void refuse_request() {
  throw Error("the database's host process asked for something that makes no sense");
}

Packet answer_or_failure(FunctionRef<Packet()> work) {
  try {
    return work();
  } catch (const Interrupted&) {
    return Packet(PacketKind::Interrupted);
  } catch (const std::exception& error) {
    return Packet(PacketKind::Failed, error.what());
  }
}

class SessionAgent {
 public:
  SessionAgent(const Channel& host, Interrupt& interrupt, bool captures_commands)
      : host_(host), terminal_(interrupt), os_(interrupt, captures_commands) {}

  Packet answer(Packet& request) {
    if (request.kind() >= PacketKind::Open) return os_.answer(request);
    return answer_or_failure([&] { return use_terminal(request); });
  }

 private:
  Packet use_terminal(Packet& request) {
    switch (request.kind()) {
      case PacketKind::Describe:
        return done(terminal_.input_is_terminal(), terminal_.output_is_terminal(),
                    ::isatty(STDERR_FILENO), terminal_.type());
      case PacketKind::WriteOutput: terminal_.write_output(request.text()); return done();
      case PacketKind::WriteError: terminal_.write_error(request.text()); return done();
      case PacketKind::ReadInput: return done(terminal_.read(static_cast<int>(request.number())));
      case PacketKind::SetInputMode:
        terminal_.set_input_mode(static_cast<basic::InputMode>(request.number()));
        return done();
      case PacketKind::CountTypeahead: return done(terminal_.typeahead());
      case PacketKind::DiscardTypeahead: terminal_.discard_typeahead(); return done();
      case PacketKind::WindowSize: {
        const basic::PageSize size = terminal_.size().value_or(basic::PageSize{0, 0});
        return done(size.width, size.depth);
      }
      case PacketKind::Capability: return look_up_capability(request);
      case PacketKind::IsStandardOutput: return done(is_standard_output(request.text()));
      case PacketKind::StartShell: editor().show(request.text()); return done();
      case PacketKind::ReadCommand: return done_with_optional(editor().read(request.text()));
      default: refuse_request();
    }
  }

  Packet look_up_capability(Packet& request) {
    const std::string name = request.text();
    std::vector<int> parameters;
    for (int64_t left = request.number(); left > 0; --left) {
      parameters.push_back(static_cast<int>(request.number()));
    }
    return done(terminal_.capability(name, parameters));
  }

  LineEditor& editor() {
    if (editor_) return *editor_;
    const std::string home = make_local_os_access()->environment("HOME").value_or("");
    return editor_.emplace(terminal_, HistoryFile(home.empty() ? "" : home + "/.plectrum_history"),
                           [this](std::string_view line) { return complete(line); });
  }

  Completion complete(std::string_view line) {
    host_.send(Packet(PacketKind::Complete, line));
    std::optional<Packet> reply = host_.receive();
    // The host needs our help to find the items of a folder.
    for (; reply && reply->kind() != PacketKind::Done; reply = host_.receive()) {
      host_.send(os_.answer(*reply));
    }
    if (!reply) return {};
    Completion completion{.typed = reply->text()};
    completion.has_more = reply->number() != 0;
    completion.choices = reply->texts();
    return completion;
  }

  const Channel& host_;
  StandardTerminal terminal_;
  std::optional<LineEditor> editor_;
  OsAgent os_;
};

}  // namespace

class OsAgent::State {
 public:
  State(const Interrupt& interrupt, bool captures_commands)
      : captures_commands_(captures_commands), os_(make_local_os_access(&interrupt)) {}

  Packet use_os(Packet& request) {
    if (request.kind() == PacketKind::UtcOffset) return done(local_utc_offset(request.number()));
    if (request.kind() == PacketKind::WhoIsUser) return done_with_user(os_->user());
    if (request.kind() > PacketKind::Open && request.kind() <= PacketKind::CloseFile) {
      return use_file(request);
    }
    const std::string name = request.text();
    switch (request.kind()) {
      case PacketKind::Open: return open(name, static_cast<OpenMode>(request.number()));
      case PacketKind::KindOfPath: return done(static_cast<int>(os_->kind(name)));
      case PacketKind::ListFolder: return done(os_->list(name));
      case PacketKind::MakeFolder: os_->make_folder(name); return done();
      case PacketKind::Rename: os_->rename(name, request.text()); return done();
      case PacketKind::Remove: os_->remove(name); return done();
      case PacketKind::Run: return run(name, request);
      case PacketKind::StatusOfPath: return done_with_status(os_->status(name));
      case PacketKind::RealPath: return done(os_->real_path(name));
      case PacketKind::ChangeFolder: os_->change_folder(name); return done();
      case PacketKind::SetEnvironment: os_->set_environment(name, request.text()); return done();
      case PacketKind::Environment: return done_with_optional(os_->environment(name));
      default: refuse_request();
    }
  }

 private:
  Packet open(const std::string& path, OpenMode mode) {
    std::unique_ptr<OsFile> file = os_->open(path, mode);
    Descriptor copy;
    if (is_plain_file(file->descriptor())) {
      copy = Descriptor(::fcntl(file->descriptor(), F_DUPFD_CLOEXEC, 0));
    }
    const bool is_still_needed = !copy || mode != OpenMode::Read;
    Packet reply = done(is_still_needed ? next_handle_ : -1);
    reply.descriptor = std::move(copy);
    if (is_still_needed) files_[next_handle_++] = std::move(file);
    return reply;
  }

  Packet use_file(Packet& request) {
    const auto found = files_.find(request.number());
    if (found == files_.end()) refuse_request();
    OsFile& file = *found->second;
    switch (request.kind()) {
      case PacketKind::ReadFile: {
        const auto size = static_cast<size_t>(request.number());
        if (buffer_.size() < size) buffer_.resize(size);
        return done(std::string_view(buffer_.data(), file.read(buffer_.data(), size)));
      }
      case PacketKind::WriteFile: file.write(request.text()); break;
      case PacketKind::SeekFile: file.seek(request.number()); break;
      case PacketKind::TruncateFile: file.truncate(request.number()); break;
      case PacketKind::CommitFile: file.commit(); break;
      default: files_.erase(found);
    }
    return done();
  }

  Packet run(const std::string& text, Packet& request) {
    OsCommand command{.command = text, .capture = request.number() != 0 || captures_commands_};
    if (request.number() != 0) command.input = request.text();
    const OsCommandResult result = os_->run(command);
    return done(result.status, result.output);
  }

  const bool captures_commands_;
  std::unique_ptr<OsAccess> os_;
  std::map<int64_t, std::unique_ptr<OsFile>> files_;  // By handle
  int64_t next_handle_ = 0;
  std::string buffer_;
};

OsAgent::OsAgent(const Interrupt& interrupt, bool captures_commands)
    : state_(std::make_unique<State>(interrupt, captures_commands)) {}

OsAgent::~OsAgent() = default;

Packet OsAgent::answer(Packet& request) {
  return answer_or_failure([&] { return state_->use_os(request); });
}

void act_for_session(const Channel& host, Interrupt& interrupt, bool captures_commands) {
  SessionAgent agent(host, interrupt, captures_commands);
  while (std::optional<Packet> request = host.receive()) host.send(agent.answer(*request));
}

}  // namespace plectrum::tools
