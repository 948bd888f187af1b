#pragma once

#include <optional>
#include <string_view>

#include "basic/builtins/builtin.h"
#include "basic/device/console.h"
#include "engine/database/file.h"

// What the statements on items, on sequential files and about files share.
namespace plectrum::basic {

class SequentialFile;

const File& file_in(const Value& variable);         // Throws Error (B12) unless it is open
File file_in_or_named(Call& call, size_t operand);  // Throws Error (201) if there is none

SequentialFile* sequential_file_in(const Value& variable);  // Null unless it is open
bool is_sequential(const Value& variable);                  // Even if it has been closed
Outcome close_sequential(Call& call);                       // The file in operand 0

// Sets STATUS() to the port of another user whose lock covers the item, or any of the file.
void note_lock_holder(Call& call, const File& file, std::optional<std::string_view> id);

// Tells someone who has pressed Ctrl-C why the program seemed to hang.
void explain_wait(Call& call, const File& file, std::optional<std::string_view> id);

// False if someone else has the lock, and the statement has a LOCKED clause.
template <typename Take>
bool take_lock(Call& call, const File& file, std::optional<std::string_view> id, Take take) {
  if (take(false)) return true;
  if (call.has_clause(kLocked)) {
    note_lock_holder(call, file, id);
    return false;
  }
  call.console().flush();
  try {
    return take(true);
  } catch (const Interrupted&) {
    explain_wait(call, file, id);
    throw;
  }
}

}  // namespace plectrum::basic
