#pragma once

#include <deque>
#include <memory>
#include <string_view>

#include "engine/support/memory_quota.h"
#include "engine/value/bookmarks.h"
#include "engine/value/dynamic_array.h"
#include "engine/value/value.h"

namespace plectrum {

enum class EditKind { Replace, Insert, Erase };

// A long dynamic array held as its pieces between its highest marks, so that changing one moves no
// other. A piece is a Value, and may be split in turn. Text::view() joins them again.
class SplitText {
 public:
  explicit SplitText(std::string_view text);

  void join(char* out) const;

  char mark() const { return static_cast<char>(kAttributeMark - level_); }
  size_t piece_count() const { return pieces_.size(); }
  size_t edit_count() const { return edit_count_; }

  // The piece that holds `position`, which becomes the place within it. Null if no one piece does.
  const Value* find(Position& position) const;

  // Makes the change, and corrects `size`, unless that takes more than one piece.
  bool edit(EditKind kind, Position position, std::string_view element, uint32_t& size);

 private:
  int64_t take_number(Position& position) const;
  bool edit_end(EditKind kind, int64_t number, std::string_view element, uint32_t& size);

  int level_ = 0;  // 0 if the pieces are attributes, 1 values, 2 subvalues
  std::deque<Value, Charged<Value>> pieces_;
  size_t edit_count_ = 0;
};

// What a long string keeps to make its next searches and changes quick.
struct TextAids {
  // Splitting a string and joining it again costs about as much as moving it this many times.
  static constexpr size_t kSplitCost = 64;

  Bookmarks bookmarks;
  // Once joined it is out of date, but is kept until the next change, since views may point into
  // it.
  std::unique_ptr<SplitText> split;
  size_t bytes_moved = 0;
  size_t patience = kSplitCost;  // Grows when a split has not paid
  MemoryCharge charge{sizeof(TextAids)};
};

}  // namespace plectrum
