// The part of docs/tutorial.md that needs a terminal. run_cases checks the rest of the page.
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>

#include <boost/test/unit_test.hpp>

#include "tests/tools/many_users_fixture.h"

namespace plectrum::test {
namespace {

// The lines of the first fenced block that starts with `start`, which includes its kind.
std::string fenced_block(const std::string& page, const std::string& start) {
  const size_t fence = page.find("```" + start);
  BOOST_REQUIRE_MESSAGE(fence != std::string::npos, "no block starts with " << start);
  const size_t first = page.find('\n', fence) + 1;
  return page.substr(first, page.find("```", first) - first);
}

BOOST_FIXTURE_TEST_SUITE(tutorial, ManyUsersFixture)

BOOST_AUTO_TEST_CASE(the_debugger_says_what_the_page_shows) {
  const std::string page = os->read_file(PLECTRUM_SOURCE_DIR "/docs/tutorial.md");
  succeeds("plectrum demo");
  catalog("RESTOCK", fenced_block(page, "item BP RESTOCK"));
  const std::string transcript = fenced_block(page, "text\n:RESTOCK");
  const std::vector<std::string> lines = absl::StrSplit(transcript, '\n', absl::SkipEmpty());

  PseudoTerminal& user = start_shell();
  user.type(lines.front().substr(1) + '\r');
  // The line editor redraws the command as it is typed, so the comparison starts after that.
  std::string shown = lines.front() + '\n';
  user.expect("\n");
  for (size_t i = 1; i < lines.size(); ++i) {
    // The debugger's reports of where it has stopped start with its prompt too.
    const bool is_typed = lines[i].starts_with('*') && !mentions(lines[i], ", line ");
    if (is_typed) user.type(lines[i].substr(1) + '\r');
    shown += user.expect("\n") + '\n';
    if (i + 1 < lines.size() && lines[i + 1].starts_with('*')) shown += user.expect("*") + '*';
  }
  BOOST_TEST(absl::StrReplaceAll(shown, {{"\r", ""}}) == transcript);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace
}  // namespace plectrum::test
