// Facts about files and locks, and TRANS.

#include <fmt/core.h>
#include <algorithm>

#include "basic/builtins/builtin.h"
#include "basic/builtins/files.h"
#include "basic/builtins/os_failures.h"
#include "basic/device/console.h"
#include "basic/vm/host.h"
#include "basic/vm/objects.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/value/decimal.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

// The numbers that programs test for.
constexpr int64_t kHashedFileType = 3;
constexpr int64_t kFolderFileType = 4;
constexpr int64_t kSequentialFileType = 5;

Value fileinfo_function(Call& call) {
  const auto* const open = call.variable(0).as<OpenFile>();
  const SequentialFile* const sequential = sequential_file_in(call.variable(0));
  const int64_t key = call.integer(1);
  if (key == 0) return Value::boolean(open != nullptr || sequential != nullptr);
  if (sequential != nullptr && key == 2) return Value(sequential->path());
  if (sequential != nullptr && key == 3) return Value(kSequentialFileType);
  if (open == nullptr) return Value::empty();
  const File& file = open->file;
  switch (key) {
    case 1: return Value(file.name().to_string());
    case 2: return Value(file.folder());
    case 3: return Value(file.folder().empty() ? kHashedFileType : kFolderFileType);
    case 5: return Value(int64_t{1});  // The modulo
    case 13: return Value::boolean(!call.host().connection().indexes(file).empty());
    default: return Value::empty();
  }
}

void describe_os_file(const PathStatus& status, std::string& facts) {
  int64_t attribute = 5;
  const auto add = [&](int64_t number) { replace(facts, {attribute++}, std::to_string(number)); };
  for (const int64_t number : {status.mode, status.size, status.links, status.user, status.group,
                               status.inode, status.device, int64_t{0}}) {
    add(number);
  }
  for (const int64_t seconds : {status.accessed, status.modified, status.changed}) {
    const LocalTime moment = LocalTime::from_unix(seconds * 1000);
    add(moment.seconds());
    add(moment.date);
  }
}

Outcome status_statement(Call& call) {
  const auto* const open = call.variable(1).as<OpenFile>();
  SequentialFile* const sequential = sequential_file_in(call.variable(1));
  if (open == nullptr && sequential == nullptr) return else_as_missing(call);
  const std::string path = open != nullptr ? open->file.folder() : sequential->path();
  const uint64_t position = sequential != nullptr ? sequential->position() : 0;
  const uint64_t left =
      sequential != nullptr ? std::max(sequential->size(), position) - position : 0;
  std::string facts = fmt::format("{1}{0}{2:d}{0}0{0}{3}", kAttributeMark, position,
                                  sequential != nullptr && left == 0, left);
  if (const auto status = path.empty() ? std::nullopt : call.host().os().status(path)) {
    describe_os_file(*status, facts);
  }
  replace(facts, {20}, path.empty() ? open->file.name().to_string() : path);
  replace(facts, {21}, open == nullptr ? "" : path.empty() ? "30" : "19");
  replace(facts, {27}, path);
  call.variable(0).assign(facts);
  return Outcome::Then;
}

Value recordlocked_function(Call& call) {
  const std::optional<LockInfo> lock =
      call.host().connection().lock_covering(file_in(call.variable(0)), call.text(1));
  call.machine().findings().status = lock ? lock->port : 0;
  if (!lock) return Value(int64_t{0});
  const int64_t strength = lock->kind == LockInfo::Kind::SharedItem ? 1
                           : lock->kind == LockInfo::Kind::Item     ? 2
                                                                    : 3;
  return Value(lock->port == call.host().connection().port() ? strength : -strength);
}

Value trans_function(Call& call) {
  Connection& connection = call.host().connection();
  const File file = file_in_or_named(call, 0);
  const std::string_view ids = call.text(1);
  if (!is_number(call.text(2))) {
    throw Error(fmt::format("in a program, TRANS takes an attribute's number, not \"{}\"",
                            show_marks(call.text(2))));
  }
  const int64_t attribute = call.integer(2);
  const std::string how = upper_case(call.text(3));
  const bool several = has_marks(ids);
  std::string& out = call.buffer();
  for_each_element(ids, [&](std::string_view id, char mark) {
    if (several) call.interrupt().check();
    const size_t start = out.size();
    const auto take = [&](std::string_view item) {
      out += attribute < 0 ? item : attribute == 0 ? id : extract(item, {attribute});
    };
    if (!id.empty() && !connection.read(file, id, take)) {
      if (how == "C") out += id;
      if (how == "V")
        call.warn("202", fmt::format("'{}' is not in {}", id, file.name().to_string()));
    }
    if (several)
      std::replace_if(out.begin() + static_cast<ptrdiff_t>(start), out.end(), is_mark,
                      kSubvalueMark);
    if (mark != '\0') out += mark;
    check_string_size(out.size());
  });
  return Value(out);
}

constexpr Function kFileFactFunctions[] = {
    {"FILEINFO", 2, 2, fileinfo_function, kTakesUnassigned},
    {"RECORDLOCKED", 2, 2, recordlocked_function},
    {"TRANS", 4, 4, trans_function},
    {"XLATE", 4, 4, trans_function},
};

constexpr Statement kFileFactStatements[] = {
    {"STATUS >facts FROM variable", heeding_os<status_statement>, kThenElse},
};

}  // namespace

File file_in_or_named(Call& call, size_t operand) {
  if (const auto* open = call.variable(operand).as<OpenFile>()) return open->file;
  const std::string reference(call.text(operand));
  return call.host().connection().open_file(
      FileName::parse(reference).value_or(FileName{reference}));
}

void note_lock_holder(Call& call, const File& file, std::optional<std::string_view> id) {
  const std::optional<LockInfo> lock = call.host().connection().lock_covering(file, id);
  call.machine().findings().status = lock ? lock->port : 0;
}

void explain_wait(Call& call, const File& file, std::optional<std::string_view> id) {
  Console& console = call.console();
  if (!console.interactive() || console.terminal().interrupt().is_final()) return;
  const std::optional<LockInfo> lock = call.host().connection().lock_covering(file, id);
  if (!lock) return;
  console.error(fmt::format("The program was waiting for {}{}, which port {} has locked.",
                            id ? fmt::format("'{}' in ", show_marks(*id)) : "",
                            file.name().to_string(), lock->port));
}

BuiltinGroup file_fact_builtins() { return {kFileFactFunctions, kFileFactStatements}; }

}  // namespace plectrum::basic
