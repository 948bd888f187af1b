// The targets for queries and the fields that they name.

#include <fmt/core.h>

#include <utility>

#include "engine/support/ascii.h"
#include "tests/fuzz/harness/sandbox.h"
#include "tests/fuzz/targets/targets.h"
#include "tests/support/marks.h"

namespace plectrum::fuzz {
namespace {

// Nothing if it fails.
std::optional<std::string> output_of(Sandbox& sandbox, const std::string& sentence) {
  sandbox.terminal.output.clear();
  if (!sandbox.session.run(sentence) || sandbox.was_stopped()) return std::nullopt;
  return std::exchange(sandbox.terminal.output, {});
}

// Whether all that it can show depends only on the items. These words would let in chance, the
// clock, or the order in which items are met.
bool is_repeatable(std::string_view text) {
  const std::string words = upper_case(text);
  for (const char* word : {"RND", "SYSTEM", "SAMPL", "FIRST", "NI", "9998", "SUBR", "U50BB"}) {
    if (words.find(word) != std::string::npos) return false;
  }
  return true;
}

// `rest` follows the name of the file.
void compare_with_scan(Sandbox& sandbox, std::string_view verb_and_file, std::string_view rest) {
  const auto planned = output_of(sandbox, fmt::format("{} {}", verb_and_file, rest));
  if (!planned || planned->empty()) return;
  const auto scanned = output_of(sandbox, fmt::format("{} NO-INDEX {}", verb_and_file, rest));
  if (scanned) require_equal(*planned, *scanned, "an index cannot change a result");
}

}  // namespace

void try_query(std::string_view input) {
  Sandbox sandbox;
  const Script script(input);
  const StepLimit limit(sandbox.terminal.interrupt());
  sandbox.set_up(script);
  for (const std::string_view start : {"SORT CUST ", "SORT PART ", "SORT ORD "}) {
    if (script.sections.empty() && script.text.starts_with(start) && is_repeatable(input)) {
      return compare_with_scan(sandbox, start, script.text.substr(start.size()));
    }
  }
  sandbox.session.run(script.text);
}

void try_correlative(std::string_view input) {
  Sandbox sandbox;
  Script script(input);
  const StepLimit limit(sandbox.terminal.interrupt());
  sandbox.set_up(script);
  for (std::string_view id = "IT"; !script.text.empty();) {
    std::string_view line = take_line(script.text);
    const std::string_view own_id = take_until(line, "^");
    sandbox.write("DICT ORD", id.empty() ? own_id : id, test::marked(std::string(line)));
    id = {};
  }
  if (!sandbox.session.run("SORT ORD BY-EXP IT BREAK-ON CUST TOTAL QTY TOTAL IT IT")) return;
  sandbox.session.run("CREATE-INDEX ORD IT");
  if (is_repeatable(input)) compare_with_scan(sandbox, "SORT ORD", "WITH IT >= \"20\" BY IT");
}

}  // namespace plectrum::fuzz
