#pragma once

#include "tcl/session/verb.h"

// This folder's rows in the table of verbs.
namespace plectrum::tcl {

VerbGroup query_verbs();       // LIST, SELECT and the rest of the query language
VerbGroup dictionary_verbs();  // DEFINE-FIELD and LISTDICT
VerbGroup index_verbs();

}  // namespace plectrum::tcl
