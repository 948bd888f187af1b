#pragma once

#include <cstddef>
#include <string>
#include <string_view>

// Text as Unicode code points. A byte that is not valid UTF-8, such as a mark, counts as one, and
// is never changed.
namespace plectrum {

inline constexpr std::string_view kUtf8ByteOrderMark = "\xEF\xBB\xBF";

bool is_utf8(std::string_view text);

// The bytes of the code point that starts a text, which must not be empty; 0 if it is not valid.
size_t valid_code_point_size(std::string_view text);

size_t count_code_points(std::string_view text);

// The bytes that the first `count` take, or all of them if there are fewer.
size_t size_of_code_points(std::string_view text, size_t count);

// By Unicode's rules for no particular language.
void append_upper_case(std::string_view text, std::string& out);
void append_lower_case(std::string_view text, std::string& out);

}  // namespace plectrum
