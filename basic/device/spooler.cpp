#include "basic/device/spooler.h"

#include <fmt/core.h>

#include <algorithm>
#include <charconv>

#include "basic/device/screen.h"
#include "engine/conversion/calendar.h"
#include "engine/database/connection.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

constexpr std::string_view kLastHoldNumberId = "LAST.NUMBER";  // An X item in its dictionary

// 0 unless the whole text is a number that can be counted on from.
int64_t hold_file_integer(std::string_view text) {
  int64_t number = 0;
  const char* end = text.data() + text.size();
  return text.size() < 18 && std::from_chars(text.data(), end, number).ptr == end ? number : 0;
}

File find_or_make_hold_files(Connection& connection) {
  const FileName name{std::string(kHoldFileName)};
  if (!connection.find_file(name)) {
    try {
      connection.create_file(name);
    } catch (const Error&) {
      if (!connection.find_file(name)) throw;  // Else another session has just made it
    }
  }
  return connection.open_file(name);
}

}  // namespace

std::string PrinterSettings::options() const {
  return fmt::format("{}{}{} F{}", hold ? "H" : "", suppress ? "S" : "", copies, form);
}

Spooler::Spooler(Connection& connection, OsAccess& os, Screen& screen)
    : connection_(connection), os_(os), screen_(screen) {}

int64_t Spooler::take_number(const File& hold_files) {
  const File dictionary = connection_.dictionary_of(hold_files);
  connection_.lock(dictionary, kLastHoldNumberId, true);
  int64_t number = 0;
  try {
    std::string item;
    connection_.read(dictionary, kLastHoldNumberId, item);
    number = std::max<int64_t>(hold_file_integer(extract(item, {2})), 0) + 1;
    while (connection_.read(hold_files, std::to_string(number), item)) ++number;
    connection_.write(dictionary, kLastHoldNumberId,
                      std::string{'X', kAttributeMark} + std::to_string(number));
  } catch (...) {
    connection_.unlock(dictionary, kLastHoldNumberId);
    throw;
  }
  connection_.unlock(dictionary, kLastHoldNumberId);
  return number;
}

PrintFile Spooler::open() {
  const File hold_files = find_or_make_hold_files(connection_);
  int64_t number = 0;
  connection_.outside_transaction([&] { number = take_number(hold_files); });
  return {hold_files, number};
}

void Spooler::close(const PrintFile& file) {
  const std::string id = std::to_string(file.number);
  const LocalTime now = os_.now();
  std::string item;
  for (const int64_t field : {now.date, now.seconds(), int64_t{connection_.port()}}) {
    item += std::to_string(field) + kAttributeMark;
  }
  item += file.text;
  // What was printed stays printed, whatever becomes of a transaction.
  connection_.outside_transaction([&] { connection_.write(file.hold_files, id, item); });
  if (settings_.command.empty() || settings_.suppress) return;

  screen_.flush();
  try {
    send(file.text);
  } catch (const Error& error) {
    screen_.write_error(fmt::format("warning: {}; hold file {} is kept\n", error.what(), id));
    return;
  }
  if (settings_.hold) return;
  connection_.outside_transaction([&] { connection_.erase(file.hold_files, id); });
}

void Spooler::send(std::string_view text) {
  if (settings_.command.empty()) {
    throw Error("there is no print command; name one, as in SP-ASSIGN TO \"lp\"");
  }
  screen_.flush();
  const OsCommand command{
      fmt::format("export PLECTRUM_FORM={}; {}", settings_.form, settings_.command),
      std::string(text)};
  for (int copy = 0; copy < settings_.copies; ++copy) {
    if (const int status = os_.run(command).status; status != 0) {
      throw Error(
          fmt::format("the print command \"{}\" failed with status {}", settings_.command, status));
    }
  }
}

std::vector<int64_t> Spooler::numbers() {
  std::vector<int64_t> result;
  if (const std::optional<File> file = connection_.find_file(kHoldFileName)) {
    const SelectList ids = connection_.select(*file);
    for (size_t i = 0; i < ids.size(); ++i) {
      const int64_t number = hold_file_integer(ids[i]);
      if (number > 0 && std::to_string(number) == ids[i]) result.push_back(number);
    }
  }
  std::sort(result.begin(), result.end());
  return result;
}

HoldFile Spooler::read(int64_t number) {
  const std::optional<File> file = connection_.find_file(kHoldFileName);
  const std::string id = std::to_string(number);
  std::string item;
  if (!file || !connection_.read(*file, id, item)) {
    throw Error({"202", {id}}, fmt::format("there is no hold file {}", id));
  }
  size_t start = 0;
  const auto take = [&] {
    const size_t end = std::min(item.find(kAttributeMark, start), item.size());
    const int64_t field = hold_file_integer(std::string_view(item).substr(start, end - start));
    start = std::min(end + 1, item.size());
    return field;
  };
  HoldFile result{number, {take(), take() % kSecondsPerDay * 1000}, take()};
  result.text = item.substr(start);
  return result;
}

void Spooler::erase(int64_t number) {
  read(number);
  connection_.erase(connection_.open_file({std::string(kHoldFileName)}), std::to_string(number));
}

}  // namespace plectrum::basic
