#include "tcl/sql/account_views.h"

#include <fmt/core.h>

#include <algorithm>

#include "engine/store/shared_store.h"
#include "tcl/sql/sql_text.h"
#include "tcl/sql/view_query.h"

namespace plectrum::tcl {
namespace {

constexpr std::string_view kSchemasSql =
    "SELECT nspname, coalesce(obj_description(oid, 'pg_namespace'), '') FROM pg_namespace";

constexpr std::string_view kRelationsSql = R"sql(
SELECT relname,
  CASE WHEN relkind = 'v' THEN coalesce(obj_description(c.oid, 'pg_class'), '') ELSE '' END,
  (SELECT coalesce(string_agg(attname || ' ' || split_part(atttypid::regtype::text, ' ', 1), ', '
                              ORDER BY attnum), '')
   FROM pg_attribute WHERE attrelid = c.oid),
  (SELECT coalesce(string_agg(format('GRANT SELECT ON %I.%I TO %s%s;', nspname, relname,
            CASE WHEN grantee = 0 THEN 'PUBLIC' ELSE grantee::regrole::text END,
            CASE WHEN is_grantable THEN ' WITH GRANT OPTION' END), ''), '')
   FROM aclexplode(relacl) WHERE privilege_type = 'SELECT' AND grantee <> relowner)
FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
WHERE nspname = {} ORDER BY relname)sql";

constexpr std::string_view kIdIndexIsValidSql =
    "SELECT FROM pg_index WHERE indexrelid = to_regclass('view_ids') AND indisvalid";

constexpr std::string_view kAnyViewSql = R"sql(
SELECT FROM pg_depend WHERE refclassid = 'pg_proc'::regclass AND refobjid = 'view_id'::regproc
  AND classid = 'pg_rewrite'::regclass LIMIT 1)sql";

// CONCURRENTLY, so that writers need not wait.
constexpr std::string_view kDropIdIndexSql = "DROP INDEX CONCURRENTLY IF EXISTS view_ids";

// A file's name has no blank, so no other file's comment starts with this and one.
std::string view_comment(const std::string& file, const std::string& association = {}) {
  return "Plectrum file " + as_sql_text(file) +
         (association.empty() ? "" : " by " + as_sql_text(association));
}

bool is_view_of(const std::string& file, const std::string& comment) {
  return (comment + ' ').starts_with(view_comment(file) + ' ');
}

}  // namespace

AccountViews::AccountViews(SharedStore& store, std::string_view account)
    : store_(store),
      schema_comment_(
          fmt::format("Plectrum account {} of schema {}", as_sql_text(account), store.schema())) {
  const std::string encoding = store_.run_sql("SHOW server_encoding").at(0).at(0);
  if (encoding != "UTF8") {
    throw Error("SQL views need a PostgreSQL database in UTF8, and this one is in " + encoding);
  }
  SqlNames names;
  for (const std::vector<std::string>& schema : store_.run_sql(std::string(kSchemasSql))) {
    names.reserve(schema[0]);
    if (schema[1] == schema_comment_) schema_ = schema[0];
  }
  has_schema_ = !schema_.empty();
  if (!has_schema_) schema_ = names.name_for(fmt::format("{}_{}", store.schema(), account));
}

std::vector<AccountViews::Relation> AccountViews::relations() {
  std::vector<Relation> found;
  for (const auto& row : store_.run_sql(fmt::format(kRelationsSql, quote_sql_text(schema_)))) {
    found.push_back({row[0], row[1], row[2], row[3]});
  }
  return found;
}

std::string AccountViews::sql_name(const std::string& view) const {
  return quote_sql_name(schema_) + '.' + quote_sql_name(view);
}

void AccountViews::make_id_index() {
  if (!store_.run_sql(std::string(kIdIndexIsValidSql)).empty()) return;
  store_.run_sql(std::string(kDropIdIndexSql));  // What an interrupted build has left
  store_.run_sql(fmt::format("CREATE INDEX CONCURRENTLY view_ids ON {}", id_index_sql()));
  store_.run_sql("ANALYZE entries");
}

std::vector<AccountViews::Made> AccountViews::make(const std::string& file, uint64_t file_number,
                                                   const std::vector<ViewShape>& shapes) {
  std::vector<Relation> unused = relations();
  SqlNames names;
  for (const Relation& relation : unused) names.reserve(relation.name);
  std::erase_if(unused, [&](const Relation& old) { return !is_view_of(file, old.comment); });

  std::string script;
  if (!has_schema_) {
    script = fmt::format("CREATE SCHEMA {0}; COMMENT ON SCHEMA {0} IS {1};",
                         quote_sql_name(schema_), quote_sql_text(schema_comment_));
  }
  std::vector<Made> made;
  for (const ViewShape& shape : shapes) {
    const ViewQuery query = query_for_view(shape, file_number);
    Relation view{.comment = view_comment(file, shape.association)};
    const auto old = std::find_if(unused.begin(), unused.end(), [&](const Relation& relation) {
      return relation.comment == view.comment;
    });
    const bool is_new = old == unused.end();
    if (is_new) {
      view.name = names.name_for(shape.association.empty() ? file : file + '_' + shape.association);
    } else {
      view = std::move(*old);
      unused.erase(old);
    }
    // PostgreSQL can replace a view only with one that starts with the same columns.
    const bool replaces = !is_new && (query.columns + ',').starts_with(view.columns + ',');
    if (!is_new && !replaces) script += fmt::format("DROP VIEW {};", sql_name(view.name));
    // The barrier keeps a reader's own functions from being shown the items of other files.
    script += fmt::format("CREATE {} {} WITH (security_barrier) AS {};",
                          replaces ? "OR REPLACE VIEW" : "VIEW", sql_name(view.name), query.select);
    script += fmt::format("COMMENT ON VIEW {} IS {};{}", sql_name(view.name),
                          quote_sql_text(view.comment), replaces ? "" : view.grants);
    made.push_back({schema_ + '.' + view.name, query.columns});
  }
  for (const Relation& old : unused) script += fmt::format("DROP VIEW {};", sql_name(old.name));

  store_.run_sql(std::string(view_functions_sql()));
  make_id_index();
  store_.run_sql(script);
  has_schema_ = true;
  return made;
}

std::vector<std::string> AccountViews::drop(const std::string& file) {
  std::vector<std::string> dropped;
  std::string script;
  for (const Relation& relation : relations()) {
    if (!is_view_of(file, relation.comment)) continue;
    script += fmt::format("DROP VIEW {};", sql_name(relation.name));
    dropped.push_back(schema_ + '.' + relation.name);
  }
  if (dropped.empty()) return dropped;
  const bool was_last = store_.run_sql(script.append(kAnyViewSql)).empty();
  if (was_last) store_.run_sql(std::string(kDropIdIndexSql));
  return dropped;
}

}  // namespace plectrum::tcl
