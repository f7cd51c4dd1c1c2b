-- eta for a robot that has lately taken 1 s a metre while driving, and 2 s with its waits.
BEGIN;
SET search_path = errand, public;
SELECT no_plan();

SELECT add_place('L1', 'floor') AS level \gset
SELECT load_grid('L1', decode(repeat('00', 500 * 100), 'hex'), 500, 100, 0.1);
SELECT add_place(name, 'waypoint', 'L1', ST_Point(x, 5)) FROM (VALUES ('West', 1), ('Middle', 11), ('East', 41)) spot (name, x);
SELECT add_object('Book', NULL, 'Middle'), add_robot('porter', 'L1', ST_Point(1, 5)), open_session('porter', 3600, kinds => '{fetch, delivery, patrol}');

CREATE FUNCTION pg_temp.is_near(seconds float8, slack float8, what text) RETURNS text LANGUAGE sql AS $$
  UPDATE robot_session SET (cruised_metres, cruised_seconds, paced_metres, paced_seconds, moved_at) = (50, 50, 500, 1000, statement_timestamp());
  SELECT cmp_ok(abs(date_part('epoch', eta - statement_timestamp()) - seconds), '<', slack, what) FROM task_status WHERE state = 'running'
$$;

SELECT request_fetch('Book', 'East') AS fetching \gset
SELECT FROM claim_task('porter', 1);
SELECT pg_temp.is_near(2 * 40, 4, 'before any booking it is the whole plan at the pace with waits');
SELECT book_way('porter', 1, 'LINESTRING(1 5, 11 5)', beyond => 30);
SELECT pg_temp.is_near(10 + 2 * 30, 0.5, 'a booked way has its own waits, and this one has none');
SELECT FROM follow_way('porter', 1);
SELECT FROM follow_way('porter', 1, 8);
SELECT pg_temp.is_near(8 + 2 * 30, 0.5, 'it follows the progress on the way');
SELECT FROM follow_way('porter', 1, 8, delay => 20);
SELECT pg_temp.is_near(8 + 20 * 0.8 + 2 * 30, 0.5, 'a wait in the schedule counts');
UPDATE robot_session SET handling_seconds = 30;
SELECT pg_temp.is_near(8 + 20 * 0.8 + 2 * 30 + 2 * 30, 0.5, 'so do the pick and the drop');
SELECT cancel_task(:fetching);

SELECT request_delivery('Middle', 'East', 'lunch') AS delivering \gset
SELECT FROM claim_task('porter', 1);
SELECT book_way('porter', 1, 'LINESTRING(1 5, 11 5)');
SELECT pg_temp.is_near(10 + 2 * 30 + 2 * 60, 3, 'a delivery has a second leg, and a minute for each person');
SELECT cancel_task(:delivering);

SELECT request_patrol('{Middle, East}', rounds => 2);
SELECT FROM claim_task('porter', 1);
SELECT book_way('porter', 1, 'LINESTRING(1 5, 11 5)');
SELECT pg_temp.is_near(10 + 2 * 3 * 30, 8, 'a patrol has all its rounds');

SELECT * FROM finish();
ROLLBACK;
