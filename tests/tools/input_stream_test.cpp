// Piped input means the same however the reads divide it.
#include "tools/terminal/input_stream.h"

#include <boost/test/unit_test.hpp>

#include "engine/support/error.h"

namespace plectrum::test {
namespace {

// All its lines with a | after each, or else all its bytes.
std::string read_in_pieces(std::string_view bytes, size_t piece_size, bool by_lines) {
  const auto next_piece = [&](int /*milliseconds*/) {
    std::string piece(bytes.substr(0, piece_size));
    bytes.remove_prefix(piece.size());
    return piece;
  };
  const Interrupt interrupt;
  tools::InputStream input(next_piece, false, interrupt);
  std::string taken;
  if (by_lines) {
    while (const std::optional<std::string> line = input.read_line()) taken += *line + '|';
  } else {
    while (const std::optional<char> byte = input.read_byte(0)) taken += *byte;
  }
  return taken;
}

std::string widened(std::u32string_view text, size_t width, bool high_byte_first) {
  std::string bytes;
  for (const char32_t code : text) {
    for (size_t i = 0; i < width; ++i) {
      bytes += static_cast<char>(code >> 8 * (high_byte_first ? width - 1 - i : i));
    }
  }
  return bytes;
}

}  // namespace

BOOST_AUTO_TEST_SUITE(piped_input)

BOOST_AUTO_TEST_CASE(each_encoding_is_read_in_pieces_of_any_size) {
  constexpr std::u32string_view kText = U"\uFEFFZoë\r\n\r\nlast";
  for (const std::string& bytes :
       {std::string("Zoë\r\n\r\nlast"), std::string("\uFEFFZoë\r\n\r\nlast"),
        widened(kText, 2, false), widened(kText, 2, true), widened(kText, 4, false),
        widened(kText, 4, true)}) {
    for (size_t size = 1; size <= bytes.size(); ++size) {
      BOOST_TEST(read_in_pieces(bytes, size, true) == "Zoë||last|");
      BOOST_TEST(read_in_pieces(bytes, size, false) == "Zoë\n\nlast");
    }
  }
}

BOOST_AUTO_TEST_CASE(a_return_with_no_line_feed_is_a_key) {
  BOOST_TEST(read_in_pieces("a\rb\r", 1, false) == "a\rb\r");
}

BOOST_AUTO_TEST_CASE(damaged_utf32_is_refused) {
  const std::string whole = widened(U"\uFEFFone\ntwo", 4, false);
  BOOST_CHECK_THROW(read_in_pieces(whole.substr(0, whole.size() - 1), 64, true), Error);
  BOOST_CHECK_THROW(read_in_pieces(whole + "\xFF\xFF\xFF\xFF", 64, true), Error);
}

BOOST_AUTO_TEST_SUITE_END()

}  // namespace plectrum::test
