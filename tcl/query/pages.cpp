#include "tcl/query/pages.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "engine/conversion/calendar.h"
#include "engine/support/ascii.h"

namespace plectrum::tcl {
namespace {

std::string default_page_heading(const basic::HeadingValues& values) {
  const std::string page = fmt::format("PAGE {:>4} ", values.page);
  const std::string now = format_time(values.now.seconds()) + ' ' + format_date(values.now.date);
  const int room = std::max(values.width - static_cast<int>(page.size()), 1);
  return fmt::format("{}{:>{}}\n\n", page, now, room);
}

}  // namespace

Pages::Pages(Destination& destination, const Query& query, std::string column_headings)
    : destination_(destination),
      query_(query),
      column_headings_(std::move(column_headings)),
      body_end_(destination.depth()) {
  if (query.report.heading) heading_.emplace(*query.report.heading);
  if (query.report.footing) footing_.emplace(*query.report.footing);
  if (body_end_ && footing_) *body_end_ -= footing_->line_count() + 1;
}

basic::HeadingValues Pages::heading_values() const {
  return {page_, destination_.width(), query_.surroundings.now.value_or(LocalTime()),
          query_.file_name, break_value_};
}

void Pages::write_lines(std::string_view lines) {
  destination_.write(lines);
  lines_ += std::count(lines.begin(), lines.end(), '\n');
}

void Pages::begin_page() {
  ++page_;
  lines_ = 0;
  page_has_body_ = false;
  break_value_ = next_break_value_;
  if (heading_) {
    write_lines(heading_->render(heading_values()));
  } else if (query_.report.default_heading) {
    write_lines(default_page_heading(heading_values()));
  }
  write_lines(column_headings_);
}

void Pages::end_page() {
  if (footing_) write_lines("\n" + footing_->render(heading_values()));
}

void Pages::start() {
  if (page_ > 0 && wants_page_) {
    if (wants_gap_ && !footing_ && !body_end_) write_lines("\n");
    wants_gap_ = false;
    end_page();
    destination_.turn_page(!heading_ || heading_->allows_pause());
  }
  if (page_ == 0 || wants_page_) begin_page();
  wants_page_ = false;
}

void Pages::line(std::string_view text) {
  if (body_end_ && page_has_body_ && lines_ + (wants_gap_ ? 2 : 1) > *body_end_) new_page();
  start();
  buffer_.assign(std::exchange(wants_gap_, false) ? "\n" : "");
  buffer_.append(trim_trailing_blanks(text)).push_back('\n');
  write_lines(buffer_);
  page_has_body_ = true;
}

void Pages::finish(size_t rows) {
  if (rows > 0) {
    wants_page_ = false;
    start();
    end_page();
    if (destination_.shows_count() || (wants_gap_ && !footing_)) write_lines("\n");
  }
  destination_.finish(rows);
}

}  // namespace plectrum::tcl
