#include "tools/serve/api/guarded_os.h"

#include <fmt/core.h>

#include "engine/database/confinement.h"
#include "engine/support/shell_command.h"
#include "tools/serve/options.h"

namespace plectrum::tools {
namespace {

class GuardedOs final : public OsAccess {
 public:
  GuardedOs(OsAccess& os, const ServeOptions& options, Confinement& confinement,
            const std::string& user_name)
      : os_(os), options_(options), confinement_(confinement), user_name_(user_name) {}

  std::unique_ptr<OsFile> open(const std::string& path, OpenMode mode) override {
    return (mode == OpenMode::Read ? for_reading() : for_writing()).open(path, mode);
  }

  PathKind kind(const std::string& path) override { return for_reading().kind(path); }

  std::vector<std::string> list(const std::string& folder) override {
    return for_reading().list(folder);
  }

  void make_folder(const std::string& path) override { for_writing().make_folder(path); }
  void remove(const std::string& path) override { for_writing().remove(path); }

  void rename(const std::string& from, const std::string& to) override {
    for_writing().rename(from, to);
  }

  OsCommandResult run(const OsCommand& command) override {
    if (!options_.allows_os_commands) {
      refuse("a request cannot run OS commands, unless the server has --allow-os-commands");
    }
    if (!confinement_.may_write()) refuse("this request may only read, so it cannot run commands");
    // An interrupt does not reach a command, and the server's own input is not for requests.
    OsCommand limited = command;
    limited.command =
        fmt::format("exec timeout -s KILL {} /bin/sh -c {}", options_.time_limit_ms / 1000.0,
                    quote_for_shell(command.command));
    limited.input = command.input.value_or("");
    return os_.run(limited);
  }

  // A server's environment often holds secrets.
  std::optional<std::string> environment(const std::string& name) override {
    if (!options_.allows_os_files && !options_.allows_os_commands) return std::nullopt;
    return os_.environment(name);
  }

  LocalTime now() override { return os_.now(); }
  OsUser user() override { return {user_name_}; }

  std::optional<PathStatus> status(const std::string& path) override {
    return for_reading().status(path);
  }

  std::string real_path(const std::string& path) override { return for_reading().real_path(path); }

  // These would outlast the request.
  void change_folder(const std::string& /*path*/) override {
    refuse("a request cannot change the working folder");
  }

  void set_environment(const std::string& /*name*/, const std::string& /*value*/) override {
    refuse("a request cannot change the environment");
  }

 private:
  [[noreturn]] void refuse(const std::string& why) {
    confinement_.refuse(Confinement::Refusal::Kind::Forbidden, why);
  }

  OsAccess& for_reading() {
    if (options_.allows_os_files) return os_;
    refuse("a request cannot reach OS files, unless the server has --allow-os-files");
  }

  OsAccess& for_writing() {
    OsAccess& os = for_reading();
    if (!confinement_.may_write())
      refuse("this request may only read, so it cannot change OS files");
    return os;
  }

  OsAccess& os_;
  const ServeOptions& options_;
  Confinement& confinement_;
  const std::string& user_name_;
};

}  // namespace

std::unique_ptr<OsAccess> make_guarded_os_access(OsAccess& os, const ServeOptions& options,
                                                 Confinement& confinement,
                                                 const std::string& user_name) {
  return std::make_unique<GuardedOs>(os, options, confinement, user_name);
}

}  // namespace plectrum::tools
