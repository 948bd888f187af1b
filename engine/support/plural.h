#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace plectrum {

// "1 item" or "3 items", for a noun whose plural ends in s.
inline std::string count_of(uint64_t count, std::string_view noun) {
  return std::to_string(count).append(" ").append(noun).append(count == 1 ? "" : "s");
}

// The same for any other noun.
inline std::string count_of(uint64_t count, std::string_view one, std::string_view many) {
  return std::to_string(count).append(" ").append(count == 1 ? one : many);
}

}  // namespace plectrum
