#include "basic/device/field_editor.h"

#include <algorithm>
#include <utility>

#include "basic/device/screen.h"
#include "engine/support/display_width.h"
#include "engine/support/memory_quota.h"

namespace plectrum::basic {
namespace {

// Control characters are data, but the terminal must not obey them.
std::string without_controls(std::string_view text) {
  std::string result;
  for (const char c : text) {
    if (c == '\t') result += ' ';
    if (static_cast<unsigned char>(c) >= ' ') result += c;
  }
  return result;
}

size_t shared_characters_size(std::string_view a, std::string_view b) {
  size_t size = std::mismatch(a.begin(), a.end(), b.begin(), b.end()).first - a.begin();
  while (size > 0 && size < a.size() && (a[size] & 0xC0) == 0x80) --size;
  return size;
}

}  // namespace

FieldEditor::FieldEditor(Screen& screen, FieldRules rules)
    : screen_(screen), rules_(std::move(rules)), editing_(rules_.cursor_keys) {
  draw();
}

FieldEditor::Progress FieldEditor::press(const Key& key) {
  if (key.code == kReturnKey || key.code == kLinefeedKey) return Progress::Entered;
  if (key.code == kEndOfInputKey && characters_.empty()) return Progress::EndOfInput;
  Progress progress = Progress::Typing;
  if (key.code == kF1Key && rules_.editable) {
    start_editing();
  } else if (!editing_ || !press_editing_key(key.code)) {
    progress = press_while_typing(key);
  }
  draw();
  return progress;
}

FieldEditor::Progress FieldEditor::press_while_typing(const Key& key) {
  const bool keys_end_it = rules_.control.function_keys;
  switch (key.code) {
    case kCharacterKey: return add(key.bytes);
    case kBackspaceKey:
    case kCancelKey:
      if (keys_end_it && characters_.empty() && !editing_) return Progress::Entered;
      erase(key.code == kBackspaceKey && cursor_ > 0 ? cursor_ - 1 : 0, cursor_);
      return Progress::Typing;
    case kEraseLineKey:
    case kEraseWordKey:
      erase(key.code == kEraseWordKey ? word_start() : 0, cursor_);
      return Progress::Typing;
    case kTabKey: return keys_end_it ? Progress::Entered : add(key.bytes);
    default:
      if (key.code >= kDeleteKey) return keys_end_it ? Progress::Entered : Progress::Typing;
      return rules_.control.drop_control_characters ? Progress::Typing : add(key.bytes);
  }
}

bool FieldEditor::press_editing_key(int code) {
  switch (code) {
    case kLeftKey:
      if (cursor_ > 0) --cursor_;
      return true;
    case kRightKey:
      if (cursor_ < characters_.size()) ++cursor_;
      return true;
    case kHomeKey: cursor_ = 0; return true;
    case kDeleteKey: erase(cursor_, std::min(cursor_ + 1, characters_.size())); return true;
    case kTabKey:
      if (rules_.editable) cursor_ = next_word();
      return rules_.editable.has_value();
    case kCancelKey:
      erase(0, characters_.size());
      untouched_ = true;
      editing_ = rules_.cursor_keys;
      replacing_ = false;
      return true;
    default: return false;
  }
}

FieldEditor::Progress FieldEditor::add(const std::string& character) {
  untouched_ = false;
  if (replacing_ && cursor_ < characters_.size()) {
    characters_[cursor_++] = character;
  } else if (characters_.size() < rules_.limit) {
    characters_.insert(characters_.begin() + static_cast<ptrdiff_t>(cursor_++), character);
  } else if (rules_.needs_return || editing_) {
    screen_.write("\a");
  }
  const bool ends = characters_.size() >= rules_.limit && !rules_.needs_return && !editing_;
  return ends ? Progress::Entered : Progress::Typing;
}

void FieldEditor::erase(size_t from, size_t to) {
  characters_.erase(characters_.begin() + static_cast<ptrdiff_t>(from),
                    characters_.begin() + static_cast<ptrdiff_t>(to));
  cursor_ = from;
}

void FieldEditor::start_editing() {
  replacing_ = !replacing_;
  if (std::exchange(editing_, true)) return;
  if (std::exchange(untouched_, false) && rules_.editable) {
    check_memory(rules_.editable->size() * sizeof(std::string));
    for (std::string_view rest = *rules_.editable; !rest.empty();) {
      rest.remove_prefix(characters_.emplace_back(first_character(rest)).size());
    }
  }
  cursor_ = 0;
}

size_t FieldEditor::word_start() const {
  size_t at = cursor_;
  while (at > 0 && characters_[at - 1] == " ") --at;
  while (at > 0 && characters_[at - 1] != " ") --at;
  return at;
}

size_t FieldEditor::next_word() const {
  size_t at = cursor_;
  while (at < characters_.size() && characters_[at] != " ") ++at;
  while (at < characters_.size() && characters_[at] == " ") ++at;
  return at;
}

std::string FieldEditor::join(size_t from, size_t to) const {
  std::string result;
  for (size_t i = from; i < to; ++i) result += characters_[i];
  return result;
}

void FieldEditor::draw() {
  if (untouched_) {
    paint(without_controls(rules_.shown), 0);
  } else if (rules_.echo) {
    paint(without_controls(text()), display_width(without_controls(join(0, cursor_))));
  }
}

void FieldEditor::close(std::optional<std::string_view> text) {
  if (!rules_.echo) return;
  const std::string last = without_controls(text         ? *text
                                            : untouched_ ? rules_.shown
                                                         : this->text());
  paint(last, display_width(last));
}

// Sends only what differs from the last time, which is usually the character just typed.
void FieldEditor::paint(const std::string& text, size_t cursor_column) {
  std::string field = text;
  const size_t width = display_width(text);
  if (width < rules_.background.size()) field += rules_.background.substr(width);
  std::string cover = field;
  cover.append(display_width(painted_) - std::min(display_width(painted_), display_width(field)),
               ' ');

  const size_t same = shared_characters_size(cover, painted_);
  const size_t from = std::min(display_width(cover.substr(0, same)), painted_column_);
  const std::string_view kept = first_columns(cover, from);
  const std::string_view changed = std::string_view(cover).substr(kept.size());

  std::string out(painted_column_ - from, '\b');
  const bool reverse = rules_.control.reverse_video && !changed.empty();
  if (reverse) out += screen_.control("rev");
  out += changed;
  if (reverse) out += screen_.control("sgr0");
  out.append(display_width(cover) - cursor_column, '\b');
  if (!out.empty()) screen_.write(out);
  painted_ = std::move(field);
  painted_column_ = cursor_column;
}

}  // namespace plectrum::basic
