BEGIN;
SELECT no_plan();
SET search_path = errand, public;

SELECT add_place('Hospital', 'site');
SELECT add_place('North', 'building', 'Hospital');
SELECT add_place('L1', 'floor', 'North'), add_place('L2', 'floor', 'North', z_min => 4);
SELECT add_place('Kitchen', 'room', 'L1', ST_MakeEnvelope(0, 0, 4, 4));
SELECT add_place('Kitchen', 'room', 'L2', ST_MakeEnvelope(0, 0, 4, 4));
SELECT add_place('休憩室', 'room', 'L1', ST_MakeEnvelope(4, 0, 8, 4));
SELECT add_place('In/Out', 'room', 'L1', ST_MakeEnvelope(6, 2, 8, 4));
SELECT add_place('Desk', 'furniture', 'L2/Kitchen', ST_MakeEnvelope(1, 1, 3, 2), 0, 0.7);
SELECT add_place('Drawer', 'furniture', 'Desk', ST_MakeEnvelope(1, 1, 2, 2));
SELECT add_place('Trolley', 'furniture', 'L1', ST_MakeEnvelope(4.5, 1, 5, 2));
SELECT add_object('Pen', '00123', 'Drawer', ST_Point(1.5, 1.5));
SELECT add_object('Cup', 'c1', 'Trolley'), add_object('Cup', 'c2', 'L1', ST_Point(1, 1));

SELECT results_eq($$SELECT * FROM locate('Pen')$$,
  $$VALUES (0, 'Drawer', 'furniture'), (1, 'Desk', 'furniture'), (2, 'Kitchen', 'room'), (3, 'L2', 'floor'),
           (4, 'North', 'building'), (5, 'Hospital', 'site')$$, 'locate climbs to the root');
SELECT is(room_of('00123'), 'Kitchen', 'a tag names an object');
SELECT is(room_of('c1'), '休憩室', 'furniture on a floor is in the room where it stands');
SELECT is(room_of('c2'), 'Kitchen', 'so is an object');
SELECT throws_ok($$SELECT room_of('Cup')$$, '42725', 'object name "Cup" is ambiguous');
SELECT throws_ok($$SELECT locate('Pin')$$, '42704', 'object "Pin" does not exist');
SELECT is_empty($$SELECT * FROM locate(NULL)$$);

SELECT is(place_at('L1', ST_Point(5, 1)), '休憩室');
SELECT is(place_at('L1', ST_Point(7, 3)), 'In/Out', 'the smaller of two rooms wins');
SELECT is(place_at('L1', ST_Point(0, 4)), 'Kitchen', 'a room covers its outline');
SELECT is(place_at('L1', ST_Point(9, 9)), NULL);
SELECT throws_ok($$SELECT place_at('L1', ST_MakeEnvelope(0, 0, 1, 1))$$, '22023', 'a location must be a point');
SELECT throws_ok($$SELECT place_at('Desk', ST_Point(0, 0))$$, '42704');

SELECT throws_ok($$SELECT set_closed('Kitchen', true)$$, '42725', 'place name "Kitchen" is ambiguous');
SELECT is(_place_path(_place_id('North/L1/Kitchen')), '/Hospital/North/L1/Kitchen');
SELECT is(_place_id('L1/In/Out'), _place_id('In/Out'), 'a name may hold a slash');
SELECT is(_place_id(_place_path(id)), id, 'a whole path names its place') FROM place;
SELECT throws_ok($$SELECT _place_id('/L1')$$, '42704');
CREATE FUNCTION pg_temp.hint_of(statement text) RETURNS text LANGUAGE plpgsql AS $$
DECLARE hint text;
BEGIN
  EXECUTE statement;
EXCEPTION WHEN OTHERS THEN
  GET STACKED DIAGNOSTICS hint = PG_EXCEPTION_HINT;
  RETURN hint;
END $$;
SELECT alike(pg_temp.hint_of($$SELECT set_closed('kitchn', true)$$), 'The nearest names are "Kitchen"%');
SELECT alike(pg_temp.hint_of($$SELECT set_closed('Kitchen', true)$$), '%L1/Kitchen%L2/Kitchen%');

SELECT throws_ok($$UPDATE place SET parent_id = _place_id('Drawer') WHERE name = 'Desk'$$, '23514',
  'place "Desk" would be inside itself');
SELECT throws_ok($$INSERT INTO place (id, name, kind, parent_id)
  VALUES (-1, 'a', 'furniture', -2), (-2, 'b', 'furniture', -1)$$, '23514');
SELECT throws_ok($$SELECT add_place('Attic', 'floor', 'Desk')$$, '23514',
  'floor "Attic" cannot be inside furniture "Desk"');
