#include <algorithm>
#include <utility>

#include "basic/builtins/builtin.h"
#include "basic/builtins/system.h"
#include "basic/vm/host.h"
#include "basic/vm/machine.h"
#include "basic/vm/objects.h"
#include "basic/vm/session_variables.h"
#include "engine/database/connection.h"
#include "engine/database/saved_lists.h"
#include "engine/value/dynamic_array.h"

namespace plectrum::basic {
namespace {

SelectList list_from(Call& call, const Value& source) {
  if (const auto* open = source.as<OpenFile>()) return call.host().connection().select(open->file);
  if (const auto* cursor = source.as<ListCursor>()) return cursor->rest();
  if (!source.is_assigned()) throw Error({"B12"}, "the file to select has not been opened");
  SelectList list;
  if (call.text(0).empty()) return list;
  for (const std::string_view attribute : Pieces(call.text(0), kAttributeMark)) {
    list.add(extract(attribute, {1, 1}));
  }
  return list;
}

Value new_cursor(Call& call, SelectList list) {
  call.host().variables().selected = static_cast<int64_t>(list.size());
  return Value::make<ListCursor>(std::move(list), ListCursor::Origin::Program);
}

Outcome select_statement(Call& call) {
  Value& target = call.variable(1);
  auto* waiting = target.as<ListCursor>();
  if (waiting != nullptr && waiting->origin == ListCursor::Origin::Outside &&
      !waiting->is_spent()) {
    waiting->origin = ListCursor::Origin::Execute;
  } else {
    target = new_cursor(call, list_from(call, call.variable(0)));
  }
  return Outcome::Then;
}

Outcome readnext_statement(Call& call) {
  Value& variable = call.variable(2);
  auto* cursor = variable.as<ListCursor>();
  if (cursor == nullptr || cursor->is_spent()) return Outcome::Else;
  // Each copy of a list reads on from its own place.
  if (cursor->is_shared()) {
    variable = Value::make<ListCursor>(cursor);
    cursor = variable.as<ListCursor>();
  }
  const size_t entry = cursor->next++;
  if (entry % Connection::kIdsToExpect == 0) {
    call.host().connection().expect_reads(cursor->list(), entry);
  }
  const uint32_t position = cursor->list().position(entry);
  call.variable(0).assign(cursor->list()[entry]);
  if (call.has(1)) call.variable(1).set_integer(position);
  return Outcome::Then;
}

Outcome clearselect_statement(Call& call) {
  call.variable(0) = Value::empty();
  return Outcome::Then;
}

SelectList list_of_attributes(Call& call, size_t operand) {
  if (const auto* cursor = call.variable(operand).as<ListCursor>()) return cursor->rest();
  SelectList list;
  if (call.text(operand).empty()) return list;
  for (const std::string_view attribute : Pieces(call.text(operand), kAttributeMark))
    list.add(attribute);
  return list;
}

// Operand 0 is given the entries, and operand 2, if there is one, their number.
Outcome deliver_list(Call& call, const std::optional<SelectList>& list) {
  const size_t count = list ? list->size() : 0;
  std::string& text = call.buffer();
  for (size_t i = 0; i < count; ++i) {
    if (i > 0) text += kAttributeMark;
    text += (*list)[i];
    check_string_size(text.size());
  }
  call.variable(0).assign(text);
  if (call.has(2)) call.variable(2).set_integer(static_cast<int64_t>(count));
  return outcome_of(list.has_value());
}

Outcome sselect_statement(Call& call) {
  const SelectList list = list_from(call, call.variable(0));
  ChargedVector<std::string_view> entries(list.size());
  for (size_t i = 0; i < list.size(); ++i) entries[i] = list[i];
  std::sort(entries.begin(), entries.end());
  SelectList sorted;
  for (const std::string_view entry : entries) sorted.add(entry);
  call.variable(1) = new_cursor(call, std::move(sorted));
  return Outcome::Then;
}

Outcome formlist_statement(Call& call) {
  call.variable(1) = new_cursor(call, list_of_attributes(call, 0));
  return Outcome::Then;
}

Outcome readlist_statement(Call& call) {
  return deliver_list(call, unread_list(std::exchange(call.variable(1), Value::empty())));
}

Outcome selecte_statement(Call& call) {
  call.variable(0) = new_cursor(
      call, unread_list(std::exchange(list_in_use(call), Value::empty())).value_or(SelectList()));
  return Outcome::Then;
}

// The empty name stands for the default list.
std::optional<SelectList> list_named_by(Call& call, size_t operand) {
  if (call.text(operand).empty())
    return unread_list(std::exchange(list_in_use(call), Value::empty()));
  return find_saved_list(call.host().connection(), call.text(operand));
}

Outcome read_saved_list(Call& call) { return deliver_list(call, list_named_by(call, 1)); }

Outcome getlist_statement(Call& call) {
  std::optional<SelectList> list = list_named_by(call, 0);
  if (call.has(2)) call.variable(2).set_integer(list ? static_cast<int64_t>(list->size()) : 0);
  if (!list) return Outcome::Else;
  call.variable(1) = new_cursor(call, *std::move(list));
  return Outcome::Then;
}

Outcome writelist_statement(Call& call) {
  SelectList list = list_of_attributes(call, 0);
  if (call.text(1).empty()) {
    list_in_use(call) = new_cursor(call, std::move(list));
  } else {
    save_list(call.host().connection(), call.text(1), list);
  }
  return Outcome::Then;
}

Outcome deletelist_statement(Call& call) {
  delete_saved_list(call.host().connection(), call.text(0));
  return Outcome::Then;
}

constexpr Statement kSelectStatements[] = {
    {"SELECT { file } { TO >list }", select_statement, kOnError},
    {"READNEXT >id { , >position } { FROM &list }", readnext_statement, kOnError | kThenElse},
    {"CLEARSELECT { >list }", clearselect_statement},
    {"SELECTN { file } TO >list", select_statement, kOnError},
    {"SELECTV { file } TO >selected", select_statement, kOnError},
    {"SSELECT { file } { TO >list }", sselect_statement, kOnError},
    {"SSELECTN { file } TO >list", sselect_statement, kOnError},
    {"SSELECTV { file } TO >selected", sselect_statement, kOnError},
    {"SELECTE TO >selected", selecte_statement, kInherits},
    {"FORMLIST entries { TO >list }", formlist_statement},
    {"READLIST >entries { FROM &list } { SETTING >count }", readlist_statement, kThenElse},
    {"READLIST >entries FROM name { SETTING >count }", read_saved_list, kThenElse | kInherits,
     kReadListIsSaved},
    {"READSELECT >entries { FROM &list }", readlist_statement, kThenElse},
    {"GETLIST name { TO >list } { SETTING >count }", getlist_statement, kOptionalThenElse},
    {"WRITELIST entries ON|TO name", writelist_statement, kOnError | kInherits},
    {"DELETELIST name", deletelist_statement, kOnError},
};

}  // namespace

BuiltinGroup select_builtins() { return {{}, kSelectStatements}; }

}  // namespace plectrum::basic
