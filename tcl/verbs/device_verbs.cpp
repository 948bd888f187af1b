#include <fmt/core.h>

#include <algorithm>

#include "basic/device/console.h"
#include "basic/device/spooler.h"
#include "basic/device/tape_drive.h"
#include "engine/conversion/calendar.h"
#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/support/take_text.h"
#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kMaxPrinterSetting = 9999;
constexpr size_t kHoldFileTitleWidth = 36;

int printer_number(const Arguments& arguments, std::string_view text, size_t least) {
  const std::optional<size_t> number = parse_count(text);
  if (!number || *number < least || *number > kMaxPrinterSetting) {
    arguments.reject(
        fmt::format("\"{}\" is not a number from {} to {}", text, least, kMaxPrinterSetting));
  }
  return static_cast<int>(*number);
}

void read_printer_options(const Arguments& arguments, std::string_view word,
                          basic::PrinterSettings& settings) {
  const std::string letters = upper_case(word);
  for (size_t at = 0; at < letters.size();) {
    const char letter = is_digit(letters[at]) ? '#' : letters[at++];
    if (letter == '#' || letter == 'F') {
      const size_t end = std::min(letters.find_first_not_of("0123456789", at), letters.size());
      (letter == 'F' ? settings.form : settings.copies) =
          printer_number(arguments, letters.substr(at, end - at), letter == 'F' ? 0 : 1);
      at = end;
    } else if (letter == 'H' || letter == 'S') {
      (letter == 'H' ? settings.hold : settings.suppress) = true;
    } else if (letter != ',') {
      arguments.reject(fmt::format("{} is not a printer option", word));
    }
  }
}

basic::PageSize read_printer_page(Arguments& arguments) {
  const std::string& text = arguments.word("a width and a depth").text;
  const size_t comma = text.find(',');
  if (comma == std::string::npos) arguments.reject(fmt::format("{} is not like 132,60", text));
  return {printer_number(arguments, text.substr(0, comma), 1),
          printer_number(arguments, text.substr(comma + 1), 1)};
}

void sp_assign_verb(Session& session, const Sentence& sentence) {
  basic::PrinterSettings& current = session.console().spooler().settings();
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  if (arguments.accept("?")) {
    arguments.expect_end();
    session.console().print_line(fmt::format(
        "Options {}, page {},{}; {}.", current.options(), current.page.width, current.page.depth,
        current.command.empty() ? "no print command" : "print command: " + current.command));
    return;
  }
  basic::PrinterSettings settings{.command = current.command, .page = current.page};
  while (!arguments.at_end()) {
    if (arguments.accept("TO")) {
      settings.command = arguments.word("a command").text;
    } else if (arguments.accept("PAGE")) {
      settings.page = read_printer_page(arguments);
    } else {
      read_printer_options(arguments, arguments.word("options").text, settings);
    }
  }
  current = settings;
}

basic::HoldFile read_hold_file(Session& session, std::string_view id) {
  const std::optional<int64_t> number = small_integer(id);
  if (!number || id.starts_with('-')) {
    throw Error(fmt::format("{} is not the number of a hold file", id));
  }
  return session.console().spooler().read(*number);
}

SelectList hold_file_ids(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("N");
  SelectList ids;
  if (arguments.accept("*")) {
    arguments.expect_end();
    for (const int64_t number : session.console().spooler().numbers()) {
      ids.add(std::to_string(number));
    }
    return ids;
  }
  do {
    ids.add(arguments.word("the number of a hold file").text);
  } while (!arguments.at_end());
  return ids;
}

std::string hold_file_title(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \f\n"), text.size()));
  std::string title =
      show_marks(first_columns(text.substr(0, text.find('\n')), kHoldFileTitleWidth));
  std::erase_if(title, [](unsigned char c) { return c < ' '; });
  return std::string(trim_blanks(title));
}

void sp_list_verb(Session& session, const Sentence& sentence) {
  const Arguments arguments(session, sentence);
  arguments.expect_end();
  arguments.allow_options("N");
  basic::Console& console = session.console();
  const std::vector<int64_t> numbers = console.spooler().numbers();
  if (!numbers.empty()) console.print_line("Number Date....... Time.... Port Lines.. First line\n");
  for (const int64_t number : numbers) {
    session.interrupt().check();
    const basic::HoldFile file = console.spooler().read(number);
    console.print_line(fmt::format("{:>6} {} {} {:>4} {:>7} {}", number,
                                   format_date(file.made.date), format_time(file.made.seconds()),
                                   file.port, std::count(file.text.begin(), file.text.end(), '\n'),
                                   hold_file_title(file.text)));
  }
  if (!numbers.empty()) console.print_line("");
  session.report_count(Tally::Listed, numbers.size());
}

void sp_show_verb(Session& session, const Sentence& sentence) {
  for_each_id(session, hold_file_ids(session, sentence), [&](std::string_view id) {
    std::string text = read_hold_file(session, id).text;
    std::erase(text, '\f');
    if (!text.empty() && !text.ends_with('\n')) text += '\n';
    session.console().print(text);
  });
}

