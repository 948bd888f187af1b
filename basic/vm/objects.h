#pragma once

#include <memory>
#include <optional>
#include <string>

#include "engine/database/file.h"
#include "engine/value/select_list.h"
#include "engine/value/value.h"

// What OPEN and SELECT put in a variable.
namespace plectrum::basic {

struct Program;

// As a string it is the file's number, so a program can test whether it is open.
struct OpenFile final : Object {
  explicit OpenFile(File opened) : file(std::move(opened)), number(std::to_string(file.number())) {}
  std::string_view text() override { return number; }

  File file;
  std::string number;
};

struct OpenSubroutine final : Object {
  OpenSubroutine(std::string_view opened, std::shared_ptr<const Program> found)
      : name(opened), program(std::move(found)) {}
  std::string_view text() override { return name; }

  std::string name;
  std::shared_ptr<const Program> program;
};

// A select list, and how far READNEXT has got. As a string it is every entry, each followed by an
// attribute mark.
class ListCursor final : public Object {
 public:
  enum class Origin {
    Program,  // BASIC's SELECT
    Execute,  // A command that the program ran
    Outside,  // The command before the program; the program's first SELECT gives way to it
  };

  ListCursor(SelectList list, Origin made_by)
      : origin(made_by),
        list_(std::allocate_shared<SelectList>(Charged<SelectList>(), std::move(list))) {}
  explicit ListCursor(const ListCursor* original)
      : next(original->next), origin(original->origin), list_(original->list_) {}

  const SelectList& list() const { return *list_; }
  bool is_spent() const { return next >= list_->size(); }
  SelectList rest() const;

  const Value& joined();
  std::string_view text() override { return joined().string(); }

  size_t next = 0;
  Origin origin;

 private:
  std::shared_ptr<const SelectList> list_;
  Value joined_;
};

// What is left of the list in a variable, if there is any.
std::optional<SelectList> unread_list(const Value& variable);

}  // namespace plectrum::basic
