#include "engine/conversion/picture.h"

#include <algorithm>

#include "engine/support/display_width.h"
#include "engine/support/error.h"
#include "engine/support/take_text.h"

namespace plectrum {
namespace {

char padding_of_place(char symbol, char blank) {
  return symbol == '%' ? '0' : symbol == '*' ? '*' : blank;
}

// Takes the literal, or else as much of its punctuation as was typed. A lone letter that happens to
// be in the literal belongs to the value.
void skip_typed_literal(std::string_view& typed, std::string_view literal) {
  if (typed.starts_with(literal)) {
    typed.remove_prefix(literal.size());
    return;
  }
  for (const char c : literal) {
    if (c >= ' ' && c <= '~' && !is_letter_or_digit(c)) take_char(typed, c);
  }
}

}  // namespace

Picture Picture::parse(std::string_view text, bool from_right, bool for_input) {
  if (const std::string_view bare = trim_blanks(text);
      bare.starts_with('(') && bare.ends_with(')')) {
    text = bare.substr(1, bare.size() - 2);
  }
  Picture picture;
  picture.from_right_ = from_right;
  while (!text.empty()) {
    const char c = text.front();
    text.remove_prefix(1);
    if (c == '#' || c == '*' || c == '%' || (c == '&' && for_input)) {
      picture.add_places(c, take_count(text).value_or(1));
    } else {
      picture.add_literal(c);
    }
  }
  for (const Run& run : picture.runs_) picture.width_ += run.places + display_width(run.literal);
  check_width(picture.width_);
  return picture;
}

void Picture::check_width(size_t width) {
  if (width > kMaxWidth) {
    throw Error("a mask may be at most " + std::to_string(kMaxWidth) + " columns wide");
  }
}

void Picture::add_places(char symbol, size_t count) {
  if (runs_.empty() || runs_.back().symbol != symbol) runs_.push_back({symbol, 0});
  runs_.back().places += count;
  places_ += count;
}

void Picture::add_literal(char c) {
  add_places(0, 0);
  runs_.back().literal.push_back(c);
}

bool Picture::has_zero_fill() const {
  return std::any_of(runs_.begin(), runs_.end(), [](const Run& run) { return run.symbol == '%'; });
}

bool Picture::wants_only_digits() const {
  return std::all_of(runs_.begin(), runs_.end(),
                     [](const Run& run) { return run.symbol == '%' || run.symbol == 0; });
}

void Picture::fill_runs(std::string_view value, std::string& out) const {
  if (value.size() > places_) {
    value = from_right_ ? last_columns(value, places_) : first_columns(value, places_);
  }
  const size_t value_width = display_width(value);
  const bool byte_a_column = value_width == value.size();
  size_t padding_before = from_right_ ? places_ - value_width : 0;
  size_t room = 0;  // A column that a wide character could not use passes to the next run
  for (const Run& run : runs_) {
    if (run.symbol == 0) {
      out.append(run.literal);
      continue;
    }
    room += run.places;
    const char padding = padding_of_place(run.symbol, ' ');
    if (const size_t before = std::min(padding_before, room); before > 0) {
      out.append(before, padding);
      padding_before -= before;
      room -= before;
    }
    const std::string_view piece =
        byte_a_column ? value.substr(0, room) : first_columns(value, room);
    out.append(piece);
    value.remove_prefix(piece.size());
    room -= byte_a_column ? piece.size() : display_width(piece);
    if (value.empty() && room > 0) {
      out.append(room, padding);
      room = 0;
    }
  }
}

std::string Picture::empty_field() const {
  std::string field;
  for (const Run& run : runs_) {
    field.append(run.literal).append(run.places, padding_of_place(run.symbol, '.'));
  }
  return field;
}

Picture::Fit Picture::read(std::string_view typed, std::string& out) const {
  size_t filled = 0;
  size_t wanted = 0;
  for (const Run& run : runs_) {
    skip_typed_literal(typed, run.literal);
    for (wanted += run.places; filled < wanted && !typed.empty();) {
      if (run.symbol == '%' && !is_digit(typed.front())) return Fit::NotDigit;
      if (run.symbol == '&' && !is_letter(typed.front())) return Fit::NotLetter;
      const std::string_view character = first_character(typed);
      out.append(character);
      typed.remove_prefix(character.size());
      filled += display_width(character);
    }
  }
  if (!typed.empty() || filled > places_) return Fit::Long;
  return filled == places_ ? Fit::Exact : Fit::Short;
}

}  // namespace plectrum
