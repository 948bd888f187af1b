// Read-only SQL views of files, for reporting tools.

#include <absl/cleanup/cleanup.h>
#include <fmt/core.h>

#include "basic/device/console.h"
#include "engine/database/connection.h"
#include "engine/support/ascii.h"
#include "tcl/session/arguments.h"
#include "tcl/session/session.h"
#include "tcl/session/verb.h"
#include "tcl/sql/account_views.h"

namespace plectrum::tcl {
namespace {

// An execution lock, held while views are changed. A backup has the one before.
constexpr int kSqlViewsLock = -2;

// Reads the name of the file, and then does `change` with nobody else changing views.
void change_views(Session& session, const Sentence& sentence,
                  FunctionRef<void(SharedStore&, const FileName&)> change) {
  Connection& connection = session.connection();
  connection.check_unconfined("change SQL views");
  Arguments arguments(session, sentence);
  arguments.allow_options("");
  const FileName name = arguments.file_name();
  arguments.expect_end();
  SharedStore* const store = connection.shared_store();
  if (store == nullptr) {
    throw Error(
        "SQL views need a database on PostgreSQL, and this one is in a folder; plectrum copy can "
        "move it there");
  }
  if (connection.transaction_depth() > 0) {
    throw Error(
        "cannot change SQL views inside a transaction, since that could not be rolled back");
  }
  connection.lock_execution(kSqlViewsLock, true);
  const absl::Cleanup unlock = [&] { connection.unlock_execution(kSqlViewsLock); };
  change(*store, name);
}

void check_can_have_views(Connection& connection, const File& file) {
  const std::string name = file.name().to_string();
  if (!file.folder().empty()) {
    throw Error(fmt::format("'{}' is a folder of OS files, which SQL cannot read", name));
  }
  if (connection.dictionary_of(file) == connection.master_dictionary()) {
    throw Error(fmt::format("'{}' is a dictionary; only data can have an SQL view", name));
  }
}

void create_sql_view_verb(Session& session, const Sentence& sentence) {
  change_views(session, sentence, [&](SharedStore& store, const FileName& name) {
    const File file = open_file(session.connection(), name);
    check_can_have_views(session.connection(), file);
    const ViewPlan plan = plan_views(session, name);
    AccountViews views(store, file.account());
    for (const auto& made : views.make(file.name().to_string(), file.number(), plan.views)) {
      session.console().print_line(fmt::format("View {} ({})", made.name, made.columns));
    }
    for (const std::string& remark : plan.remarks) session.console().print_line(remark);
  });
}

// The file may have been deleted already.
void delete_sql_view_verb(Session& session, const Sentence& sentence) {
  change_views(session, sentence, [&](SharedStore& store, const FileName& name) {
    const std::optional<File> file = session.connection().find_file(name);
    const std::string known_as = (file ? file->name() : name).to_string();
    AccountViews views(store, file ? file->account() : session.connection().account());
    std::vector<std::string> dropped = views.drop(known_as);
    if (dropped.empty() && !file) dropped = views.drop(upper_case(known_as));
    if (dropped.empty()) throw Error(fmt::format("'{}' has no SQL view", known_as));
    for (const std::string& view : dropped) {
      session.console().print_line(fmt::format("View {} deleted.", view));
    }
  });
}

constexpr Verb kSqlViewVerbs[] = {
    {"CREATE-SQL-VIEW", "file",
     "Makes or renews read-only SQL views of a file on PostgreSQL, from its dictionary.",
     "CREATE-SQL-VIEW ORDERS", create_sql_view_verb},
    {"DELETE-SQL-VIEW", "file", "Removes a file's SQL views.", "DELETE-SQL-VIEW ORDERS",
     delete_sql_view_verb},
};

}  // namespace

VerbGroup sql_view_verbs() { return {"SQL", kSqlViewVerbs}; }

}  // namespace plectrum::tcl
