#include "tests/fuzz/harness/mutation.h"

#include <algorithm>
#include <random>

#include "engine/support/ascii.h"

namespace plectrum::fuzz {
namespace {

using Random = std::minstd_rand;

// Those at which something changes: a type, a length or a meaning.
// clang-format off
constexpr std::string_view kAwkwardNumbers[] = {
    "0", "1", "-1", "2", "-2", ".5", "15", "255", "400", "32768", "999999", "2147483647",
    "2147483648", "-2147483649", "4294967296", "999999999999999999", "9223372036854775807",
    "-9223372036854775808", "18446744073709551616", ".000000000000000000001", "1E308"};
constexpr std::string_view kAwkwardTexts[] = {
    "", " ", "\xFE", "\xFD\xFC", "1\xFD\xFE\xFCz", "\xFB", "\xFF", "é漢", "\xCC\x81", "\xE6\xBC",
    "-", "."};
// clang-format on

struct Stretch {
  size_t start = 0;
  size_t size = 0;
};

// The first run of such characters from a random place on; or else nothing, at the end.
template <typename Test>
Stretch random_run(std::string_view text, Random& random, Test belongs) {
  auto start = std::find_if(text.begin() + random() % (text.size() + 1), text.end(), belongs);
  if (start == text.end()) start = std::find_if(text.begin(), text.end(), belongs);
  const auto end = std::find_if_not(start, text.end(), belongs);
  while (start != text.begin() && start != end && belongs(start[-1])) --start;
  return {static_cast<size_t>(start - text.begin()), static_cast<size_t>(end - start)};
}

Stretch random_word(std::string_view text, Random& random) {
  return random_run(text, random, [](char c) { return is_letter(c) || is_digit(c) || c == '.'; });
}

Stretch random_line(std::string_view text, Random& random) {
  return random_run(text, random, [](char c) { return c != '\n'; });
}

// What is inside a pair of quotes.
Stretch random_string(std::string_view text, Random& random) {
  const auto pairs = std::count(text.begin(), text.end(), '"') / 2;
  if (pairs == 0) return random_word(text, random);
  size_t start = 0;
  for (auto quotes = random() % pairs * 2 + 1; quotes > 0; --quotes) {
    start = text.find('"', start) + 1;
  }
  return {start, text.find('"', start) - start};
}

void insert_line(std::string& text, std::string_view source, Random& random) {
  const Stretch line = random_line(source, random);
  const Stretch place = random_line(text, random);
  text.insert(place.start + place.size, '\n' + std::string(source.substr(line.start, line.size)));
}

}  // namespace

std::string mutated(std::string text, unsigned seed) {
  Random random(seed);
  const auto replace = [&](Stretch old, std::string_view with) {
    text.replace(old.start, old.size, std::string(with));
  };
  const auto number = [&] { return kAwkwardNumbers[random() % std::size(kAwkwardNumbers)]; };
  do {
    const Stretch word = random_word(text, random);
    switch (random() % 8) {
      case 0: replace(random_string(text, random), number()); break;
      case 1:
        replace(random_string(text, random), kAwkwardTexts[random() % std::size(kAwkwardTexts)]);
        break;
      case 2: replace(random_word(text, random), text.substr(word.start, word.size)); break;
      case 3: insert_line(text, text, random); break;
      case 4: replace(random_line(text, random), ""); break;
      default: replace(random_run(text, random, is_digit), number());
    }
  } while (random() % 2 == 0);
  return text;
}

std::string crossed(std::string text, std::string_view other, unsigned seed) {
  Random random(seed);
  insert_line(text, other, random);
  return text;
}

}  // namespace plectrum::fuzz
