BEGIN;
SET search_path = errand, public;
SELECT no_plan();

CREATE FUNCTION pg_temp.stops(robot text) RETURNS text LANGUAGE sql
RETURN (SELECT string_agg(place, ' ' ORDER BY seq) FROM plan_fetch(robot, 'Parcel') WHERE action = 'move');

-- A square of lanes on a floor without a grid. Graph 1 has the diagonal.
SELECT add_place('Yard', 'floor');
SELECT add_place(name, 'waypoint', 'Yard', ST_Point(x, y))
FROM (VALUES ('A', 1, 1), ('B', 9, 1), ('C', 9, 7), ('D', 0.5, 7)) AS corner (name, x, y);
SELECT add_link('A', 'B') AS south \gset
SELECT add_link('B', 'C'), add_link('A', 'D');
SELECT add_link('D', 'C') AS north \gset
SELECT add_link('A', 'C') AS diagonal \gset
UPDATE link SET lane_graph = (id = :diagonal)::integer;
SELECT add_object('Parcel', NULL, 'C'), add_robot('any', 'Yard', ST_Point(1, 1)), add_robot('cart', 'Yard', ST_Point(1, 1));
UPDATE robot SET lane_graph = 0 WHERE name = 'cart';

SELECT is(pg_temp.stops('any'), 'C', 'without a graph of its own a robot takes any lane');
SELECT is(pg_temp.stops('cart'), 'B C', 'with one it keeps to it');
SELECT is(max(agg_cost), 14::float8, 'lanes cost their length') FROM plan_fetch('cart', 'Parcel');

SELECT set_link_closed(:south, true);
SELECT is(pg_temp.stops('cart'), 'D C', 'round a closed lane');
UPDATE link SET one_way = true, a_id = b_id, b_id = a_id WHERE id = :north;
SELECT is(pg_temp.stops('cart'), NULL, 'never against a one-way lane');
SELECT matches(why_not('cart', 'Parcel'), 'lane between "A" and "B" .* is closed');
SELECT set_link_closed(:south, false);

UPDATE robot_pose SET location = ST_Point(4, 1.2);
SELECT is(pg_temp.stops('cart'), 'B C', 'from the middle of a lane it carries on');

SELECT load_grid('Yard', decode(repeat('00', 100 * 80), 'hex'), 100, 80, 0.1);
SELECT cmp_ok(max(agg_cost), '<', 8::float8, 'on a grid a free robot leaves the lanes') FROM plan_fetch('any', 'Parcel');
SELECT matches(pg_temp.stops('cart'), '^B C', 'and the other does not');
SELECT add_place('Barrier', 'furniture', 'Yard', ST_MakeEnvelope(6, 3, 10, 4));
SELECT is(pg_temp.stops('cart'), NULL, 'furniture across a lane blocks it');

SELECT * FROM finish();
ROLLBACK;
