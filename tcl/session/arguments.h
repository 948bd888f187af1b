#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "engine/database/file.h"
#include "engine/support/error.h"
#include "engine/support/function_ref.h"
#include "engine/value/select_list.h"
#include "tcl/session/sentence.h"

namespace plectrum {
class Connection;
}

namespace plectrum::tcl {

class Session;

// Reads a verb's words from left to right. What is missing or wrong throws an Error that shows the
// verb's syntax. The sentence must outlive it.
class Arguments {
 public:
  Arguments(Session& session, const Sentence& sentence, size_t first = 1)
      : session_(session), sentence_(sentence), next_(first), has_verb_(first > 0) {}

  bool at_end() const { return next_ >= sentence_.words.size(); }
  size_t position() const { return next_; }                            // The index of the next word
  const Word& peek() const { return sentence_.words[next_]; }          // Not at the end
  const Word& previous() const { return sentence_.words[next_ - 1]; }  // Not at the start

  bool accept(std::string_view keyword);                // Passes the next word if it is this one
  const Word& word(std::string_view what);              // `what` is "a list name", for the error
  const std::string& only_word(std::string_view what);  // The same, and no other may follow

  // F, DATA F, F,G or DICT F. DATA F names its section, which F does not.
  FileName file_name();
  File file();

  // All the remaining words; for *, every id of `file`; for none, the active list.
  SelectList ids(const File& file);
  SelectList ids();  // The same, where * is only an id

  void expect_end() const;
  void allow_options(std::string_view letters) const;

  [[noreturn]] void reject(std::string_view why, Message message = {}) const;

 private:
  Session& session_;
  const Sentence& sentence_;
  size_t next_;
  bool has_verb_;
};

// As Connection::open_file(), but its error suggests a file with a similar name.
File open_file(Connection& connection, const FileName& name);

bool has_item(Connection& connection, const File& file, std::string_view id);

// Throws message 202 if there is none.
std::string read_item(Connection& connection, const File& file, std::string_view id);
Error missing_item(const File& file, std::string_view id);

// Calls `act` for each id. If it throws Error, the command will fail, but the other ids are still
// done, unless the store itself has failed. Returns how many succeeded.
size_t for_each_id(Session& session, const SelectList& ids,
                   FunctionRef<void(std::string_view id)> act);

// The same for a verb that changes things. It then confirms in one line: "3 items deleted."
void change_each(Session& session, const SelectList& ids, std::string_view participle,
                 FunctionRef<void(std::string_view id)> act);

}  // namespace plectrum::tcl
