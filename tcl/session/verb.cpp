#include "tcl/session/verb.h"

#include <array>

#include "tcl/query/verbs.h"
#include "tcl/session/sentence.h"

namespace plectrum::tcl {

// Each is defined beside its verbs.
VerbGroup file_verbs();
VerbGroup item_verbs();
VerbGroup trigger_verbs();
VerbGroup list_verbs();
VerbGroup editor_verbs();
VerbGroup program_verbs();
VerbGroup transfer_verbs();
VerbGroup device_verbs();
VerbGroup session_verbs();
VerbGroup user_verbs();
VerbGroup grant_verbs();
VerbGroup sql_view_verbs();
VerbGroup help_verbs();

std::span<const VerbGroup> verb_groups() {
  // In the order that HELP shows them.
  static const std::array groups = {
      file_verbs(),        //
      item_verbs(),        //
      query_verbs(),       //
      dictionary_verbs(),  //
      index_verbs(),       //
      trigger_verbs(),     //
      list_verbs(),        //
      editor_verbs(),      //
      program_verbs(),     //
      transfer_verbs(),    //
      device_verbs(),      //
      session_verbs(),     //
      user_verbs(),        //
      grant_verbs(),       //
      sql_view_verbs(),    //
      help_verbs(),        //
  };
  return groups;
}

const Verb* find_verb(std::string_view name) {
  const std::string wanted = canonical_keyword(name);
  for (const VerbGroup& group : verb_groups()) {
    for (const Verb& verb : group.verbs) {
      if (verb.name == wanted) return &verb;
    }
  }
  return nullptr;
}

}  // namespace plectrum::tcl
