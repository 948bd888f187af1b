#pragma once

#include <cstddef>
#include <string_view>

// Finding one user's text in another. std::string_view::find can take the product of their sizes,
// with no chance for Ctrl-C; these take time in proportion to the sum.
namespace plectrum {

inline constexpr size_t kShortSoughtText = 32;

size_t find_long_text(std::string_view text, std::string_view sought, size_t from);

// As text.find(sought, from).
inline size_t find_text(std::string_view text, std::string_view sought, size_t from = 0) {
  return sought.size() <= kShortSoughtText ? text.find(sought, from)
                                           : find_long_text(text, sought, from);
}

// Each place where `sought`, which must not be empty, starts, even inside the one before.
class OverlappingMatches {
 public:
  OverlappingMatches(std::string_view text, std::string_view sought)
      : text_(text), sought_(sought) {}

  // The next offset, or npos, after which it must not be called again.
  size_t next() {
    if (gap_ != 0 && repeats_once_more()) return last_ += gap_;
    const size_t found = find_text(text_, sought_, last_ + 1);
    gap_ =
        last_ != std::string_view::npos && found - last_ <= sought_.size() / 2 ? found - last_ : 0;
    return last_ = found;
  }

 private:
  // Two neighbours that overlap by half or more are the shortest period of `sought` apart. So no
  // match can come sooner than that, and only the bytes that it adds need a look.
  bool repeats_once_more() const {
    return text_.substr(last_ + sought_.size(), gap_) == sought_.substr(sought_.size() - gap_);
  }

  std::string_view text_;
  std::string_view sought_;
  size_t last_ = std::string_view::npos;
  size_t gap_ = 0;
};

}  // namespace plectrum
