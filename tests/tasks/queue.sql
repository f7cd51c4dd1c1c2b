-- The order in which tasks are handed out, with due and not_before.
BEGIN;
SELECT no_plan();
SET search_path = errand, public;

SELECT add_place('L1', 'floor');
SELECT load_grid('L1', decode(repeat('00', 400 * 20), 'hex'), 400, 20, 0.1);
SELECT add_place('at ' || x, 'waypoint', 'L1', ST_Point(x, 1)) FROM generate_series(1, 39) x;
SELECT add_robot('west', 'L1', ST_Point(10, 1)), add_robot('east', 'L1', ST_Point(20, 1));
SELECT open_session('west', 3600), open_session('east', 3600);

CREATE FUNCTION pg_temp.ask(x integer, due interval, priority integer DEFAULT 0, waited interval DEFAULT '0') RETURNS void LANGUAGE sql AS $$
  SELECT request_goto('at ' || x, priority => priority, due => now() + due);
  UPDATE task SET requested_at = requested_at - waited WHERE id = (SELECT max(id) FROM task);
$$;
-- Where the robots are sent, from west to east. The queue is emptied afterwards.
CREATE FUNCTION pg_temp.sent() RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  found text;
BEGIN
  UPDATE robot_session SET seen_at = clock_timestamp() + '1 min', opened_at = '-infinity';
  -- On a slow machine a call hands out only one.
  PERFORM claim_task(robot, 1) FROM unnest('{west,east,west,east}'::text[]) robot;
  SELECT string_agg(robot || ' ' || place, ', ' ORDER BY robot DESC) INTO found FROM task_status WHERE state = 'running';
  DELETE FROM task;
  RETURN found;
END $$;

SELECT pg_temp.ask(x, NULL) FROM unnest('{16, 30, 9}'::integer[]) x;
SELECT is(pg_temp.sent(), 'west at 30, east at 16', 'without due, the oldest go first, each to the nearest robot that is left');
SELECT pg_temp.ask(x, '1 hour') FROM unnest('{16, 25}'::integer[]) x;
SELECT is(pg_temp.sent(), 'west at 16, east at 25', 'with due, they are matched for the least travel of all');
SELECT pg_temp.ask(x, '1 hour') FROM unnest('{39, 1, 9, 21}'::integer[]) x;
SELECT is(pg_temp.sent(), 'west at 9, east at 21', 'and near ones overtake');
SELECT pg_temp.ask(39, '1 hour', priority => 1), pg_temp.ask(9, '1 hour'), pg_temp.ask(21, '1 hour');
SELECT is(pg_temp.sent(), 'west at 9, east at 39', 'but not one of higher priority');
SELECT pg_temp.ask(9, '1 hour'), pg_temp.ask(21, '1 hour'), pg_temp.ask(39, '2 min');
SELECT is(pg_temp.sent(), 'west at 9, east at 39', 'nor one that is about to be late');
SELECT pg_temp.ask(39, '10 hours', waited => '1 hour'), pg_temp.ask(9, '1 hour'), pg_temp.ask(21, '1 hour');
SELECT is(pg_temp.sent(), 'west at 9, east at 39', 'nor one that has waited long');
SELECT pg_temp.ask(39, NULL), pg_temp.ask(9, '1 hour'), pg_temp.ask(21, '1 hour');
SELECT is(pg_temp.sent(), 'west at 9, east at 39', 'nor an older one without due');

SELECT request_goto('at 9', not_before => now() + '1 hour'), request_goto('at 21', not_before => now() - interval '1 s');
SELECT is(pg_temp.sent(), 'east at 21', 'not_before holds a task back until then');
SELECT throws_ok($$SELECT request_goto('at 9', due => now(), not_before => now() + '1 s')$$, '22023', 'due must not be earlier than not_before');
SELECT throws_ok($$SELECT request_goto('at 9', due => 'infinity')$$, '22023', 'due and not_before must be finite times');

SELECT set_paused('east', true), pg_temp.ask(21, NULL);
SELECT is(pg_temp.sent(), 'west at 21', 'a paused robot gets nothing');
SELECT set_paused('east', false), heartbeat('east', 1, unavailable => 'manual mode'), pg_temp.ask(21, NULL);
SELECT is(pg_temp.sent(), 'west at 21', 'nor does one that is unavailable');

SELECT add_charger('Plug', 'L1', ST_Point(1, 1)), heartbeat('east', 1, battery => 0.13), pg_temp.ask(21, NULL);
SELECT is(pg_temp.sent(), 'west at 21', 'nor one that could not reach a charger afterwards with a reserve');
SELECT heartbeat('east', 1, battery => 0.2), pg_temp.ask(21, NULL);
SELECT is(pg_temp.sent(), 'east at 21', 'as it can with a little more');
SELECT is(name, 'Plug', 'a robot that is low gets the charger') FROM claim_spot('east', 1);
SELECT heartbeat('east', 1, battery => 0.5), pg_temp.ask(21, '1 hour');
SELECT is(pg_temp.sent(), 'west at 21', 'and stays until it has recovered');
SELECT pg_temp.ask(21, '1 hour', priority => 1);
SELECT is(pg_temp.sent(), 'east at 21', 'unless the work is urgent');

SELECT heartbeat('west', 1, battery => 0.8), heartbeat('east', 1, battery => 0.2);
SELECT is(name, 'Plug', 'an idle robot tops up') FROM claim_spot('west', 1);
SELECT is(name, 'Plug', 'but gives the charger up to one in need') FROM claim_spot('east', 1);
SELECT is_empty($$SELECT * FROM claim_spot('west', 1)$$, 'and does not take it back');

SELECT add_place('Hall', 'room', 'L1', ST_MakeEnvelope(0, 0, 40, 2)), add_object('Cup', NULL, 'Hall', ST_Point(0.5, 1));
UPDATE robot_session SET battery = NULL, recharging = false;
SELECT report_pose('west', 'L1', ST_Point(1, 1)), report_pose('east', 'L1', ST_Point(4, 1));
SELECT request_goto('Hall', location => ST_Point(0.5, 1));
SELECT is(pg_temp.sent(), 'west Hall', 'at the end of a long room, the robot nearest to the location goes');
SELECT request_fetch('Cup', 'Hall');
SELECT is(pg_temp.sent(), 'west Hall', 'or the one nearest to the object');

SELECT finish();
ROLLBACK;
