-- Prints docs/reference.md from the catalog of a database that has the extension. Run it with psql -XqAt.
SET search_path = errand, public;

CREATE FUNCTION pg_temp.prose(comment text) RETURNS text
RETURN regexp_replace(comment, '([\\`*<|\[])', '\\\1', 'g');

CREATE FUNCTION pg_temp.code(declaration text) RETURNS text
RETURN '`' || replace(replace(replace(
  regexp_replace(declaration, ' DEFAULT (''[^'']*''|NULL)::[a-z \[\]]+', ' DEFAULT \1', 'g'),
  'double precision', 'float8'), 'timestamp with time zone', 'timestamptz'), ' DEFAULT ', ' => ') || '`';

CREATE FUNCTION pg_temp.column_table(relation oid) RETURNS text
RETURN (
  SELECT CASE count(remark)
    WHEN 0 THEN 'Columns: ' || pg_temp.code(string_agg(attname || ' ' || type, ', ' ORDER BY attnum))
    ELSE E'| Column | Type | |\n|---|---|---|\n' || string_agg(
      format('| `%s` | %s | %s |', attname, pg_temp.code(type), pg_temp.prose(remark)), E'\n' ORDER BY attnum) END
  FROM pg_attribute, format_type(atttypid, atttypmod) AS type, col_description(attrelid, attnum) AS remark
  WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped);

CREATE TEMP VIEW entry (part, name, body) AS
SELECT CASE provolatile WHEN 'v' THEN 2 ELSE 1 END, proname::text COLLATE "C", concat_ws(E'\n\n',
  pg_temp.code(format('%s(%s)', proname, pg_get_function_arguments(oid))),
  pg_temp.prose(obj_description(oid, 'pg_proc')),
  'Returns ' || pg_temp.code(pg_get_function_result(oid)) || '.',
  (SELECT 'Also open to ' || string_agg(pg_temp.code(role), ' and ' ORDER BY role) || '.'
   FROM unnest('{errand_robot, errand_sensor}'::text[]) AS role
   WHERE provolatile = 'v' AND has_function_privilege(role, oid, 'EXECUTE')))
FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND proname NOT LIKE '\_%'
UNION ALL
SELECT CASE relkind WHEN 'v' THEN 3 WHEN 'r' THEN 4 ELSE 5 END, relname, concat_ws(E'\n\n',
  pg_temp.prose(coalesce(obj_description(oid, 'pg_class'), obj_description(reltype, 'pg_type'))),
  pg_temp.column_table(oid))
FROM pg_class WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('v', 'r', 'c') AND relname NOT LIKE '\_%';

CREATE TEMP VIEW heading (part, title) AS VALUES
  (1, 'Functions that read'), (2, 'Functions that write'), (3, 'Views'), (4, 'Tables'), (5, 'Types');

SELECT concat_ws(E'\n\n',
  $$# SQL reference

`make docs` writes this page from the comments that `\df+`, `\d+` and `\dT+` show in psql.

Everything is in schema `errand`. Units are metres, radians and seconds, and geometry has SRID 0.
`=> x` gives an argument's default. Reading takes the role `errand_reader` and writing `errand_operator`;
see [Access](access.md).$$,
  E'| Kind | Names |\n|---|---|\n' || string_agg(format('| %s | %s |', title, links), E'\n' ORDER BY part),
  string_agg(format(E'## %s\n\n%s', title, entries), E'\n\n' ORDER BY part))
FROM (SELECT part, string_agg(format('[%1$s](#%1$s)', name), ', ' ORDER BY name) AS links,
             string_agg(format(E'### %s\n\n%s', name, body), E'\n\n' ORDER BY name, body) AS entries
      FROM entry GROUP BY part) listed
JOIN heading USING (part);
