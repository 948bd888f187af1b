#include "basic/device/heading.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/conversion/calendar.h"
#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/support/memory_quota.h"
#include "engine/value/text.h"

namespace plectrum::basic {
namespace {

constexpr int kMaxOptionWidth = 9999;

bool are_heading_options(std::string_view text) {
  return !text.empty() && is_letter(text.front()) &&
         upper_case(text).find_first_not_of("BCDFLNPT0123456789") == std::string::npos;
}

int take_option_width(std::string_view& options) {
  int width = 0;
  for (; !options.empty() && is_digit(options.front()); options.remove_prefix(1)) {
    width = std::min(width * 10 + (options.front() - '0'), kMaxOptionWidth);
  }
  return width;
}

}  // namespace

Heading::Heading(std::string_view text) : lines_(1) {
  check_memory(text.size() * 2 * sizeof(Part));
  for (size_t open = 0; (open = text.find('\'')) != std::string_view::npos;) {
    add_text(text.substr(0, open));
    text.remove_prefix(open + 1);
    const size_t close = text.find('\'');
    if (close != std::string_view::npos && are_heading_options(text.substr(0, close))) {
      add_options(upper_case(text.substr(0, close)));
      text.remove_prefix(close + 1);
    } else {
      add_text("'");
      if (close == 0) text.remove_prefix(1);
    }
  }
  add_text(text);
}

void Heading::add_text(std::string_view text) {
  if (!text.empty()) lines_.back().parts.push_back({.text = std::string(text)});
}

void Heading::add_options(std::string_view options) {
  while (!options.empty()) {
    const char option = options.front();
    options.remove_prefix(1);
    const int width = take_option_width(options);
    Line& line = lines_.back();
    switch (option) {
      case 'B': line.parts.push_back({Part::Kind::BreakValue}); break;
      case 'C':
        line.centred = true;
        line.centre_width = width;
        break;
      case 'D': line.parts.push_back({Part::Kind::Date}); break;
      case 'F': line.parts.push_back({Part::Kind::File}); break;
      case 'L': lines_.emplace_back(); break;
      case 'N': allows_pause_ = false; break;
      case 'P': {
        const bool unpadded = width == 0 && options.starts_with('N');
        if (unpadded) options.remove_prefix(1);
        line.parts.push_back(
            {unpadded || width > 0 ? Part::Kind::PageLeft : Part::Kind::Page, width});
        break;
      }
      default: line.parts.push_back({Part::Kind::Time});
    }
  }
}

std::string Heading::render_part(const Part& part, const HeadingValues& values) {
  switch (part.kind) {
    case Part::Kind::Page: return fmt::format("{:>4}", values.page);
    case Part::Kind::PageLeft: return fmt::format("{:<{}}", values.page, std::max(part.width, 1));
    case Part::Kind::Date: return format_date(values.now.date);
    case Part::Kind::Time:
      return format_time(values.now.seconds()) + ' ' + format_date(values.now.date);
    case Part::Kind::File: return std::string(values.file);
    case Part::Kind::BreakValue: return std::string(values.break_value);
    case Part::Kind::Text: break;
  }
  return part.text;
}

std::string Heading::render(const HeadingValues& values) const {
  std::string result;
  for (const Line& line : lines_) {
    std::string text;
    for (const Part& part : line.parts) {
      text += render_part(part, values);
      check_string_size(result.size() + text.size());
    }
    if (line.centred && !text.empty()) {
      const size_t width = line.centre_width > 0 ? line.centre_width : values.width;
      result.append((width - std::min(width, display_width(text))) / 2, ' ');
    }
    result += text;
    result += '\n';
  }
  return result;
}

}  // namespace plectrum::basic
