#pragma once

#include <array>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "dict/field.h"
#include "dict/translations.h"
#include "engine/conversion/conversion.h"
#include "engine/support/os_access.h"
#include "engine/value/scan.h"

namespace plectrum::basic {
class Host;
class Runtime;
}  // namespace plectrum::basic

namespace plectrum::dict {

class FieldSet;

// What fields may reach beyond their item. A field that needs a missing part throws Error.
struct Surroundings {
  Translations* translations = nullptr;
  std::optional<LocalTime> now;  // One moment for the whole query
  basic::Host* host = nullptr;
  basic::Runtime* runtime = nullptr;
  InterruptPoll interrupt;
};

// A report's total line, which stands in for the item when a conversion runs on it.
struct TotalLine {
  static constexpr int kGrandLevel = 255;

  std::vector<std::pair<const Computation*, std::string>> totals;
  int64_t rows = 0;
  int level = kGrandLevel;  // 1 for the innermost break
};

// Works out fields for one item after another, on one thread. It finds each attribute and computes
// each field at most once an item, and reuses its buffers. Views last until the item changes.
class Evaluator final : public ConversionContext {
 public:
  // The set must already hold every field that will be asked for.
  Evaluator(const FieldSet& fields, const Surroundings& surroundings);
  ~Evaluator() override;

  void set_item(std::string_view id, std::string_view item) {
    id_ = id;
    item_ = item;
    attributes_found_ = 0;
    scanned_ = 0;
    total_line_ = nullptr;
    ++generation_;
  }
  void set_total_line(const TotalLine& line);

  // The row's number from 1, and its value position if it was exploded.
  void set_row(int64_t number, uint32_t position);

  std::string_view internal(const Computation& values) {
    if (values.is_plain() && total_line_ == nullptr) return attribute(values.definition.attribute);
    return compute(values);
  }

  // Lasts only until this field is converted again.
  std::string_view external(const Field& field, std::string_view internal);

  // A query's literal in internal form. Throws Error if a code rejects it.
  std::string internal_form(const Field& field, std::string_view literal);

  // The rest is for codes.
  std::string_view attribute(int64_t number) {
    if (number < 1 || number > attributes_found_) return find_attribute(number);
    const size_t start = starts_[number - 1];
    return {item_.data() + start, starts_[number] - 1 - start};
  }
  std::string_view item() const { return item_; }
  uint32_t position() const { return position_; }
  const TotalLine* total_line() const { return total_line_; }
  const Surroundings& surroundings() const { return surroundings_; }
  const LocalTime& now() const;
  basic::Runtime& runtime() const;
  std::unique_ptr<Code::State>& state(size_t number) { return slots_[number].state; }
  Evaluator& for_other_item();

  std::optional<std::string_view> find_item(std::string_view file, std::string_view id) override;
  int64_t today() override { return now().date; }

 private:
  static constexpr int64_t kRememberedAttributes = 255;

  struct Slot {
    uint64_t generation = 0;
    std::string result;
    std::string spare;
    std::unique_ptr<Code::State> state;
  };

  std::string_view find_attribute(int64_t number);
  std::string_view special_attribute(int64_t number);
  std::string_view compute(const Computation& values);
  std::string_view run(const Chain& chain, std::string_view value);

  const FieldSet& fields_;
  Surroundings surroundings_;
  std::string_view id_;
  std::string_view item_;
  const TotalLine* total_line_ = nullptr;
  uint64_t generation_ = 1;
  int64_t row_ = 0;
  uint32_t position_ = 0;

  int64_t attributes_found_ = 0;
  size_t scanned_ = 0;  // The marks before this offset are all noted
  // Of each attribute found, and of the next. A scan may find a few more than it was asked for.
  std::array<size_t, kRememberedAttributes + kDelimiterBits + 1> starts_{};
  std::string row_text_;
  std::string length_text_;

  std::vector<Slot> slots_;
  std::vector<std::pair<std::string, Translations::Table*>> tables_;
  std::string translated_;
  std::unique_ptr<Evaluator> other_;
};

}  // namespace plectrum::dict
