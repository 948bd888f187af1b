#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "basic/runtime.h"
#include "basic/vm/host.h"
#include "engine/support/interrupt.h"

namespace plectrum {
class Database;
}

namespace plectrum::basic {
class Terminal;
}

namespace plectrum::tcl {

class Users;
struct ProcLink;

// How a command ended. All but Done end a paragraph or a script.
enum class Ending {
  Done,
  Failed,
  Stopped,  // A program stopped with a message
  Aborted,  // A program aborted, which ends a PROC too
};

// The closing messages, by their numbers.
enum class Tally { Selected = 404, Listed = 405, Counted = 407 };

// Commands may run inside one another this deep, through EXECUTE, sentences, paragraphs and PROCs.
inline constexpr int kMaxCommandDepth = 200;

// One user's command processor. It reaches the outside only through the terminal and the OS access
// that it is given, which must outlive it, as must the database. For one thread.
class Session final : public basic::Host {
 public:
  Session(Database& database, basic::Terminal& terminal, OsAccess& os);
  ~Session() override;

  // Shows this session among the database's other users, until it ends. `users` must outlive it.
  void join(Users& users);

  // Moves to an account and runs its log-on program, if it has one. False if that failed.
  bool log_on(std::string_view account);

  // Runs one command as typed, reports its errors and flushes its output. False if it failed or was
  // interrupted.
  bool run(std::string_view sentence);

  // The same for a main program that is not stored in the database.
  bool run(std::shared_ptr<const basic::Program> program, basic::RunRequest request);

  // Runs the lines of standard input, up to its end, OFF or the first that fails.
  void run_script();

  bool has_logged_off() const;
  // Whether anything has happened that makes a script's exit status 1.
  bool has_failed() const;

  // For verbs.
  const Interrupt& interrupt() const;
  Users& users();                 // Throws Error if it has joined none
  bool is_typed_command() const;  // At a terminal, and not by a program or a stored command
  bool has_list() const;
  std::optional<SelectList> take_list();  // The list that is active for this command
  // Leaves a list for the next command, and says "N items selected." (message 404, or 401).
  void leave_list(SelectList list);
  // Reports an error now and lets the verb go on with its other ids; the command then fails.
  void report_failure(const Error& error);
  // Says "N items listed." or its like, and gives its message (401 if there are none).
  void report_count(Tally tally, size_t count);
  // Runs a main program as the running command, with that command's list.
  void run_program(std::shared_ptr<const basic::Program> program, basic::RunRequest request);
  // Names a command to run in place of the running one, once that has returned.
  void chain(std::string command);

  // For sentences, paragraphs and PROCs.
  // Runs a command inside the running one, and reports its errors as arising at `place`. The first
  // gets the outer command's list. Only LogOff and Interrupted are thrown.
  Ending perform(std::string_view command, std::string_view place = {});
  // Reports an error in a stored line, and fails the running command.
  void report_failure(const Error& error, std::string_view place);
  void end_as(Ending ending);           // Sets how the running command ends
  size_t last_list_size() const;        // @SELECTED
  ProcLink* link_proc(ProcLink* proc);  // Returns the one that it replaces, or null

  Connection& connection() override;
  basic::Console& console() override;
  OsAccess& os() override;
  basic::Runtime& runtime() override;
  basic::SessionVariables& variables() override;
  std::string item_to_json(const FileName& file, std::string_view id,
                           std::string_view item) override;
  basic::JsonItem item_from_json(const FileName& file, std::string_view json,
                                 std::string_view old) override;
  basic::CommandResult execute(basic::Command command) override;
  int execute_level() const override;
  void report(Message message, std::string_view text) override;
  void report_warning(Message message, std::string_view text) override;
  std::optional<std::string> proc_buffer() override;
  void set_proc_buffer(std::string_view parameters) override;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace plectrum::tcl
