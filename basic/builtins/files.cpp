#include <fmt/core.h>

#include "basic/builtins/builtin.h"
#include "basic/builtins/files.h"
#include "basic/builtins/matrices.h"
#include "basic/builtins/status.h"
#include "basic/device/console.h"
#include "basic/library/program_library.h"
#include "basic/vm/activation.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

constexpr int kExecutionLocks = 48;

enum class Locking { None, Shared, Exclusive };

// The item that two operands name. It keeps its own copies, since READ X FROM F,X is allowed.
class NamedItem {
 public:
  NamedItem(Call& call, size_t file_operand)
      : call_(call),
        connection_(call.host().connection()),
        file_value_(call.variable(file_operand)),
        file_(file_in(file_value_)),
        id_value_(call.value(file_operand + 1)),
        id_(id_value_.text(digits_)) {
    set_status(call, Status::Good);
  }

  bool lock(Locking locking = Locking::Exclusive) const {
    return take_lock(call_, file_, id_, [&](bool wait) {
      return locking == Locking::Shared ? connection_.lock_shared(file_, id_, wait)
                                        : connection_.lock(file_, id_, wait);
    });
  }
  bool lock_to_read(Locking locking) const {
    return locking == Locking::None || take_lock(call_, file_, id_, [&](bool wait) {
             return connection_.lock_to_read(file_, id_, locking == Locking::Shared, wait);
           });
  }
  void unlock() const { connection_.unlock(file_, id_); }

  bool read(FunctionRef<void(std::string_view)> use) const {
    return connection_.read(file_, id_, use);
  }
  bool read(std::string& item) const { return connection_.read(file_, id_, item); }

  // No item means to erase it.
  Outcome write(std::optional<std::string_view> item, bool keeps_lock) const {
    if ((keeps_lock || call_.has_clause(kLocked)) && !lock()) return Outcome::Locked;
    if (keeps_lock) {
      item ? connection_.write(file_, id_, *item) : connection_.erase(file_, id_);
    } else {
      connection_.write_and_unlock(file_, id_, item);
    }
    return Outcome::Then;
  }

 private:
  Call& call_;
  Connection& connection_;
  Value file_value_;
  const File& file_;
  Value id_value_;
  Digits digits_;
  std::string_view id_;
};

Outcome open_subroutine(Call& call, std::string_view reference) {
  ProgramLibrary& library = call.machine().library();
  const size_t blank = reference.rfind(' ');
  std::shared_ptr<const Program> program;
  if (blank == std::string_view::npos) {
    program = library.find_cataloged(reference);
  } else if (const auto file = call.host().connection().find_file(reference.substr(0, blank))) {
    program = library.find(*file, reference.substr(blank + 1));
  }
  if (!program || !program->is_subroutine) return Outcome::Else;
  call.variable(2) = Value::make<OpenSubroutine>(reference, std::move(program));
  return Outcome::Then;
}

Outcome open_statement(Call& call) {
  const std::string kind = call.has(0) ? upper_case(trim_blanks(call.text(0))) : "";
  const std::string_view name = trim_blanks(call.text(1));
  if (kind == "SUB" || kind == "SUBROUTINE") return open_subroutine(call, name);
  std::optional<File> file =
      call.host().connection().find_file(fmt::format("{}{}", kind == "DICT" ? "DICT " : "", name));
  set_status(call, file ? Status::Good : Status::Missing);
  if (!file) return Outcome::Else;
  call.variable(2) = Value::make<OpenFile>(*std::move(file));
  // A file has no modulo, but programs may divide by it.
  call.machine().findings().elements = 1;
  return Outcome::Then;
}

Outcome close_statement(Call& call) {
  if (is_sequential(call.variable(0))) return close_sequential(call);
  file_in(call.variable(0));
  call.variable(0).set_integer(0);
  return Outcome::Then;
}

template <Locking kLocking>
Outcome read_statement(Call& call) {
  const NamedItem item(call, 1);
  if (!item.lock_to_read(kLocking)) return Outcome::Locked;
  return outcome_of(item.read([&](std::string_view text) { call.variable(0).assign(text); }));
}

template <Locking kLocking>
Outcome readv_statement(Call& call) {
  const NamedItem item(call, 1);
  const int64_t attribute = call.integer(3);
  if (attribute < 1) throw Error({"B18"}, fmt::format("READV cannot read attribute {}", attribute));
  if (!item.lock_to_read(kLocking)) return Outcome::Locked;
  return outcome_of(item.read(
      [&](std::string_view text) { call.variable(0).assign(extract(text, {attribute})); }));
}

template <Locking kLocking>
Outcome matread_statement(Call& call) {
  const NamedItem item(call, 1);
  if (!item.lock_to_read(kLocking)) return Outcome::Locked;
  std::string& text = call.buffer();
  if (!item.read(text)) return Outcome::Else;
  spread_over_array(call, 0, text, {&kAttributeMark, 1});
  return Outcome::Then;
}

template <bool kKeepsLock>
Outcome write_statement(Call& call) {
  return NamedItem(call, 1).write(call.text(0), kKeepsLock);
}

template <bool kKeepsLock>
Outcome writev_statement(Call& call) {
  const NamedItem item(call, 1);
  const int64_t attribute = call.integer(3);
  if (attribute < -1)
    throw Error({"B18"}, fmt::format("WRITEV cannot write attribute {}", attribute));
  // Under the lock, no one's change to another attribute is lost between the read and the write.
  if (!item.lock_to_read(Locking::Exclusive)) return Outcome::Locked;
  std::string& text = call.buffer();
  item.read(text);
  if (attribute == 0) {
    insert(text, {1}, call.text(0));
  } else if (attribute == -1) {
    if (!text.empty()) text += kAttributeMark;
    text += call.text(0);
  } else {
    replace(text, {attribute}, call.text(0));
  }
  return item.write(text, kKeepsLock);
}