void sp_export_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("O");
  const std::string& id = arguments.word("the number of a hold file").text;
  const std::string& path = arguments.word("a path").text;
  arguments.expect_end();
  const basic::HoldFile file = read_hold_file(session, id);
  if (!sentence.has_option('O') && session.os().kind(path) != PathKind::Missing) {
    throw Error(fmt::format("{} exists; add (O to overwrite it", path));
  }
  session.console().flush();
  session.os().write_file(path, file.text);
  session.console().print_line(fmt::format("Hold file {} written to {}.", file.number, path));
}

void sp_print_verb(Session& session, const Sentence& sentence) {
  change_each(session, hold_file_ids(session, sentence), "sent", [&](std::string_view id) {
    session.console().spooler().send(read_hold_file(session, id).text);
  });
}

void sp_delete_verb(Session& session, const Sentence& sentence) {
  change_each(session, hold_file_ids(session, sentence), "deleted", [&](std::string_view id) {
    session.console().spooler().erase(read_hold_file(session, id).number);
  });
}

TapeImage& attached_tape(Session& session) { return session.console().tape().attached_image(); }

// Programs say "T-ATT" or "T-ATT 4000" and mean the tape that the operator has loaded.
void t_att_verb(Session& session, const Sentence& sentence) {
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  const bool named =
      !arguments.at_end() && (arguments.peek().quote != 0 || !parse_count(arguments.peek().text));
  const std::string path = named ? arguments.word("a path").text : attached_tape(session).path();
  std::optional<size_t> size;
  if (!arguments.at_end()) {
    const std::string& text = arguments.word("a record size").text;
    size = parse_count(text);
    if (!size) arguments.reject(fmt::format("{} is not a record size", text));
  }
  arguments.expect_end();
  basic::TapeDrive& drive = session.console().tape();
  if (named || (size && size != drive.record_size())) drive.attach(path, size);
  session.console().print_line(
      fmt::format("Tape {} attached, with records of {} bytes.", path, drive.record_size()));
}

void expect_verb_alone(Session& session, const Sentence& sentence) {
  const Arguments arguments(session, sentence);
  arguments.expect_end();
  arguments.allow_options("");
}

void t_det_verb(Session& session, const Sentence& sentence) {
  expect_verb_alone(session, sentence);
  session.console().tape().detach();
  session.console().print_line("Tape detached.");
}

void t_rew_verb(Session& session, const Sentence& sentence) {
  expect_verb_alone(session, sentence);
  attached_tape(session).rewind();
  session.console().print_line("Tape rewound.");
}

template <bool On>
void break_key_verb(Session& session, const Sentence& sentence) {
  expect_verb_alone(session, sentence);
  session.console().set_break_key(On);
}

constexpr Verb kDeviceVerbs[] = {
    {"SP-ASSIGN", "{H} {S} {Fn} {copies} {TO \"command\"} {PAGE width,depth} | ?",
     "Says what becomes of printer output, or with ? shows that.",
     "SP-ASSIGN TO \"lp -d office\"\nSP-ASSIGN HS\nSP-ASSIGN ?", sp_assign_verb},
    {"SP-LIST", "", "Lists the hold files, which keep printer output.", "SP-LIST", sp_list_verb},
    {"SP-SHOW", "numbers|*", "Shows hold files.", "SP-SHOW 3", sp_show_verb},
    {"SP-EXPORT", "number \"path\" {(O}", "Writes a hold file to an OS file; (O overwrites one.",
     "SP-EXPORT 3 \"invoices.txt\"", sp_export_verb},
    {"SP-PRINT", "numbers|*",
     "Sends hold files to the command that SP-ASSIGN named, and keeps them.", "SP-PRINT 3 4",
     sp_print_verb},
    {"SP-DELETE", "numbers|*", "Deletes hold files.", "SP-DELETE 3\nSP-DELETE *", sp_delete_verb},
    {"T-ATT", "{\"path\"} {size}", "Attaches a tape image, whose records are of the size given.",
     "T-ATT \"payroll.tap\"\nT-ATT \"bank.tap\" 4000", t_att_verb},
    {"T-DET", "", "Detaches the tape.", "T-DET", t_det_verb},
    {"T-REW", "", "Rewinds the tape.", "T-REW", t_rew_verb},
    {"BREAK-KEY-ON", "", "Lets Ctrl-C stop commands again.", "BREAK-KEY-ON", break_key_verb<true>},
    {"BREAK-KEY-OFF", "", "Keeps Ctrl-C from stopping commands.", "BREAK-KEY-OFF",
     break_key_verb<false>},
};

}  // namespace

VerbGroup device_verbs() { return {"Printer, tape and keyboard", kDeviceVerbs}; }

}  // namespace plectrum::tcl
