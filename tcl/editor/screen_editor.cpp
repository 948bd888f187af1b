#include "tcl/editor/screen_editor.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "engine/support/item_files.h"
#include "engine/support/os_access.h"
#include "engine/support/shell_command.h"
#include "engine/support/source_text.h"
#include "tcl/editor/item_lock.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

std::string editor_command(OsAccess& os) {
  for (const char* name : {"VISUAL", "EDITOR"}) {
    const std::optional<std::string> command = os.environment(name);
    if (command && !trim_blanks(*command).empty()) return *command;
  }
  return "vi";
}

// Only this user can look into it.
std::string make_private_folder(OsAccess& os) {
  OsCommandResult made =
      os.run({.command = "mktemp -d -t plectrum.XXXXXXXX", .input = "", .capture = true});
  if (made.status != 0 || !made.output.ends_with('\n')) {
    throw Error("cannot make a temporary folder for the editor; check $TMPDIR");
  }
  made.output.pop_back();
  return made.output;
}

// The editor shows this name, so it is like the id, but it cannot lead anywhere.
std::string copy_name_for(std::string_view id) {
  constexpr size_t kLongest = 60;
  std::string name(id.substr(0, kLongest));
  std::replace_if(
      name.begin(), name.end(),
      [](char c) { return !is_letter(c) && !is_digit(c) && c != '.' && c != '-'; }, '_');
  return name.empty() || name.front() == '.' ? '_' + name : name;
}

// With any backup that the editor has made.
void remove_private_folder(OsAccess& os, const std::string& folder) {
  os.run({.command = "rm -rf -- " + quote_for_shell(folder), .input = ""});
}

}  // namespace

void edit_on_screen(Session& session, const File& file, std::string_view id) {
  OsAccess& os = session.os();
  const ItemLock lock(session, file, id);
  std::string item;
  session.connection().read(file, id, item);
  if (!survives_as_lines(item)) {
    throw Error(
        fmt::format("'{}' holds line ends or other bytes that SE would change. Use ED", id));
  }

  session.console().release_terminal();
  const std::string folder = make_private_folder(os);
  const std::string path = folder + '/' + copy_name_for(id);
  const std::string before = lines_from_item(item);
  os.write_file(path, before);
  const std::string editor = editor_command(os);
  bool changed = true;
  try {
    const int status = os.run({.command = editor + ' ' + quote_for_shell(path)}).status;
    const std::string after = os.read_file(path);
    changed = after != before;
    if (status != 0) throw Error(fmt::format("the editor {} ended with status {}", editor, status));
    if (changed)
      session.connection().write(file, id, item_from_text(decode_source_text(after, path)));
    session.connection().sync();
  } catch (const Error& error) {
    if (!changed) remove_private_folder(os, folder);
    throw Error(fmt::format("{}. '{}' was not saved{}", error.what(), id,
                            changed ? "; your text is in " + path : ""));
  }
  remove_private_folder(os, folder);
  session.console().print_line(fmt::format("'{}' {}.", id, changed ? "filed" : "is unchanged"));
}

}  // namespace plectrum::tcl
