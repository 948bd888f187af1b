#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "engine/support/memory_quota.h"
#include "tcl/query/pages.h"

namespace plectrum::tcl {

// Sets the texts of a row side by side, in the columns of a query.
class ColumnLayout {
 public:
  // What a total line says beside its totals.
  struct Label {
    std::string text;
    std::optional<size_t> column;  // Else it starts at the left margin
  };

  explicit ColumnLayout(const Query& query);

  size_t width() const;
  std::string headings() const;  // With the empty line after them

  void write(std::span<const std::string> texts, Pages& pages, const Label* label = nullptr);
  void underline_totals(char with, Pages& pages);

 private:
  struct Place {
    size_t column;
    size_t start;
    size_t width;
    bool right;
    bool cuts;
    bool cuts_at_blanks;
    bool totalled;

    size_t next_value = 0;                  // In the text being written
    ChargedVector<std::string_view> lines;  // Of the value being written
  };

  static void fold(std::string_view element, Place& place);
  bool take_next_values(std::span<const std::string> texts);
  void put(std::string_view text, size_t start, size_t right_width);
  void put_label(const Label& label);

  const Query& query_;
  std::vector<Place> places_;  // Of the columns that are not hidden
  std::string line_;
  size_t line_width_ = 0;
};

}  // namespace plectrum::tcl
