BEGIN;
SELECT no_plan();
SET search_path = errand, public;

CREATE FUNCTION pg_temp.way(robot text, floor text, x0 float8, y0 float8, x1 float8, y1 float8) RETURNS numeric
RETURN (SELECT round(max(agg_cost)::numeric, 3)
        FROM plan_tag_route(robot, tag_at(floor, ST_Point(x0, y0)), tag_at(floor, ST_Point(x1, y1))));

SELECT add_place('L1', 'floor');
SELECT is(add_tag_grid('L1', ST_MakeEnvelope(0, 0, 4.5, 4), 0.25), 323::bigint, 'edges are included');
SELECT is(add_tag_grid('L1', ST_MakeEnvelope(0, 0, 4.75, 4), 0.25), 17::bigint, 'a spot gets one tag');
SELECT add_robot('low', 'L1', ST_Point(0.75, 2), 0.15, 0.3), add_robot('tall', 'L1', ST_Point(0.75, 2), 0.15, 1.2);

SELECT results_eq(
  $$SELECT seq, round(turn::numeric, 3), round(advance::numeric, 3), round(agg_cost::numeric, 3), tests
    FROM plan_tag_route('low', tag_at('L1', ST_Point(0, 0)), tag_at('L1', ST_Point(0.5, 0.25)))$$,
  $$VALUES (1, 0, 0.25, 0, 2::bigint), (2, 0.785, 0.354, 0.25, 2), (3, 0, 0, 0.604, 2)$$,
  'each row says how to leave its tag, and it sets off the way that it faces');
SELECT is(pg_temp.way('low', 'L1', 1, 1, 1, 1), 0.000, 'start equal to goal');
SELECT results_eq($$SELECT * FROM pose_from_tags(tag_at('L1', ST_Point(1, 1)), tag_at('L1', ST_Point(1, 1.25)))$$,
  $$VALUES ('L1', 1::float8, 1.25::float8, pi() / 2)$$);

-- Heights, and furniture that moves.
SELECT add_place('Desk', 'furniture', 'L1', ST_MakeEnvelope(1.95, 1.2, 2.8, 2.8), 0.6, 0.7);
SELECT add_place('Drawer', 'furniture', 'Desk', ST_MakeEnvelope(1.95, 1.2, 2.35, 1.6), 0.1, 0.6);
SELECT add_object('Pen', 'p1', 'Desk', ST_Point(2.375, 2.5));
SELECT is(pg_temp.way('low', 'L1', 0.75, 2, 4, 2), 3.250, 'a low robot passes under the desk');
SELECT is(pg_temp.way('tall', 'L1', 0.75, 2, 4, 2), 4.078, 'a tall one goes round');
SELECT is(pg_temp.way('tall', 'L1', 0.75, 2, 2.5, 2), NULL, 'and cannot end under it');
SELECT results_eq($$SELECT name FROM scene('L1', 0.3)$$, $$VALUES ('Drawer')$$, 'the scene leaves out what is above');
SELECT results_eq($$SELECT name FROM scene('L1', 1.2)$$, $$VALUES ('Desk'), ('Drawer'), ('Pen')$$);
SELECT results_eq($$SELECT name FROM scene('Desk', 0.1)$$, $$VALUES ('Drawer'), ('Pen')$$, 'on the desk, from its top');
SELECT move_place('Desk', ST_Point(2, 2), pi() / 2);
SELECT results_eq($$SELECT name, ST_AsText(ST_Centroid(geom), 3) FROM scene('L1')$$,
  $$VALUES ('Desk', 'POINT(2 2)'), ('Drawer', 'POINT(2.6 1.775)'), ('Pen', 'POINT(1.5 2)')$$,
  'turning the desk carries its drawer and the pen');
SELECT cmp_ok(pg_temp.way('low', 'L1', 0.75, 2, 4, 2), '>', 3.25, 'and the drawer is now in the way');

-- A table top.
SELECT add_place('Table', 'furniture', 'L1', ST_MakeEnvelope(10, 0, 11, 1), 0, 0.7);
SELECT add_place('Lamp', 'furniture', 'Table', ST_MakeEnvelope(10.45, 0, 10.55, 0.55), 0.7, 1.1);
SELECT add_robot('mouse', 'L1', ST_Point(10.2, 0.2), 0.04, 0.05);
SELECT is(add_tag_grid('Table', ST_MakeEnvelope(10, 0, 11, 1), 0.1), 121::bigint);
SELECT is(pg_temp.way('mouse', 'Table', 10.2, 0.2, 10.8, 0.2), 1.166, 'round the lamp');
SELECT is(pg_temp.way('mouse', 'Table', 10.2, 0.2, 10, 0.2), NULL, 'not to the brink');
SELECT is_empty($$SELECT * FROM plan_tag_route('mouse', tag_at('Table', ST_Point(10.2, 0.2)), tag_at('L1', ST_Point(0, 0)))$$);
SELECT move_place('Table', ST_Point(20.5, 0.5), pi());
SELECT is(pg_temp.way('mouse', 'Table', 20.8, 0.8, 20.2, 0.8), 1.166, 'tags move with the table');

