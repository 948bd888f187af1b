#include "tcl/query/destination.h"

#include <fmt/core.h>

#include "engine/support/plural.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

constexpr size_t kReportBufferBytes = size_t{256} << 10;

}  // namespace

Destination::Destination(Session& session, const ReportOptions& options)
    : session_(session),
      options_(options),
      job_(session.console(), options.to_printer && !options.path, options.pauses) {
  if (!options.path) return;
  session.console().flush();  // What the file will show must be durable first
  file_ = session.os().open(*options.path, OpenMode::Replace);
}

int Destination::width() const { return session_.console().page_width(); }

std::optional<int> Destination::depth() const {
  return file_ ? std::nullopt : session_.console().page_depth();
}

void Destination::write(std::string_view text) {
  if (!file_) return session_.console().print(text);
  buffer_ += text;
  if (buffer_.size() < kReportBufferBytes) return;
  file_->write(buffer_);
  buffer_.clear();
}

void Destination::turn_page(bool pause) {
  if (depth() && !session_.console().next_page(pause && options_.pauses)) {
    throw basic::OutputDeclined();
  }
}

bool Destination::shows_count() const {
  return options_.column_headings && !options_.table && !file_;
}

void Destination::finish(size_t rows) {
  if (file_) {
    file_->write(buffer_);
    file_->commit();
    session_.console().print_line(
        fmt::format("{} written to {}.", count_of(rows, "item"), options_.path.value_or("")));
  }
  if (shows_count()) {
    session_.report_count(Tally::Listed, rows);
  } else {
    session_.report(rows == 0 ? Message{"401"} : Message{"405", {std::to_string(rows)}}, {});
  }
  job_.finish();
}

}  // namespace plectrum::tcl
