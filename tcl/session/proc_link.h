#pragma once

#include <set>
#include <string>
#include <string_view>
#include <vector>

namespace plectrum::tcl {

// What a PROC shares with the commands that it runs.
struct ProcLink {
  std::vector<std::string> parameters;             // The input buffer, for PROCREAD and PROCWRITE
  std::set<std::string, std::less<>> message_ids;  // Given since the last P began, for IF E

  // The parameters as PROCREAD gives them, and as PROCWRITE takes them: a blank divides them too.
  std::string as_attributes() const;
  void set_from_attributes(std::string_view attributes);

  void note_message(std::string_view id);  // Within bounds, as a program may give any number
};

}  // namespace plectrum::tcl
