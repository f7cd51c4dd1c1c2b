-- 100 of the drivers finish their tasks, as if after two minutes of four heartbeats a second.
SET search_path = errand, public;
INSERT INTO task_path (task_id, kind, floor_id, geom)
SELECT n, 'driven', 100000 + n / 50, ST_MakeLine(ST_Point(beat / 8.0, sin(n + beat)), ST_Point((beat + 1) / 8.0, sin(n + beat + 1)))
FROM generate_series(0, 198, 2) n, generate_series(0, 479) beat;
SELECT record_plan('r' || n, n, 1, floor_id, geom)
FROM generate_series(0, 198, 2) n, plan_fetch('r' || n, 'Box ' || n, 'Room ' || n / 50 * 100 + (2 * n + 55) % 100)
WHERE action = 'move';
SELECT begin_pick('r' || n, n, 1), record_pick('r' || n, n, 1), record_drop('r' || n, n, 1) FROM generate_series(0, 198, 2) n;
