-- Buildings put together by hand, in the orders and with the gaps that people leave.
BEGIN;
SET search_path = errand, public;
SELECT no_plan();

-- 12 x 6 m at 10 cm, with a wall at x = 6 that has a door from y = 2.5 to 3.5.
CREATE FUNCTION pg_temp.add_grid(floor text) RETURNS integer LANGUAGE sql AS $$
  SELECT load_grid(floor, string_agg(CASE WHEN x IN (59, 60) AND y NOT BETWEEN 25 AND 34 THEN '\x64' ELSE '\x00' END::bytea,
                                     '' ORDER BY y, x), 120, 60, 0.1)
  FROM generate_series(0, 119) x, generate_series(0, 59) y
$$;

CREATE FUNCTION pg_temp.add_rooms(floor text) RETURNS void LANGUAGE sql AS $$
  SELECT add_place('East', 'room', floor, ST_MakeEnvelope(6, 0, 12, 6));
  SELECT add_place('West', 'room', floor, ST_MakeEnvelope(0, 0, 6, 6));
  SELECT add_link(floor || '/East', floor || '/West');
$$;

CREATE FUNCTION pg_temp.fetch_by_lift(steps text[], landing geometry) RETURNS text LANGUAGE plpgsql AS $$
DECLARE
  step text;
  floor text;
BEGIN
  DELETE FROM object; DELETE FROM robot; DELETE FROM place;
  PERFORM add_place('Lift', 'lift', footprint => ST_MakeEnvelope(0, 4, 2, 6));
  FOREACH floor IN ARRAY '{L1, L2}'::text[] LOOP
    PERFORM add_place(floor, 'floor');
    FOREACH step IN ARRAY steps LOOP
      CASE step WHEN 'link' THEN PERFORM add_link(floor, 'Lift', landing);
                WHEN 'grid' THEN PERFORM pg_temp.add_grid(floor);
                WHEN 'rooms' THEN PERFORM pg_temp.add_rooms(floor);
      END CASE;
    END LOOP;
  END LOOP;
  PERFORM add_object('Cup', NULL, 'L2', ST_Point(10, 2)), add_robot('porter', 'L1', ST_Point(9, 3));
  RETURN (SELECT string_agg(place, ', ' ORDER BY seq) FROM plan_fetch('porter', 'Cup'));
END
$$;

SELECT is(pg_temp.fetch_by_lift(steps::text[], landing), 'East, West, Lift, West, East, L2',
  format('a landing that names its floor, in the order %s, at %s', steps, ST_AsText(landing)))
FROM unnest(ARRAY['{link, grid, rooms}', '{grid, link, rooms}', '{link, rooms, grid}', '{rooms, link, grid}']) steps,
  unnest(ARRAY[ST_Point(1, 4), NULL]) landing;
SELECT is(pg_temp.fetch_by_lift('{link, grid}', NULL), 'L1 room, Lift, L2 room, L2');

SELECT add_place('Desk', 'furniture', 'L1 room', ST_MakeEnvelope(9, 0, 12, 2)), add_object('Pen', NULL, 'Desk');
SELECT add_place('East', 'room', 'L1', ST_MakeEnvelope(6.5, 0, 12, 6));
SELECT add_place('West', 'room', 'L1', ST_MakeEnvelope(0, 0, 5.5, 6));
SELECT is(room_of('Pen'), 'East', 'a room takes over the furniture that was there before it');
SELECT results_eq($$SELECT name FROM rooms WHERE floor = 'L1' ORDER BY name$$, ARRAY['East', 'West']);

SELECT add_link('East', 'West') AS door \gset
SELECT is(why_not('porter', 'Pen', 'West'), NULL, 'a door is found between outlines that stand back from the wall');
SELECT set_link_closed(:door, true);
SELECT is_empty($$SELECT * FROM plan_path('L1', ST_Point(1, 1), ST_Point(8, 4))$$, 'and can be closed');
UPDATE link SET closed = false, location = ST_Point(6, 5.5) WHERE id = :door;
SELECT matches(why_not('porter', 'Pen', 'West'), '^the map shows no opening for the door between .* at \(6.00, 5.50\)$');
UPDATE link SET location = NULL WHERE id = :door;

SELECT add_place('dock', 'waypoint', 'L1', ST_Point(1, 1)), add_place('bay', 'waypoint', 'L1', ST_Point(8, 3));
INSERT INTO link (a_id, b_id, lane_graph, cost) VALUES (_place_id('dock'), _place_id('bay'), 0, 50);
SELECT results_eq($$SELECT place FROM plan_route('dock', 'East')$$, ARRAY['West', 'East'], 'from a lane graph to a room');
SELECT results_eq($$SELECT place FROM plan_route('Desk', 'dock')$$, ARRAY['East', 'West'], 'and back');
SELECT set_eq($$SELECT * FROM route_costs('{dock, West}', '{bay, East}')$$,
  $$VALUES ('dock', 'bay', 50::float8), ('dock', 'East', 6.5), ('West', 'bay', 6.5), ('West', 'East', 6.5)$$);

SELECT add_robot('snug', 'L1', ST_Point(3, 3), radius => 0.48), add_robot('perched', 'L1', ST_Point(11, 1));
SELECT matches(why_not('snug', 'Pen'), 'too narrow: 1.00 m for a robot 0.96 m wide, which needs up to a cell to spare$');
SELECT is(why_not('perched', 'Pen'), 'the robot''s position (11.00, 1.00) is inside furniture "Desk"');
SELECT add_object('Clip', NULL, 'East', ST_Point(11.5, 0.5));
SELECT is(why_not('porter', 'Clip'), 'there is nowhere to stand within reach of (11.50, 0.50) in room "East"');

SELECT * FROM finish();
ROLLBACK;
