#include "engine/support/os_calls.h"

#include <fmt/core.h>

#include <algorithm>
#include <system_error>

#include "engine/support/error.h"
#include "engine/support/memory_quota.h"
#include "engine/value/text.h"

namespace plectrum {

void fail_on_path(std::string_view act, std::string_view path, int code) {
  throw Error(fmt::format("cannot {} {}: {}", act, path, std::generic_category().message(code)));
}

const char* whole_c_string(const std::string& text) {
  if (text.find('\0') != std::string::npos) {
    throw Error(fmt::format("a path or command cannot hold a zero byte, as after \"{}\"",
                            text.substr(0, text.find('\0'))));
  }
  return text.c_str();
}

std::string read_to_end(OsFile& file, const std::string& name) {
  std::string contents;
  for (size_t size = 0;;) {
    if (size > kMaxStringSize) fail_on_path("read", name, EFBIG);
    if (size == contents.size()) {
      check_memory(size);
      contents.resize(std::clamp<size_t>(2 * size, 4096, kMaxStringSize + 1));
    }
    const size_t count = file.read(contents.data() + size, contents.size() - size);
    if (count == 0) {
      contents.resize(size);
      return contents;
    }
    size += count;
  }
}

}  // namespace plectrum
