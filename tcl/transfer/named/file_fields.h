#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "dict/evaluator.h"
#include "dict/field_set.h"
#include "engine/conversion/date_input.h"
#include "engine/database/snapshot.h"

namespace plectrum::tcl {

class Session;

// A field of a dictionary, as a named load or dump sees it.
struct NamedField {
  enum class Kind { Text, Date, Amount, Coded };

  std::string name;
  std::optional<dict::Field> field;  // Nothing if its item is bad
  std::string fault;

  int64_t attribute = dict::kNoAttribute;  // 0 for the id; none if it is computed
  Kind kind = Kind::Text;
  bool is_reversible = false;  // What it shows can be turned back into what is stored

  int scale = 0;  // Of an Amount
  // Of a Date.
  DateOrder order = DateOrder::MonthFirst;
  bool shows_order = false;  // It says whether 03/04 is in March
  bool shows_year_first = false;
  bool shows_century = false;

  bool is_computed() const { return attribute == dict::kNoAttribute; }
};

// The fields of one file, which need not exist. A dictionary and the MD have only *An. Any thread
// may use the fields that the session's thread has found.
class FileFields {
 public:
  static constexpr int64_t kLastAttribute = dict::kRowCounterAttribute - 1;

  FileFields(Session& session, const FileName& name, const Snapshot& snapshot);
  ~FileFields();

  // In order of attribute and then the computed ones; those best fit to stand for an attribute
  // first.
  const std::vector<NamedField>& all() const { return fields_; }
  bool has_dictionary() const { return has_dictionary_; }
  bool has_item(const std::string& id) const;

  // By name in any letter case, then by heading, then by either with no regard to blanks, dots,
  // dashes and underscores.
  const NamedField* find(std::string_view column) const;

  // The last attribute that an item on file uses. This reads the whole file.
  int64_t last_attribute_on_file() const;
  // The highest id that is a whole number, or 0. So does this.
  uint64_t last_number_on_file() const;

  std::unique_ptr<dict::Evaluator> make_evaluator() const;  // Null if there are no fields

 private:
  using FieldsByKey = std::unordered_map<std::string, const NamedField*>;

  void describe(NamedField& named, dict::Evaluator& evaluator) const;
  FieldsByKey by_name_or_heading(bool loosely) const;

  Session& session_;
  const Snapshot& snapshot_;
  std::optional<File> file_;
  bool has_dictionary_;
  std::unique_ptr<dict::Translations> translations_;
  std::unique_ptr<dict::Dictionary> dictionary_;
  std::unique_ptr<dict::FieldSet> set_;
  dict::Surroundings surroundings_;
  std::vector<std::string> ids_;
  std::vector<NamedField> fields_;
  FieldsByKey by_name_;
  FieldsByKey by_key_;
  FieldsByKey by_loose_key_;
};

// In lower case and composed, for comparing names. If `loosely`, less its blanks, . - and _.
std::string name_key(std::string_view name, bool loosely);

// The n of *An.
std::optional<int64_t> numbered_attribute(std::string_view name);

}  // namespace plectrum::tcl