-- Walls from rooms and doors.
SELECT add_place('L2', 'floor');
SELECT add_place('West', 'room', 'L2', ST_MakeEnvelope(0, 0, 2, 3)), add_place('East', 'room', 'L2', ST_MakeEnvelope(2, 0, 4, 3));
SELECT add_tag_grid('L2', ST_MakeEnvelope(0, 0, 4, 3), 0.25);
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), NULL, 'rooms without a door');
SELECT add_link('West', 'East', ST_Point(2, 2.25)) AS door \gset
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), 3.828, 'through the door');
UPDATE link SET one_way = true;
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), 3.828);
SELECT is(pg_temp.way('low', 'L2', 3, 0.5, 1, 0.5), NULL, 'not against a one-way door');
SELECT set_link_barred(:door, true, robot => 'tall');
SELECT is(pg_temp.way('tall', 'L2', 1, 0.5, 3, 0.5), NULL, 'a barred door');
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), 3.828, 'stops only that robot');
UPDATE link SET location = NULL;
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), 2.000, 'a link without a location opens the whole border');
SELECT set_closed('East', true);
SELECT is(pg_temp.way('low', 'L2', 1, 0.5, 3, 0.5), NULL, 'a closed room');

-- Walls from a grid: 4 by 3 m, with a wall at x = 2 up to y = 2.
SELECT add_place('L3', 'floor');
SELECT add_tag_grid('L3', ST_MakeEnvelope(0, 0, 4, 3), 0.25);
SELECT is(pg_temp.way('low', 'L3', 1, 0.5, 3, 0.5), 2.000);
SELECT load_grid('L3', (SELECT string_agg(CASE WHEN x = 20 AND y < 20 THEN '\x64' ELSE '\x00' END::bytea, '' ORDER BY y, x)
                        FROM generate_series(0, 29) y, generate_series(0, 39) x), 40, 30, 0.1);
SELECT is(pg_temp.way('low', 'L3', 1, 0.5, 3, 0.5), 4.475, 'a grid is respected');
DELETE FROM floor_tag WHERE surface_id = _floor_id('L3') AND ST_X(location) = 1.5;
SELECT is(pg_temp.way('low', 'L3', 1, 0.5, 3, 0.5), NULL, 'a missing row of tags is not jumped');

SELECT is_empty($$SELECT * FROM plan_tag_route('low', NULL, 'x')$$);
SELECT is(add_tag_grid('L1', 'POLYGON EMPTY', 1), 0::bigint);
SELECT throws_ok(sql, code, NULL, sql) FROM (VALUES
  ($$SELECT plan_tag_route('low', 'nope', 'nope')$$, '42704'),
  ($$SELECT plan_tag_route('low', uid, uid, 'NaN') FROM floor_tag$$, '22023'),
  ($$SELECT plan_tag_route('low', uid, uid, method => 'bfs') FROM floor_tag$$, '22023'),
  ($$SELECT plan_tag_drive('low', 'LINESTRING(0 0, 1 1)')$$, '22023'),
  ($$SELECT pose_from_tags(uid, uid) FROM floor_tag$$, '22023'),
  ($$SELECT add_tag_grid('L1', ST_MakeEnvelope(0, 0, 1, 1), 0)$$, '22023'),
  ($$SELECT add_tag_grid('L1', ST_MakeEnvelope(0, 0, 1, 1), 'NaN')$$, '22023'),
  ($$SELECT add_tag_grid('L1', ST_Point(0, 0), 1)$$, '22023'),
  ($$SELECT add_tag_grid('L1', ST_MakeEnvelope(0, 0, 1e6, 1e6), 0.25)$$, '54000'),
  ($$SELECT add_tags('L1', '{a,a}', '{0,1}', '{0,1}')$$, '22023'),
  ($$SELECT add_tags('L1', '{p1}', '{0}', '{0}')$$, '23505'),
  ($$SELECT tag_at('L1', ST_Point('NaN', 0))$$, '22023'),
  ($$SELECT scene('L1', -1)$$, '22023'),
  ($$SELECT scene('L1', 'NaN')$$, '22023')) bad (sql, code);

SELECT finish();
ROLLBACK;
