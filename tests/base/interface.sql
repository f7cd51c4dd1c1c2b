-- The names, arguments, defaults and columns that outside programs are written against. More may follow them.
BEGIN;
SELECT no_plan();

CREATE TEMP TABLE fixed (name text, arguments text, result text);
INSERT INTO fixed VALUES
  ('add_place', 'name, kind, parent => NULL, footprint => NULL, z_min => 0, z_max => NULL', 'bigint'),
  ('add_link', 'a, b, location => NULL, one_way => false, cost => NULL', 'bigint'),
  ('set_closed', 'place, closed', 'void'),
  ('set_link_closed', 'link, closed', 'void'),
  ('add_object', 'name, tag, place, location => NULL', 'bigint'),
  ('add_robot', 'name, floor, location, radius => 0.2, height => 1.0', 'bigint'),
  ('locate', 'object', 'depth, place, kind'),
  ('room_of', 'object', 'text'),
  ('place_at', 'floor, location', 'text'),
  ('rooms', NULL, 'floor, name, kind, footprint'),
  ('load_grid', 'floor, cells, width, height, resolution, origin_x => 0, origin_y => 0, yaw => 0', 'integer'),
  ('floor_grid', 'floor', 'cells, width, height, resolution, origin_x, origin_y, yaw'),
  ('tiles_for', 'floor, start, goal', 'tile, place, bounds, bytes'),
  ('tile_data', 'tile', 'bytea'),
  ('plan_route', 'start, goal, robot => NULL', 'seq, place, floor, via, cost, agg_cost'),
  ('plan_path', 'floor, start, goal, radius => 0, height => 0, mode => ''safe''', 'length, clearance, geom'),
  ('plan_fetch', 'robot, object, deliver_to => NULL', 'seq, action, floor, place, geom, agg_cost'),
  ('why_not', 'robot, object, deliver_to => NULL', 'text'),
  ('request_fetch', 'object, deliver_to, robot => NULL, priority => 0', 'bigint'),
  ('cancel_task', 'task', 'boolean'),
  ('task_status', NULL, 'id, state, robot, object, reason'),
  ('add_tag_grid', 'floor, area, spacing', 'bigint'),
  ('tag_at', 'floor, location', 'text'),
  ('plan_tag_route', 'robot, start_tag, goal_tag', 'seq, tag, turn, advance, agg_cost'),
  ('pose_from_tags', 'first_tag, second_tag', 'floor, x, y, yaw'),
  ('report_sighting', 'tag, place, location => NULL, seen_at => now()', 'bigint'),
  ('plan_search', 'robot, objects', 'seq, object, place, geom, chance'),
  ('request_search', 'object, robot => NULL', 'bigint'),
  ('add_sketch', 'name, drawing', 'bigint'),
  ('plan_sketch_route', 'sketch, start, goal', 'seq, landmark, heading, turn'),
  ('scan_poses', NULL, 'floor, robot, seq, x, y, yaw'),
  ('robot_calibration', NULL, 'robot, alpha, beta, curvature'),
  ('draw', 'floor, task => NULL', 'text');

CREATE FUNCTION pg_temp.columns_of(relation oid) RETURNS text
RETURN (SELECT string_agg(attname, ', ' ORDER BY attnum) FROM pg_attribute WHERE attrelid = relation AND attnum > 0);

CREATE TEMP VIEW actual (name, arguments, result) AS
SELECT p.proname::text,
  string_agg(a.name || coalesce(' => ' || split_part(pg_get_function_arg_default(p.oid, a.n::integer), '::', 1), ''),
             ', ' ORDER BY a.n) FILTER (WHERE a.n <= p.pronargs),
  coalesce(string_agg(a.name, ', ' ORDER BY a.n) FILTER (WHERE a.n > p.pronargs),
           pg_temp.columns_of((SELECT typrelid FROM pg_type WHERE oid = p.prorettype)), p.prorettype::regtype::text)
FROM pg_proc p, unnest(p.proargnames) WITH ORDINALITY a (name, n)
WHERE p.pronamespace = 'errand'::regnamespace GROUP BY p.oid
UNION ALL
SELECT relname, NULL, pg_temp.columns_of(oid) FROM pg_class WHERE relnamespace = 'errand'::regnamespace AND relkind = 'v';

SELECT bag_eq('SELECT name FROM actual JOIN fixed USING (name)', 'SELECT name FROM fixed', 'each is there, and only once');
SELECT matches(a.arguments, '^' || regexp_replace(f.arguments, '[.()]', '\\\&', 'g') || '(, \w+ => [^,]+)*$', name || ': arguments')
FROM fixed f JOIN actual a USING (name) WHERE f.arguments IS NOT NULL;
SELECT matches(a.result, '^' || f.result || '(, \w+)*$', name || ': result') FROM fixed f JOIN actual a USING (name);

SELECT * FROM finish();
ROLLBACK;
