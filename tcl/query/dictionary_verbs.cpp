#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "basic/device/console.h"
#include "dict/field_set.h"
#include "dict/translations.h"
#include "engine/database/connection.h"
#include "engine/database/snapshot.h"
#include "engine/support/ascii.h"
#include "engine/support/display_width.h"
#include "engine/value/dynamic_array.h"
#include "tcl/query/verbs.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"

namespace plectrum::tcl {
namespace {

File dictionary_named(Connection& connection, Arguments& arguments) {
  return open_file(connection, {arguments.file_name().file, "", true});
}

// A dictionary as it would be with one more item.
class DraftDictionary final : public dict::FieldSource {
 public:
  DraftDictionary(dict::Dictionary& stored, dict::FieldDefinition draft)
      : stored_(stored), draft_(std::move(draft)) {}

  std::optional<dict::FieldDefinition> field(std::string_view name) override {
    const bool is_draft =
        name == draft_.name || (upper_case(name) == draft_.name && !stored_.find_own(name));
    return is_draft ? draft_ : stored_.field(name);
  }
  const std::string& file_name() const override { return stored_.file_name(); }
  FieldSource& of_file(std::string_view reference) override { return stored_.of_file(reference); }

 private:
  dict::Dictionary& stored_;
  dict::FieldDefinition draft_;
};

void check_field(Connection& connection, const File& section, const std::string& name,
                 const std::string& item) {
  const std::unique_ptr<Snapshot> snapshot = connection.snapshot();
  dict::Translations translations(connection, *snapshot);
  dict::Dictionary stored(connection, section, section.name().file);
  DraftDictionary draft(stored, stored.define({name, item, dict::item_kind(item), false}));
  dict::FieldSet(draft, &translations).find(name);
}

const std::string& unmarked(Arguments& arguments, std::string_view what) {
  const std::string& text = arguments.word(what).text;
  if (text.empty() || text.find(kAttributeMark) != std::string::npos) {
    arguments.reject(fmt::format("'{}' is not {}", show_marks(text), what));
  }
  return text;
}

std::string read_field_item(Arguments& arguments) {
  const bool expression = arguments.accept("EVAL");
  std::string item = expression ? "I" : "D";
  replace(item, {2}, unmarked(arguments, expression ? "an expression" : "an attribute number"));
  replace(item, {5}, "10L");
  replace(item, {6}, "S");
  for (;;) {
    if (arguments.accept("CONV")) {
      replace(item, {3}, unmarked(arguments, "a conversion code"));
    } else if (arguments.accept("COL-HDG")) {
      replace(item, {4}, unmarked(arguments, "a heading"));
    } else if (arguments.accept("FMT")) {
      replace(item, {5}, unmarked(arguments, "a format"));
    } else if (arguments.accept("ASSOC")) {
      replace(item, {6}, "M");
      replace(item, {7}, unmarked(arguments, "the name of an association"));
    } else {
      return item;
    }
  }
}

void define_field(Session& session, const Sentence& sentence) {
  Connection& connection = session.connection();
  Arguments arguments(session, sentence);
  arguments.allow_options("O");
  const File section = dictionary_named(connection, arguments);
  if (section == connection.master_dictionary()) {
    arguments.reject("DEFINE-FIELD does not change the MD, where a D item is a file");
  }
  const std::string name = unmarked(arguments, "a field name");
  const std::string item = read_field_item(arguments);
  arguments.expect_end();

  const std::string label = section.name().to_string();
  if (std::string old; !sentence.has_option('O') && connection.read(section, name, old)) {
    throw Error({"415", {name}},
                fmt::format("'{}' is already in {}. Add (O to replace it", name, label));
  }
  check_field(connection, section, name, item);
  connection.write(section, name, item);
  session.console().print_line(fmt::format("'{}' defined in {}.", name, label));
}

using DictionaryRow = std::array<std::string, 7>;

DictionaryRow dictionary_row(std::string_view id, std::string_view item) {
  const auto part = [&](int number) { return show_marks(extract(item, {number})); };
  const std::string first = part(1);
  const std::string type = first.substr(0, first.find(' '));
  const std::string remark(trim_blanks(std::string_view(first).substr(type.size())));
  const auto joined = [](const std::string& a, const std::string& b) {
    return std::string(trim_blanks(a + ' ' + b));
  };
  if (dict::item_kind(item) == dict::ItemKind::PickField) {
    return {show_marks(id),
            type,
            joined(part(2), part(8)),
            part(7),
            part(3),
            part(10) + part(9),
            joined(part(4), remark)};
  }
  return {show_marks(id),         type, part(2), part(3), part(4), joined(part(5), part(6)),
          joined(part(7), remark)};
}

// A cell that is too long for its column sends the next ones to another line.
void print_dictionary_table(basic::Console& console, std::vector<DictionaryRow> rows) {
  constexpr size_t kWidestCell = 20;
  rows.insert(rows.begin(), {"Name", "Type", "Definition", "Conv", "Heading", "Format", "Notes"});
  std::array<size_t, std::tuple_size_v<DictionaryRow>> widths{};
  for (const DictionaryRow& row : rows) {
    for (size_t i = 0; i < row.size(); ++i) {
      const size_t width = display_width(row[i]);
      if (width <= kWidestCell) widths[i] = std::max(widths[i], width);
    }
  }
  for (const DictionaryRow& row : rows) {
    std::string line;
    for (size_t i = 0, start = 0; i < row.size(); start += widths[i++] + 1) {
      if (row[i].empty()) continue;
      if (i > 0 && display_width(line) >= start) console.print_line(std::exchange(line, {}));
      line.append(start - display_width(line), ' ').append(row[i]);
    }
    console.print_line(line);
  }
}

// People get a table. Programs get each item's attributes in their own order.
void list_dictionary(Session& session, const Sentence& sentence) {
  Connection& connection = session.connection();
  Arguments arguments(session, sentence);
  const File section = dictionary_named(connection, arguments);
  arguments.expect_end();
  const bool is_table = session.is_typed_command();
  std::vector<DictionaryRow> rows;
  size_t count = 0;
  connection.snapshot()->scan(section, {}, [&](std::string_view id, std::string_view item) {
    session.interrupt().check();
    ++count;
    if (is_table) {
      rows.push_back(dictionary_row(id, item));
      return true;
    }
    std::string line = fmt::format("{:<15}", show_marks(id));
    for (const std::string_view attribute : Pieces(item, kAttributeMark)) {
      if (!attribute.empty()) line += ' ' + show_marks(attribute);
    }
    session.console().print_line(line);
    return true;
  });
  if (!rows.empty()) print_dictionary_table(session.console(), std::move(rows));
  session.report_count(Tally::Listed, count);
}

constexpr std::array kDictionaryVerbs = {
    Verb{"DEFINE-FIELD",
         "file name n|EVAL \"expression\" {CONV \"code\"} {FMT \"10L\"} {COL-HDG \"text\"} "
         "{ASSOC name} {(O}",
         "Adds a field to a file's dictionary, for attribute n or an expression.",
         "DEFINE-FIELD ORDERS AMOUNT 10 CONV \"MD2\" FMT \"10R\"\n"
         "DEFINE-FIELD ORDERS TAX EVAL \"AMOUNT / 5\" CONV \"MD2\" FMT \"8R\"",
         define_field},
    Verb{"LISTDICT", "file", "Shows the items of a file's dictionary, one on a line.",
         "LISTDICT ORDERS", list_dictionary},
};

}  // namespace

VerbGroup dictionary_verbs() { return {"Dictionaries", kDictionaryVerbs}; }

}  // namespace plectrum::tcl