SELECT throws_ok($$UPDATE place SET kind = 'furniture' WHERE name = 'L2'$$, '23514');
SELECT throws_ok($$SELECT add_place('Kitchen', 'room', 'L1')$$, '23505');
SELECT throws_ok($$SELECT add_place('x', 'cupboard')$$, '22023');
SELECT throws_ok($$SELECT add_place('x', 'room', 'L1', 'POLYGON((0 0,1 1,1 0,0 1,0 0))')$$, '22023');
SELECT throws_ok($$SELECT add_place('x', 'furniture', 'L1', z_min => 'NaN')$$, '22023');
SELECT throws_ok($$SELECT add_link('In/Out', '休憩室', cost => -1)$$, '22023');
SELECT throws_ok($$SELECT add_robot('r', 'L1', ST_Point('NaN', 0))$$, '22023');
SELECT throws_ok($$SELECT add_robot('r', 'L1', ST_Point(1, 'Infinity'))$$, '22023');
SELECT throws_ok($$SELECT add_robot('r', 'L1', ST_Point(1, 1), -1)$$, '22023', 'radius must be from 0 to 100 metres');
SELECT throws_ok($$SELECT add_object('x', ' ', 'Desk')$$, '22023', 'tag must have 1 to 200 characters');
SELECT throws_ok($$SELECT add_link('L1', 'L1')$$, '22023');
SELECT throws_ok($$SELECT add_place('x', 'room', 'L1', ST_MakeEnvelope(0, 0, 1, 1, 4326))$$, '22023',
  'footprint has SRID 4326, but floors use SRID 0');
SELECT throws_ok($$SELECT add_place('x', 'room', 'L1', ST_Point(0, 0))$$, '22023',
  'footprint must be a POLYGON or MULTIPOLYGON, not a POINT');
SELECT throws_ok($$UPDATE place SET z_min = 'NaN'$$, '23514');
SELECT throws_ok($$SELECT set_link_closed(404, true)$$, '42704');

SELECT move_place('Desk', ST_Point(2, 2), pi() / 2);
SELECT ok(ST_DWithin(location, ST_Point(2, 1.5), 1e-9), 'a turned desk carries what is in its drawer')
FROM object_locations WHERE name = 'Pen';
SELECT add_object('Clip', NULL, 'Drawer', ST_Point(2.2, 1.3));
SELECT ok(ST_DWithin(location, ST_Point(2.2, 1.3), 1e-9), 'locations are given in floor coordinates')
FROM object_locations WHERE name = 'Clip';
SELECT move_place('Trolley', ST_Point(1, 3));
SELECT is(room_of('c1'), 'Kitchen', 'moved furniture is in its new room');

SELECT add_robot('porter', 'L1', ST_Point(5, 1));
UPDATE object SET place_id = NULL, location = NULL, robot_id = _robot_id('porter') WHERE name = 'Pen';
SELECT results_eq($$SELECT place FROM locate('Pen') LIMIT 3$$, ARRAY['porter', '休憩室', 'L1'], 'an object on board');

SELECT ensure_floor('North/L3');
SELECT is(_place_path(_floor_id('L3')), '/Hospital/North/L3');
SELECT is(ensure_floor('L3'), _floor_id('L3'));

SELECT load_grid('L3', '\x0064ff000032', 3, 2, 0.5, 1, 2, 0.25);
SELECT results_eq($$SELECT * FROM floor_grid('L3')$$,
  $$SELECT '\x0064ff000032'::bytea, 3, 2, 0.5::float8, 1::float8, 2::float8, 0.25::float8$$, 'a grid reads back');
SELECT results_eq($$SELECT name FROM rooms WHERE floor = 'L3'$$, ARRAY['L3 room'], 'a floor without rooms is one room');
SELECT add_place('Ward', 'room', 'L3', ST_MakeEnvelope(0, 0, 9, 9));
SELECT results_eq($$SELECT name FROM rooms WHERE floor = 'L3'$$, ARRAY['Ward'], 'which gives way to real rooms');
SELECT results_eq($$SELECT DISTINCT place_id FROM tile$$, ARRAY[_place_id('Ward')], 'and the tiles follow');
SELECT throws_ok($$SELECT load_grid('L3', '\x00', 3, 2, 0.5)$$, '22023', 'cells has 1 bytes, but a grid of 3 x 2 needs 6');
SELECT throws_ok($$SELECT load_grid('L3', '\xc8', 1, 1, 0.5)$$, '22023', 'cell (0, 0) has the value 200');
SELECT throws_ok($$SELECT load_grid('L3', '\x00', 1, 1, 'NaN')$$, '22023');
SELECT throws_ok($$SELECT load_grid('L3', '\x00', 100000, 100000, 1)$$, '54000');
UPDATE tile SET data = overlay(data PLACING '\x07' FROM 50);
SELECT throws_like($$SELECT floor_grid('L3')$$, 'tile % is damaged: its checksum is wrong');

SELECT * FROM finish();
ROLLBACK;
