BEGIN;
SELECT no_plan();
SET search_path = errand, public;

SELECT add_place('Tower', 'building');
SELECT add_place('L1', 'floor', 'Tower'), add_place('L2', 'floor', 'Tower'), add_place('Lift', 'lift', 'Tower');
SELECT add_robot(name, 'L1', ST_Point(x, y)), open_session(name, 3600), heartbeat(name, 1, NULL, NULL, _floor_id('L1'), ST_Point(x, y))
FROM (VALUES ('a', 0, 0), ('b', 10, 0), ('c', 5, 5)) robots (name, x, y);

-- Robots go in the order of their names. It returns those in the way.
CREATE FUNCTION pg_temp.ask(robot text, leg text, insist boolean DEFAULT false, lift text DEFAULT NULL, floor text DEFAULT 'L1')
RETURNS text LANGUAGE sql AS $$
  WITH answer AS MATERIALIZED (
    SELECT reserve_way(robot, 1, _floor_id(floor), line, ascii(robot), CASE WHEN insist THEN line END, _place_id(lift)) AS ids
    FROM ST_GeomFromText('LINESTRING(' || leg || ')') line)
  SELECT coalesce(string_agg(name, ',' ORDER BY name), 'granted') FROM answer LEFT JOIN robot r ON r.id = ANY (ids)
$$;
CREATE FUNCTION pg_temp.stand(robot text, x float8, y float8) RETURNS boolean LANGUAGE sql
RETURN (SELECT in_the_way FROM heartbeat(robot, 1, NULL, NULL, _floor_id('L1'), ST_Point(x, y), precedence => ascii(robot)));

SELECT is(pg_temp.ask('a', '0 0, 9.3 0'), 'granted', 'a leg may end two radii and the gap from a robot');
SELECT is(pg_temp.ask('a', '0 0, 9.5 0'), 'b', 'and no nearer');
SELECT is(ST_AsText(held), 'LINESTRING(0 0,9.3 0)', 'a refusal leaves what was held') FROM reservation WHERE robot_id = _robot_id('a');
SELECT is(pg_temp.ask('c', '5 5, 5 -5'), 'a', 'no leg crosses another');
SELECT is(waits_for, '{a}', 'robot_status says who waits for whom') FROM robot_status WHERE robot = 'c';
SELECT pg_temp.stand('a', 7, 0);
SELECT is(pg_temp.ask('c', '5 5, 5 -5'), 'granted', 'the way behind a robot is free');
SELECT pg_temp.stand('c', 12, 3);

SELECT is(pg_temp.ask('b', '10 0, 0 0', insist => true), 'a', 'b insists');
SELECT ok(NOT pg_temp.stand('a', 7, 0), 'but a goes first and need not move');
SELECT is(pg_temp.ask('a', '7 0, 15 0', insist => true), 'b', 'a insists');
SELECT ok(pg_temp.stand('b', 10, 0), 'and b is in the way');
SELECT is(pg_temp.ask('c', '12 3, 12 -3'), 'a', 'nobody else enters the way that a waits for');
SELECT is(pg_temp.ask('b', '10 0, 13 0'), 'a', 'b may not stop on it');
SELECT is(pg_temp.ask('b', '10 0, 13 0, 13 -2'), 'granted', 'but may drive along it to get off');
SELECT pg_temp.stand('b', 13, -2);
SELECT is(pg_temp.ask('a', '7 0, 15 0'), 'granted', 'then a has its way');

SELECT pg_temp.stand('a', 13, -1.55);
SELECT is(pg_temp.ask('a', '13 -1.55, 13 0'), 'granted', 'robots that stand too close may part');
SELECT is(pg_temp.ask('a', '13 -1.55, 13 -1.7'), 'b', 'but not close in');

SELECT is(pg_temp.ask('c', '12 3, 12 9', lift => 'Lift'), 'granted', 'a leg is granted with its lift');
SELECT is(pg_temp.ask('a', '13 -1.55, 20 0', lift => 'Lift'), 'c', 'which holds one robot');
SELECT is(pg_temp.ask('c', '12 9, 12 9', lift => 'Lift', floor => 'L2'), 'granted', 'the rider reserves where it arrives');
SELECT release_way('c', 1);
SELECT is(pg_temp.ask('a', '13 -1.55, 20 0', lift => 'Lift'), 'granted', 'and the next gets the lift after it');

UPDATE robot_session SET seen_at = '-infinity', lease = '1 microsecond' WHERE robot_id = _robot_id('a');
SELECT is(pg_temp.ask('b', '13 -2, 19 0', lift => 'Lift'), 'granted', 'reservations end with the lease');
SELECT throws_ok($$SELECT pg_temp.ask('a', '13 -1.55, 0 0')$$, 'ER001', NULL, 'and a lapsed robot gets none');
SELECT throws_ok($$SELECT reserve_way('b', 1, _floor_id('L1'), ST_Point(1, 1), 1)$$, '22023', NULL, 'a point is no leg');
SELECT throws_ok($$SELECT reserve_way('b', 1, _floor_id('L1'), 'LINESTRING EMPTY', 1)$$, '22023', NULL, 'nor is an empty line');

SELECT finish();
ROLLBACK;
