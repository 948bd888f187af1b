#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "engine/database/file.h"
#include "engine/support/function_ref.h"
#include "engine/tape/tape_image.h"
#include "tcl/transfer/items.h"

namespace plectrum {
struct LocalTime;
}

// What T-DUMP puts on a tape: a label, then each item as its id and attributes with an attribute
// mark after each and byte 251 after the last, then bytes 255 and X, and a filemark.
namespace plectrum::tcl {

class Input;
class Output;

// Each must go before its stream does. The first reads from the start.
std::unique_ptr<TapeImage> tape_image_of(Input& input);
std::unique_ptr<TapeImage> tape_image_to(Output& output, const std::string& path);

struct TapeLabel {
  std::string file;  // Empty if the dump has no label
  bool dictionary = false;
};

// Reads the dumps on a tape, from where it stands. Damage throws Error.
class TapeDumpReader {
 public:
  explicit TapeDumpReader(TapeImage& tape) : tape_(tape) {}

  // Nothing at the end of the tape. Each dump's items must be read before the next is asked for.
  std::optional<TapeLabel> next_dump();
  void read_items(ItemViewVisitor visit);

 private:
  void add_record(std::string_view record);
  [[noreturn]] void fail(std::string_view why) const;

  TapeImage& tape_;
  std::string pending_;
  uint64_t items_ = 0;  // Of this dump
  std::string last_id_;
};

// Throws Error if the item holds bytes that a tape cannot carry.
void append_tape_item(ItemView entry, std::string& out);

// Writes one dump, from where the tape stands.
class TapeDumpWriter {
 public:
  TapeDumpWriter(TapeImage& tape, const FileName& file, const LocalTime& now);

  void write(std::string_view items);  // As append_tape_item() gave them
  void finish();

 private:
  TapeImage& tape_;
  std::string pending_;
};

}  // namespace plectrum::tcl
