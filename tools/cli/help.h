#pragma once

#include <string>
#include <string_view>

namespace plectrum::tools {

// The page for one command, or the overview if `topic` is empty. Throws UsageError if there is
// none.
std::string_view help_page(std::string_view topic);

// What to say after a mistake in that command's arguments, or in those of plectrum itself.
std::string advice_on_usage(const std::string& command);

// "plectrum 1.2.3", with its line end.
std::string_view version_line();

}  // namespace plectrum::tools
