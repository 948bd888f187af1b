#include "basic/syntax/conditions.h"

#include <algorithm>
#include <utility>

#include "basic/syntax/lexer.h"

namespace plectrum::basic {
namespace {

constexpr std::pair<std::string_view, std::string_view> kPredefined[] = {
    {"qm", "QM"},
    {"qm", "QM.LINUX"},
    {"universe", "U2__UNIVERSE"},
    {"universe", "U2__UNIX"},
    {"unidata", "U2__UNIDATA"},
    {"unidata", "U2__UNIX"},
};

void skip_white(std::string_view& text) {
  const auto is_white = [](char c) { return c == ' ' || c == '\t'; };
  text = {std::find_if_not(text.begin(), text.end(), is_white), text.end()};
}

std::string take_name(std::string_view& text) {
  skip_white(text);
  const auto end = std::find_if_not(text.begin(), text.end(), is_name_character);
  const std::string_view name(text.begin(), end);
  text.remove_prefix(name.size());
  skip_white(text);
  return upper_case(name);
}

}  // namespace

Conditions::Conditions(std::string_view dialect, std::vector<Fault>* faults)
    : faults_(faults), defined_{"PLECTRUM"} {
  for (const auto& [system, name] : kPredefined) {
    if (equal_ignoring_case(system, dialect)) defined_.emplace(name);
  }
}

bool Conditions::admit(std::string_view line, uint32_t index) {
  std::string_view rest = line;
  skip_white(rest);
  if (!rest.starts_with('$') && !rest.starts_with('#')) return admits_;
  const Location where{index, static_cast<uint32_t>(line.size() - rest.size())};
  rest.remove_prefix(1);
  std::string word = take_name(rest);
  if (word == "IF" && line[where.column] == '#') word = "IFDEF";
  if (rest.starts_with('=')) return admits_;  // A variable's name may start with $

  if (word == "IFDEF" || word == "IFNDEF") {
    open_.push_back({where, admits_});
    admits_ = admits_ && holds(rest, word == "IFDEF", where);
  } else if (word != "ELSE" && word != "ENDIF") {
    if (admits_ && word == "DEFINE") defined_.insert(take_name(rest));
    if (admits_ && (word == "UNDEFINE" || word == "UNDEF")) defined_.erase(take_name(rest));
    return admits_;
  } else if (open_.empty()) {
    complain(where, "this $" + word + " has no $IFDEF or $IFNDEF");
  } else if (word == "ELSE") {
    if (std::exchange(open_.back().has_else, true)) complain(where, "this is a second $ELSE");
    admits_ = open_.back().outer_admits && !admits_;
  } else {
    admits_ = open_.back().outer_admits;
    open_.pop_back();
  }
  return false;
}

// Names may be joined by || and &&, which rank equally.
bool Conditions::holds(std::string_view test, bool wants_defined, Location where) {
  bool result = true;
  for (bool needs_both = true;; test.remove_prefix(2)) {
    const std::string name = take_name(test);
    if (name.empty()) complain(where, "expected the name to test");
    const bool passes = defined_.contains(name) == wants_defined;
    result = needs_both ? result && passes : result || passes;
    needs_both = test.starts_with("&&");
    if (!needs_both && !test.starts_with("||")) return result;
  }
}

void Conditions::finish() {
  for (const Open& open : open_) complain(open.where, "this has no $ENDIF");
}

void Conditions::complain(Location where, std::string message) {
  if (faults_ != nullptr) faults_->push_back({where, "B142", std::move(message)});
}

}  // namespace plectrum::basic
