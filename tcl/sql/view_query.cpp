#include "tcl/sql/view_query.h"

#include <absl/strings/escaping.h>
#include <fmt/core.h>

#include <set>

#include "engine/database/records.h"
#include "engine/value/decimal.h"
#include "tcl/sql/sql_text.h"

namespace plectrum::tcl {
namespace {

// SQL can split only text, and its text cannot hold every byte. So an item is first *escaped*: NUL,
// the backslash and all beyond ASCII become \ooo. No function fails, whatever it is given.
// Views and an index that are already made call these, so what each returns must never change.
constexpr std::string_view kViewFunctions = R"sql(
CREATE OR REPLACE FUNCTION view_escape(bytes bytea) RETURNS text IMMUTABLE PARALLEL SAFE
  RETURN replace(encode(bytes, 'escape'), '\\', '\134');

CREATE OR REPLACE FUNCTION view_decode(escaped text) RETURNS text IMMUTABLE STRICT PARALLEL SAFE
LANGUAGE plpgsql SET search_path = pg_catalog SET standard_conforming_strings = on AS $$
DECLARE
  utf8 CONSTANT text :=
    '\\3(?:0[2-7]|[1-3].|(?:40\\2[4-7].|55\\2[0-3].|(?:4[1-7]|5[0-467])\\2..)'
    '|(?:60\\2[2-7].|64\\2[01].|6[1-3]\\2..)\\2..)\\2..';
BEGIN
  IF escaped !~ ('^(?:[^\\]|\\134|' || utf8 || ')*$') THEN
    -- A byte that is no part of a character stays as \ooo. Those are first put between two signs.
    escaped := regexp_replace(escaped, '(' || utf8 || ')|\\([23]..|000)', '\1«\2»', 'g');
    escaped := replace(replace(replace(escaped, '«»', ''), '«', '\134'), '»', '');
  END IF;
  RETURN convert_from(decode(escaped, 'escape'), 'UTF8');
END $$;

-- Null, which a hash index leaves out, for the keys of the catalog and of Plectrum's indexes.
CREATE OR REPLACE FUNCTION view_id(space bigint, id bytea) RETURNS text IMMUTABLE PARALLEL SAFE
  RETURN CASE WHEN space <= 0 THEN NULL
              WHEN strpos(encode(id, 'escape'), '\') = 0 THEN encode(id, 'escape')
              ELSE view_decode(view_escape(id)) END;

-- An item of any size could outgrow PostgreSQL's largest text or array.
CREATE OR REPLACE FUNCTION view_attributes(item bytea) RETURNS text[] IMMUTABLE PARALLEL SAFE
  RETURN CASE WHEN length(item) <= 33554432 THEN string_to_array(view_escape(item), '\376') END;

CREATE OR REPLACE FUNCTION view_text(escaped text) RETURNS text IMMUTABLE PARALLEL SAFE
  RETURN CASE WHEN strpos(escaped, '\') = 0 THEN nullif(escaped, '')
              ELSE view_decode(replace(replace(escaped, '\375', E'\n'), '\374', E'\n')) END;

CREATE OR REPLACE FUNCTION view_number(escaped text) RETURNS numeric IMMUTABLE PARALLEL SAFE
  RETURN CASE WHEN octet_length(escaped) <= 1000
               AND escaped ~ '^[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)$' THEN escaped::numeric END;

CREATE OR REPLACE FUNCTION view_date(escaped text) RETURNS date IMMUTABLE PARALLEL SAFE
  RETURN date '1967-12-31' + nullif(nullif(
    least(greatest(trunc(view_number(escaped)), -718431), 2933629), -718431), 2933629)::integer;

CREATE OR REPLACE FUNCTION view_time(escaped text) RETURNS time IMMUTABLE PARALLEL SAFE
  RETURN time '00:00' + trunc(view_number(escaped) % 86400)::integer * interval '1 second';

GRANT EXECUTE ON FUNCTION view_escape, view_decode, view_id, view_attributes, view_text,
  view_number, view_date, view_time TO PUBLIC;
)sql";

// A section's record starts with the space of its items. Reading that at each query follows
// CLEAR-FILE, and finds nothing after DELETE-FILE. OFFSET has each item split only once. Having a
// join, the view cannot be written through.
constexpr std::string_view kViewSelect = R"sql(
SELECT view_id(e.space, coalesce(e.long_key, e.key)) AS id{columns}
FROM entries e, LATERAL (SELECT view_attributes(e.value) AS a OFFSET 0) item{values}
WHERE e.space = (
  SELECT ('x' || encode(substr(s.value, 10, 8), 'hex'))::bit(64)::bigint
  FROM entries s WHERE s.space = 0 AND s.key = decode('{section}', 'hex')))sql";

struct TypedSql {
  std::string expression;
  std::string_view type;
};

TypedSql typed_sql(const ViewColumn& column, const std::string& escaped) {
  switch (column.type) {
    case ViewColumn::Type::Date: return {fmt::format("view_date({})", escaped), "date"};
    case ViewColumn::Type::Time: return {fmt::format("view_time({})", escaped), "time"};
    case ViewColumn::Type::Number:
      return {fmt::format("view_number({}) * {}", escaped, Decimal(1, column.scale).to_string()),
              "numeric"};
    default: return {fmt::format("view_text({})", escaped), "text"};
  }
}

// The nth values of the view's attributes, side by side, as v.a4, v.a5... and v.n.
std::string values_sql(const ViewShape& view) {
  std::set<int64_t> attributes;
  std::string lists;
  std::string names;
  for (const ViewColumn& column : view.columns) {
    if (!attributes.insert(column.attribute).second) continue;
    lists += fmt::format("{}unnest(string_to_array(item.a[{}], '\\375'))",
                         lists.empty() ? "" : ", ", column.attribute);
    names += fmt::format("a{}, ", column.attribute);
  }
  return fmt::format(",\n  ROWS FROM ({}) WITH ORDINALITY v({}n)", lists, names);
}

std::string escaped_sql(const ViewShape& view, int64_t attribute) {
  if (attribute == 0) return "view_escape(coalesce(e.long_key, e.key))";
  return view.association.empty() ? fmt::format("item.a[{}]", attribute)
                                  : fmt::format("v.a{}", attribute);
}

}  // namespace

std::string_view view_functions_sql() { return kViewFunctions; }

// A B-tree could not hold the longest ids.
std::string_view id_index_sql() {
  return "entries USING hash (view_id(space, coalesce(long_key, key)))";
}

ViewQuery query_for_view(const ViewShape& view, uint64_t file_number) {
  ViewQuery query{.columns = "id text"};
  SqlNames names;
  names.reserve("id");
  std::string selected;
  const auto add = [&](std::string_view field, const TypedSql& sql) {
    const std::string name = names.name_for(field);
    selected += fmt::format(",\n  {} AS {}", sql.expression, quote_sql_name(name));
    query.columns += fmt::format(", {} {}", name, sql.type);
  };
  const bool has_values = !view.association.empty();
  if (has_values) add("position", {"v.n::integer", "integer"});
  for (const ViewColumn& column : view.columns) {
    add(column.field, typed_sql(column, escaped_sql(view, column.attribute)));
  }
  query.select = fmt::format(kViewSelect, fmt::arg("columns", selected),
                             fmt::arg("values", has_values ? values_sql(view) : ""),
                             fmt::arg("section", absl::BytesToHexString(section_key(file_number))));
  return query;
}

}  // namespace plectrum::tcl