template <bool kKeepsLock>
Outcome matwrite_statement(Call& call) {
  return NamedItem(call, 1).write(join_array(call, 0), kKeepsLock);
}

template <bool kKeepsLock>
Outcome delete_statement(Call& call) {
  return NamedItem(call, 0).write(std::nullopt, kKeepsLock);
}

template <Locking kLocking>
Outcome recordlock_statement(Call& call) {
  return NamedItem(call, 0).lock(kLocking) ? Outcome::Then : Outcome::Locked;
}

Outcome filelock_statement(Call& call) {
  const File& file = file_in(call.variable(0));
  const auto take = [&](bool wait) { return call.host().connection().lock_file(file, wait); };
  return take_lock(call, file, std::nullopt, take) ? Outcome::Then : Outcome::Locked;
}

Outcome fileunlock_statement(Call& call) {
  call.host().connection().unlock_file(file_in(call.variable(0)));
  return Outcome::Then;
}

Outcome clearfile_statement(Call& call) {
  call.host().connection().clear_file(file_in(call.variable(0)));
  return Outcome::Then;
}

Outcome release_statement(Call& call) {
  if (call.has(1)) {
    NamedItem(call, 0).unlock();
  } else {
    call.host().connection().unlock_items(call.machine().activation().depth);
  }
  return Outcome::Then;
}

Outcome release_common_statement(Call& call) {
  call.machine().release_common(call.text(0));
  return Outcome::Then;
}

int execution_lock_number(Call& call) {
  return static_cast<int>((call.integer(0) % kExecutionLocks + kExecutionLocks) % kExecutionLocks);
}

Outcome lock_statement(Call& call) {
  Connection& connection = call.host().connection();
  const int number = execution_lock_number(call);
  if (connection.lock_execution(number, false)) return Outcome::Then;
  if (call.has_clause(kOptionalThenElse)) return Outcome::Else;
  call.console().flush();
  return outcome_of(connection.lock_execution(number, true));
}

Outcome unlock_statement(Call& call) {
  if (call.has(0)) {
    call.host().connection().unlock_execution(execution_lock_number(call));
  } else {
    call.host().connection().unlock_executions(call.machine().activation().depth);
  }
  return Outcome::Then;
}

constexpr uint32_t kReads = kOnError | kLocked | kThenElse;
constexpr uint32_t kWrites = kOnError | kLocked | kSpareClauses;

constexpr Statement kFileStatements[] = {
    {"OPEN { section , } name { TO >file }", open_statement, kOnError | kThenElse},
    {"CLOSE { &file }", close_statement, kOnError},
    {"READ >variable FROM { file , } id", read_statement<Locking::None>, kReads | kReadsItem},
    {"READU >variable FROM { file , } id", read_statement<Locking::Exclusive>, kReads | kReadsItem},
    {"READL >variable FROM { file , } id", read_statement<Locking::Shared>, kReads | kReadsItem},
    {"READV >variable FROM { file , } id , attribute", readv_statement<Locking::None>,
     kReads | kReadsItem},
    {"READVU >variable FROM { file , } id , attribute", readv_statement<Locking::Exclusive>,
     kReads | kReadsItem},
    {"READVL >variable FROM { file , } id , attribute", readv_statement<Locking::Shared>,
     kReads | kReadsItem},
    {"MATREAD array() FROM { file , } id", matread_statement<Locking::None>, kReads},
    {"MATREADU array() FROM { file , } id", matread_statement<Locking::Exclusive>, kReads},
    {"MATREADL array() FROM { file , } id", matread_statement<Locking::Shared>, kReads},
    {"WRITE item ON|TO { file , } id", write_statement<false>, kWrites},
    {"WRITEU item ON|TO { file , } id", write_statement<true>, kWrites},
    {"WRITEV value ON|TO { file , } id , attribute", writev_statement<false>, kWrites},
    {"WRITEVU value ON|TO { file , } id , attribute", writev_statement<true>, kWrites},
    {"MATWRITE array() ON|TO { file , } id", matwrite_statement<false>, kWrites},
    {"MATWRITEU array() ON|TO { file , } id", matwrite_statement<true>, kWrites},
    {"DELETE { file , } id", delete_statement<false>, kWrites},
    {"DELETEU { file , } id", delete_statement<true>, kWrites},
    {"RECORDLOCKU { file , } id", recordlock_statement<Locking::Exclusive>, kOnError | kLocked},
    {"RECORDLOCKL { file , } id", recordlock_statement<Locking::Shared>, kOnError | kLocked},
    {"FILELOCK { file }", filelock_statement, kOnError | kLocked},
    {"FILEUNLOCK { file }", fileunlock_statement, kOnError},
    {"CLEARFILE { file }", clearfile_statement, kOnError},
    {"RELEASE / 'block /", release_common_statement},
    {"RELEASE { { file , } id }", release_statement, kOnError},
    {"LOCK number", lock_statement, kOptionalThenElse},
    {"UNLOCK { number }", unlock_statement},
};

}  // namespace

const File& file_in(const Value& variable) {
  const OpenFile* open = variable.as<OpenFile>();
  if (open == nullptr)
    throw Error({"B12"}, "the file has not been opened, or its variable has changed since");
  return open->file;
}

BuiltinGroup file_builtins() { return {{}, kFileStatements}; }

}  // namespace plectrum::basic
