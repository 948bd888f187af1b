// Each folder of tests/fixtures was written by a release of that format, and must never be made
// again: if these tests fail, it is the product that has to change.
#include <boost/test/unit_test.hpp>
#include <filesystem>
#include <span>

#include "engine/database/backup.h"
#include "engine/database/verify.h"
#include "tests/tcl/test_session.h"

namespace plectrum::test {
namespace {

struct FormatStep {
  std::string_view command;
  std::string_view output;  // A part of it, or of the error
  bool succeeds = true;
};

constexpr FormatStep kFormat1Steps[] = {
    {"COUNT PARTS", "300 items counted"},
    {"CT PARTS P7", "001 Part 7\n002 red]blue\\navy\n003 -3\n"},
    {"CT PARTS P8", "001 Changed in the log\n"},
    {"CT PARTS,OLD P0", "001 Zwölf\n"},
    {"COUNT CLEARED", "1 item counted"},
    {"EXPLAIN COUNT PARTS WITH QTY < \"0\"", "index on QTY"},
    {"COUNT PARTS WITH QTY < \"0\"", "8 items counted"},
    {"EXPLAIN COUNT PARTS WITH SHOUT = \"PART 7\"", "index on SHOUT"},
    {"COUNT PARTS WITH SHOUT = \"PART 7\"", "1 item counted"},
    {"COUNT PARTS WITH COLOUR = \"blue\"", "299 items counted"},
    {"GET-LIST SHORT", "8 items selected"},
    {"SUM PARTS QTY", "-43"},
    {"GREET", "Hello from an include: 42\n"},
    {"CT &HOLD& 1", "Printed in format 1"},
    {"DELETE PARTS P7", ""},
    {"COUNT PARTS WITH QTY < \"0\"", "7 items counted"},
    {"CREATE-FILE NEW", ""},
    {"LOGTO BRANCH", ""},
    {"CT NOTES N1", "001 In the second account\n"},
    {"COUNT STOCK", "299 items counted"},
};

constexpr FormatStep kFormat2Steps[] = {
    {"COUNT PARTS", "41 items counted"},
    {"SUM PARTS QTY", "955"},
    {"CT PARTS P7", "001 PART P7\n002 70\n"},
    {"CT PARTS P8", "001 PART P8\n002 80\n"},  // Changed in the log
    {"CT HISTORY P8", "001 UPDATE 80\n"},
    {"EXPLAIN COUNT PARTS WITH QTY > \"50\"", "2 items found in the index on QTY"},
    {"LIST-TRIGGER",
     "PARTS BEFORE WRITE CHECK.PART\nPARTS BEFORE DELETE CHECK.PART\n"
     "PARTS AFTER WRITE NOTE.CHANGE\nPARTS AFTER DELETE NOTE.CHANGE\n"},
    {"LIST-TOKENS", "shop READ-WRITE"},
    {"LIST-EXPOSED", "NOTE.CHANGE"},
    {"PUT P7 -1", "stock cannot be negative", false},
    {"DELETE PARTS P7", "still in stock", false},
    {"PUT P7 0", ""},
    {"DELETE PARTS P7", ""},
    {"CT HISTORY P7", "001 UPDATE 70\n002 UPDATE 0\n003 DELETE"},
    {"COUNT PARTS WITH QTY > \"50\"", "1 item counted"},
};

void check_stored_format(const std::string& folder, std::span<const FormatStep> steps,
                         size_t indexes) {
  const auto database = Database::open(folder);
  const auto os = make_local_os_access();
  MemoryTerminal terminal;
  tcl::Session session(*database, terminal, *os);
  BOOST_TEST(verify(session.connection()).faults.empty());
  for (const auto& [command, output, succeeds] : steps) {
    terminal.output.clear();
    terminal.errors.clear();
    BOOST_TEST(session.run(command) == succeeds, command << ": " << terminal.errors);
    BOOST_TEST(
        visible(succeeds ? terminal.output : terminal.errors).find(output) != std::string::npos,
        command << ": " << terminal.output << terminal.errors);
  }
  const Verification after_writing = verify(session.connection());
  BOOST_TEST(after_writing.faults.empty());
  BOOST_TEST(after_writing.indexes == indexes);
}

void check_database_and_backup(const std::string& name, std::span<const FormatStep> steps,
                               size_t indexes) {
  const std::string fixture = PLECTRUM_SOURCE_DIR "/tests/fixtures/" + name;
  const TemporaryFolder folder;
  std::filesystem::copy(fixture + "/database", folder / "copied",
                        std::filesystem::copy_options::recursive);
  check_stored_format(folder / "copied", steps, indexes);
  restore(*make_local_os_access(), fixture + "/backup", folder / "restored");
  check_stored_format(folder / "restored", steps, indexes);
}

}  // namespace

BOOST_AUTO_TEST_SUITE(formats)

BOOST_AUTO_TEST_CASE(format_1_opens_and_is_restored) {
  check_database_and_backup("format-1", kFormat1Steps, 3);
}

BOOST_AUTO_TEST_CASE(format_2_opens_and_is_restored) {
  check_database_and_backup("format-2", kFormat2Steps, 1);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
