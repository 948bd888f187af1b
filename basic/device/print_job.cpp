#include "basic/device/print_job.h"

#include <algorithm>
#include <exception>

#include "basic/device/console.h"
#include "basic/device/keyboard.h"
#include "basic/device/screen.h"
#include "engine/value/text.h"

namespace plectrum::basic {
namespace {

// What a hold file's item holds besides the text.
constexpr size_t kHoldFileHeaderRoom = 64;

}  // namespace

PrintJob::PrintJob(const Devices& devices, ChargedString* capture, bool pauses)
    : devices_(devices), capture_(capture), pauses_(pauses) {}

void PrintJob::print(int print_file, std::string_view text) {
  if (printer_on_ && print_file != 0) {
    spool(print_file, text);
  } else {
    pager().write(text);
  }
}

void PrintJob::spool(int print_file, std::string_view text) {
  auto found = print_files_.find(print_file);
  if (found == print_files_.end()) {
    found = print_files_.emplace(print_file, devices_.spooler.open()).first;
    last_hold_file_ = found->second.number;
  }
  check_string_size(found->second.text.size() + text.size() + kHoldFileHeaderRoom);
  found->second.text += text;
}

void PrintJob::set_printer(bool on) {
  if (on && !printer_on_) printer_pager_.adopt_unused(screen_pager_);
  printer_on_ = on;
}

// One print file that cannot be closed does not lose the others.
void PrintJob::close_printer() {
  std::exception_ptr failure;
  const auto attempt = [&failure](const auto& step) {
    try {
      step();
    } catch (const std::exception&) {
      if (!failure) failure = std::current_exception();
    }
  };
  attempt([this] { printer_pager_.finish(); });
  for (const auto& entry : print_files_) attempt([&] { devices_.spooler.close(entry.second); });
  print_files_.clear();
  if (failure) std::rethrow_exception(failure);
}

void PrintJob::finish() {
  close_printer();
  screen_pager_.finish();
}

void PrintJob::ScreenPaper::write(std::string_view text) {
  if (job_.capture_ == nullptr) return job_.devices_.screen.write(text);
  check_string_size(job_.capture_->size() + text.size());
  *job_.capture_ += text;
}

PageSize PrintJob::ScreenPaper::size() const {
  PageSize size = job_.devices_.screen.size();
  if (has_sheets()) size.depth = std::max(size.depth - 1, 1);  // The last line is the prompt's
  return size;
}

bool PrintJob::ScreenPaper::has_sheets() const {
  return job_.capture_ == nullptr && job_.devices_.screen.is_terminal();
}

void PrintJob::ScreenPaper::turn(bool pause) {
  if (pause && job_.pauses_ && has_sheets() && !job_.devices_.keyboard.pause()) {
    throw OutputDeclined();
  }
}

void PrintJob::ScreenPaper::clear() {
  if (has_sheets()) write(job_.devices_.screen.control("clear"));
}

// A heading that follows unpaged text still belongs at the top of a sheet.
void PrintJob::PrinterPaper::clear() {
  const auto found = job_.print_files_.find(0);
  if (found != job_.print_files_.end() && !found->second.text.ends_with('\f')) write("\f");
}

}  // namespace plectrum::basic
