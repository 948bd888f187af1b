#include <fmt/core.h>

#include <utility>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/transfer/account.h"
#include "tcl/transfer/formats/item_folder.h"
#include "tcl/transfer/formats/raw_json.h"
#include "tcl/transfer/formats/tape_dump.h"
#include "tcl/transfer/named/named_encoder.h"
#include "tcl/transfer/transfer.h"

namespace plectrum::tcl {
namespace {

bool is_stream_path(const std::string& path) { return path.empty() || path == "-"; }

TransferFormat choose_dump_format(OsAccess& os, const TransferRequest& request) {
  if (request.tape != nullptr) return TransferFormat::Tape;
  if (request.options.format) return *request.options.format;
  const std::string& path = request.path;
  if (is_stream_path(path)) return TransferFormat::JsonLines;
  const PathKind kind = os.kind(path);
  const size_t dot = path.find_last_of("./");
  const bool has_extension = dot != std::string::npos && path[dot] == '.';
  if (kind == PathKind::Folder || path.ends_with('/') ||
      (kind == PathKind::Missing && !has_extension)) {
    return TransferFormat::Folder;
  }
  return format_of_extension(path).value_or(TransferFormat::JsonLines);
}

bool is_named_as_workbook(const TransferRequest& request) {
  const std::string path = upper_case(request.path);
  return !request.options.format &&
         (path.ends_with(".XLSX") || path.ends_with(".XLS") || path.ends_with(".ODS"));
}

class FileDump {
 public:
  FileDump(Session& session, const TransferRequest& request, const Snapshot& snapshot,
           const SelectList* ids)
      : session_(session),
        request_(request),
        snapshot_(snapshot),
        format_(choose_dump_format(session.os(), request)),
        progress_(session.console(),
                  !is_stream_path(request.path) && !request.path.starts_with("/dev/")),
        items_({snapshot, open_file(session.connection(), request.file), ids,
                request.options.encoding},
               session.interrupt(), progress_) {}

  // Returns what the user should be warned of.
  std::vector<std::string> write() {
    const bool holds_items = format_ == TransferFormat::Folder || format_ == TransferFormat::Tape;
    if (holds_items && request_.options.named) {
      throw Error("--named is for JSON, CSV and TSV; a folder or a tape holds items as they are");
    }
    if (format_ == TransferFormat::Folder) {
      write_item_folder(items_, session_.os(), request_.path.empty() ? "-" : request_.path);
    } else if (request_.tape != nullptr) {
      // A tape cannot take back what it was given.
      items_.encode(transfer_threads(), kTapeEncoder, [](std::string_view) {});
      write_tape(*request_.tape);
    } else {
      output_ = request_.path.empty() ? std::make_unique<Output>(session_.console())
                                      : std::make_unique<Output>(session_.os(), request_.path);
      write_stream();
      output_->commit();
    }
    return notes_;
  }

  uint64_t count() const { return items_.count(); }

 private:
  static constexpr auto kTapeEncoder = [] { return ItemEncoder(append_tape_item); };

  void write_stream() {
    if (format_ == TransferFormat::Tape) return write_tape(*tape_image_to(*output_, request_.path));
    const bool is_delimited = format_ == TransferFormat::Csv || format_ == TransferFormat::Tsv;
    if (!is_delimited && !request_.options.named) {
      return write_json(transfer_threads(), [] { return ItemEncoder(append_raw_json); });
    }
    const FileFields fields(session_, request_.file, snapshot_);
    const TableFormat table = format_ == TransferFormat::Csv   ? TableFormat::Csv
                              : format_ == TransferFormat::Tsv ? TableFormat::Tsv
                                                               : TableFormat::Json;
    NamedEncoder named(fields, table, request_.options.guards_formulas);
    const size_t threads = named.needs_session() ? 1 : transfer_threads();
    const auto make_encoder = [&] { return named.make_encoder(); };
    if (is_delimited) {
      std::string header;
      named.writer().write_header(header);
      output_->write(header);
      items_.encode(threads, make_encoder, [&](std::string_view rows) { output_->write(rows); });
    } else {
      write_json(threads, make_encoder);
    }
    notes_ = named.notes();
  }

  // Each object is encoded with what would go between it and the one before.
  void write_json(size_t threads, FunctionRef<ItemEncoder()> make_encoder) {
    const bool is_array = format_ == TransferFormat::Json;
    bool is_empty = true;
    const auto make_separating_encoder = [&]() -> ItemEncoder {
      return [is_array, encoder = make_encoder()](ItemView entry, std::string& out) {
        if (is_array) out += ",\n";
        encoder(entry, out);
        if (!is_array) out += '\n';
      };
    };
    if (is_array) output_->write("[");
    items_.encode(threads, make_separating_encoder, [&](std::string_view objects) {
      if (is_array && !objects.empty() && std::exchange(is_empty, false)) objects.remove_prefix(1);
      output_->write(objects);
    });
    if (is_array) output_->write(is_empty ? "]\n" : "\n]\n");
  }

  void write_tape(TapeImage& tape) {
    TapeDumpWriter writer(tape, request_.file, session_.os().now());
    items_.encode(transfer_threads(), kTapeEncoder,
                  [&](std::string_view items) { writer.write(items); });
    writer.finish();
  }

  Session& session_;
  const TransferRequest& request_;
  const Snapshot& snapshot_;
  TransferFormat format_;
  Progress progress_;
  ItemSource items_;
  std::unique_ptr<Output> output_;
  std::vector<std::string> notes_;
};

}  // namespace

uint64_t dump_items(Session& session, const TransferRequest& request,
                    const DumpSelection* selection) {
  session.console().flush();
  if (request.options.whole_account) return dump_account(session, request);
  const std::unique_ptr<Snapshot> own = selection ? nullptr : session.connection().snapshot();
  session.connection().sync();  // Nothing leaves that a crash could still take back.
  auto dump = std::make_unique<FileDump>(session, request, selection ? selection->snapshot : *own,
                                         selection ? &selection->ids : nullptr);
  std::vector<std::string> notes = dump->write();
  if (is_named_as_workbook(request)) {
    notes.push_back(request.path + " is not a workbook; for a spreadsheet, dump to a .csv");
  }
  const uint64_t count = dump->count();
  dump.reset();  // And its line of progress
  for (const std::string& note : notes) {
    session.console().error(fmt::format("{}: warning: {}", request.file.to_string(), note));
  }
  return count;
}

}  // namespace plectrum::tcl
