-- Prints docs/reference.md from the catalog of a database that has the extension. Run it with psql -XqAt.
SET search_path = errand, public;

CREATE FUNCTION pg_temp.prose(comment text) RETURNS text
RETURN regexp_replace(comment, '([\\`*<|\[])', '\\\1', 'g');

CREATE FUNCTION pg_temp.code(declaration text) RETURNS text LANGUAGE plpgsql AS $$
BEGIN
  declaration := replace(replace(declaration, 'double precision', 'float8'), 'timestamp with time zone', 'timestamptz');
  declaration := regexp_replace(declaration, ' DEFAULT (''[^'']*''|NULL)::[a-z0-9 \[\]]+', ' DEFAULT \1', 'g');
  -- The page's introduction explains these: text is the usual type, and brackets mark a default of NULL.
  declaration := regexp_replace(declaration, '(?<=[a-z_"]) text(?=$|[,) ])', '', 'g');
  declaration := regexp_replace(declaration, '(?<=\(|, )([^,(]+) DEFAULT NULL', '[\1]', 'g');
  RETURN '`' || replace(declaration, ' DEFAULT ', ' = ') || '`';
END $$;

CREATE FUNCTION pg_temp.columns(relation oid) RETURNS text
RETURN (
  SELECT concat_ws(' ', 'Columns: ' || pg_temp.code(string_agg(attname || ' ' || type, ', ' ORDER BY attnum)) || '.',
                   string_agg('`' || attname || '`: ' || pg_temp.prose(remark), ' ' ORDER BY attnum))
  FROM pg_attribute, format_type(atttypid, atttypmod) AS type, col_description(attrelid, attnum) AS remark
  WHERE attrelid = relation AND attnum > 0 AND NOT attisdropped);

CREATE TEMP VIEW entry (part, name, body) AS
SELECT 1, proname::text COLLATE "C", concat_ws(E'\n',
  pg_temp.code(format('%s(%s)', proname, pg_get_function_arguments(oid)))
    || coalesce(' returns ' || pg_temp.code(nullif(nullif(pg_get_function_result(oid), 'void'), 'record')), '') || '.',
  concat_ws(' ', pg_temp.prose(obj_description(oid, 'pg_proc')),
    (SELECT '*(' || coalesce(string_agg(role, ', ' ORDER BY role) FILTER (WHERE role <> 'operator'), min(role)) || ')*'
     FROM unnest('{device, operator, requester, robot, sensor}'::text[]) AS role
     WHERE provolatile = 'v' AND has_function_privilege('errand_' || role, oid, 'EXECUTE'))))
FROM pg_proc WHERE pronamespace = 'errand'::regnamespace AND proname NOT LIKE '\_%'
UNION ALL
SELECT CASE relkind WHEN 'v' THEN 2 ELSE 3 END, relname, concat_ws(E'\n',
  CASE relkind WHEN 'v' THEN 'View. ' WHEN 'r' THEN 'Table. ' ELSE 'Type. ' END
    || pg_temp.prose(coalesce(obj_description(oid, 'pg_class'), obj_description(reltype, 'pg_type'), '')),
  pg_temp.columns(oid))
FROM pg_class WHERE relnamespace = 'errand'::regnamespace AND relkind IN ('v', 'r', 'c') AND relname NOT LIKE '\_%';

-- Subjects are printed by their part. A name goes to the first row that matches it.
CREATE TEMP VIEW subject AS
SELECT *, row_number() OVER () AS tried FROM (VALUES
  (1, 'Every day', '^(add_(place|object|robot)|set_closed|room_of|plan_fetch|why_not|check_building|request_(fetch|delivery|goto)|(confirm|cancel)_task|(task|robot)_status)$'),
  (13, 'The papers'' own methods', 'projection|match_surfaces|error_image|route_image|unroll|local_map|odometry_to_map|map_to_odometry|motion_command|true_motion'),
  (12, 'Mapping', 'scan|build_map|calibration'),
  (11, 'The camera', 'frame|camera|(begin|lay)_route|route_(near|pose)'),
  (10, 'Sketches', 'sketch|landmark|passage|finding'),
  (9, 'Floor tags', 'tag'),
  (8, 'Lost objects', 'search|sighting|vain_look|missing|reader|reading|inventory'),
  (7, 'For a robot''s client', 'session|heartbeat|^(claim|record|begin|finish|hand_over|await|reserve|release|book|follow|use)_|_trip|work_may_come|report_pose|^(reservation|way|quote)$'),
  (6, 'Running a site', 'device|alarm|paused|battery|charger|parking|spot|robot_use|statistics|traffic|fleet|cache|revision'),
  (5, 'Tasks', 'task|request'),
  (4, 'Planning', '^(plan|why_not|network)|_costs|unreachable'),
  (3, 'Maps and imports', 'grid|tile|heights|import|_origin|absent'),
  (2, 'The building', '')) listed (part, title, pattern);

SELECT concat_ws(E'\n\n',
  $$# SQL reference

`make docs` writes this page from the comments that `\df+`, `\d+` and `\dT+` show in psql.

Everything is in schema `errand`. Units are metres, radians and seconds, and geometry has SRID 0.
An argument or column with no type is `text`. `= x` gives an argument's default, and one in brackets defaults to NULL.
A function that writes ends with the [roles](operations.md#roles) that may call it; an operator may call them all.
`errand_reader` may call the others.$$,
  string_agg(format('- [%s](#%s)', title, lower(translate(title, ' ''', '-'))), E'\n' ORDER BY part),
  string_agg(format(E'## %s\n\n%s', title, entries), E'\n\n' ORDER BY part))
FROM (SELECT s.part, s.title, string_agg(format(E'### %s\n%s', name, body), E'\n\n' ORDER BY e.part, name, body) AS entries
      FROM entry e, LATERAL (SELECT * FROM subject WHERE e.name ~ pattern ORDER BY tried LIMIT 1) s GROUP BY 1, 2) listed;
