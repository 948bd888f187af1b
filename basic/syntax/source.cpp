#include "basic/syntax/source.h"

#include <fmt/core.h>

#include <algorithm>

#include "basic/syntax/conditions.h"
#include "basic/syntax/lexer.h"
#include "engine/support/ascii.h"
#include "engine/support/error.h"
#include "engine/support/memory_quota.h"
#include "engine/support/source_text.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

constexpr size_t kMaxIncludeDepth = 100;
constexpr size_t kMaxSourceLines = 2'000'000;
constexpr size_t kMaxSourceBytes = size_t{256} << 20;

std::vector<std::string> lines_between(std::string_view text, char delimiter,
                                       std::string_view name) {
  const size_t count = count_delimiters(text, delimiter) + 1;
  if (count > kMaxSourceLines || text.size() > kMaxSourceBytes) {
    throw Error({"B102"},
                fmt::format("{} is too large for a program: the most is {} lines, and {} MB", name,
                            kMaxSourceLines, kMaxSourceBytes >> 20));
  }
  check_memory(text.size() + count * sizeof(std::string));
  std::vector<std::string> lines;
  lines.reserve(count);
  for (const std::string_view line : Pieces(text, delimiter)) lines.emplace_back(line);
  return lines;
}

// Takes the next word off the front of `rest`.
std::string_view take_word(std::string_view& rest) {
  const auto is_gap = [](char c) { return c == ' ' || c == '\t' || c == '\r'; };
  rest = {std::find_if_not(rest.begin(), rest.end(), is_gap), rest.end()};
  const std::string_view word(rest.begin(), std::find_if(rest.begin(), rest.end(), [&](char c) {
                                return is_gap(c) || c == ';';
                              }));
  rest.remove_prefix(word.size());
  return word;
}

std::string_view unquoted(std::string_view word) {
  const bool quoted = word.size() > 2 && ((is_quote(word.front()) && word.back() == word.front()) ||
                                          (word.front() == '<' && word.back() == '>'));
  return quoted ? word.substr(1, word.size() - 2) : word;
}

size_t size_of_text(const SourceFile& file) {
  size_t size = 0;
  for (const std::string& line : file.lines) size += line.size();
  return size;
}

class IncludeExpander {
 public:
  IncludeExpander(IncludeResolver& includes, std::vector<Fault>& faults, std::string_view dialect)
      : includes_(includes), faults_(faults), conditions_(dialect, nullptr) {}

  Source expand(const SourceFile& program) && {
    add_file(program);
    return std::move(source_);
  }

 private:
  void add_file(const SourceFile& file) {
    const auto index = static_cast<uint32_t>(source_.files.size());
    source_.files.push_back(file.name);
    open_.push_back(file.name);
    bytes_ += size_of_text(file);
    check_memory(2 * bytes_);
    if (index == 0) source_.lines.reserve(file.lines.size());
    uint32_t number = 0;
    for (const std::string& text : file.lines) {
      if (finished_) break;
      source_.lines.push_back({text, index, ++number});
      if (!conditions_.admit(text, 0)) continue;
      if (const auto directive = IncludeDirective::parse(text)) {
        follow(*directive, file);
        finished_ = finished_ || directive->chains;
      }
    }
    open_.pop_back();
  }

  void follow(const IncludeDirective& directive, const SourceFile& includer) {
    const std::optional<SourceFile> found = includes_.find(directive.file, directive.id, includer);
    if (!found) {
      const std::string where = directive.file.empty() ? "" : " in " + directive.file;
      complain(directive, "B128", fmt::format("cannot find '{}'{}", directive.id, where));
      faults_.back().lack = {Lack::Kind::Include, directive.id + where};
    } else if (std::find(open_.begin(), open_.end(), found->name) != open_.end()) {
      complain(directive, "B180", fmt::format("'{}' includes itself", found->name));
    } else if (open_.size() > kMaxIncludeDepth) {
      complain(directive, "", fmt::format("includes are nested over {} deep", kMaxIncludeDepth));
      finished_ = true;
    } else if (source_.lines.size() + found->lines.size() > kMaxSourceLines) {
      complain(directive, "B102", fmt::format("the program has over {} lines", kMaxSourceLines));
      finished_ = true;
    } else if (bytes_ + size_of_text(*found) > kMaxSourceBytes) {
      complain(directive, "B102", fmt::format("the program has over {} MB", kMaxSourceBytes >> 20));
      finished_ = true;
    } else {
      add_file(*found);
    }
  }

