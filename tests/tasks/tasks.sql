BEGIN;
SELECT no_plan();
SET search_path = errand, public;

SELECT add_place('L1', 'floor');
SELECT load_grid('L1', decode(repeat('00', 200 * 40), 'hex'), 200, 40, 0.1);
SELECT set_rooms('L1', '{West,East}', '{room,room}', ARRAY[ST_MakeEnvelope(0, 0, 10, 4), ST_MakeEnvelope(10, 0, 20, 4)]);
SELECT add_place('Desk', 'furniture', 'East', ST_MakeEnvelope(18, 1, 19, 2));
SELECT move_place('Desk', ST_Point(18, 2), pi() / 2);
SELECT add_object('Pen', 'p1', 'West', ST_Point(1, 1));
SELECT add_object('Cup', 'c1', 'West', ST_Point(2, 3)), add_object('Cup', 'c2', 'East', ST_Point(15, 3));
SELECT add_robot('near', 'L1', ST_Point(3, 2)), add_robot('far', 'L1', ST_Point(12, 2));

CREATE FUNCTION pg_temp.state(key text) RETURNS text LANGUAGE sql
RETURN (SELECT concat_ws(' ', state, robot) FROM task_status s WHERE s.key = state.key);
CREATE FUNCTION pg_temp.id(key text) RETURNS bigint LANGUAGE sql RETURN (SELECT id FROM task t WHERE t.key = id.key);
-- The robots that have a lease have just been heard, however slowly this test runs, and one asks for work.
CREATE FUNCTION pg_temp.claim(robot text) RETURNS bigint LANGUAGE sql AS $$
  UPDATE robot_session SET seen_at = clock_timestamp() + '1 min', opened_at = '-infinity' WHERE _is_live(closed, seen_at, lease);
  SELECT token FROM claim_task(robot, (SELECT number FROM robot_session WHERE robot_id = _robot_id(robot)))
$$;
CREATE FUNCTION pg_temp.fall_silent(robot text) RETURNS void LANGUAGE sql AS $$
  UPDATE robot_session SET seen_at = '-infinity', lease = '1 microsecond' WHERE robot_id = _robot_id(robot)
$$;

-- Requests
SELECT is(request_fetch(NULL, 'East'), NULL, 'no object, no task');
SELECT is(request_fetch('Pen', NULL), NULL, 'no destination, no task');
SELECT throws_ok($$SELECT request_fetch('Pem', 'East')$$, '42704', NULL, 'an unknown object is refused');
SELECT throws_ok($$SELECT request_fetch('Pen', 'East', 'nobody')$$, '42704', NULL, 'an unknown robot is refused');
SELECT throws_ok($$SELECT request_goto('East', location => 'LINESTRING(0 0,1 1)')$$, '22023', NULL, 'a line is no location');
SELECT throws_ok($$SELECT request_goto('East', location => ST_Point('NaN', 0))$$, '22023', NULL, 'nor is NaN');
SELECT throws_ok($$SELECT request_patrol('{}')$$, '22023', NULL, 'a patrol needs places');
SELECT throws_ok($$SELECT request_patrol('{East,NULL}')$$, '22023', NULL, 'none of them NULL');
SELECT throws_ok($$SELECT request_patrol('{East}', 0)$$, '22023', NULL, 'and a round');
SELECT throws_ok($$SELECT cancel_task(-1)$$, '42704', 'there is no task -1', 'an unknown task is refused');
SELECT throws_ok($$SELECT open_session('near', 'NaN')$$, '22023', NULL, 'a lease must be a number');
SELECT is(request_fetch('Pen', 'Desk', key => 'a'), request_fetch('Pen', 'Desk', key => 'a'), 'a key makes a repeat harmless');
SELECT throws_ok($$SELECT request_fetch('Cup', 'Desk', key => 'a')$$, '23505', NULL, 'but cannot stand for another request');
SELECT is(count(*), 1::bigint, 'so there is one task') FROM task;

-- Assignment
SELECT open_session('near', 3600), open_session('far', 3600);
SELECT request_fetch('Pen', 'East', key => 'b');
SELECT is(pg_temp.claim('far'), NULL, 'the farther robot gets nothing, although it asks first');
SELECT is(pg_temp.state('a'), 'running near', 'the cheaper one has the task');
SELECT is(pg_temp.state('b'), 'queued', 'and no second robot goes for that object');
SELECT is(pg_temp.claim('near'), pg_temp.claim('near'), 'claiming again returns the same token');

-- Fencing
SELECT pg_temp.fall_silent('near');
SELECT is(pg_temp.state('a'), 'queued near', 'a silent robot''s task shows as queued');
SELECT throws_ok($$SELECT begin_pick('near', pg_temp.id('a'), 1)$$, 'ER001', NULL, 'and its writes are refused at once');
SELECT is(pg_temp.claim('far'), 2::bigint, 'the next claim has a higher token');
SELECT throws_ok($$SELECT finish_task('near', pg_temp.id('a'), 2, 'no')$$, 'ER001', NULL, 'which is of no use to another robot');
SELECT throws_ok($$SELECT begin_pick('far', pg_temp.id('a'), 1)$$, 'ER001', NULL, 'nor is an old token to this one');
SELECT is((heartbeat('near', 1, pg_temp.id('a'), 1)).lost, 'the lease ran out', 'the heartbeat tells the robot');
SELECT open_session('near', 3600);
SELECT throws_ok($$SELECT heartbeat('near', 1)$$, '55000', NULL, 'an earlier session is over');

