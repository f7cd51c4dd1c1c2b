-- The drivers finish their tasks, as if after driving two plans with a pose every 0.3 m that is 1 cm off.
SET search_path = errand, public;
SELECT report_pose('r' || n, 'L' || n / 50, ST_Point(n % 5 * 12 + 3, n % 50 / 5 * 6 + 3)) FROM generate_series(0, 1999, 2) n;
CREATE TEMP TABLE leg AS
SELECT n, floor_id, ST_MakeLine(geom ORDER BY seq) AS path
FROM generate_series(0, 1999, 2) n, unnest('{55, 72}'::integer[]) far, plan_goto('r' || n, 'Room ' || n / 50 * 100 + (2 * n + far) % 100)
GROUP BY n, floor_id, far;
SELECT record_plan('r' || n, n, 1, floor_id, path) FROM leg;
INSERT INTO task_path (task_id, kind, floor_id, geom)
SELECT n, 'driven', floor_id, (SELECT ST_MakeLine(ST_Translate(geom, random() / 50, random() / 50)) FROM ST_DumpPoints(ST_Segmentize(path, 0.3)))
FROM leg;
SELECT begin_pick('r' || n, n, 1), record_pick('r' || n, n, 1), record_drop('r' || n, n, 1) FROM generate_series(0, 1999, 2) n;
