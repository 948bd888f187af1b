#pragma once

#include <string>
#include <string_view>

namespace plectrum::postgres {

inline constexpr std::string_view kDefaultSchema = "plectrum";

// Whether it is meant as a URL, even a mistyped one, and so must not be taken for a folder.
inline bool is_url(std::string_view text) {
  const size_t colon = text.find(':');
  const std::string_view scheme = text.substr(0, colon);
  return colon != text.npos && scheme.find('/') == text.npos &&
         (scheme == "postgres" || scheme == "postgresql" || text.substr(colon).starts_with("://"));
}

// The only form in which to show what may be a URL. Any other text is left as it is.
std::string without_password(std::string_view text);
// The same for each URL among the words of a command.
std::string without_passwords(std::string_view command);

// Where a database is: a URL as libpq reads it, with the parameter `schema` added.
struct Address {
  explicit Address(std::string_view text);  // Throws Error, which quotes none of it

  std::string url;  // For libpq
  std::string shown;
  std::string schema{kDefaultSchema};
  bool names_schema = false;
};

}  // namespace plectrum::postgres