-- Picking ties the task to its robot
SELECT throws_ok($$SELECT record_drop('far', pg_temp.id('a'), 2)$$, '55000', NULL, 'nothing is dropped before it is picked');
SELECT throws_ok($$SELECT finish_task('far', pg_temp.id('a'), 2)$$, '55000', NULL, 'nor is a fetch done');
SELECT throws_ok($$SELECT begin_pick('far', pg_temp.id('a'), 2)$$, 'ER003', 'far is not at West, by the pose that it has reported',
  'nor picked from afar');
SELECT report_pose('far', 'L1', ST_Point(1.5, 1));
SELECT begin_pick('far', pg_temp.id('a'), 2);
SELECT pg_temp.fall_silent('far');
SELECT is(pg_temp.claim('near'), NULL, 'nobody takes over once the gripper may have moved');
SELECT open_session('far', 3600);
SELECT is(pg_temp.claim('far'), 3::bigint, 'but the robot itself goes on');
SELECT record_pick('far', pg_temp.id('a'), 3) FROM generate_series(1, 2);
SELECT is(robot_id, _robot_id('far'), 'the object is on board') FROM object WHERE name = 'Pen';
SELECT throws_ok($$SELECT record_drop('far', pg_temp.id('a'), 3)$$, 'ER003', NULL, 'it is not dropped from afar');
SELECT report_pose('far', 'L1', ST_Point(18.5, 2.5));
SELECT record_drop('far', pg_temp.id('a'), 3, ST_Point(18.2, 2.1)) FROM generate_series(1, 2);
SELECT ok(place = 'Desk' AND ST_DWithin(location, ST_Point(18.2, 2.1), 1e-9), 'and then where it was put, on a turned desk')
FROM object_locations WHERE name = 'Pen';
SELECT is(ARRAY(SELECT event FROM task_history WHERE task = pg_temp.id('a')),
  '{requested,claimed,requeued,claimed,requeued,claimed,picked,dropped,done}', 'repeated writes left one event each');
SELECT ok(NOT cancel_task(pg_temp.id('a')), 'an ended task is not cancelled');
SELECT throws_ok($$UPDATE task SET state = 'queued' WHERE key = 'a'$$, '55000', NULL, 'and not revived');

-- Cancelling while the gripper moves
SELECT pg_temp.claim('far');
SELECT begin_pick('far', pg_temp.id('b'), 1);
SELECT ok(cancel_task(pg_temp.id('b')), 'a task is cancelled in the middle of a pick');
SELECT record_pick('far', pg_temp.id('b'), 1);
SELECT is(carrying, '{Pen}', 'and the pick is still recorded') FROM robot_status WHERE robot = 'far';

-- Objects of one name
SELECT request_fetch('Cup', 'Desk', key => 'c'), request_fetch('Cup', 'Desk', key => 'd');
SELECT pg_temp.claim('near');
SELECT results_eq($$SELECT key, tag FROM task t JOIN object o ON o.id = t.object_id WHERE state = 'running' ORDER BY 1$$,
  $$VALUES ('c', 'c2'), ('d', 'c1')$$, 'the first fetch takes the cheaper cup, and the second the other');
SELECT cancel_task(id) FROM task WHERE state = 'running';

-- Impossible for one robot, and for all
SELECT set_barred('East', true, 'near'), close_session('far', 2);
SELECT request_goto('East', key => 'e');
SELECT pg_temp.claim('near');
SELECT alike(reason, 'waiting for a robot that can do it: %', 'a task waits for an absent robot that could do it')
FROM task_status WHERE key = 'e' AND state = 'queued';
SELECT ok(NOT work_may_come('near', 0), 'which does not keep the others from being idle');
SELECT request_fetch('c1', 'West', key => 'f');
DELETE FROM object WHERE tag = 'c1';
SELECT set_closed('Desk', true), request_goto('Desk', key => 'g');
SELECT pg_temp.claim('near') FROM generate_series(1, 3);
SELECT results_eq($$SELECT state, reason FROM task_status WHERE key = 'f'$$, $$VALUES ('failed', 'c1 has been deleted')$$,
  'a fetch of a deleted object fails');
SELECT is(pg_temp.state('g'), 'failed', 'as does what no robot can do');

SELECT is(prune_tasks('infinity'), 6::bigint, 'pruning deletes the ended tasks');
SELECT is(ARRAY(SELECT key FROM task), '{e}', 'and only those');

-- A robot that loses its way hands its task over, if another could still do it
SELECT cancel_task(pg_temp.id('e')), set_barred('East', false, 'near'), request_goto('East', key => 'h');
SELECT ok(NOT hand_over_task('near', pg_temp.id('h'), pg_temp.claim('near')), 'a robot that has a way keeps its task');
SELECT set_closed('East', true), report_pose('far', 'L1', ST_Point(5, 2));
SELECT ok(NOT hand_over_task('near', pg_temp.id('h'), 1), 'and so does one whose task nobody can do');
SELECT set_closed('East', false), set_barred('East', true, 'near');
SELECT ok(hand_over_task('near', pg_temp.id('h'), 1), 'one that alone is barred gives it up');
SELECT is(pg_temp.state('h'), 'queued', 'to the queue');

SELECT finish();
ROLLBACK;
