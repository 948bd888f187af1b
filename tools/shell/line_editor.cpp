#include "tools/shell/line_editor.h"

#include <histedit.h>
#include <langinfo.h>

#include <algorithm>
#include <clocale>
#include <cwchar>
#include <utility>

#include "engine/support/display_width.h"
#include "tools/terminal/standard_terminal.h"

namespace plectrum::tools {
namespace {

// libedit drops what the locale cannot spell, and our text is UTF-8 whatever the locale is.
void use_utf8_characters() {
  std::setlocale(LC_CTYPE, "");
  if (std::string_view(nl_langinfo(CODESET)) != "UTF-8") std::setlocale(LC_CTYPE, "C.UTF-8");
}

int count_characters(std::string_view text) {
  return static_cast<int>(
      std::count_if(text.begin(), text.end(), [](char c) { return (c & 0xC0) != 0x80; }));
}

}  // namespace

LineEditor::LineEditor(StandardTerminal& terminal, HistoryFile history_file,
                       CompleteCommand complete)
    : terminal_(terminal),
      history_file_(std::move(history_file)),
      complete_(std::move(complete)),
      screen_(terminal.output_is_terminal() ? stdout : stderr),
      history_(history_init()) {
  if (history_ == nullptr) throw Error("cannot start the line editor");
  use_utf8_characters();
  HistEvent event;
  ::history(history_, &event, H_SETSIZE, static_cast<int>(HistoryFile::kLinesKept));
  for (const std::string& line : history_file_.load()) {
    ::history(history_, &event, H_ENTER, line.c_str());
    last_line_ = line;
  }

  terminal_.expect_foreign_settings();
  editor_ = el_init("plectrum", stdin, screen_, stderr);
  if (editor_ == nullptr) throw Error("cannot start the line editor");
  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_HIST, ::history, history_);
  el_set(editor_, EL_PROMPT, prompt_callback);
  el_wset(editor_, EL_GETCFN, read_callback);
  // The narrow form would copy these two texts, and never free them.
  el_wset(editor_, EL_ADDFN, L"complete", L"Complete the word", complete_callback);
  for (const auto& [key, action] : {std::pair{"^I", "complete"},
                                    {"^R", "em-inc-search-prev"},
                                    {"^W", "ed-delete-prev-word"},
                                    {"\\e[3~", "ed-delete-next-char"},
                                    {"\\e[1;5C", "em-next-word"},
                                    {"\\e[1;5D", "ed-prev-word"}}) {
    el_set(editor_, EL_BIND, key, action, nullptr);
  }
  el_source(editor_, nullptr);
  terminal_.set_input_mode(basic::InputMode::Lines);
}

LineEditor::~LineEditor() {
  terminal_.expect_foreign_settings();
  el_end(editor_);
  terminal_.set_input_mode(basic::InputMode::Lines);
  history_end(history_);
}

LineEditor& LineEditor::of(editline* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

char* LineEditor::prompt_callback(editline* editor) { return of(editor).prompt_.data(); }

// No exception may pass through libedit, which is C.
int LineEditor::read_callback(editline* editor, wchar_t* character) {
  try {
    const std::optional<wchar_t> read = of(editor).read_character();
    *character = read.value_or(L'\0');
    return read ? 1 : 0;
  } catch (const std::exception&) {
    return -1;
  }
}

unsigned char LineEditor::complete_callback(editline* editor, int /*key*/) {
  try {
    return of(editor).complete();
  } catch (const std::exception&) {
    return CC_ERROR;
  }
}

std::optional<wchar_t> LineEditor::read_character() {
  constexpr size_t kInvalid = SIZE_MAX;
  std::mbstate_t state{};
  for (;;) {
    const std::string byte = terminal_.read(basic::Terminal::kForever);
    if (byte.empty()) return std::nullopt;
    const int width = terminal_.size().value_or(basic::PageSize()).width;
    if (std::exchange(width_, width) != width) el_resize(editor_);
    wchar_t character = 0;
    size_t size = std::mbrtowc(&character, byte.data(), 1, &state);
    // Only the broken character is dropped. The byte that broke it may be the next, such as Return.
    if (size == kInvalid) {
      state = {};
      size = std::mbrtowc(&character, byte.data(), 1, &state);
    }
    if (size <= 1) return character;
    if (size == kInvalid) state = {};
  }
}

std::optional<std::string> LineEditor::read(std::string_view prompt) {
  prompt_ = prompt;
  width_ = terminal_.size().value_or(basic::PageSize()).width;
  terminal_.expect_foreign_settings();
  el_set(editor_, EL_PREP_TERM, 1);
  int size = 0;
  const char* typed = el_gets(editor_, &size);
  std::fflush(screen_);
  terminal_.set_input_mode(basic::InputMode::Lines);

  if (terminal_.interrupt().raised() && !terminal_.interrupt().is_final()) {
    terminal_.interrupt().clear();
    show("^C\n");
    return "";
  }
  if (typed == nullptr) {
    show("\n");
    return std::nullopt;
  }
  std::string line = typed;
  line.erase(line.find_last_not_of("\r\n") + 1);
  remember(line);
  return line;
}

// As in other shells, a leading blank keeps a command out of the history.
void LineEditor::remember(const std::string& line) {
  if (line.empty() || line.starts_with(' ') || line == last_line_) return;
  last_line_ = line;
  HistEvent event;
  ::history(history_, &event, H_ENTER, line.c_str());
  history_file_.add(line);
}

void LineEditor::show(std::string_view text) {
  std::fwrite(text.data(), 1, text.size(), screen_);
  std::fflush(screen_);
}

unsigned char LineEditor::complete() {
  const LineInfo* line = el_line(editor_);
  const Completion completion = complete_(std::string(line->buffer, line->cursor));
  if (completion.choices.empty()) return CC_ERROR;
  std::string word = completion.common_start();
  if (completion.choices.size() == 1) word += ' ';
  if (word.size() == completion.typed.size()) {
    list(completion);
    return CC_REDISPLAY;
  }
  el_deletestr(editor_, count_characters(completion.typed));
  el_insertstr(editor_, word.c_str());
  return CC_REFRESH;
}

void LineEditor::list(const Completion& completion) {
  const std::vector<std::string>& choices = completion.choices;
  size_t column_width = 0;
  for (const std::string& choice : choices) {
    column_width = std::max(column_width, display_width(choice) + 2);
  }
  const size_t columns = std::max<size_t>(width_ / std::max<size_t>(column_width, 1), 1);
  const size_t rows = (choices.size() + columns - 1) / columns;
  std::string text = "\n";
  for (size_t row = 0; row < rows; ++row) {
    for (size_t i = row; i < choices.size(); i += rows) {
      text += choices[i];
      if (i + rows < choices.size()) text.append(column_width - display_width(choices[i]), ' ');
    }
    text += '\n';
  }
  if (completion.has_more) text += "(and more)\n";
  show(text);
}

}  // namespace plectrum::tools
