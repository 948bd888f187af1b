// run_cases [--postgres] PLECTRUM FILE [NAME]: runs a .cases file, or the examples in a Markdown
// page. With NAME, only the cases whose names contain it.
#include <fmt/core.h>

#include <filesystem>
#include <fstream>
#include <iterator>
#include <optional>

#include "tests/runner/case_file.h"
#include "tests/runner/case_run.h"
#include "tests/support/postgres_server.h"

namespace plectrum::test {
namespace {

std::vector<Case> read_cases(const std::string& path) {
  std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  if (path.ends_with(".md")) return {parse_page(text)};
  return parse_cases(text);
}

bool run_file(const std::string& plectrum, const std::string& path, std::string_view name,
              bool on_postgres) {
  std::optional<ScratchDatabase> postgres;
  if (on_postgres) postgres.emplace();
  const std::string database = postgres ? postgres->url() : "db";
  int passed = 0;
  int failed = 0;
  int skipped = 0;
  try {
    for (const Case& test : read_cases(path)) {
      if (test.name.find(name) == std::string::npos) continue;
      if (postgres && !test.suits_postgres) {
        ++skipped;
        continue;
      }
      if (postgres) postgres->empty();
      const std::vector<CaseFailure> failures = run_case(test, plectrum, database);
      for (const CaseFailure& failure : failures) {
        fmt::print("{}:{}: {}: {}\n", path, failure.line(), test.name, failure.what());
      }
      ++(failures.empty() ? passed : failed);
    }
  } catch (const CaseFailure& malformed) {
    fmt::print("{}:{}: {}\n", path, malformed.line(), malformed.what());
    return false;
  }
  fmt::print("{} passed, {} failed{}\n", passed, failed,
             skipped > 0 ? fmt::format(", {} skipped", skipped) : "");
  return passed > 0 && failed == 0;
}

}  // namespace
}  // namespace plectrum::test

int main(int argc, char** argv) {
  const bool on_postgres = argc > 1 && std::string_view(argv[1]) == "--postgres";
  if (on_postgres) {
    --argc;
    ++argv;
  }
  if (argc != 3 && argc != 4) {
    std::fputs("usage: run_cases [--postgres] PLECTRUM FILE [NAME]\n", stderr);
    return 2;
  }
  try {
    const std::string plectrum = std::filesystem::absolute(argv[1]);
    return plectrum::test::run_file(plectrum, argv[2], argc == 4 ? argv[3] : "", on_postgres) ? 0
                                                                                              : 1;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "run_cases: %s\n", error.what());
    return 1;
  }
}