  void complain(const IncludeDirective& directive, std::string code, std::string message) {
    const Location where{static_cast<uint32_t>(source_.lines.size() - 1), directive.column};
    faults_.push_back({where, std::move(code), std::move(message)});
  }

  IncludeResolver& includes_;
  std::vector<Fault>& faults_;
  Conditions conditions_;  // The parser reports its faults
  Source source_;
  std::vector<std::string> open_;
  size_t bytes_ = 0;
  bool finished_ = false;
};

}  // namespace

SourceFile SourceFile::from_item(std::string_view file, std::string_view id,
                                 std::string_view item) {
  const std::string name = fmt::format("{}/{}", file, id);
  return {name, std::string(file), lines_between(item, kAttributeMark, name)};
}

SourceFile SourceFile::from_os_file(std::string_view path, std::string_view bytes) {
  std::string text = decode_source_text(bytes, path);
  if (text.ends_with('\n')) text.pop_back();
  SourceFile file{std::string(path), ".", lines_between(text, '\n', path)};
  if (const size_t slash = path.rfind('/'); slash != std::string_view::npos) {
    file.container = path.substr(0, std::max<size_t>(slash, 1));
  }
  if (file.lines.front().starts_with("#!")) file.lines.front().clear();
  return file;
}

std::optional<IncludeDirective> IncludeDirective::parse(std::string_view line) {
  std::string_view rest = line;
  std::string_view word = take_word(rest);
  const bool is_label = !word.empty() && (is_digit(word.front()) || word.back() == ':') &&
                        std::all_of(word.begin(), word.end() - 1, is_name_character);
  if (is_label) word = take_word(rest);

  IncludeDirective directive;
  directive.column = static_cast<uint32_t>(word.data() - line.data());
  directive.chains = equal_ignoring_case(word, "$CHAIN");
  if (!directive.chains && !equal_ignoring_case(word, "$INCLUDE") &&
      !equal_ignoring_case(word, "$INSERT") && !equal_ignoring_case(word, "#INCLUDE") &&
      !equal_ignoring_case(word, "INCLUDE")) {
    return std::nullopt;
  }

  std::vector<std::string_view> names;
  while (!(word = take_word(rest)).empty()) names.push_back(unquoted(word));
  // INCLUDE is not reserved, so `INCLUDE = 1` is an assignment.
  const bool is_assignment = !names.empty() && names.front().find_first_of("=<[(") < 2;
  const bool in_dictionary = names.size() == 3 && equal_ignoring_case(names.front(), "DICT");
  if (names.empty() || is_assignment || (names.size() > 2 && !in_dictionary)) return std::nullopt;
  directive.id = names.back();
  if (names.size() > 1) directive.file = names[names.size() - 2];
  if (in_dictionary) directive.file.insert(0, "DICT ");
  return directive;
}

Source Source::expand(const SourceFile& program, IncludeResolver& includes,
                      std::vector<Fault>& faults, std::string_view dialect) {
  return IncludeExpander(includes, faults, dialect).expand(program);
}

Diagnostic Source::diagnose(Location where, std::string code, std::string message,
                            bool is_error) const {
  Diagnostic diagnostic{is_error, files.front(), 1, 1, std::move(code), std::move(message)};
  if (lines.empty()) return diagnostic;
  const Line& line = lines[std::min<size_t>(where.line, lines.size() - 1)];
  diagnostic.file = files[line.file];
  diagnostic.line = static_cast<int>(line.number);
  diagnostic.column =
      1 + static_cast<int>(where.line < lines.size() ? where.column : line.text.size());
  const size_t place = std::min<size_t>(diagnostic.column - 1, line.text.size());
  const size_t start = place - std::min(place, Diagnostic::kBytesAround);
  diagnostic.before = line.text.substr(start, place - start);
  diagnostic.after = line.text.substr(place, Diagnostic::kBytesAround);
  return diagnostic;
}

uint32_t Source::own_line_number(uint32_t line) const {
  while (lines[line].file != 0) --line;
  return lines[line].number;
}

}  // namespace plectrum::basic
