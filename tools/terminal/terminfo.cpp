#include "tools/terminal/terminfo.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cstdint>

// <term.h> defines hundreds of macros with names like `lines` and `tab`, so only this is declared.
extern "C" {
struct term;
extern term* cur_term;
int setupterm(const char* name, int descriptor, int* status);
char* tigetstr(const char* name);
char* tiparm(const char* format, ...);
}

namespace plectrum::tools {
namespace {

// A delay is like $<5>, $<1.5*> or $<20/>. Any other "$<" is text.
std::string without_padding(std::string text) {
  for (size_t start = 0; (start = text.find("$<", start)) != std::string::npos;) {
    const size_t end = text.find_first_not_of("0123456789.*/", start + 2);
    if (end != std::string::npos && end > start + 2 && text[end] == '>') {
      text.erase(start, end - start + 1);
    } else {
      ++start;
    }
  }
  return text;
}

}  // namespace

std::string terminfo_string(const std::string& name, std::span<const int> parameters) {
  int status = 0;
  if (cur_term == nullptr && setupterm(nullptr, STDOUT_FILENO, &status) != 0) return {};
  const char* text = tigetstr(name.c_str());
  if (text == nullptr || reinterpret_cast<intptr_t>(text) == -1) return {};
  // First, since a terminal that takes a row and a column as bytes could be sent "$<" for them.
  std::string format = without_padding(text);
  if (parameters.empty()) return format;
  std::array<int, 9> p{};
  std::copy_n(parameters.begin(), std::min(parameters.size(), p.size()), p.begin());
  text = tiparm(format.c_str(), p[0], p[1], p[2], p[3], p[4], p[5], p[6], p[7], p[8]);
  return text != nullptr ? text : "";
}

}  // namespace plectrum::tools
