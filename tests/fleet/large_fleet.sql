-- The short cuts that keep a large fleet's calls cheap lose nothing.
BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_place('L1', 'floor') AS level, add_place('Hall', 'room', 'L1', ST_MakeEnvelope(0, 0, 500, 10)) \gset
SELECT count(add_robot('r' || n, 'L1', ST_Point(2 * n, 5))) FROM generate_series(1, 200) n;
SELECT count(open_session(name, 3600)) FROM robot;
ANALYZE robot_session;
INSERT INTO task (id, kind, state, place_id, robot_id, token)
SELECT n, 'goto', 'running', _place_id('Hall'), _robot_id('r' || n), 1 FROM generate_series(1, 2) n;

UPDATE robot_session SET opened_at = opened_at - interval '1 s', closed = robot_id = _robot_id('r1');
SELECT setseed(0.5), count(*) FROM generate_series(101, 200) n, claim_task('r' || n, 1);
SELECT isnt_empty($$SELECT * FROM task_history WHERE task = 1 AND event = 'requeued'$$, 'some poll finds the silent robot');

SELECT count(*) FROM generate_series(1, 40) n,
  heartbeat('r2', 1, 2, 1, :level, ST_Point(4, 5 + n / 10.0), driven => ST_MakeLine(ST_Point(4, 4.9 + n / 10.0), ST_Point(4, 5 + n / 10.0)));
SELECT is((heartbeat('r3', 1, floor_id => :level, location => ST_Point(6, 9))).in_the_way, false);
SELECT reserve_way('r2', 1, :level, 'LINESTRING(4 9, 8 9)', 2, wanted => 'LINESTRING(4 9, 8 9)');
SELECT is((heartbeat('r3', 1, floor_id => :level, location => ST_Point(6, 9))).in_the_way, true, 'a wanted way is noticed');

SELECT finish_task('r2', 2, 1);
SELECT results_eq('SELECT ST_NPoints(geom), ST_AsText(ST_StartPoint(geom)), ST_Length(geom)::real FROM task_path',
  $$VALUES (2, 'POINT(4 5)', 4::real)$$, 'an ended task keeps its driven path as one line of few points');

SELECT * FROM finish();
ROLLBACK;
-- A rollback leaves the row count that ANALYZE wrote, and the next file would meet it.
ANALYZE errand.robot_session;
