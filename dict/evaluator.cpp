#include "dict/evaluator.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>

#include "dict/field_set.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::dict {

Evaluator::Evaluator(const FieldSet& fields, const Surroundings& surroundings)
    : fields_(fields), surroundings_(surroundings), slots_(fields.numbers()) {
  heed(surroundings.interrupt);
}

Evaluator::~Evaluator() = default;

void Evaluator::set_total_line(const TotalLine& line) {
  set_item({}, {});
  total_line_ = &line;
  position_ = 0;
}

void Evaluator::set_row(int64_t number, uint32_t position) {
  row_ = number;
  position_ = position;
  ++generation_;
}

std::string_view Evaluator::find_attribute(int64_t number) {
  if (number < 1 || number > kRememberedAttributes || total_line_ != nullptr) {
    return special_attribute(number);
  }
  int64_t found = attributes_found_;
  size_t at = scanned_;
  for (; found < number && at < item_.size(); at += kDelimiterBits) {
    uint64_t marks = delimiter_bits(item_, at, kAttributeMark);
    for (; marks != 0; marks &= marks - 1) starts_[++found] = at + std::countr_zero(marks) + 1;
  }
  if (found < number && starts_[found] <= item_.size()) starts_[++found] = item_.size() + 1;
  attributes_found_ = found;
  scanned_ = at;
  if (found < number) return {};
  return attribute(number);
}

std::string_view Evaluator::special_attribute(int64_t number) {
  if (total_line_ != nullptr) {
    for (const auto& [values, total] : total_line_->totals) {
      if (values->definition.attribute == number) return total;
    }
    return "0";
  }
  switch (number) {
    case kNoAttribute: return {};
    case 0: return id_;
    case kRowCounterAttribute: return row_text_ = std::to_string(row_);
    case kItemLengthAttribute: return length_text_ = std::to_string(item_.size());
    default: return extract(item_, {number});
  }
}

std::string_view Evaluator::compute(const Computation& values) {
  if (total_line_ != nullptr) {
    for (const auto& [totalled, total] : total_line_->totals) {
      if (totalled->same_as(values)) return total;
    }
    if (values.is_plain()) return attribute(values.definition.attribute);
  }
  Slot& slot = slots_[values.correlative.number];
  if (slot.generation != generation_) {
    run(values.correlative, attribute(values.definition.attribute));
    slot.generation = generation_;
  }
  return slot.result;
}

std::string_view Evaluator::run(const Chain& chain, std::string_view value) {
  Slot& slot = slots_[chain.number];
  const auto place = [&] {
    return id_.empty() ? chain.place : fmt::format("{} (working on {})", chain.place, id_);
  };
  blaming(place, [&] {
    for (const std::unique_ptr<const Code>& code : chain.codes) {
      interrupt().check();
      slot.spare.clear();
      code->apply(value, slot.spare, *this);
      slot.result.swap(slot.spare);
      value = slot.result;
    }
  });
  return value;
}

std::string_view Evaluator::external(const Field& field, std::string_view internal) {
  return field.conversion->codes.empty() ? internal : run(*field.conversion, internal);
}

std::string Evaluator::internal_form(const Field& field, std::string_view literal) {
  std::string value(literal);
  const auto& codes = field.conversion->codes;
  for (auto code = codes.rbegin(); code != codes.rend() && !value.empty(); ++code) {
    const Conversion* conversion = (*code)->conversion();
    if (conversion == nullptr || !conversion->converts_literals()) continue;
    std::string converted;
    if (!conversion->input(value, converted, *this) && !conversion->translates()) {
      throw Error(fmt::format("\"{}\" is not a valid value for {}", literal, field.name));
    }
    value = std::move(converted);
  }
  return value;
}

const LocalTime& Evaluator::now() const {
  if (!surroundings_.now) throw Error("the date and time cannot be used here");
  return *surroundings_.now;
}

basic::Runtime& Evaluator::runtime() const {
  if (surroundings_.runtime == nullptr) throw Error("a subroutine cannot be called here");
  return *surroundings_.runtime;
}

Evaluator& Evaluator::for_other_item() {
  if (!other_) other_ = std::make_unique<Evaluator>(fields_, surroundings_);
  other_->set_row(row_, 0);
  return *other_;
}

std::optional<std::string_view> Evaluator::find_item(std::string_view file, std::string_view id) {
  Translations* const translations = surroundings_.translations;
  if (translations == nullptr) throw Error(fmt::format("{} cannot be read here", file));
  auto table = std::find_if(tables_.begin(), tables_.end(),
                            [&](const auto& known) { return known.first == file; });
  if (table == tables_.end()) table = tables_.emplace(table, file, &translations->open(file));
  return translations->find(*table->second, id, translated_);
}

}  // namespace plectrum::dict
