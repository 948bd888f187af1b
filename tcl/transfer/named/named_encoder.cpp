#include "tcl/transfer/named/named_encoder.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/conversion/calendar.h"
#include "engine/value/collation.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::tcl {
namespace {

// Whether a year of two digits would be read back in the wrong century.
bool needs_century(std::string_view days) {
  constexpr int kFirstShortYear = 1930;
  constexpr int kLastShortYear = 2029;
  bool needs = false;
  for_each_element(days, [&](std::string_view element, char) {
    const std::optional<int64_t> day = small_integer(element);
    const int year = day ? civil_date(*day).year : kFirstShortYear;
    needs |= year < kFirstShortYear || year > kLastShortYear;
  });
  return needs;
}

}  // namespace

class NamedEncoder::RowEncoder {
 public:
  explicit RowEncoder(NamedEncoder& table)
      : table_(table),
        evaluator_(table.fields_.make_evaluator()),
        attributes_(table.has_column_.size()),
        cells_(table.columns_.size()),
        texts_(table.columns_.size()) {}

  void encode(ItemView entry, std::string& out) {
    if (has_marks(entry.id) || !is_utf8_between_marks(entry.id) ||
        !is_utf8_between_marks(entry.item)) {
      throw Error(fmt::format(
          "item {} is not UTF-8 text. If it is in a legacy code page, name that with --encoding; "
          "raw JSON Lines keep any bytes",
          quote_for_message(entry.id)));
    }
    split_attributes(entry);
    if (evaluator_) {
      evaluator_->set_item(entry.id, entry.item);
      evaluator_->set_row(++rows_, 0);
    }
    for (size_t i = 0; i < cells_.size(); ++i) cells_[i] = cell(table_.columns_[i], texts_[i]);
    table_.is_json_ ? table_.writer_->write_object(cells_, out)
                    : table_.writer_->write_delimited(cells_, out);
  }

 private:
  void split_attributes(ItemView entry) {
    std::fill(attributes_.begin(), attributes_.end(), std::string_view());
    attributes_[0] = entry.id;
    size_t number = 0;
    for (const std::string_view attribute : Pieces(entry.item, kAttributeMark)) {
      if (++number < attributes_.size() && table_.has_column_[number]) {
        attributes_[number] = attribute;
      } else if (!attribute.empty() && table_.left_out_.load(std::memory_order_relaxed) == 0) {
        table_.left_out_ = number;
      }
    }
  }

  std::string_view cell(const DumpColumn& column, std::string& text) {
    if (column.field == nullptr || !column.field->field) return attributes_[column.attribute];
    const NamedField& named = *column.field;
    const dict::Field& field = *column.field->field;
    const std::string_view internal =
        named.is_computed() ? evaluator_->internal(*field.values) : attributes_[named.attribute];
    if (named.kind == NamedField::Kind::Date && !named.shows_century && needs_century(internal)) {
      text.clear();
      table_.iso_date_->output(internal, text, *evaluator_);
      return text;
    }
    return evaluator_->external(field, internal);
  }

  NamedEncoder& table_;
  std::unique_ptr<dict::Evaluator> evaluator_;
  std::vector<std::string_view> attributes_;
  std::vector<std::string_view> cells_;
  std::vector<std::string> texts_;
  int64_t rows_ = 0;
};

NamedEncoder::NamedEncoder(const FileFields& fields, TableFormat format, bool guards_formulas,
                           std::optional<std::string_view> only_item)
    : fields_(fields),
      iso_date_(Conversion::parse("D4-YMD")),
      is_json_(format == TableFormat::Json) {
  add_column(id_name(format), {});
  for (const NamedField& named : fields.all()) {
    if (named.attribute < static_cast<int64_t>(has_column_.size())) continue;
    const bool is_plain = named.kind == NamedField::Kind::Text || !named.is_reversible;
    add_column(named.is_reversible ? named.name : fmt::format("*A{}", named.attribute),
               {named.attribute, is_plain ? nullptr : &named});
  }
  int64_t last = 0;
  if (columns_.size() == 1) {
    last = only_item ? static_cast<int64_t>(split(*only_item, kAttributeMark).size())
                     : fields.last_attribute_on_file();
  }
  for (int64_t attribute = 1; attribute <= std::min(last, FileFields::kLastAttribute);
       ++attribute) {
    add_column(fmt::format("*A{}", attribute), {attribute});
  }
  for (const NamedField& named : fields.all()) {
    if (!named.field || named.is_reversible || named.name == "@ID") continue;
    add_column(named.name, {0, &named});
    needs_session_ |= named.field->values->needs().in_order();
    needs_session_ |= named.field->conversion->needs.in_order();
  }
  writer_ = std::make_unique<TableWriter>(format, names_, guards_formulas);
}

NamedEncoder::~NamedEncoder() = default;

// A load must take it for the id. A spreadsheet would take @ID for a formula.
std::string NamedEncoder::id_name(TableFormat format) const {
  const NamedField* const id = fields_.find("ID");
  if (id != nullptr && id->attribute != 0) return "@ID";
  for (const NamedField& named : fields_.all()) {
    if (named.attribute == 0 && named.is_reversible && named.name != "@ID") return named.name;
  }
  return format == TableFormat::Json ? "@ID" : "Id";
}

void NamedEncoder::add_column(const std::string& name, DumpColumn column) {
  names_.push_back(name);
  columns_.push_back(column);
  if (column.attribute == 0) return;
  has_column_.resize(column.attribute + 1);
  has_column_.back() = true;
}

ItemEncoder NamedEncoder::make_encoder() {
  return [row = std::make_shared<RowEncoder>(*this)](ItemView entry, std::string& out) {
    row->encode(entry, out);
  };
}

std::vector<std::string> NamedEncoder::notes() const {
  std::vector<std::string> notes;
  for (const NamedField& named : fields_.all()) {
    if (!named.field) notes.push_back(fmt::format("{} was left out: {}", named.name, named.fault));
  }
  if (left_out_ > 0) {
    notes.push_back(
        fmt::format("attributes that have no field, such as {}, were left out", left_out_.load()));
  }
  return notes;
}

}  // namespace plectrum::tcl
