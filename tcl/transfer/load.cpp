#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/database/database.h"
#include "engine/support/plural.h"
#include "engine/tape/tape_image.h"
#include "tcl/session/session.h"
#include "tcl/transfer/account.h"
#include "tcl/transfer/item_load.h"
#include "tcl/transfer/streams/input.h"
#include "tcl/transfer/streams/text_input.h"
#include "tcl/transfer/text_load.h"
#include "tcl/transfer/transfer.h"

namespace plectrum::tcl {
namespace {

TransferFormat format_of_contents(Input& input) {
  if (looks_like_tape(input.start(16))) return TransferFormat::Tape;
  const TextInput text(input, "");
  const size_t first = text.head().find_first_not_of(" \t\r\n");
  const bool is_json =
      first == std::string_view::npos || text.head()[first] == '{' || text.head()[first] == '[';
  return is_json ? TransferFormat::JsonLines : TransferFormat::Csv;
}

LoadResult run_load(LoadJob& job) {
  const TransferRequest& request = job.request();
  if (request.options.whole_account) return load_account(job);
  if (request.tape != nullptr) return load_from_tape(job, *request.tape);

  OsAccess& os = job.session().os();
  const std::string& path = request.path;
  std::optional<TransferFormat> format = request.options.format;
  if (!format && path == "-") format = TransferFormat::JsonLines;
  if (!format && os.kind(path) == PathKind::Folder) format = TransferFormat::Folder;
  if (format == TransferFormat::Folder) return load_folder(job);

  Input input(os, path, job.session().connection().database().scratch_folder());
  if (!format) format = format_of_extension(path);
  const TransferFormat chosen = format ? *format : format_of_contents(input);
  return chosen == TransferFormat::Tape ? load_tape_image(job, input)
                                        : load_text(job, input, chosen);
}

}  // namespace

LoadResult load_items(Session& session, const TransferRequest& request) {
  session.console().flush();
  LoadResult result;
  std::vector<std::string> lines;
  {
    LoadJob job(session, request);
    result = run_load(job);
    lines = job.lines();
  }
  for (const std::string& line : lines) session.console().error(line);
  if (result.rejected > LoadJob::kMostRejectsExplained) {
    session.console().error(fmt::format("{} more were rejected; load {} to see why",
                                        result.rejected - LoadJob::kMostRejectsExplained,
                                        request.options.rejects_path));
  }
  return result;
}

void load_json_text(Session& session, const FileName& file, std::string_view name,
                    std::string_view text) {
  const TransferRequest request{.file = file};
  LoadJob job(session, request);
  Input input(name, text);
  load_text(job, input, TransferFormat::JsonLines);
}

std::string load_summary(const TransferRequest& request, const LoadResult& result) {
  std::string line =
      fmt::format("{} loaded into {}", count_of(result.stored - result.dictionary_items, "item"),
                  request.options.whole_account ? "the account" : request.file.to_string());
  if (result.dictionary_items > 0) {
    line += fmt::format(", and {} into its dictionary", result.dictionary_items);
  }
  if (result.skipped > 0) line += fmt::format("; {} skipped", result.skipped);
  if (result.rejected > 0) {
    line += fmt::format("; {} rejected to {}", result.rejected, request.options.rejects_path);
  }
  return line + '.';
}

std::string dump_summary(const TransferRequest& request, uint64_t count) {
  return fmt::format("{} dumped to {}.", count_of(count, "item"), request.path);
}

}  // namespace plectrum::tcl
