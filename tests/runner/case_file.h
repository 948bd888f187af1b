#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

// Reads .cases files and the examples in Markdown pages. docs/testing.md gives both formats.
namespace plectrum::test {

struct Section {
  enum class Kind { Items, Item, File, Tcl, Basic, Shell, Input, Output, Words, Warning, Error };
  Kind kind = Kind::Tcl;
  int line = 0;                    // Of its header
  std::vector<std::string> words;  // The rest of its header
  std::vector<std::string> lines;

  bool is_step() const { return kind == Kind::Tcl || kind == Kind::Basic || kind == Kind::Shell; }
  bool is_check() const { return kind >= Kind::Output; }
  std::string text() const;
};

// A run in one new folder and database. Each check applies to the step before it.
struct Case {
  std::string name;
  std::vector<Section> sections;
  bool suits_postgres = true;
};

// Something at a line of the file is malformed, or did not hold.
class CaseFailure : public std::runtime_error {
 public:
  CaseFailure(int line, const std::string& why) : std::runtime_error(why), line_(line) {}
  int line() const { return line_; }

 private:
  int line_;
};

// Both throw CaseFailure.
std::vector<Case> parse_cases(std::string_view text);
Case parse_page(std::string_view text);

}  // namespace plectrum::test
